"""The network estimate as the map draws it: the surface in one period, or a series at a place."""

from typing import NamedTuple

import numpy as np
import sqlalchemy as sa

from vgi_api.server.estimates import Estimates, Offer, month_edges, version_of
from vgi_api.server.recent import Recent
from vgi_api.server.webmap.json_values import Document, numbers
from vgi_api.server.webmap.panel import zone_at
from vgi_solar.clock import DAY, Floats, Seconds
from vgi_solar.network.estimate import estimate_site, estimate_station
from vgi_solar.network.stations import Network
from vgi_solar.network.surface import Surface
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.geometry import sun_over_sites
from vgi_solar.sky.site import Site

# A station's mean needs readings for this share of the period's clear-sky energy.
_MIN_COVERAGE = 0.75
# A few extreme cells should not take the contrast from all the others.
_SCALE_PERCENTILES, _SCALE_SAMPLES = (0.5, 99.5), 100_000
# Under this [W/m²] everywhere, an hour is not worth a stop when the slider plays.
_DARK_W = 5.0


class _Month(NamedTuple):
    """What is the same for all the periods of a month, or is computed for them together."""

    stations: list[str]
    # A row for each station, and a column for each period.
    readings: Floats
    ranges: Document
    is_lit: np.ndarray


class MapSurface:
    def __init__(self, estimates: Estimates) -> None:
        self._estimates, self._months = estimates, Recent[_Month](12)

    def frame(self, connection: sa.Connection, step: str, time: int | None) -> Document | None:
        """The period that holds a Unix time, or the nearest; None if there is no surface."""
        if not (offer := self._estimates.offer(connection)):
            return None
        step = step if step in offer.edges else next(iter(offer.edges))
        edges = offer.edges[step]
        period = offer.default_period(step) if time is None else _period_at(edges, time)
        start, end = edges[period : period + 2].tolist()
        of_month = month_edges(edges, (start + end) // 2)
        month, at = self._month(connection, step, of_month), int(of_month.searchsorted(start))
        lit = of_month[at + 1 : -1][month.is_lit[at + 1 :]]
        return {
            "steps": list(offer.edges),
            "step": step,
            "start": start,
            "end": end,
            "span": edges[[0, -1]].tolist(),
            # The slider's stops. A long record has too many hours, so it takes a month of them.
            "stops": (of_month if step == "1h" else edges)[:-1].tolist(),
            "next": int(lit[0] if lit.size else of_month[-1]),
            "zone": zone_at(*_middle(offer)),
            "ranges": month.ranges,
            "readings": dict(zip(month.stations, numbers(month.readings[:, at], 0), strict=True)),
            "grids": [
                {
                    "bounds": grid.bounds,
                    "columns": grid.columns,
                    "rows": grid.rows,
                    "ghi": numbers(ghi.ravel(), 1),
                    "uncertainty": numbers((high - low).ravel() / 2, 1),
                }
                for grid, (ghi, low, high) in self._estimates.frames(connection, step, period)
            ],
        }

    def series(
        self, connection: sa.Connection, place: Site, station: str | None, first: int, last: int
    ) -> Document:
        """The estimate at a place, or at a station left out of it, between two Unix times.

        ``finest`` is by hour where there are hours, and ``days`` covers the whole months.
        """
        offer = self._estimates.offer(connection)
        found: Document = {"zone": zone_at(place.lat, place.lon), "elevation": place.elevation_m}
        if offer is None:
            return found
        days = offer.edges["1d"]
        months = offer.edges["month"]
        first, last = months[_period_at(months, first)], months[_period_at(months, last - 1) + 1]
        network = self._estimates.network_near(connection, place, int(first), int(last))

        def estimated(edges: Seconds) -> Document:
            edges = edges[(edges >= first) & (edges <= last)]
            if station is None:
                return _series(estimate_site(network, place, edges))
            return _series(estimate_station(network, station, edges))

        is_hourly = "1h" in offer.edges and network.intervals.step < DAY
        by_day = estimated(days)
        finest = estimated(offer.edges["1h"]) if is_hourly else by_day
        return found | {"finest": finest, "days": by_day}

    def _month(self, connection: sa.Connection, step: str, edges: Seconds) -> _Month:
        middle = int(edges[0] + edges[-1]) // 2

        def compute() -> _Month:
            network = self._estimates.month_network(connection, middle)
            surfaces = self._estimates.month_surfaces(connection, step, middle)
            is_lit = np.zeros(edges.size - 1, bool)
            for surface in surfaces:
                is_lit |= (surface.values[0] > _DARK_W).any(axis=(1, 2))
            stations = list(network.indices) if surfaces else []
            readings = _mean_readings(network, stations, edges)
            return _Month(stations, readings, _ranges(surfaces), is_lit)

        return self._months.get((version_of(connection), step, middle), compute)


def _middle(offer: Offer) -> tuple[float, float]:
    west, south, east, north = offer.grids[0].bounds
    return (south + north) / 2, (west + east) / 2


def _period_at(edges: Seconds, time: int) -> int:
    return int(np.clip(edges.searchsorted(time, "right") - 1, 0, edges.size - 2))


def _series(estimate: TimeSeries) -> Document:
    low, high = estimate.bounds["ghi"]
    values = {"ghi": estimate.ghi, "low": low, "high": high}
    times = {"start": estimate.start.tolist(), "end": estimate.end.tolist()}
    return times | {name: numbers(one, 1) for name, one in values.items()}


def _ranges(surfaces: list[Surface]) -> Document:
    """The lowest and highest values that the colours must tell apart [W/m²]."""
    tables = (one.values.reshape(3, -1) for one in surfaces)
    samples = (table[:, :: 1 + table.shape[1] // _SCALE_SAMPLES] for table in tables)
    ghi, low, high = np.hstack([np.zeros((3, 0)), *samples])
    is_known = np.isfinite(ghi)
    if not is_known.any():
        return {"ghi": [0, 0], "uncertainty": [0, 0]}
    widest = np.percentile((high - low)[is_known] / 2, _SCALE_PERCENTILES[1])
    return {
        "ghi": np.percentile(ghi[is_known], _SCALE_PERCENTILES).tolist(),
        "uncertainty": [0, float(widest)],
    }


def _mean_readings(network: Network, stations: list[str], edges: Seconds) -> Floats:
    """The stations' mean GHI [W/m²] in each period, with no fault corrected."""
    if not stations:
        return np.empty((0, edges.size - 1))
    step = network.intervals.step
    start = network.intervals.between(edges[0], edges[-1])
    sites = [network.site(station) for station in stations]
    clear = sun_over_sites(start, start + step, sites, ["ghi_clear"])["ghi_clear"]
    index = network.table("as_read", stations, start)
    firsts = start.searchsorted(edges[:-1])
    measured, covered, whole = (
        np.add.reduceat(part, firsts, axis=1)
        for part in (np.nan_to_num(index) * clear, np.isfinite(index) * clear, clear)
    )
    is_covered = (covered > 0) & (covered >= _MIN_COVERAGE * whole)
    return measured / np.where(is_covered, covered, np.nan) * whole * step / np.diff(edges)
