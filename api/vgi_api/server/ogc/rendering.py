"""Turn a page of rows into GeoJSON features."""

from typing import Any, NamedTuple

import orjson

from vgi_solar.query.encoding import as_geojson
from vgi_solar.query.selection import Row, as_features
from vgi_solar.store.layers.catalogue import Collection

# About 3 kB each.
_MOST_KEPT = 20_000


class View(NamedTuple):
    collection: Collection
    crs: str
    # The properties to give; none for all.
    names: tuple[str, ...]
    has_geometry: bool


_kept: dict[tuple[View, Row], orjson.Fragment] = {}


def as_objects(view: View, rows: list[Row]) -> list[dict[str, Any]]:
    features = list(as_geojson(view.collection, as_features(view.collection, rows), view.crs))
    for feature in features:
        if view.names:
            feature["properties"] = {name: feature["properties"][name] for name in view.names}
        if not view.has_geometry:
            feature["geometry"] = None
    return features


def for_orjson(view: View, rows: list[Row]) -> list[Any]:
    """Stations are wide, seldom change and are asked for by every map, so their texts are kept.

    A text is found by the very values just read from the store, so it cannot be out of date.
    """
    if view.collection.name != "stations":
        return as_objects(view, rows)
    texts = [_kept.get((view, row)) for row in rows]
    absent = [at for at, text in enumerate(texts) if text is None]
    if len(_kept) + len(absent) > _MOST_KEPT:
        _kept.clear()
    for at, feature in zip(absent, as_objects(view, [rows[at] for at in absent]), strict=True):
        # Copied, to let go of the spare room in orjson's buffer.
        texts[at] = _kept[view, rows[at]] = orjson.Fragment(
            bytes(memoryview(orjson.dumps(feature)))
        )
    return texts
