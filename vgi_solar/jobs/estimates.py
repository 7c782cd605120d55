"""The network estimate from a store: at its stations, at any place, or on a grid."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import sqlalchemy as sa
from numpy.typing import NDArray

from vgi_solar.clock import DAY, HOUR, Floats, Seconds, rfc3339
from vgi_solar.errors import InputError
from vgi_solar.jobs.network import Scope, load_network, map_stations
from vgi_solar.jobs.workers import Workers
from vgi_solar.network import build
from vgi_solar.network.grid import Grid
from vgi_solar.network.stations import Network
from vgi_solar.network.surface import Surface, TileTask, estimate_surface
from vgi_solar.query.selection import Withheld
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Limits, Method
from vgi_solar.store import overview
from vgi_solar.store.database import Store
from vgi_solar.store.layers.catalogue import COLLECTIONS

# For a month of one cell.
_CELL_COST_S = 0.0005


class Prepared(NamedTuple):
    """A network, and the periods to estimate: their `step`, and `edges` in Unix seconds."""

    network: Network
    step: str
    edges: Seconds


def prepare(store: Store, method: Method, scope: Scope, workers: Workers) -> Prepared:
    """Load the network for a scope. Raises InputError if the store has no data in its period."""
    with store.reading() as connection:
        check_period(held_period(connection, scope.withheld), scope)
    network = load_network(store, method, scope, workers=workers)
    if scope.near and network.span() is None:
        raise InputError(
            "There are no usable readings or satellite estimates near "
            f"latitude {scope.near.lat:g}, longitude {scope.near.lon:g}."
        )
    return with_periods(network, scope)


def with_periods(network: Network, scope: Scope) -> Prepared:
    """With the scope's periods; by default the network's own intervals, on all its days."""
    step = scope.step or ("1h" if network.intervals.step == HOUR else "1d")
    return Prepared(network, step, build.period_edges(network, step, scope.first, scope.last))


def held_period(connection: sa.Connection, withheld: Withheld) -> tuple[int, int] | None:
    """The Unix times that bound the stored readings and estimates, but for the withheld ones."""
    readings, estimates = (
        overview.holdings(connection, COLLECTIONS[name]) for name in ("readings", "estimates")
    )
    shown = (
        readings[~readings["network"].isin(withheld.networks)],
        estimates[~estimates["product"].isin(withheld.products)],
    )
    times = [int(time) for held in shown for time in (*held["start"], *held["end"])]
    return (min(times), max(times)) if times else None


def check_period(held: tuple[int, int] | None, scope: Scope) -> None:
    """Raise InputError unless the scope's period overlaps the `held_period`."""
    if held is None:
        raise InputError("There are no readings or satellite estimates to estimate from.")
    if scope.first is not None and scope.last is not None and scope.last <= scope.first:
        raise InputError("The period must end after it starts.")
    is_late = scope.first is not None and scope.first > held[1]
    if is_late or (scope.last is not None and scope.last <= held[0]):
        first, last = (rfc3339(time)[:10] for time in (held[0], held[1] - 1))
        raise InputError(f"The data is from {first} to {last}; choose a period within it.")


def estimate_stations(
    store: Store,
    prepared: Prepared,
    stations: pd.DataFrame,
    on_station: Callable[[int], None],
    workers: Workers,
) -> Iterator[tuple[str, TimeSeries]]:
    """Each station with its estimate, left out of it, in the order of their names."""
    network, _, edges = prepared
    found = {}
    for station, values in map_stations(store, network, _values, stations, edges, workers=workers):
        found[station] = values
        on_station(len(stations))
    return ((station, _series(edges, found[station].astype(float))) for station in sorted(found))


def _values(
    connection: sa.Connection, station: pd.Series, estimate: TimeSeries, network: Network
) -> NDArray[np.float32]:
    """Compact, since every station's are held until they can be put in order."""
    return np.vstack([estimate.ghi, estimate.bounds["ghi"]]).round(1).astype(np.float32)


def _series(edges: Seconds, values: Floats) -> TimeSeries:
    return TimeSeries(edges[:-1], edges[1:], {"ghi": values[0]}, bounds={"ghi": values[1:]})


def check_size(grid: Grid, periods: int, limits: Limits) -> None:
    """Raise InputError for a surface that would take hours, or fill the disk."""
    size = f"{grid.columns:,} by {grid.rows:,} cells"
    if len(grid) > limits.surface_cells:
        raise InputError(
            f"A grid of {size} is over the limit of {limits.surface_cells:,} "
            "(limits.surface_cells); choose a coarser --resolution or a smaller --bbox."
        )
    if len(grid) * periods > limits.surface_values:
        raise InputError(
            f"{periods:,} periods of {size} are over the limit of {limits.surface_values:,} values "
            "(limits.surface_values); choose a longer --step, a shorter period or a coarser "
            "--resolution."
        )


def surface_parts(
    store: Store, prepared: Prepared, grid: Grid, on_tile: Callable[[int], None], workers: Workers
) -> Iterator[Surface]:
    """`estimate_surface` on the workers. `on_tile` is told of each tile, with their number."""
    network, _, edges = prepared
    cost_s = _CELL_COST_S * len(grid) * max((edges[-1] - edges[0]) / (30 * DAY), 1)

    def run(tasks: Sequence[TileTask]) -> Iterator[NDArray[np.float32]]:
        for values in workers.map(store, _tile, tasks, cost_s):
            on_tile(len(tasks))
            yield values

    return estimate_surface(network, grid, edges, run)


def _tile(connection: sa.Connection, task: TileTask) -> NDArray[np.float32]:
    return task.run()
