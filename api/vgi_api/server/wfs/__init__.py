"""WFS 2.0, read-only, on the same catalogue and query layer as the OGC API."""
