"""The collections, their views in the database and their map styles."""
