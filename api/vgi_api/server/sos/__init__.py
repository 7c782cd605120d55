"""The Sensor Observation Service, read-only and by key-value pairs."""
