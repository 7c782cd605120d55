"""Name, size and date a station's faults, and grade it."""
