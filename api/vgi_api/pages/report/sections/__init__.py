"""The parts of the report. Each is a function from a `Context` to blocks."""
