"""Validate what a store holds, pairing again only what has changed.

The store is locked only while the results are written. Rows that arrive meanwhile stay marked as
changed, so the next validation takes them in.
"""

import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd
import sqlalchemy as sa

from vgi_solar import clock
from vgi_solar.errors import InputError, StoreError
from vgi_solar.frames import NETWORK_PRODUCT
from vgi_solar.jobs import pairings
from vgi_solar.jobs.pair_cache import PairCache
from vgi_solar.jobs.pairings import Job, Paired, StoredPairings
from vgi_solar.jobs.result_tables import result_tables
from vgi_solar.jobs.workers import ALL_CORES, Workers
from vgi_solar.query.withholding import NOTHING_WITHHELD, Withheld
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.store import ingest, records, results, schema
from vgi_solar.store.bulk import upsert_frame
from vgi_solar.store.database import Store
from vgi_solar.store.day_rows import DayRows
from vgi_solar.store.layers.views import refresh_layers, restyle_layers
from vgi_solar.validation.pairing import PairingSummary, check_alignment
from vgi_solar.validation.pipeline import Results, run

_JOBS_A_TASK = 8
# To pair a day of one station, and to start on a station.
_DAY_COST_S, _JOB_COST_S = 0.000025, 0.002


def validate_store(
    store: Store,
    alignment: str,
    product: str | None,
    method: Method,
    on_station: Callable[[int], None] = lambda total: None,
    *,
    withheld: Withheld = NOTHING_WITHHELD,
    workers: Workers = ALL_CORES,
    is_full: bool = False,
) -> Results:
    """Pair, flag and score every station, and replace the stored results.

    Parameters
    ----------
    product
        The estimates to compare with; ``network`` is the network estimate. By default, those that
        each network has most of, or the network estimate if the store has none.
    on_station
        Called as each station is paired, with the number that will be.
    withheld
        The sources that have no part in the network estimates of the stations that are served.
    is_full
        Whether to pair the stations that have not changed too.

    Returns
    -------
    The results. With the network estimate, ``stations.attrs["notes"]`` says what it rests on.
    """
    check_alignment(alignment)
    with tempfile.TemporaryFile(buffering=0) as file:
        pairs, new_rows = PairCache[TimeSeries](file), PairCache[tuple[int, DayRows]](file)
        with store.reading() as connection:
            state = connection.execute(sa.select(schema.state)).one()
            stations, by_network = _with_products(connection, store, product, alignment)
            checksum = None
            if by_network:
                # Here, since the network estimate takes over a second to import.
                from vgi_solar.jobs import network_pairings

                checksum = network_pairings.checksum(state.data_version, method, withheld)
            stored = pairings.stored_pairings(connection)
            jobs, summaries = pairings.plan(
                connection, stations, {} if is_full else stored,
                alignment, method.min_reliability, checksum,
            )  # fmt: skip
            cost_s = _cost_s(connection, jobs)
            for station_id in summaries:
                kept = records.pairs_of(connection, station_id)
                pairs.add(station_id, kept, len(kept))

        notes: list[str] = []
        for station_id, paired in (
            network_pairings.pair_all(store, stations, jobs, method, withheld, workers, notes)
            if by_network
            else _with_satellite(store, jobs, workers, cost_s)
        ):
            pairs.add(station_id, paired.pairs, len(paired.pairs))
            new_rows.add(station_id, (paired.since, paired.rows), len(paired.pairs))
            summaries[station_id] = paired.summary
            on_station(len(jobs))

        ids = dict(zip(stations["station"], stations["station_id"].tolist(), strict=True))
        by_name = {station: summaries[station_id] for station, station_id in ids.items()}
        if by_network:
            has_pairs = [summary.no_pairs_reason is None for summary in by_name.values()]
            stations["product"] = stations["product"].where(has_pairs)
        result, _ = run(stations, lambda station: pairs[ids[station]], by_name, method)

        with store.writing() as connection:
            _check_not_overtaken(connection, store, state, stored)
            _write_pairs(connection, jobs, new_rows, summaries)
            connection.execute(schema.pair_sources.delete())
            if by_network:
                network_pairings.write_sources(connection, stations, withheld)
            _write_results(connection, result, state.data_version, alignment)
    result.stations.attrs["notes"] = notes
    return result


def uses_network(connection: sa.Connection, product: str | None) -> bool:
    """Whether `product` means the network estimate, as a stored product's name never does."""
    if product is not None and product.strip().lower() != NETWORK_PRODUCT:
        return False
    held = set(records.products_held(connection, None)["product"])
    return not held if product is None else NETWORK_PRODUCT not in held


def _with_products(
    connection: sa.Connection, store: Store, chosen: str | None, alignment: str
) -> tuple[pd.DataFrame, bool]:
    """The stations, each with its product; and whether that is the network estimate."""
    stations = ingest.read_stations(connection).rename(columns={"id": "station_id"})
    if stations.empty:
        raise StoreError(f"{store.name} has no stations; run `vgi-solar import stations` first.")
    if uses_network(connection, chosen) and (chosen or alignment == "interval"):
        if alignment != "interval":
            raise InputError("The network estimate is a mean by hour or day; drop --alignment.")
        return stations.assign(product=NETWORK_PRODUCT, product_id=-1), True
    held = records.products_held(connection, chosen)
    held = held if chosen is None else held[held["is_chosen"]]
    held = held.drop_duplicates("station_id").drop(columns="is_chosen")
    return stations.merge(held, "left", on="station_id"), False


def _cost_s(connection: sa.Connection, jobs: list[Job]) -> float:
    days = records.days_held(connection)
    return sum(days.get(job.station_id, 0) * _DAY_COST_S + _JOB_COST_S for job in jobs)


def _with_satellite(
    store: Store, jobs: list[Job], workers: Workers, cost_s: float
) -> Iterator[tuple[int, Paired]]:
    tasks = [jobs[at : at + _JOBS_A_TASK] for at in range(0, len(jobs), _JOBS_A_TASK)]
    for part in workers.map(store, pairings.pair_all, tasks, cost_s):
        yield from part


def _check_not_overtaken(
    connection: sa.Connection, store: Store, state: sa.Row[Any], stored: StoredPairings
) -> None:
    """The new pairs continue the stored ones, so these must still be what they were."""
    validated = connection.scalar(sa.select(schema.state.c.validated_version))
    if (validated, pairings.stored_pairings(connection)) != (state.validated_version, stored):
        raise StoreError(
            f"Another validation of {store.name} ended meanwhile, and its results stand; "
            "run this one again if it is still wanted."
        )


def _write_pairs(
    connection: sa.Connection,
    jobs: list[Job],
    new_rows: PairCache[tuple[int, DayRows]],
    summaries: dict[int, PairingSummary],
) -> None:
    described = []
    for job in jobs:
        since, rows = new_rows[job.station_id]
        results.replace_pairs(connection, job.station_id, rows, since)
        texts = pairings.as_json(job.settings), pairings.as_json(summaries[job.station_id])
        described.append((job.station_id, *texts))
    frame = pd.DataFrame(described, columns=schema.pairings.c.keys())
    upsert_frame(connection, schema.pairings, frame, "station_id")


def _write_results(
    connection: sa.Connection, result: Results, data_version: int, alignment: str
) -> None:
    results.replace_tables(connection, result_tables(result))
    ingest.write_places(connection, result.stations)
    ingest.repack(connection)
    changes = schema.series_changes
    connection.execute(changes.delete().where(changes.c.data_version <= data_version))
    validated = {"validated_version": data_version, "validated_at": clock.now()}
    connection.execute(schema.state.update().values(**validated, alignment=alignment))
    refresh_layers(connection)
    restyle_layers(connection)
