"""Turn a page of rows into GeoJSON features."""

from typing import Any, NamedTuple

import orjson

from vgi_solar.query.encoding import as_geojson
from vgi_solar.query.selection import Row, as_features
from vgi_solar.store.layers.catalogue import Collection

# About 3 kB each.
_MOST_CACHED = 20_000


class View(NamedTuple):
    collection: Collection
    crs: str
    # The properties to give; none for all.
    names: tuple[str, ...]
    has_geometry: bool


_cache: dict[tuple[View, Row], orjson.Fragment] = {}


def as_objects(view: View, rows: list[Row]) -> list[dict[str, Any]]:
    """The rows as GeoJSON features, with the view's properties and CRS."""
    features = list(as_geojson(view.collection, as_features(view.collection, rows), view.crs))
    for feature in features:
        if view.names:
            feature["properties"] = {name: feature["properties"][name] for name in view.names}
        if not view.has_geometry:
            feature["geometry"] = None
    return features


def for_orjson(view: View, rows: list[Row]) -> list[Any]:
    """The same, for `orjson.dumps`. Stations are cached as JSON, since every map asks for them.

    The cache's key is the row just read from the store, so an entry cannot be out of date.
    """
    if view.collection.name != "stations":
        return as_objects(view, rows)
    texts = [_cache.get((view, row)) for row in rows]
    absent = [at for at, text in enumerate(texts) if text is None]
    if len(_cache) + len(absent) > _MOST_CACHED:
        _cache.clear()
    for at, feature in zip(absent, as_objects(view, [rows[at] for at in absent]), strict=True):
        # Copy the bytes, since orjson's buffer is much larger than its contents.
        texts[at] = _cache[view, rows[at]] = orjson.Fragment(
            bytes(memoryview(orjson.dumps(feature)))
        )
    return texts
