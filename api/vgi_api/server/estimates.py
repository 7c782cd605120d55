"""The network estimate as the server gives it: computed on demand, and kept in memory.

Nothing here uses a withheld network or product. What is kept is dropped when the data changes.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from vgi_api.server.recent import Recent
from vgi_solar.clock import DAY, HOUR, Seconds
from vgi_solar.jobs import estimates
from vgi_solar.jobs.network import Scope, read_network, stored_extent
from vgi_solar.network import build
from vgi_solar.network import grid as grids
from vgi_solar.network.estimate import estimate_site
from vgi_solar.network.grid import Grid
from vgi_solar.network.indices import Intervals
from vgi_solar.network.stations import Network
from vgi_solar.network.surface import Surface, estimate_surface
from vgi_solar.query.selection import Withheld
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.sky.site import Site
from vgi_solar.store import schema

# A month of hours on this many cells takes a few seconds, and 70 MB.
_CELLS, _FINEST_KM = 8000, 1.0
# A record that is little longer than a month with its margins is read whole, once for all months.
_SHORT_RECORD_DAYS = 125


class Offer(NamedTuple):
    """What can be estimated, found without reading the series.

    Attributes
    ----------
    edges
        By step, finest first, the Unix seconds that bound its periods.
    grids
        One for each cluster of stations, the largest first.
    """

    edges: dict[str, Seconds]
    grids: list[Grid]

    def default_period(self, step: str) -> int:
        """The number of the last period that is over, or of the last such day's noon."""
        edges, days = self.edges[step], self.edges["1d"]
        if step != "1h":
            return max(int(edges.searchsorted(days[-2], "right")) - 2, 0)
        west, _, east, _ = self.grids[0].bounds
        noon = (DAY // 2 - round((west + east) / 2 * DAY / 360)) % DAY
        day = days[self.default_period("1d")]
        return int(np.clip(edges.searchsorted(day + noon, "right") - 1, 0, edges.size - 2))


class Frame(NamedTuple):
    """One period on one grid: GHI, and its interval's two ends [W/m²], by row and column."""

    grid: Grid
    values: NDArray[np.float32]


class Estimates:
    """Each method takes the request's own connection."""

    def __init__(self, method: Method, withheld: Withheld) -> None:
        self._method, self._scope = method, Scope(withheld=withheld)
        self._offers = Recent[Offer | None](1)
        self._networks, self._near = Recent[Network](3), Recent[Network](3)
        self._hours, self._means = Recent[list[Surface]](3), Recent[list[Surface]](48)

    def offer(self, connection: sa.Connection) -> Offer | None:
        """None if the store has nothing to estimate from."""
        return self._offers.get(version_of(connection), lambda: self._offer(connection))

    def month_network(self, connection: sa.Connection, time: int) -> Network:
        """All the stations, for the month that holds a Unix time."""
        scope = replace(self._during(connection, time, time + 1), keeps_as_read=True)
        return self._networks.get(
            (version_of(connection), scope), lambda: read_network(connection, self._method, scope)
        )

    def frames(self, connection: sa.Connection, step: str, period: int) -> list[Frame]:
        """The surface in one of the offer's periods, by its number."""
        offer = self.offer(connection)
        assert offer is not None
        start, end = offer.edges[step][period : period + 2]
        return [
            Frame(grid, values[:, edges.searchsorted(start)])
            for grid, edges, values in self.month_surfaces(connection, step, (start + end) // 2)
        ]

    def month_surfaces(self, connection: sa.Connection, step: str, time: int) -> list[Surface]:
        """The surface on each of the offer's grids, for the month that holds a Unix time."""
        offer, month = self.offer(connection), _month_of(time)
        assert offer is not None

        def compute() -> list[Surface]:
            network = self.month_network(connection, time)
            edges = month_edges(offer.edges[step], time)
            if not can_estimate(network, edges):
                return []
            return [part for grid in offer.grids for part in estimate_surface(network, grid, edges)]

        kept = self._hours if step == "1h" else self._means
        return kept.get((version_of(connection), step, month), compute)

    def network_near(
        self, connection: sa.Connection, place: Site, first: int, last: int, step: str | None = None
    ) -> Network:
        """The stations around a place, for the time between two Unix times."""
        scope = replace(self._during(connection, first, last), near=place, step=step)
        return self._near.get(
            (version_of(connection), scope), lambda: read_network(connection, self._method, scope)
        )

    def series(
        self, connection: sa.Connection, place: Site, first: int, last: int, step: str | None
    ) -> TimeSeries:
        """The estimate at a place between two Unix times; by default at the network's own step."""
        network = self.network_near(connection, place, first, last, step)
        span = network.span()
        if span is None or last <= span[0] or first >= span[1]:
            return TimeSeries.empty()
        prepared = estimates.with_periods(network, Scope(step=step, first=first, last=last))
        return estimate_site(network, place, prepared.edges)

    def _during(self, connection: sa.Connection, first: int, last: int) -> Scope:
        """The same for any time in the same months, so that its network can be kept."""
        offer = self.offer(connection)
        if offer and offer.edges["1d"].size <= _SHORT_RECORD_DAYS:
            return self._scope
        return replace(self._scope, first=_month_of(first), last=_month_of(last - 1) + 1)

    def _offer(self, connection: sa.Connection) -> Offer | None:
        period = estimates.held_period(connection, self._scope.withheld)
        if period is None:
            return None
        intervals, lats, lons = stored_extent(connection, self._method, self._scope)
        if not lats.size:
            return None
        days = Intervals(DAY, intervals.offset).between(period[0], max(period[1], period[0] + 1))
        steps = build.STEPS if intervals.step == HOUR else build.STEPS[1:]
        edges = {
            step: build.edges_between(step, days[0], days[-1] + DAY, intervals.offset)
            for step in steps
        }
        boxes = [grids.bounds_of(lats[rows], lons[rows]) for rows in grids.clusters_of(lats, lons)]
        km = math.sqrt(sum(math.prod(box.size_km) for box in boxes) / _CELLS)
        cell = grids.Resolution(max(km, _FINEST_KM))
        return Offer(edges, [grids.grid_over(box, cell) for box in boxes])


def version_of(connection: sa.Connection) -> int:
    """A number that rises whenever the stations or their series change."""
    return connection.execute(sa.select(schema.state.c.data_version)).scalar_one()


def month_edges(edges: Seconds, time: int) -> Seconds:
    """The edges of the periods whose middles lie in the month of a Unix time."""
    month = _month_of(time)
    first, last = ((edges[:-1] + edges[1:]) // 2).searchsorted([month, _month_of(month + 32 * DAY)])
    return edges[first : last + 1]


def can_estimate(network: Network, edges: Seconds) -> bool:
    """Not if the network is empty, or had only daily totals when hours are asked for."""
    return network.span() is not None and np.diff(edges).min() >= network.intervals.step


def _month_of(time: int) -> int:
    return int(np.datetime64(int(time), "s").astype("M8[M]").astype("M8[s]").astype(np.int64))
