"""Pair each station with its network estimate, which is made without its own readings.

The screening of a network looks at every station's whole record. So any change to the data can
move any estimate, and all the stations are paired again.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import HOUR
from vgi_solar.jobs.network import Scope, load_network, map_stations
from vgi_solar.jobs.pairings import Job, Paired, paired_with
from vgi_solar.jobs.workers import Workers
from vgi_solar.network import build
from vgi_solar.network.stations import NEIGHBOUR_KM, Network
from vgi_solar.query.withholding import NOTHING_WITHHELD, Withheld
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.store import overview, records, schema
from vgi_solar.store.bulk import insert_rows
from vgi_solar.store.database import Store

_NO_ESTIMATE = (
    f"It has no satellite estimates, and no usable neighbour within {NEIGHBOUR_KM:.0f} km."
)


def checksum(data_version: int, method: Method, withheld: Withheld) -> str:
    """Of all that the network estimate depends on."""
    hidden = sorted(withheld.networks), sorted(withheld.products)
    text = repr((data_version, method.trusted, method.countries, *hidden))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def pair_all(
    store: Store,
    stations: pd.DataFrame,
    jobs: list[Job],
    method: Method,
    withheld: Withheld,
    workers: Workers,
    notes: list[str],
) -> Iterator[tuple[int, Paired]]:
    """Each job's station id and pairs. What the estimates' level rests on is added to `notes`."""
    by_id = {job.station_id: job for job in jobs}
    stations = stations[stations["station_id"].isin(by_id)]
    stations = stations.assign(job=stations["station_id"].map(by_id))
    with store.reading() as connection:
        measuring = records.days_held(connection)
    for own, hidden in _by_withheld(stations, withheld):
        network = load_network(store, method, Scope(withheld=hidden), workers=workers)
        is_estimated = own["station_id"].isin(measuring) & (network.span() is not None)
        if is_estimated.any():
            notes += [note for note in network.notes if note not in notes]
            edges = build.period_edges(network, "1h" if network.intervals.step == HOUR else "1d")
            done = map_stations(store, network, _pair, own[is_estimated], edges, workers=workers)
            yield from (found for _, found in done)
        with store.reading() as connection:
            for _, station in own[~is_estimated].iterrows():
                yield _pair(connection, station, TimeSeries.empty(), network)


def write_sources(connection: sa.Connection, stations: pd.DataFrame, withheld: Withheld) -> None:
    """Record what the stations' estimates may rest on, in case a source is withheld later."""
    networks, products = overview.names_held(connection)
    for own, hidden in _by_withheld(stations, withheld):
        used = [("network", name) for name in networks - hidden.networks]
        used += [("product", name) for name in products - hidden.products]
        rows = [(key, *source) for key in own["station_id"].tolist() for source in sorted(used)]
        insert_rows(connection, schema.pair_sources, schema.pair_sources.c.keys(), rows)


def _by_withheld(
    stations: pd.DataFrame, withheld: Withheld
) -> Iterator[tuple[pd.DataFrame, Withheld]]:
    """The stations in groups, each with the sources that its estimates must not use.

    A withheld network's own pairs are never served, so its estimates may use any source.
    """
    for is_withheld, own in stations.groupby(stations["network"].isin(withheld.networks)):
        yield own, NOTHING_WITHHELD if is_withheld else withheld


def _pair(
    connection: sa.Connection, station: pd.Series, estimate: TimeSeries, network: Network
) -> tuple[int, Paired]:
    job: Job = station["job"]
    # To a tenth, as `estimate` gives it.
    known = TimeSeries.of(estimate.start, estimate.end, estimate.ghi.round(1))
    paired = paired_with(connection, job, known)
    if not len(known) and len(records.readings_of(connection, job.station_id)):
        paired = replace(paired, summary=replace(paired.summary, no_pairs_reason=_NO_ESTIMATE))
    return job.station_id, paired
