"""One module per source. Each declares a `SOURCE`; see `vgi_scrapers.contract`."""
