"""Load a store's stations as a `Network`, and work on each with its network estimate.

A station's series are reduced to clear-sky indices as they are read, so that a station-year takes
about 0.15 MB whatever its step.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import sqlalchemy as sa
from scipy.spatial import KDTree

from vgi_gis.geodesy import distance_km
from vgi_solar.clock import DAY, HOUR, Floats, Seconds
from vgi_solar.errors import StoreError
from vgi_solar.frames import network_name
from vgi_solar.jobs.workers import ALL_CORES, Workers
from vgi_solar.network import build
from vgi_solar.network.estimate import estimate_station
from vgi_solar.network.indices import Intervals, clear_sky_indices
from vgi_solar.network.places import with_position_issues
from vgi_solar.network.stations import NEIGHBOUR_KM, Network
from vgi_solar.query.selection import Withheld
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.sky.site import Site, site_of
from vgi_solar.store import records, schema
from vgi_solar.store.database import Store
from vgi_solar.store.ingest import read_stations

Result = TypeVar("Result")
# Takes a connection, the station's row, its estimate, and the part of the network around it.
StationWork = Callable[[sa.Connection, pd.Series, TimeSeries, Network], Result]

_STATIONS_A_TASK = 16
# A station is screened by running medians over some weeks, so these are read around a period.
_MARGIN_S = 31 * DAY
# A place's neighbours, and the neighbours that they are screened against.
_MOST_NEAR = 80
_SAMPLED = 50
# These say nothing against the station, or concern too few of their period's readings.
_HARMLESS_FINDINGS = ("reference", "night_offset", "spikes")
# For a day of one station.
_READING_COST_S, _ESTIMATING_COST_S = 0.0003, 0.0006


@dataclass(frozen=True, kw_only=True)
class Scope:
    """Which part of a store a network is made from. By default, all of it.

    Attributes
    ----------
    product
        The satellite product. By default, each station has the one that its network has most of.
    step
        ``1h`` asks for hours, even if most stations give daily totals.
    first, last
        The period to be estimated, in Unix seconds. Its whole months are read, with a margin.
    near
        The one place to be estimated. Only the stations around it are read.
    withheld
        The networks whose readings, and the products whose estimates, must not be used.
    without_faults
        Whether to leave out the readings in the periods of stored findings.
    keeps_as_read
        Whether each station also has the index ``as_read``, which screening leaves alone.
    """

    product: str | None = None
    step: str | None = None
    first: int | None = None
    last: int | None = None
    near: Site | None = None
    withheld: Withheld = field(default_factory=Withheld)
    without_faults: bool = False
    keeps_as_read: bool = False


WHOLE_STORE = Scope()


class _Source(NamedTuple):
    """What is to be read for one station, and the periods of its faults in Unix seconds."""

    station: str
    site: Site
    station_id: int
    has_readings: bool
    product_id: int | None
    faults: Sequence[tuple[int, int]]


class _Reduced(NamedTuple):
    station: str
    indices: TimeSeries
    # Its `day_offset`, or nothing if it has no readings.
    offsets: list[int | None]


_Reduce = Callable[[Intervals], list[_Reduced]]


def load_network(
    store: Store, method: Method, scope: Scope = WHOLE_STORE, *, workers: Workers = ALL_CORES
) -> Network:
    """A store's stations, screened and ready to give estimates. The workers read them."""
    return _assembled(*_in_store(store, method, scope, workers), method, scope)


def read_network(connection: sa.Connection, method: Method, scope: Scope = WHOLE_STORE) -> Network:
    """`load_network` in this process, and within a transaction that is already open."""
    return _assembled(*_in_transaction(connection, method, scope), method, scope)


def load_references(store: Store, method: Method, *, workers: Workers = ALL_CORES) -> list[Network]:
    """The networks that a diagnosis compares with, as from `build.reference_networks`."""
    return _references(*_in_store(store, method, WHOLE_STORE, workers), method)


def read_references(connection: sa.Connection, method: Method, scope: Scope) -> list[Network]:
    """`load_references` in this process, and within a transaction that is already open."""
    return _references(*_in_transaction(connection, method, scope), method)


def by_place(stations: pd.DataFrame) -> list[pd.DataFrame]:
    """Stations in groups for the workers, so that those of a group share their neighbours."""
    ordered = stations.iloc[KDTree(stations[["lat", "lon"]], _STATIONS_A_TASK).indices]
    return [ordered[at : at + _STATIONS_A_TASK] for at in range(0, len(ordered), _STATIONS_A_TASK)]


def stored_extent(
    connection: sa.Connection, method: Method, scope: Scope = WHOLE_STORE
) -> tuple[Intervals, Floats, Floats]:
    """A network's intervals, and its useful stations' latitudes and longitudes, found quickly.

    The intervals are judged from the last day of a sample of the stations.
    """
    stations = _located(connection, method, "The store")
    placed = stations[stations["position_issue"].isna()]
    placed = _with_series(connection, placed, records.days_held(connection), scope)
    measuring = placed["id"][placed["has_readings"]].tolist()
    days, offsets = schema.reading_days.c, []
    for key in measuring[:: 1 + len(measuring) // _SAMPLED]:
        last = connection.execute(sa.select(sa.func.max(days.day)).where(days.station_id == key))
        offsets.append(build.day_offset(records.readings_of(connection, key, last.one()[0] * DAY)))
    useful = placed[placed["has_readings"] | placed["product_id"].notna()]
    return build.intervals_for(offsets), useful["lat"].to_numpy(), useful["lon"].to_numpy()


def map_stations(
    store: Store,
    network: Network,
    work: StationWork[Result],
    stations: pd.DataFrame,
    edges: Seconds,
    *,
    cost_s: float = 0.0,
    workers: Workers = ALL_CORES,
) -> Iterator[tuple[str, Result]]:
    """Estimate each station without its own readings, and pass the estimate to a function.

    Parameters
    ----------
    work
        A function of a module, or a `partial` of one, so that it can be sent to the workers.
    stations
        ``station``, ``lat`` and ``lon``, and any columns that `work` needs.
    edges
        The periods to estimate, as from `build.period_edges`.
    cost_s
        A guess at the time that `work` takes for all the stations.

    Yields
    ------
    Each station with its result. They come by place, so that a task's stations share neighbours.
    """
    tasks = [(part, network.around(part["station"].tolist())) for part in by_place(stations)]
    cost_s += _ESTIMATING_COST_S * len(stations) * (edges[-1] - edges[0]) / DAY
    for results in workers.map(store, partial(_work_on, work=work, edges=edges), tasks, cost_s):
        yield from results


def _work_on(
    connection: sa.Connection,
    task: tuple[pd.DataFrame, Network],
    work: StationWork[Any],
    edges: Seconds,
) -> list[tuple[str, Any]]:
    stations, network = task
    return [
        (name, work(connection, row, estimate_station(network, name, edges), network))
        for name, (_, row) in zip(stations["station"], stations.iterrows(), strict=True)
    ]


def _in_store(
    store: Store, method: Method, scope: Scope, workers: Workers
) -> tuple[pd.DataFrame, _Reduce]:
    with store.reading() as connection:
        stations = _located(connection, method, store.name)
        days = records.days_held(connection)
        sources = _sources(connection, stations, days, scope)
    since, until = _time_read(scope)
    cost_s = _READING_COST_S * sum(min(n, (until - since) / DAY) for n in days.values())
    tasks = [sources[at : at + _STATIONS_A_TASK] for at in range(0, len(sources), _STATIONS_A_TASK)]

    def reduced(intervals: Intervals) -> list[_Reduced]:
        work = partial(_reduce, method=method, scope=scope, intervals=intervals)
        return [one for part in workers.map(store, work, tasks, cost_s) for one in part]

    return stations, reduced


def _in_transaction(
    connection: sa.Connection, method: Method, scope: Scope
) -> tuple[pd.DataFrame, _Reduce]:
    stations = _located(connection, method, "The store")
    sources = _sources(connection, stations, records.days_held(connection), scope)
    return stations, partial(_reduce, connection, sources, method, scope)


def _located(connection: sa.Connection, method: Method, name: str) -> pd.DataFrame:
    stations = read_stations(connection)
    if stations.empty:
        raise StoreError(f"{name} has no stations; run `vgi-solar import stations` first.")
    return with_position_issues(stations, method)


def _with_series(
    connection: sa.Connection, stations: pd.DataFrame, days: dict[int, float], scope: Scope
) -> pd.DataFrame:
    """Add whether each station `has_readings` that may be used, and the `product_id` to use."""
    held = records.products_held(connection, scope.product)
    held = held[~held["product"].isin(scope.withheld.products)]
    held = held if scope.product is None else held[held["is_chosen"]]
    products = held.drop_duplicates("station_id").set_index("station_id")["product_id"]
    return stations.assign(
        has_readings=stations["id"].isin(days) & ~stations["network"].isin(scope.withheld.networks),
        product_id=stations["id"].map(products),
    )


def _sources(
    connection: sa.Connection, stations: pd.DataFrame, days: dict[int, float], scope: Scope
) -> list[_Source]:
    stations = _with_series(connection, stations, days, scope)
    if scope.near:
        stations = _around(stations, scope.near)
    faults = _faults(connection) if scope.without_faults else {}
    return [
        _Source(
            row["station"],
            site_of(row),
            row["id"],
            row["has_readings"],
            None if pd.isna(row["product_id"]) else int(row["product_id"]),
            faults.get(row["id"], ()),
        )
        for _, row in stations.iterrows()
    ]


def _around(stations: pd.DataFrame, place: Site) -> pd.DataFrame:
    """The nearest stations with readings, those with estimates, and any at the place itself."""
    km = pd.Series(distance_km(stations["lat"], stations["lon"], place.lat, place.lon))
    km.index = stations.index
    is_kept = km < 0.001
    for is_useful in (stations["has_readings"], stations["product_id"].notna()):
        is_kept |= (km.where(is_useful).rank(method="first") <= _MOST_NEAR) & (
            km < 2 * NEIGHBOUR_KM
        )
    return stations[is_kept]


def _faults(connection: sa.Connection) -> dict[int, list[tuple[int, int]]]:
    findings = schema.station_findings.c
    query = sa.select(*findings["station_id", "start", "end"])
    faults: dict[int, list[tuple[int, int]]] = {}
    for key, start, end in connection.execute(
        query.where(findings.kind.not_in(_HARMLESS_FINDINGS))
    ):
        faults.setdefault(key, []).append((start, end))
    return faults


def _time_read(scope: Scope) -> tuple[int, int]:
    def month_start(time: int, months_on: int) -> int:
        month = np.datetime64(int(time), "s").astype("datetime64[M]") + months_on
        return int(month.astype("datetime64[s]").astype(np.int64))

    return (
        records.ALWAYS if scope.first is None else month_start(scope.first, 0) - _MARGIN_S,
        -records.ALWAYS if scope.last is None else month_start(scope.last - 1, 1) + _MARGIN_S,
    )


def _reduce(
    connection: sa.Connection,
    sources: list[_Source],
    method: Method,
    scope: Scope,
    intervals: Intervals,
) -> list[_Reduced]:
    period, reduced = _time_read(scope), []
    for station, site, key, has_readings, product_id, faults in sources:
        readings = estimates = TimeSeries.empty()
        if has_readings:
            readings = records.readings_of(connection, key, *period)
        if product_id is not None:
            _, estimates = records.estimates_of(
                connection, key, product_id, method.min_reliability, *period
            )
        indices = clear_sky_indices(site, readings, estimates, intervals)
        if scope.keeps_as_read:
            indices = indices.with_values(as_read=indices.values["measured"])
        for start, end in faults:
            indices = indices.masked({"measured": (indices.end > start) & (indices.start < end)})
        offsets = [build.day_offset(readings)] if len(readings) else []
        reduced.append(_Reduced(station, indices, offsets))
    return reduced


def _assembled(
    stations: pd.DataFrame,
    reduced: _Reduce,
    method: Method,
    scope: Scope,
) -> Network:
    found = reduced(Intervals(HOUR))
    intervals = build.intervals_for([offset for one in found for offset in one.offsets], scope.step)
    if intervals.step != HOUR:
        # Only reading them shows that they are daily, and then they are quick to read again.
        found = reduced(intervals)
    trusted = [one for one in method.trusted if network_name(one) not in scope.withheld.networks]
    return build.network_of(
        stations, {one.station: one.indices for one in found}, intervals, trusted
    )


def _references(stations: pd.DataFrame, reduced: _Reduce, method: Method) -> list[Network]:
    hourly = reduced(Intervals(HOUR))

    def indices_on(intervals: Intervals) -> dict[str, TimeSeries]:
        found = hourly if intervals.step == HOUR else reduced(intervals)
        return {one.station: one.indices for one in found}

    offsets = [offset for one in hourly for offset in one.offsets]
    return build.reference_networks(stations, indices_on, offsets, method.trusted)
