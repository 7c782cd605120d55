"""Select a collection's features, and export them."""
