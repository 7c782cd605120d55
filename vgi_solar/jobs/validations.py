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
from vgi_solar.jobs.result_tables import result_tables
from vgi_solar.jobs.workers import ALL_CORES, Workers
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.store import ingest, records, results, schema
from vgi_solar.store.bulk import upsert_frame
from vgi_solar.store.database import Store
from vgi_solar.store.ingest import read_stations
from vgi_solar.store.layers.views import refresh_layers, restyle_layers
from vgi_solar.validation.pairing import check_alignment
from vgi_solar.validation.pairs import Pairs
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
            renewals.append((job.station_id, paired.since, *texts))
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
            for station_id, since, *_ in renewals:
                new = spool.pairs(station_id)
                values = {"ground": new.ground, "satellite": new.satellite}
                pairs = TimeSeries(new.start, new.end, values)[new.start >= since]
                results.replace_pairs(connection, station_id, results.pack_pairs(pairs), since)
            pairings = pd.DataFrame(renewals, columns=["station_id", "since", "recipe", "outcome"])
            upsert_frame(connection, schema.pairings, pairings, "station_id")
            results.replace_tables(connection, result_tables(result))
            ingest.write_places(connection, result.stations)
            ingest.repack(connection)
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
    for station_id in connection.scalars(sa.select(schema.stations.c.id)).all():
        if station_id not in skipped:
            old = records.pairs_of(connection, station_id)
            spool.add(station_id, records.ALWAYS, Pairs(old.start, old.end, **old.values).packed())


def _spool_new(spool: Spool, station_id: int, paired: Paired) -> None:
    old = spool.pairs(station_id)
    spool.forget(station_id)
    pairs = Pairs.joined([old[old.start < paired.since], paired.pairs])
    spool.add(station_id, records.ALWAYS, pairs.packed())
