"""Validate what a store holds, pairing again only what has changed.

The store is locked only while the results are written. Rows that arrive meanwhile stay marked as
changed, so the next validation takes them in.
"""

from collections.abc import Callable

import pandas as pd
import sqlalchemy as sa

from vgi_solar import clock
from vgi_solar.errors import StoreError
from vgi_solar.jobs import realign
from vgi_solar.jobs.pair_cache import Spool, open_spool
from vgi_solar.jobs.realign import Job, Paired
from vgi_solar.jobs.workers import ALL_CORES, Workers
from vgi_solar.settings import Method
from vgi_solar.store import records, results, schema
from vgi_solar.store.database import Store
from vgi_solar.store.ingest import read_stations
from vgi_solar.store.layers.views import refresh_layers, restyle_layers
from vgi_solar.validation.pairing import check_alignment
from vgi_solar.validation.pipeline import Results, run

_JOBS_A_TASK = 8
# To pair a day of one station, and to start on a station.
_DAY_COST_S, _JOB_COST_S = 0.00015, 0.003


def validate_store(
    store: Store,
    alignment: str,
    product: str | None,
    method: Method,
    on_station: Callable[[int], None] = lambda total: None,
    *,
    workers: Workers = ALL_CORES,
    is_full: bool = False,
) -> Results:
    """`on_station` is told of each station as it is paired, with how many will be."""
    check_alignment(alignment)
    with open_spool() as spool:
        with store.reading() as connection:
            state = connection.execute(sa.select(schema.state)).one()
            stations = _with_products(connection, store, product)
            stored = realign.stored_pairings(connection)
            jobs, outcomes = realign.plan(
                connection, stations, {} if is_full else stored, alignment, method.min_reliability
            )
            cost_s = _cost_s(connection, jobs)
            _spool_stored(connection, spool, {j.station_id for j in jobs if not j.checkpoint})

        tasks = [jobs[at : at + _JOBS_A_TASK] for at in range(0, len(jobs), _JOBS_A_TASK)]
        done = (one for part in workers.map(store, realign.pair_all, tasks, cost_s) for one in part)
        renewals = []
        for job, paired in zip(jobs, done, strict=True):
            _spool_new(spool, job.station_id, paired)
            texts = realign.as_json(job.recipe), realign.as_json(paired.outcome)
            renewals.append(results.Renewal(job.station_id, paired.since, *texts))
            outcomes[job.station_id] = paired.outcome
            on_station(len(jobs))

        ids = dict(zip(stations["station"], stations["station_id"].tolist(), strict=True))
        by_name = {station: outcomes[key] for station, key in ids.items()}
        result, _ = run(stations, lambda station: spool.pairs(ids[station]), by_name, method)

        with store.writing() as connection:
            validated = connection.scalar(sa.select(schema.state.c.validated_version))
            if (validated, realign.stored_pairings(connection)) != (
                state.validated_version,
                stored,
            ):
                raise StoreError(
                    f"Another validation of {store.name} ended meanwhile, and its results stand; "
                    "run this one again if it is still wanted."
                )
            results.replace_pairs(connection, spool, renewals, len(stations))
            results.replace_results(connection, result)
            changes = schema.series_changes
            connection.execute(changes.delete().where(changes.c.data_version <= state.data_version))
            news = {"validated_version": state.data_version, "validated_at": clock.now()}
            connection.execute(schema.state.update().values(**news, alignment=alignment))
            refresh_layers(connection)
            restyle_layers(connection)
    return result


def _with_products(connection: sa.Connection, store: Store, chosen: str | None) -> pd.DataFrame:
    """The stations, each with the chosen product or the one that its network has most of."""
    stations = read_stations(connection).rename(columns={"id": "station_id"})
    if stations.empty:
        raise StoreError(f"{store.name} has no stations; run `vgi-solar import stations` first.")
    held = records.products_held(connection, chosen)
    held = held if chosen is None else held[held["is_chosen"]]
    held = held.drop_duplicates("station_id").drop(columns="is_chosen")
    return stations.merge(held, "left", on="station_id")


def _cost_s(connection: sa.Connection, jobs: list[Job]) -> float:
    days = records.days_held(connection)
    whole = sum(days.get(job.station_id, 0) for job in jobs if not job.checkpoint)
    return whole * _DAY_COST_S + len(jobs) * _JOB_COST_S


def _spool_stored(connection: sa.Connection, spool: Spool, skipped: set[int]) -> None:
    blocks = schema.pair_blocks
    for station_id in connection.scalars(sa.select(blocks.c.station_id).distinct()).all():
        if station_id not in skipped:
            for block in connection.execute(
                blocks.select().where(blocks.c.station_id == station_id)
            ):
                spool.add(*block)


def _spool_new(spool: Spool, station_id: int, paired: Paired) -> None:
    """A block starts at each checkpoint, so that resuming replaces the last block alone."""
    if paired.since == records.ALWAYS:
        spool.forget(station_id)
    pairs, checkpoint = paired.pairs, paired.outcome.checkpoint
    if checkpoint and checkpoint.start > paired.since:
        spool.add(station_id, checkpoint.start, pairs[pairs.start >= checkpoint.start].packed())
        pairs = pairs[pairs.start < checkpoint.start]
    spool.add(station_id, paired.since, pairs.packed())
