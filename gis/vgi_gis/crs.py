"""The coordinate systems on offer, and boxes and shapes drawn in them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
# WGS 84 and ETRS89 with latitude first, Web Mercator, and Spain's UTM zone 30.
_EPSG = {
    f"http://www.opengis.net/def/crs/EPSG/0/{code}": code for code in (4326, 4258, 3857, 25830)
}
SUPPORTED = [CRS84, *_EPSG]
# ETRS89 and WGS 84 differ by less than a metre.
_LATITUDE_FIRST = {uri for uri, code in _EPSG.items() if code in (4326, 4258)}
# Meridians and parallels bend when projected, so long edges need points along them.
_STEP_DEG = 0.25
# Larger than any real coordinate, yet small enough for GEOS to square.
_FARTHEST = 1e12
# Names that carry the EPSG's own axis order, and older ones that always put the east first.
_OFFICIAL = re.compile(
    r"(?:urn:(?:x-)?ogc:def:crs:epsg:(?:[\d.]*:)?|https?://www\.opengis\.net/def/crs/epsg/[\d.]+/)(\d+)"
)
_EAST_FIRST = re.compile(r"(?:epsg:|https?://www\.opengis\.net/gml/srs/epsg\.xml#)(\d+)")
_CRS84 = re.compile(
    r"crs:84|(?:ogc:|urn:ogc:def:crs:ogc:[\d.]*:|https?://www\.opengis\.net/def/crs/ogc/[\d.]+/)crs84"
)


def crs_named(name: str) -> str:
    """The URI of the supported CRS, axis order included, that a client's name for it means.

    Raises ValueError if there is none.
    """
    spelling = name.strip().lower()
    if _CRS84.fullmatch(spelling):
        return CRS84
    found = _OFFICIAL.fullmatch(spelling) or _EAST_FIRST.fullmatch(spelling)
    for uri, code in _EPSG.items():
        if found and found[1] == str(code):
            return CRS84 if found.re is _EAST_FIRST and uri in _LATITUDE_FIRST else uri
    offered = ", ".join(f"EPSG:{code}" for code in _EPSG.values())
    raise ValueError(f"the CRS '{name:.80}' is not offered; use CRS84, {offered}")


def urn_of(crs: str) -> str:
    """A supported CRS's name as a URN, which is how WFS writes it."""
    return (
        f"urn:ogc:def:crs:EPSG::{_EPSG[crs]}" if crs in _EPSG else "urn:ogc:def:crs:OGC:1.3:CRS84"
    )


def east_first(crs: str) -> str:
    """The equivalent CRS that has the easting or longitude first."""
    return CRS84 if crs in _LATITUDE_FIRST else crs


@dataclass(frozen=True)
class Box:
    """West, south, east, north. In degrees, a west beyond its east crosses the antimeridian."""

    bounds: tuple[float, float, float, float]
    crs: str = CRS84

    @classmethod
    def from_corners(cls, low: Sequence[float], high: Sequence[float], crs: str) -> "Box":
        """From corners in the CRS's own axis order. A ValueError says what is wrong with them."""
        if crs in _LATITUDE_FIRST:
            low, high, crs = low[1::-1], high[1::-1], CRS84
        west, south, east, north = *low[:2], *high[:2]
        if south > north or (west > east and crs != CRS84):
            raise ValueError("its lower corner must come first")
        # Map clients overshoot the globe when zoomed out; only a box wholly off it is a mistake.
        if crs == CRS84 and (south > 90 or north < -90 or west > 180 or east < -180):
            raise ValueError("it is not on the globe; check the order of the axes")
        return cls((west, south, east, north), crs)

    @classmethod
    def from_numbers(cls, numbers: Sequence[float], crs: str) -> "Box":
        """From one corner's numbers followed by the other's."""
        if len(numbers) not in (4, 6) or not all(map(math.isfinite, numbers)):
            raise ValueError("it must be four numbers, or six with heights")
        half = len(numbers) // 2
        return cls.from_corners(numbers[:half], numbers[half:], crs)

    @property
    def is_geographic(self) -> bool:
        return self.crs == CRS84

    @property
    def shape(self) -> shapely.Geometry:
        """In the box's own CRS. A line or a point if it has no area."""
        west, south, east, north = np.clip(self.bounds, -_FARTHEST, _FARTHEST)
        spans = [(west, east)] if west <= east else [(west, 180), (-180, east)]
        parts = [
            shapely.MultiPoint([(a, south), (b, south), (b, north), (a, north)]) for a, b in spans
        ]
        return shapely.union_all(shapely.convex_hull(parts))

    def intersects(self, shapes: Sequence[shapely.Geometry | None]) -> NDArray[np.bool_]:
        """Tested in the box's own CRS, where its sides are straight."""
        return shapely.intersects(project_all(np.array(shapes, object), self.crs), self.shape)


@dataclass(frozen=True)
class Figure:
    """A shape drawn in a CRS, with the east first."""

    shape: shapely.Geometry
    crs: str = CRS84

    @classmethod
    def from_shape(cls, shape: shapely.Geometry, crs: str) -> "Figure":
        """From a shape in the CRS's own axis order. A ValueError says what is wrong with it."""
        shape = shapely.force_2d(project(shape, crs) if crs in _LATITUDE_FIRST else shape)
        if shape.is_empty or not (np.abs(shapely.get_coordinates(shape)) < _FARTHEST).all():
            raise ValueError("it has no coordinates, or some are out of range")
        if not shape.is_valid:
            raise ValueError(shapely.is_valid_reason(shape).lower())
        west, south, east, north = shape.bounds
        Box.from_corners((west, south), (east, north), east_first(crs))  # on the globe?
        return cls(shape, east_first(crs))


def metres_from(point: Figure, shapes: NDArray[Any]) -> NDArray[np.float64]:
    """Each shape's distance from a point, along the ellipsoid."""
    if point.shape.geom_type != "Point":
        raise ValueError("it must be from a point")
    lon, lat = point.shape.x, point.shape.y
    if point.crs != CRS84:
        lon, lat = _transformer(point.crs).transform(lon, lat, direction="INVERSE")
    if not abs(lat) <= 90:
        raise ValueError("its point is not on the globe")
    equidistant = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
    around = shapely.transform(
        shapely.segmentize(shapes, _STEP_DEG), equidistant, interleaved=False
    )
    return shapely.distance(around, shapely.Point(0, 0))


def project_all(shapes: NDArray[Any], crs: str) -> NDArray[Any]:
    """Project shapes from degrees to the CRS's own axis order; None where the CRS is undefined."""
    if crs == CRS84:
        return shapes
    if crs in _LATITUDE_FIRST:
        return shapely.transform(shapes, lambda points: points[:, ::-1])
    dense = shapely.segmentize(shapes, _STEP_DEG)
    points, owners = shapely.get_coordinates(dense, return_index=True)
    points = np.column_stack(_transformer(crs).transform(*points.T))
    is_reached = np.isfinite(points).all(axis=1)
    projected = shapely.set_coordinates(dense, np.where(is_reached[:, None], points, 0))
    projected[owners[~is_reached]] = None
    return projected


def project(shape: shapely.Geometry | None, crs: str) -> shapely.Geometry | None:
    """One shape, as `project_all` gives it."""
    return shape if crs == CRS84 else project_all(np.array([shape], object), crs)[0]


@cache
def _transformer(crs: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(4326, _EPSG[crs], always_xy=True)
