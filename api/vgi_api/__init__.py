"""The ways in: the command line and the HTTP server. Not a Python interface."""
