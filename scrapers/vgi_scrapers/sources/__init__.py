"""One module per source. Each has an entry in `catalogue`, and declares a `SOURCE`."""
