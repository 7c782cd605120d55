"""The store: one SQLite file that is also a GeoPackage, or a PostGIS database."""
