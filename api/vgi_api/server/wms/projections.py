"""Project shapes and extents for drawing, within the area where a projection behaves."""

from functools import lru_cache, reduce

import numpy as np
import shapely
from numpy.typing import NDArray

from vgi_gis.crs import CRS84, definition, east_first, transformer

Bounds = tuple[float, float, float, float]
Shapes = NDArray[np.object_]

WORLD: Bounds = (-180, -90, 180, 90)
# How far beyond its official area of use a projection may be drawn, in degrees. Spain's maps put
# the Canaries in UTM zone 30, for instance.
_MARGINS_DEG = (40, 20, 10, 3, 0)
# Where Web Mercator ends. Most projections run off to infinity at a pole.
_HIGHEST_DEG = 85.06
_ROUND_TRIP_DEG = 0.01


@lru_cache(maxsize=256)
def valid_area(crs: str) -> list[Bounds]:
    """Where a CRS can be drawn, in degrees: one box, or two that meet at the antimeridian.

    It is the area of use with the widest margin in which points survive a round trip.
    """
    used = definition(crs).area_of_use
    if definition(crs).is_geographic or used is None:
        return [WORLD]
    for margin in _MARGINS_DEG:
        south = min(max(used.south - margin, -_HIGHEST_DEG), used.south)
        north = max(min(used.north + margin, _HIGHEST_DEG), used.north)
        spans = [(max(used.west - margin, -180), min(used.east + margin, 180))]
        if used.west > used.east:
            spans = [(used.west, 180), (-180, used.east)]
        boxes = [(west, south, east, north) for west, east in spans]
        if all(_survives_round_trip(crs, box) for box in boxes):
            break
    return boxes


@lru_cache(maxsize=1024)
def bounds_in(crs: str, degrees: Bounds) -> Bounds | None:
    """The envelope in `crs`, easting first, of the part of a box where that CRS is valid."""
    if east_first(crs) == CRS84:
        return degrees
    parts = filter(None, (overlap(degrees, box) for box in valid_area(crs)))
    points = np.array([transformer(crs).transform(*_grid(part)) for part in parts])
    if not np.isfinite(points).any():
        return None
    known = np.ma.masked_invalid(points)
    west, south, east, north = map(float, [*known.min(axis=(0, 2)), *known.max(axis=(0, 2))])
    return west, south, east, north


def degrees_around(crs: str, bounds: Bounds) -> Bounds:
    """A box in degrees that holds all that can be drawn within `bounds`."""
    if east_first(crs) == CRS84:
        return bounds
    found = transformer(crs).transform_bounds(*bounds, 101, direction="INVERSE")
    # Outside the valid area the inverse cannot be relied on.
    is_reliable = any(overlap(found, box) == found for box in valid_area(crs))
    return found if is_reliable else WORLD


def projected(crs: str, shapes: Shapes) -> Shapes:
    """Shapes in `crs`, easting first, clipped to where that CRS is valid."""
    if east_first(crs) == CRS84:
        return shapes
    # A little wider, since a point on the very edge would be dropped.
    parts = (
        shapely.clip_by_rect(shapes, west - 1e-9, south - 1e-9, east + 1e-9, north)
        for west, south, east, north in valid_area(crs)
    )
    # Meridians and parallels bend, so long edges need points along them.
    dense = shapely.segmentize(reduce(shapely.union, parts), 0.25)
    found = shapely.transform(dense, transformer(crs).transform, interleaved=False)
    return np.where(np.isinf(shapely.bounds(found)).any(axis=-1), shapely.Point(), found)


def overlap(one: Bounds, other: Bounds) -> Bounds | None:
    """The box that two boxes share, if it has an area."""
    west, south = max(one[0], other[0]), max(one[1], other[1])
    east, north = min(one[2], other[2]), min(one[3], other[3])
    return (west, south, east, north) if west < east and south < north else None


def _grid(box: Bounds) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    west, south, east, north = box
    lon, lat = np.meshgrid(np.linspace(west, east, 41), np.linspace(south, north, 41))
    return lon.ravel(), lat.ravel()


def _survives_round_trip(crs: str, box: Bounds) -> bool:
    lon, lat = _grid(box)
    _, again = transformer(crs).transform(
        *transformer(crs).transform(lon, lat), direction="INVERSE"
    )
    return bool((np.abs(again - lat) < _ROUND_TRIP_DEG).all())
