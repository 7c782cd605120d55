"""The network estimate on a grid.

One fit serves the cells of a tile, from the stations around its centre. Tiles are smaller where
stations are denser. They overlap and fade into each other, so that the surface has no seams
(a partition of unity: Franke and Nielson, 1980).
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from vgi_solar.clock import DAY, Floats, Seconds
from vgi_solar.network.estimate import estimate_sites, months_of
from vgi_solar.network.grid import Grid, positions_of
from vgi_solar.network.stations import Network, local_km
from vgi_solar.sky.site import Site, mapped_elevations

# The largest tile, which keeps every station that supports its cells within reach of its centre.
_LARGEST_DEG = 1.25
# A tile fades out over this share of its side, to either side of its edge.
_OVERLAP = 0.35
# A tile with more stations within so many sides of its middle is split, so that they all are
# among its centre's neighbours.
_MOST_STATIONS, _NEAR_SIDES = 9, 0.7
# These bound the memory: cells that are estimated together, and cells times periods in a part.
_MOST_CELLS, _MOST_VALUES = 1500, 2**24
# More than a month's fit reads of the months beside it.
_MARGIN_S = 7 * DAY


class Surface(NamedTuple):
    """Mean GHI over consecutive periods, in single precision; NaN where nothing supports it.

    Attributes
    ----------
    edges
        Unix seconds that bound the periods.
    values
        GHI and the low and high ends of its 90 % interval [W/m²], by period, row and column.
    """

    grid: Grid
    edges: Seconds
    values: NDArray[np.float32]


class _Tile(NamedTuple):
    centre: Site
    stations: list[str]
    # Their numbers, row after row; and a row of latitude, longitude and elevation for each.
    cells: NDArray[np.intp]
    places: Floats
    weights: Floats


class TileTask(NamedTuple):
    """What a worker needs to estimate one tile."""

    network: Network
    centre: Site
    places: Floats
    edges: Seconds

    def run(self) -> NDArray[np.float32]:
        """GHI and its interval's ends [W/m²], by place and period."""
        sites = [Site(*place) for place in self.places.tolist()]
        stations = [self.network.site(station) for station in self.network.indices]
        km = cdist(*(local_km(some, self.centre)[:, :2] for some in (sites, stations)))
        near = np.flatnonzero(km.min(axis=1) <= self.network.support_km)
        found = np.full((3, len(sites), self.edges.size - 1), np.nan, np.float32)
        if near.size:
            supported = [sites[row] for row in near]
            found[:, near] = estimate_sites(self.network, self.centre, supported, self.edges)
        return found


Runner = Callable[[Sequence[TileTask]], Iterable[NDArray[np.float32]]]


def _in_turn(tasks: Sequence[TileTask]) -> Iterator[NDArray[np.float32]]:
    return (task.run() for task in tasks)


def estimate_surface(
    network: Network, grid: Grid, edges: Seconds, run: Runner = _in_turn
) -> Iterator[Surface]:
    """Estimate the GHI at the middle of each cell.

    Parameters
    ----------
    edges
        As for `estimate_site`.
    run
        Gives the tasks' results in order, perhaps from other processes.

    Yields
    ------
    The surface in consecutive parts, each of a month at most.
    """
    tiles = list(_tiles(network, grid))
    parts = list(_parts(network, edges, max(_MOST_VALUES // len(grid), 1)))
    tasks = [
        TileTask(_only(month, tile.stations), tile.centre, tile.places, part)
        for month, part in parts
        for tile in tiles
    ]
    results = iter(run(tasks))
    for _, part in parts:
        yield Surface(grid, part, _blended(tiles, results, grid, part.size - 1))


def _parts(network: Network, edges: Seconds, most: int) -> Iterator[tuple[Network, Seconds]]:
    """The edges of up to `most` periods of one month, with the network's data around then."""
    for periods, first, last in months_of(edges):
        times = [first - _MARGIN_S, last + _MARGIN_S]
        indices = {
            s: one[slice(*one.start.searchsorted(times))] for s, one in network.indices.items()
        }
        month = replace(network, indices=indices)
        for at in range(periods.start, periods.stop, most):
            yield month, edges[at : min(at + most, periods.stop) + 1]


def _only(network: Network, stations: Iterable[str]) -> Network:
    return replace(network, indices={station: network.indices[station] for station in stations})


def _blended(
    tiles: list[_Tile], results: Iterator[NDArray[np.float32]], grid: Grid, periods: int
) -> NDArray[np.float32]:
    sums = np.zeros((3, len(grid), periods), np.float32)
    known, possible = np.zeros(sums.shape[1:], np.float32), np.zeros((len(grid), 1))
    for tile, found in zip(tiles, results, strict=False):
        is_known = np.isfinite(found).all(axis=0)
        weights = tile.weights[:, None].astype(np.float32) * is_known
        sums[:, tile.cells] += np.where(is_known, found, 0) * weights
        known[tile.cells] += weights
        possible[tile.cells, 0] += tile.weights
    sums /= np.where(known > possible / 2, known, np.nan)
    return np.moveaxis(sums, 2, 1).reshape(3, periods, grid.rows, grid.columns)


def _tiles(network: Network, grid: Grid) -> Iterator[_Tile]:
    lats, lons = grid.lats, grid.lons
    for lat, lon, side in _squares(network, grid):
        by_row, by_column = _fading((lats - lat) / side), _fading((lons - lon) / side)
        mesh = np.meshgrid(by_row.nonzero()[0], by_column.nonzero()[0], indexing="ij")
        rows, columns = (numbers.ravel() for numbers in mesh)
        if not rows.size:
            continue
        centre = Site(lat, lon, mapped_elevations(np.array([lat]), np.array([lon]), side)[0])
        if not (stations := list(network.candidates(centre))):
            continue
        elevations = mapped_elevations(lats[rows], lons[columns], grid.height)
        places = np.column_stack([lats[rows], lons[columns], elevations])
        cells, weights = rows * grid.columns + columns, by_row[rows] * by_column[columns]
        count = -(-cells.size // _MOST_CELLS)
        # Each share spans the whole tile, so all get the same fit.
        for share in (slice(first, None, count) for first in range(count)):
            yield _Tile(centre, stations, cells[share], places[share], weights[share])


def _squares(network: Network, grid: Grid) -> Iterator[tuple[float, float, float]]:
    """The tiles' middles and sides [°]. They do not move with the grid's bounds."""
    west, south, east, north = (edge / _LARGEST_DEG for edge in grid.bounds)
    rows = np.arange(np.floor(south - _OVERLAP), north + _OVERLAP) + 0.5
    columns = np.arange(np.floor(west - _OVERLAP), east + _OVERLAP) + 0.5
    stations = np.column_stack(positions_of(network))

    def split(
        middle: Floats, side: float, stations: Floats
    ) -> Iterator[tuple[float, float, float]]:
        apart = np.abs((stations - middle + 180) % 360 - 180).max(axis=1)
        within = stations[apart < _NEAR_SIDES * side]
        if len(within) <= _MOST_STATIONS or side < 4 * grid.height:
            yield middle[0], middle[1], side
        else:
            for corner in product((-side / 4, side / 4), repeat=2):
                yield from split(middle + corner, side / 2, within)

    for middle in product(rows, columns):
        yield from split(_LARGEST_DEG * np.array(middle), _LARGEST_DEG, stations)


def _fading(sides: Floats) -> Floats:
    """A tile's weight at so many sides from its middle: 1 inside, a half at its edge, then 0."""
    inwards = ((0.5 + _OVERLAP - np.abs(sides)) / (2 * _OVERLAP)).clip(0, 1)
    return inwards**2 * (3 - 2 * inwards)
