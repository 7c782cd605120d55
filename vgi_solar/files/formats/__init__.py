"""The file formats that are known."""
