"""Bring a store's validation, diagnosis and filled series up to date.

Each of the three stores its results in one transaction, so a run that is killed leaves each whole,
and the next run goes on from there.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import DAY
from vgi_solar.jobs.fill_plan import ONGOING_S, changed_nearby
from vgi_solar.jobs.filled import FillSummary, fill_store
from vgi_solar.jobs.validations import uses_network, validate_store
from vgi_solar.jobs.workers import ALL_CORES, Workers
from vgi_solar.network.indices import LONGEST_HOUR_S
from vgi_solar.quality.control import without_rejected
from vgi_solar.query.withholding import NOTHING_WITHHELD, Withheld
from vgi_solar.series.resample import finest
from vgi_solar.settings import Method
from vgi_solar.sky.site import site_of
from vgi_solar.store import changes, overview, records, schema
from vgi_solar.store.database import Store
from vgi_solar.store.ingest import read_stations
from vgi_solar.store.layers.catalogue import COLLECTIONS
from vgi_solar.validation.pipeline import Results

if TYPE_CHECKING:
    from vgi_solar.diagnosis.network import Diagnosis

# A diagnosis reads a station's whole record, and a lasting fault takes weeks to show. So it waits
# for this much new data, or for this share of the record if that is less.
_NEW_DATA_S, _NEW_SHARE = 7 * DAY, 0.05
# It does not wait if quality control rejects this share of the new daylight readings.
_MAX_REJECTED_SHARE = 0.2

# From a step's title to a context, whose value is called with the total after each station.
Progress = Callable[[str], AbstractContextManager[Callable[[int], None]]]


class Run(NamedTuple):
    """The results of each step, or None where it was up to date.

    `diagnosis` has only the stations that were due; `waiting` counts those with new data that
    were not.
    """

    validation: Results | None
    diagnosis: "Diagnosis | None"
    waiting: int
    fill: FillSummary | None


def run_store(
    store: Store,
    product: str | None,
    method: Method,
    progress: Progress = lambda title: nullcontext(lambda total: None),
    *,
    alignment: str | None = None,
    withheld: Withheld = NOTHING_WITHHELD,
    workers: Workers = ALL_CORES,
    is_full: bool = False,
) -> Run:
    """Validate, diagnose and fill whatever is out of date, or everything if `is_full`.

    `alignment` is by default that of the last validation.
    """
    with store.reading() as connection:
        state = overview.state_of(connection)
        is_full = is_full or _used_another_product(connection, product)
        # The diagnosis and the filling use the network in any case, and choose only a satellite.
        satellite = None if uses_network(connection, product) else product
    alignment = alignment or state.alignment or "interval"

    validation = diagnosis = None
    if is_full or state.is_stale or alignment != state.alignment:
        with progress("Validating") as advance:
            validation = validate_store(
                store, alignment, product, method, advance,
                withheld=withheld, workers=workers, is_full=is_full,
            )  # fmt: skip

    with store.reading() as connection:
        version, due = changes.data_version(connection), _due_for_diagnosis(connection)
        waiting = changes.pending(connection, schema.diagnosis_changes).keys() - due
    if is_full or due:
        from vgi_solar.jobs.diagnoses import diagnose_store

        with progress("Diagnosing") as advance:
            only = None if is_full else due
            diagnosis = diagnose_store(
                store, satellite, method, advance, workers=workers, only=only
            )
    elif state.is_diagnosis_stale:
        with store.writing() as connection:
            connection.execute(schema.state.update().values(diagnosed_version=version))

    with progress("Filling") as advance:
        fill = fill_store(
            store, satellite, method, advance, withheld=withheld, workers=workers, is_full=is_full
        )
    return Run(
        validation, diagnosis, 0 if is_full else len(waiting), fill if fill.stations else None
    )


def _used_another_product(connection: sa.Connection, product: str | None) -> bool:
    used = set(connection.scalars(sa.select(schema.station_results.c.product).distinct())) - {None}
    return product is not None and bool(used - {product.strip().lower()})


def _due_for_diagnosis(connection: sa.Connection) -> set[int]:
    """The ids of the stations that have no grade, or where enough has changed to renew it."""
    stations, findings = read_stations(connection), records.findings_of(connection)
    graded = set(connection.scalars(sa.select(schema.station_grades.c.station_id)))
    changed = changes.pending(connection, schema.diagnosis_changes)
    spans = overview.spans_by_station(connection, COLLECTIONS["readings"])
    newest = max((last for _, last in spans.values()), default=0)
    faulty_until = findings.groupby("station_id")["end"].max().map(pd.Timestamp.timestamp)

    def is_due(station: pd.Series, nearby_since: int) -> bool:
        key = station["id"]
        first, last = spans.get(station["station"], (0, 0))
        if key not in graded or changed.get(key, records.ALWAYS) >= last:
            return True
        if newest - nearby_since >= min(_NEW_DATA_S, _NEW_SHARE * (last - first)):
            return key in changed or last > first
        is_new = key in changed and faulty_until.get(key, -np.inf) < changed[key] - ONGOING_S
        return is_new and _fails_quality_control(connection, station, changed[key])

    nearby = zip(stations.iterrows(), changed_nearby(stations, changed), strict=True)
    return {station["id"] for (_, station), since in nearby if is_due(station, since)}


def _fails_quality_control(connection: sa.Connection, station: pd.Series, since: int) -> bool:
    readings = finest(records.components_of(connection, station["id"], since - DAY).known())
    if len(readings) < 2 or readings.step > LONGEST_HOUR_S:
        return False
    sound = without_rejected(replace(readings, site=site_of(station)))
    # The last day alone, or the sound days before it would hide a new fault.
    new = sound.ghi[sound.is_day & (sound.start >= max(since, sound.end[-1] - DAY))]
    return bool(np.isnan(new).sum() > _MAX_REJECTED_SHARE * new.size)
