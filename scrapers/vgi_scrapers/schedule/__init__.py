"""Run the configured sources, once or on a schedule."""
