"""WMS 1.3.0: maps drawn from the catalogue through the query layer."""
