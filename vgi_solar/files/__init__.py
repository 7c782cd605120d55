"""Read station lists and series from files as people really save them."""
