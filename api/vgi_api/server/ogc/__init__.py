"""OGC API Features: pygeoapi over the catalogue and the query layer."""
