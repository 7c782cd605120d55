"""The GML geometries and times that a filter may hold.

pygeofilter's reader, pygml, swaps axes by rules of its own and refuses every MultiSurface.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from vgi_api.server.wfs.markup import Element, children, name_of, text_of
from vgi_gis.crs import CRS84, Box, Figure, crs_named, east_first
from vgi_solar.errors import InputError
from vgi_solar.query.filters.tree import Expression, call, time_of

GEOMETRIES = (
    "Envelope", "Point", "LineString", "Polygon", "MultiPoint", "MultiCurve", "MultiSurface",
)  # fmt: skip
TIMES = ("TimeInstant", "TimePeriod")

_MOST_DEGREES = 360
_MULTIPLES = {
    "MultiPoint": ("Point", shapely.MultiPoint),
    "MultiCurve": ("LineString", shapely.MultiLineString),
    "MultiLineString": ("LineString", shapely.MultiLineString),
    "MultiSurface": ("Polygon", shapely.MultiPolygon),
    "MultiPolygon": ("Polygon", shapely.MultiPolygon),
}
_POSITIONS = ("pos", "posList", "coordinates", "lowerCorner", "upperCorner")


@dataclass(frozen=True)
class ImpliedCrs:
    """The CRS of coordinates that name none: `default`, which the version prescribes.

    GDAL sends them in the CRS that it wants the reply in, so numbers too large to be degrees are
    taken to be in `reply`.
    """

    default: str
    reply: str

    def of(self, numbers: Iterable[float]) -> str:
        is_metres = east_first(self.reply) != CRS84 and any(abs(n) > _MOST_DEGREES for n in numbers)
        return self.reply if is_metres else self.default


def geometry(element: Element, implied: ImpliedCrs) -> Box | Figure:
    try:
        named = set(map(crs_named, element.xpath(".//@srsName")))
        if len(named) > 1:
            raise ValueError("it names more than one CRS")
        if name_of(element) in ("Envelope", "Box"):
            numbers = [number for corner in _points(element) for number in corner]
            if len(numbers) != 4:
                raise ValueError("it must have two corners")
            return Box.from_numbers(numbers, next(iter(named), implied.of(numbers)))
        shape = _shape(element)
        return Figure.from_shape(shape, next(iter(named), implied.of(shape.bounds)))
    except (ValueError, shapely.errors.ShapelyError) as fault:
        cause = str(fault).strip()
        raise InputError(f"The filter's {name_of(element)} cannot be used: {cause}.") from None


def time(element: Element) -> Expression:
    if name_of(element) == "TimeInstant":
        return _position(element, "timePosition")
    ends = (_position(element, end, f"{end}Position") for end in ("begin", "end"))
    return call("interval", *ends)


def _position(parent: Element, *names: str) -> Expression:
    found = children(parent, *names)
    if len(found) != 1:
        raise InputError(f"A {name_of(parent)} in the filter needs one {names[-1]}.")
    marks = found[0].xpath(".//@indeterminatePosition")
    if marks and marks != ["unknown"]:
        raise InputError("Of the indeterminate positions, only unknown, an open end, is supported.")
    return ".." if marks else time_of(text_of(found[0]))


def _shape(element: Element) -> shapely.Geometry:
    name = name_of(element)
    if name == "Point" and len(points := _points(element)) == 1:
        return shapely.Point(points[0])
    if name == "LineString":
        return shapely.LineString(_points(element))
    if name == "Polygon":
        outer = _members(children(element, "exterior", "outerBoundaryIs"), "LinearRing")
        inner = _members(children(element, "interior", "innerBoundaryIs"), "LinearRing")
        if len(outer) != 1:
            raise ValueError("a polygon needs one exterior")
        return shapely.Polygon(_points(outer[0]), [_points(ring) for ring in inner])
    if name in _MULTIPLES:
        kind, make = _MULTIPLES[name]
        return make([_shape(member) for member in _members(children(element), kind)])
    raise ValueError(f"it is malformed, or none of {', '.join(GEOMETRIES)}")


def _members(holders: list[Element], kind: str) -> list[Element]:
    members = [member for holder in holders for member in children(holder)]
    if any(name_of(member) != kind for member in members):
        raise ValueError(f"each of its parts must be a {kind}")
    return members


def _points(element: Element) -> list[list[float]]:
    """An element's positions, without their heights."""
    points = []
    for part in children(element, *_POSITIONS):
        text = text_of(part).strip()
        if name_of(part) == "coordinates":
            between, within = part.get("ts", " ").strip() or None, part.get("cs", ",")
            groups = [one.split(within) for one in re.sub(r"\s*,\s*", ",", text).split(between)]
        elif name_of(part) == "posList":
            size = int([2, *part.xpath("ancestor-or-self::*/@srsDimension")][-1])
            words = text.split()
            groups = [words[at : at + size] for at in range(0, len(words), size)]
        else:
            groups = [text.split()]
        if any(len(group) not in (2, 3) for group in groups):
            raise ValueError("each position must be two numbers, or three")
        points += [[float(word) for word in group[:2]] for group in groups]
    if not points or not np.isfinite(points).all():
        raise ValueError("it has no positions, or some that are not finite")
    return points
