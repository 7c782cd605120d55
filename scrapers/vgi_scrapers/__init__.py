"""Harvesting: one module per source, one HTTP layer and the scheduler. Not a Python interface."""
