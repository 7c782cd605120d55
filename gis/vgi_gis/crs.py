"""Coordinate systems by their OGC names, and boxes and shapes drawn in them.

A CRS is a URI that also fixes the order of the axes: `CRS84`, an EPSG code in the EPSG's own order,
or, for a system that has the northing first, the same code with the easting first.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
_EPSG_ORDER = "http://www.opengis.net/def/crs/EPSG/0/"
_EAST_FIRST = "http://www.opengis.net/gml/srs/epsg.xml#"
# WGS 84 and ETRS89, which differ by less than a metre.
_SAME_AS_CRS84 = (4326, 4258)
# Web Mercator's older codes, from OpenLayers, Esri and the EPSG.
_ALIASES = dict.fromkeys((900913, 102100, 102113, 3785), 3857)
# Meridians and parallels bend when projected, so long edges need points along them.
_STEP_DEG = 0.25
# Larger than any real coordinate, yet small enough for GEOS to square.
_FARTHEST = 1e12
# Names that carry the EPSG's own axis order, and older ones that always put the east first.
_OFFICIAL_NAME = re.compile(
    r"(?:urn:(?:x-)?ogc:def:crs:epsg:(?:[\d.]*:)?"
    r"|https?://www\.opengis\.net/def/crs/epsg/[\d.]+/)([0-9]{1,9})"
)
_OLDER_NAME = re.compile(r"(?:epsg:|https?://www\.opengis\.net/gml/srs/epsg\.xml#)([0-9]{1,9})")
_CRS84_NAME = re.compile(
    r"crs:84|(?:ogc:|urn:ogc:def:crs:ogc:[\d.]*:|https?://www\.opengis\.net/def/crs/ogc/[\d.]+/)crs84"
)


def crs_named(name: str, epsg_order: bool = False) -> str:
    """The CRS that a client's name means. Raises ValueError unless it is a horizontal one.

    A name like EPSG:4326 puts the east first, unless `epsg_order`, which is WMS 1.3's rule.
    """
    spelling = name.strip().lower()
    if _CRS84_NAME.fullmatch(spelling):
        return CRS84
    if found := _OFFICIAL_NAME.fullmatch(spelling) or _OLDER_NAME.fullmatch(spelling):
        code = _ALIASES.get(int(found[1]), int(found[1]))
        if _is_usable(code):
            crs = f"{_EPSG_ORDER}{code}"
            return crs if epsg_order or found.re is _OFFICIAL_NAME else east_first(crs)
    raise ValueError(
        f"the CRS '{name:.80}' is not offered; use CRS84, or the EPSG code of a geographic or "
        "projected system, such as EPSG:25830"
    )


def epsg_code(crs: str) -> int:
    """The EPSG code of a CRS, whatever its axis order."""
    return 4326 if crs == CRS84 else int(crs.removeprefix(_EPSG_ORDER).removeprefix(_EAST_FIRST))


def urn_of(crs: str) -> str:
    """The system's name as a URN, which is how WFS writes it."""
    if crs == CRS84:
        return "urn:ogc:def:crs:OGC:1.3:CRS84"
    return f"urn:ogc:def:crs:EPSG::{epsg_code(crs)}"


def is_north_first(crs: str) -> bool:
    """Whether the latitude or northing is the first coordinate."""
    if not crs.startswith(_EPSG_ORDER):
        return False
    first, second = definition(crs).axis_info[:2]
    # Around a pole both axes point north, or both south.
    if first.direction == second.direction:
        return first.name == "Northing"
    return (first.direction, second.direction) == ("north", "east")


def east_first(crs: str) -> str:
    """The equivalent CRS that has the easting or longitude first."""
    if not is_north_first(crs):
        return crs
    return CRS84 if epsg_code(crs) in _SAME_AS_CRS84 else f"{_EAST_FIRST}{epsg_code(crs)}"


@lru_cache(maxsize=256)
def definition(crs: str) -> pyproj.CRS:
    """pyproj's description of the system, in the EPSG's axis order."""
    return pyproj.CRS.from_epsg(epsg_code(crs))


@lru_cache(maxsize=64)
def transformer(crs: str) -> pyproj.Transformer:
    """From longitude and latitude to the system, always with the east first."""
    return pyproj.Transformer.from_crs(4326, definition(crs), always_xy=True)


def _is_usable(code: int) -> bool:
    crs = f"{_EPSG_ORDER}{code}"
    try:
        is_horizontal = definition(crs).is_geographic or definition(crs).is_projected
        # PROJ lists a few projections that it cannot compute.
        return is_horizontal and transformer(crs) is not None
    except pyproj.exceptions.ProjError:
        return False


@dataclass(frozen=True)
class Box:
    """West, south, east, north. In degrees, a west beyond its east crosses the antimeridian."""

    bounds: tuple[float, float, float, float]
    crs: str = CRS84

    @classmethod
    def from_corners(cls, low: Sequence[float], high: Sequence[float], crs: str) -> "Box":
        """From corners in the CRS's own axis order. A ValueError says what is wrong with them."""
        if is_north_first(crs):
            low, high, crs = low[1::-1], high[1::-1], east_first(crs)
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
        shape = shapely.force_2d(_swapped(shape) if is_north_first(crs) else shape)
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
        lon, lat = transformer(point.crs).transform(lon, lat, direction="INVERSE")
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
    if is_north_first(crs):
        return _swapped(project_all(shapes, east_first(crs)))
    dense = shapely.segmentize(shapes, _STEP_DEG)
    points, owners = shapely.get_coordinates(dense, return_index=True)
    points = np.column_stack(transformer(crs).transform(*points.T))
    is_reached = np.isfinite(points).all(axis=1)
    projected = shapely.set_coordinates(dense, np.where(is_reached[:, None], points, 0))
    projected[owners[~is_reached]] = None
    return projected


def project(shape: shapely.Geometry | None, crs: str) -> shapely.Geometry | None:
    """One shape, as `project_all` gives it."""
    return shape if crs == CRS84 else project_all(np.array([shape], object), crs)[0]


def _swapped(shapes: Any) -> Any:
    return shapely.transform(shapes, lambda points: points[:, ::-1])
