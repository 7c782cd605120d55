"""Turn a page of rows into GeoJSON features."""

from typing import Any

import orjson

from vgi_solar.query.encoding import View
from vgi_solar.query.selection import Row, as_features

# About 3 kB each.
_MOST_CACHED = 20_000


_cache: dict[tuple[str, Row], orjson.Fragment] = {}


def as_objects(view: View, rows: list[Row]) -> list[dict[str, Any]]:
    """The rows as GeoJSON features, with the view's properties and CRS."""
    return list(view.objects(as_features(view.collection, rows)))


def for_orjson(view: View, rows: list[Row]) -> list[Any]:
    """The same, for `orjson.dumps`. Stations are cached as JSON, since every map asks for them.

    The cache's key is the row just read from the store, so an entry cannot be out of date.
    """
    if view.collection.name != "stations":
        return as_objects(view, rows)
    # A text, whose hash is computed once.
    key = repr((view.fields, view.has_geometry, view.crs))
    texts = [_cache.get((key, row)) for row in rows]
    absent = [at for at, text in enumerate(texts) if text is None]
    if len(_cache) + len(absent) > _MOST_CACHED:
        _cache.clear()
    for at, feature in zip(absent, as_objects(view, [rows[at] for at in absent]), strict=True):
        # Copy the bytes, since orjson's buffer is much larger than its contents.
        texts[at] = _cache[key, rows[at]] = orjson.Fragment(
            bytes(memoryview(orjson.dumps(feature)))
        )
    return texts
