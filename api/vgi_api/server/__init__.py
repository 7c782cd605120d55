"""The HTTP server, with one package for each protocol."""
