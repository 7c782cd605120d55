"""The areas that stations are grouped in: longitude bands, resolution bands, cells, subcells."""

from dataclasses import dataclass
from functools import lru_cache

import contourpy
import numpy as np
import pandas as pd
import shapely

from vgi_gis.geodesy import WORLD, as_multipolygon
from vgi_gis.meteosat import pixel_length_km

# The letters of Gutiérrez Corea (2011), by western edge and by shortest pixel.
_STUDY_CELLS = {
    (0, 4.5): "A", (0, 4.0): "B", (-5, 4.5): "C", (-5, 4.0): "D",
    (-10, 4.5): "E", (-10, 4.0): "F", (-15, 3.5): "G", (-20, 3.5): "H",
}  # fmt: skip

_CONTOUR_STEP_DEG = 0.1
_OUTLINE_TOLERANCE_DEG = 0.001
_NETWORK_MARGIN_DEG = 0.25

Span = tuple[float, float]
Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Grid:
    """The widths of the bands. The defaults are the study's."""

    longitude_deg: float = 5.0
    resolution_km: float = 0.5


@dataclass(frozen=True)
class Area:
    """A span of longitudes, of pixel lengths, or of both. Spans include their lower end."""

    group_by: str
    group_id: str
    name: str
    longitudes: Span | None = None
    pixels: Span | None = None


def areas_at(lon: float, pixel_km: float, grid: Grid) -> list[Area]:
    """Every area that holds a point. Off the disc (NaN) that is only its longitude band."""
    longitudes = _band(-180.0 if lon == 180 else lon, grid.longitude_deg)
    band = Area("longitude", f"{longitudes[0]:g}", _longitude_name(longitudes), longitudes)
    if np.isnan(pixel_km):
        return [band]

    pixels = _band(pixel_km, grid.resolution_km)
    cell = f"{_meridian(longitudes[0])}-{_meridian(longitudes[1])}_{pixels[0]}km"
    if grid == Grid():
        cell = _STUDY_CELLS.get((int(longitudes[0]), pixels[0]), cell)

    half_longitudes = _band(lon, grid.longitude_deg / 2)
    half_pixels = _band(pixel_km, grid.resolution_km / 2)
    quarter = 1 + (half_longitudes[0] > longitudes[0]) + 2 * (half_pixels[0] > pixels[0])
    return [
        band,
        Area("resolution", str(pixels[0]), _pixel_name(pixels), pixels=pixels),
        _crossed("cell", cell, longitudes, pixels),
        _crossed("subcell", f"{cell}.{quarter}", half_longitudes, half_pixels),
    ]


def frame_around(lat: pd.Series, lon: pd.Series, grid: Grid) -> Bounds:
    """The box that a network's bands are clipped to: whole bands wide, and 1° taller each way."""
    west = _band(lon.min(), grid.longitude_deg)[0]
    east = _band(lon.max(), grid.longitude_deg)[1]
    south, north = np.floor(lat.min()) - 1, np.ceil(lat.max()) + 1
    return max(west, -180), max(south, -90), min(east, 180), min(north, 90)


def outline(area: Area, frame: Bounds) -> shapely.MultiPolygon:
    """The part of an area that lies in a frame."""
    shape = shapely.box(*frame)
    if area.longitudes:
        shape &= shapely.box(area.longitudes[0], -90, area.longitudes[1], 90)
    if area.pixels:
        shape &= _pixel_band(area.pixels, frame)
    return as_multipolygon(shape)


def network_outline(lat: pd.Series, lon: pd.Series) -> shapely.MultiPolygon:
    """The convex hull of some stations, with a margin that gives even one station an area."""
    hull = shapely.multipoints(np.column_stack([lon, lat])).convex_hull
    return as_multipolygon(hull.buffer(_NETWORK_MARGIN_DEG, quad_segs=4) & WORLD)


def _band(value: float, width: float) -> Span:
    # Rounding keeps 0.3 in the band that starts at 3 × 0.1.
    index = int(np.floor(round(value / width, 9)))
    return round(index * float(width), 9), round((index + 1) * float(width), 9)


def _crossed(group_by: str, group_id: str, longitudes: Span, pixels: Span) -> Area:
    name = f"{_longitude_name(longitudes)}, {_pixel_name(pixels)}"
    return Area(group_by, group_id, name, longitudes, pixels)


def _meridian(lon: float, sign: str = "") -> str:
    return f"{abs(lon):g}{sign}{'W' if lon < 0 else 'E' if lon > 0 else ''}"


def _longitude_name(span: Span) -> str:
    return " to ".join(_meridian(edge, "°") for edge in span)


def _pixel_name(span: Span) -> str:
    return f"pixels of {span[0]} to {span[1]} km"


@lru_cache(maxsize=64)
def _pixel_band(pixels: Span, frame: Bounds) -> shapely.Geometry:
    rings_by_polygon = zip(*_pixel_contours(frame).filled(*pixels), strict=True)
    polygons = []
    for points, offsets in rings_by_polygon:
        shell, *holes = np.split(points, offsets[1:-1])
        polygons.append(shapely.make_valid(shapely.Polygon(shell, holes)))
    return shapely.union_all(polygons).simplify(_OUTLINE_TOLERANCE_DEG)


@lru_cache(maxsize=1)
def _pixel_contours(frame: Bounds) -> contourpy.ContourGenerator:
    west, south, east, north = frame
    # A continent-wide frame gets a coarser mesh, so that it costs no more than a country.
    step = max(_CONTOUR_STEP_DEG, (east - west) / 400, (north - south) / 400)
    lon, lat = np.meshgrid(
        np.arange(west - step, east + 2 * step, step),
        np.arange(south - step, north + 2 * step, step),
    )
    lengths = np.ma.masked_invalid(pixel_length_km(lat, lon))
    return contourpy.contour_generator(lon, lat, lengths, fill_type="OuterOffset")
