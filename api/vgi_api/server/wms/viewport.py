"""The part of the world that a map shows, and where things fall on its pixels."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from vgi_api.server.parameters import OwsParameters, ParameterError, finite_numbers
from vgi_gis.crs import CRS84, SUPPORTED, Box

Bounds = tuple[float, float, float, float]
Shapes = NDArray[np.object_]

SCREEN_DPI = 96
WORLD: Bounds = (-180, -90, 180, 90)
# By their WMS names.
SYSTEMS = {"CRS:84" if uri == CRS84 else f"EPSG:{uri.rsplit('/')[-1]}": uri for uri in SUPPORTED}
# In degrees. Beyond these, a projection folds over or runs off to infinity.
_VALID_AREA: dict[str, Bounds] = {
    "EPSG:3857": (-180, -85.06, 180, 85.06),
    "EPSG:25830": (-45, 0, 40, 84),
}
# Symbols this far outside a tile still reach into it.
_MARGIN_PX = 12
# Far beyond any zoom, yet safe to multiply.
_SMALLEST_SPAN, _LARGEST_COORDINATE = 1e-9, 1e12


@dataclass(frozen=True)
class Viewport:
    """`bounds` has the easting first, whatever the CRS. `zoom` enlarges symbols for print."""

    crs: str
    bounds: Bounds
    width: int
    height: int
    zoom: float = 1

    @property
    def box(self) -> Box | None:
        """What to select, in degrees; None if the view is off the world."""
        view, world = self._padded, bounds_in(self.crs, WORLD)
        assert world is not None
        seen = _overlap(view, world)
        if seen is None or self.crs not in _VALID_AREA:
            return seen and Box(seen)
        return Box(_transformer(self.crs).transform_bounds(*seen, 101, direction="INVERSE"))

    def to_pixels(self, shapes: Shapes) -> Shapes:
        """Shapes in this CRS, cut to the view, with y counting down from the top."""
        west, south, east, north = self.bounds
        scale = self.width / (east - west), self.height / (south - north)
        near = shapely.clip_by_rect(shapes, *self._padded)
        return shapely.transform(near, lambda points: (points - (west, north)) * scale)

    @property
    def _padded(self) -> Bounds:
        west, south, east, north = self.bounds
        margin = _MARGIN_PX * self.zoom
        x, y = margin * (east - west) / self.width, margin * (north - south) / self.height
        return west - x, south - y, east + x, north + y


def viewport_of(parameters: OwsParameters, largest: int) -> Viewport:
    """The view that CRS, BBOX, WIDTH, HEIGHT and DPI ask for, at most `largest` pixels a side."""
    crs = parameters.choice("CRS", SYSTEMS, code="InvalidCRS")
    numbers = finite_numbers(parameters.text("BBOX").split(","))
    if len(numbers) != 4 or max(map(abs, numbers)) >= _LARGEST_COORDINATE:
        raise ParameterError("BBOX must be four numbers in the CRS's units and axis order.", "BBOX")
    first, second, third, fourth = numbers
    corners = first, second, third, fourth
    if min(third - first, fourth - second) < _SMALLEST_SPAN:
        raise ParameterError("BBOX must have an area, and its lower corner first.", "BBOX")
    width, height = (
        parameters.whole_number(side, allowed=range(1, largest + 1)) for side in ("WIDTH", "HEIGHT")
    )
    # DPI is QGIS's addition to the standard.
    dpi = parameters.whole_number("DPI", SCREEN_DPI, range(1, 10_000))
    zoom = min(max(dpi / SCREEN_DPI, 0.5), 12)
    return Viewport(crs, in_axis_order(crs, corners), width, height, zoom)


def in_axis_order(crs: str, bounds: Bounds) -> Bounds:
    """From easting first to the CRS's own order, or back."""
    a, b, c, d = bounds
    return (b, a, d, c) if _is_latitude_first(crs) else bounds


def bounds_in(crs: str, degrees: Bounds) -> Bounds | None:
    """The envelope in `crs`, easting first, of the part of a box where that CRS is valid."""
    if crs not in _VALID_AREA:
        return degrees
    reached = _overlap(degrees, _VALID_AREA[crs])
    return reached and _transformer(crs).transform_bounds(*reached, 101)


def projected(crs: str, shapes: Shapes) -> Shapes:
    """Shapes in `crs`, easting first, clipped to where that CRS is valid."""
    if crs not in _VALID_AREA:
        return shapes
    west, south, east, north = _VALID_AREA[crs]
    # A little wider, since a point on the very edge would be dropped.
    reached = shapely.clip_by_rect(shapes, west - 1e-9, south - 1e-9, east + 1e-9, north)
    # Meridians and parallels bend, so long edges need points along them.
    dense = shapely.segmentize(reached, 0.25)
    return shapely.transform(dense, _transformer(crs).transform, interleaved=False)


def _overlap(one: Bounds, other: Bounds) -> Bounds | None:
    west, south = max(one[0], other[0]), max(one[1], other[1])
    east, north = min(one[2], other[2]), min(one[3], other[3])
    return (west, south, east, north) if west < east and south < north else None


@cache
def _is_latitude_first(crs: str) -> bool:
    return pyproj.CRS(SYSTEMS[crs]).axis_info[0].direction == "north"


@cache
def _transformer(crs: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(4326, crs, always_xy=True)
