"""The part of the world that a map shows, and where things fall on its pixels."""

from dataclasses import dataclass

import shapely

from vgi_api.server.parameters import OwsParameters, ParameterError, finite_numbers
from vgi_api.server.wms.projections import WORLD, Bounds, Shapes, bounds_in, degrees_around, overlap
from vgi_api.server.wms.versions import Version, either, version_of
from vgi_gis.crs import Box, crs_named, east_first, is_north_first

SCREEN_DPI = 96
# Symbols this far outside a tile still reach into it.
_MARGIN_PX = 12
# Far beyond any zoom, yet safe to multiply.
_SMALLEST_SPAN, _LARGEST_COORDINATE = 1e-9, 1e12


@dataclass(frozen=True)
class Viewport:
    """`crs` and `bounds` have the easting first. `zoom` enlarges symbols for print."""

    crs: str
    bounds: Bounds
    width: int
    height: int
    zoom: float = 1

    @property
    def box(self) -> Box | None:
        """What to select, in degrees; None if the view is off the world."""
        world = bounds_in(self.crs, WORLD)
        seen = world and overlap(self._padded, world)
        return seen and Box(degrees_around(self.crs, seen))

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
    version = version_of(parameters)
    key = either(parameters, version.crs_key, "CRS", "SRS")
    name = parameters.text(key)
    try:
        crs = crs_named(name, epsg_order=True)
    except ValueError as fault:
        message = f"{key} cannot be used: {fault}."
        raise ParameterError(message, key, f"Invalid{version.crs_key}") from None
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
    return Viewport(east_first(crs), in_axis_order(version, crs, corners), width, height, zoom)


def in_axis_order(version: Version, crs: str, bounds: Bounds) -> Bounds:
    """From easting first to the order that the version prescribes for the CRS, or back."""
    a, b, c, d = bounds
    return (b, a, d, c) if version.has_epsg_order and is_north_first(crs) else bounds
