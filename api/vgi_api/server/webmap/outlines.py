"""The packaged boundaries, in the form that Leaflet draws."""

import json
from collections.abc import Iterable
from functools import cache

import shapely

from vgi_gis import boundaries

# About 100 m, which is finer than the sources.
_DIGITS = 3


@cache
def as_json() -> bytes:
    """`countries` and `provinces`: lists of polygons, each a list of rings of [lon, lat]."""
    layers = {"countries": boundaries.countries(), "provinces": boundaries.provinces().geometry}
    polygons = {name: _polygons(shapes) for name, shapes in layers.items()}
    return json.dumps(polygons, separators=(",", ":")).encode()


def _polygons(shapes: Iterable[shapely.Geometry]) -> list[list[object]]:
    return [
        [shapely.get_coordinates(ring).round(_DIGITS).tolist() for ring in shapely.get_rings(part)]
        for part in shapely.get_parts(list(shapes))
    ]
