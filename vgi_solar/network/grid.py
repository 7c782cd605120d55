"""The grid of longitudes and latitudes that a surface is estimated on."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import map_coordinates
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from vgi_solar.clock import Floats
from vgi_solar.errors import InputError
from vgi_solar.network.stations import EARTH_RADIUS_KM, NEIGHBOUR_KM, Network

KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
# By default a surface reaches beyond the outermost stations by a share of their extent, within
# these limits.
_MARGIN_SHARE, _MARGINS_KM = 0.1, (25.0, 100.0)
# An hour's clouds are not known on a finer scale than the first, and a cell of the second no
# longer has one value.
_FINEST_KM, _COARSEST_KM = 0.1, 300.0
_KM_PER_UNIT = {"km": 1.0, "m": 0.001, "deg": KM_PER_DEGREE, "°": KM_PER_DEGREE}
_RESOLUTION = re.compile(rf"(\d+\.?\d*|\.\d+)\s*({'|'.join(_KM_PER_UNIT)})")


class Bounds(NamedTuple):
    """In degrees. Across the antimeridian, `east` is over 180."""

    west: float
    south: float
    east: float
    north: float

    @property
    def size_km(self) -> tuple[float, float]:
        """The width at the middle latitude, and the height."""
        shrink = math.cos(math.radians((self.south + self.north) / 2))
        width, height = shrink * (self.east - self.west), self.north - self.south
        return width * KM_PER_DEGREE, height * KM_PER_DEGREE


@dataclass(frozen=True)
class Grid:
    """Cells of `width` by `height` degrees, in rows from north to south as in an image."""

    west: float
    north: float
    width: float
    height: float
    columns: int
    rows: int

    @property
    def lons(self) -> Floats:
        """The middle of each column."""
        return self.west + self.width * (np.arange(self.columns) + 0.5)

    @property
    def lats(self) -> Floats:
        """The middle of each row."""
        return self.north - self.height * (np.arange(self.rows) + 0.5)

    @property
    def bounds(self) -> Bounds:
        east, south = self.west + self.width * self.columns, self.north - self.height * self.rows
        return Bounds(self.west, south, east, self.north)

    def __len__(self) -> int:
        return self.columns * self.rows

    def sample(self, table: NDArray[np.float32], lats: Floats, lons: Floats) -> NDArray[np.float32]:
        """Interpolate a table of the cells at some places; NaN outside, or beside an empty cell."""
        with np.errstate(invalid="ignore"):
            rows, columns = (self.north - lats) / self.height, (lons - self.west) % 360 / self.width
        is_inside = (rows >= 0) & (rows <= self.rows) & (columns <= self.columns)
        found = np.full(lats.shape, np.nan, np.float32)
        at = [rows[is_inside] - 0.5, columns[is_inside] - 0.5]
        found[is_inside] = map_coordinates(table, at, order=1, mode="nearest")
        return found


class Resolution(NamedTuple):
    """A cell's height. It is as wide in degrees if `in_degrees`, and otherwise in km."""

    km: float
    in_degrees: bool = False


def grid_over(bounds: Bounds, resolution: Resolution) -> Grid:
    """The fewest cells that cover the bounds, counted from their north-west corner."""
    height = round(resolution.km / KM_PER_DEGREE, 10)
    shrink = math.cos(math.radians((bounds.south + bounds.north) / 2))
    width = height if resolution.in_degrees else height / shrink
    spans = (bounds.east - bounds.west) / width, (bounds.north - bounds.south) / height
    # GDAL cannot place a NetCDF grid that has a single row or column.
    columns, rows = (max(math.ceil(round(span, 6)), 2) for span in spans)
    north = max(bounds.north, rows * height - 90)
    return Grid(bounds.west, north, width, height, columns, rows)


def bounds_around(network: Network) -> Bounds:
    """`bounds_of` the stations that contribute to estimates."""
    lats, lons = positions_of(network)
    if not lats.size:
        raise InputError("No station with a plausible position has values; correct the positions.")
    return bounds_of(lats, lons)


def bounds_of(lats: Floats, lons: Floats) -> Bounds:
    """A box around some places, with a margin. It crosses the antimeridian if that is shorter."""
    lons = min(lons, lons % 360, key=lambda turned: round(float(np.ptp(turned)), 6))
    extent_km = max(Bounds(lons.min(), lats.min(), lons.max(), lats.max()).size_km)
    margin = np.clip(_MARGIN_SHARE * extent_km, *_MARGINS_KM) / KM_PER_DEGREE
    south, north = max(lats.min() - margin, -90), min(lats.max() + margin, 90)
    margin = min(margin / math.cos(math.radians((south + north) / 2)), (360 - np.ptp(lons)) / 2)
    return Bounds(*map(float, (lons.min() - margin, south, lons.max() + margin, north)))


def clusters_of(lats: Floats, lons: Floats) -> list[NDArray[np.intp]]:
    """The rows of each group of places that no wide gap divides, the largest group first."""
    points = np.radians(np.column_stack([lats, lons]))
    # Rounded, so that a dense network has few pairs.
    (lat, lon), which = np.unique(points.T.round(2), axis=1, return_inverse=True)
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    tree = KDTree(EARTH_RADIUS_KM * unit)
    count, labels = connected_components(tree.sparse_distance_matrix(tree, NEIGHBOUR_KM))
    groups = (np.flatnonzero(labels[which.ravel()] == label) for label in range(count))
    return sorted(groups, key=len, reverse=True)


def positions_of(network: Network) -> tuple[Floats, Floats]:
    """The latitudes and longitudes of the stations that contribute to estimates."""
    sites = [
        network.site(station)
        for station, series in network.indices.items()
        if len(series) and station not in network.misplaced
    ]
    return np.array([site.lat for site in sites]), np.array([site.lon for site in sites])


def parse_bounds(text: str) -> Bounds:
    """From ``west,south,east,north``. A west beyond the east crosses the antimeridian."""
    try:
        west, south, east, north = map(float, re.split(r"[,\s]+", text.strip()))
    except ValueError:
        west = south = east = north = math.nan
    if not (-90 <= south < north <= 90 and abs(west) <= 180 and abs(east) <= 180 and west != east):
        raise InputError(
            f"--bbox '{text}' is not a box; give west,south,east,north in degrees, "
            "like -4.5,40,-3,41."
        )
    return Bounds(west, south, east if west < east else east + 360, north)


def parse_resolution(text: str) -> Resolution:
    """From a length such as ``5km``, ``500m`` or ``0.05deg``."""
    found = _RESOLUTION.fullmatch(text.strip().lower())
    if not found:
        raise InputError(
            f"--resolution '{text}' is not a length; write it like 5km, 500m or 0.05deg."
        )
    km = float(found[1]) * _KM_PER_UNIT[found[2]]
    if not _FINEST_KM <= km <= _COARSEST_KM:
        raise InputError(
            f"--resolution '{text}' is out of range; choose from {_FINEST_KM:g}km to "
            f"{_COARSEST_KM:g}km."
        )
    return Resolution(km, found[2] in ("deg", "°"))
