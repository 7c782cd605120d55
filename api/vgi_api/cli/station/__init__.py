"""The input of the commands that work on one station."""
