"""Harvesting: one module per source of measurements or estimates."""
