"""Store the collection `filled`: every station's series, corrected and without gaps.

Results wait in a temporary file, and the store is locked only while they are written.
"""

import hashlib
import pickle
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar import clock
from vgi_solar.clock import DAY
from vgi_solar.errors import InputError, StoreError
from vgi_solar.gapfill.methods import METHODS, NIGHT
from vgi_solar.jobs import fill_plan, repair
from vgi_solar.jobs.fill_plan import Job
from vgi_solar.jobs.network import Scope, load_network
from vgi_solar.jobs.workers import ALL_CORES, Workers
from vgi_solar.network.estimate import estimate_station
from vgi_solar.network.stations import Network
from vgi_solar.query.withholding import NOTHING_WITHHELD, Withheld
from vgi_solar.series.gaps import with_gaps
from vgi_solar.series.resample import finest
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.store import changes, filled, records, schema
from vgi_solar.store.bulk import upsert_frame
from vgi_solar.store.database import Store
from vgi_solar.store.day_rows import DayRows

_JOBS_A_TASK = 16
_DAY_COST_S = 0.001
# Readings from this long before the rows to be renewed calibrate their fill.
_CONTEXT_S = 30 * DAY
# The estimate is made for the months this near to a gap, whose readings calibrate it.
_AROUND_GAP_S = 7 * DAY


@dataclass
class FillSummary:
    """What a fill stored. `methods` counts its daylight values of GHI."""

    stations: int = 0
    methods: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)


class _Result(NamedTuple):
    packed: DayRows
    methods: Counter[str]
    # The stations that its estimate may have used.
    neighbours: list[str]
    note: str | None = None


def fill_store(
    store: Store,
    product: str | None,
    method: Method,
    on_station: Callable[[int], None] = lambda total: None,
    *,
    withheld: Withheld = NOTHING_WITHHELD,
    workers: Workers = ALL_CORES,
    is_full: bool = False,
) -> FillSummary:
    """Correct, screen and fill each station by its stored findings, and store the result.

    Parameters
    ----------
    on_station
        Called with the number of stations each time one is done.
    withheld
        These sources fill only the stations of the withheld networks.
    is_full
        Whether to redo even what has not changed.
    """
    with store.claiming("fill") as is_ours, tempfile.TemporaryFile() as waiting:
        if not is_ours:
            raise StoreError(f"Another fill of {store.name} is running; let it finish.")
        with store.reading() as connection:
            state = connection.execute(sa.select(schema.state)).one()
            jobs = fill_plan.plan(connection, _checksum(product, method, withheld), is_full)
            held = fill_plan.sources_held(connection, product)

        summary = FillSummary(len(jobs))
        if not jobs and state.filled_version == state.data_version:
            return summary
        for own, hidden in _by_withheld(jobs, withheld):
            since = min(job.since for job in own)
            first = None if since == records.ALWAYS else since
            scope = Scope(product=product, first=first, withheld=hidden, without_faults=True)
            network = load_network(store, method, scope, workers=workers)
            summary.notes += [note for note in network.notes if note not in summary.notes]
            for job, result in zip(own, _results(store, network, own, workers), strict=True):
                sources = fill_plan.sources_used(held, result.neighbours, hidden)
                pickle.dump((job.station_id, result.packed, sources, job.since), waiting)
                summary.methods += result.methods
                summary.notes += filter(None, [result.note])
                on_station(len(jobs))

        waiting.seek(0)
        with store.writing() as connection:
            for _ in jobs:
                filled.replace_filled(connection, *pickle.load(waiting))
            _record(connection, jobs, state)
    return summary


def _checksum(product: str | None, method: Method, withheld: Withheld) -> str:
    """Of the settings that a fill depends on."""
    settings = product, method.min_reliability, method.trusted, list(METHODS)
    text = repr((*settings, sorted(withheld.networks), sorted(withheld.products)))
    return hashlib.sha256(text.encode()).hexdigest()


def _by_withheld(jobs: list[Job], withheld: Withheld) -> Iterator[tuple[list[Job], Withheld]]:
    """The jobs in two groups, each with the sources that it must not use."""
    for is_served in (True, False):
        if own := [job for job in jobs if (job.network not in withheld.networks) == is_served]:
            yield own, withheld if is_served else NOTHING_WITHHELD


def _results(
    store: Store, network: Network, jobs: list[Job], workers: Workers
) -> Iterator[_Result]:
    parts = (jobs[at : at + _JOBS_A_TASK] for at in range(0, len(jobs), _JOBS_A_TASK))
    tasks = [(part, network.around([job.station for job in part])) for part in parts]
    cost_s = _DAY_COST_S * sum(job.days for job in jobs)
    for results in workers.map(store, _fill_all, tasks, cost_s):
        yield from results


def _record(connection: sa.Connection, jobs: list[Job], state: sa.Row[tuple[object, ...]]) -> None:
    """Note what was filled, and from which version of the data."""
    filled.write_methods(connection, list(METHODS))
    done = pd.DataFrame(
        [(j.station_id, j.checksum) for j in jobs], None, ["station_id", "checksum"]
    )
    upsert_frame(connection, schema.fill_inputs, done, "station_id")
    marked = changes.pending(connection, schema.fill_changes)
    changes.clear(connection, schema.fill_changes, state.data_version, marked)
    # A diagnosis that ended meanwhile leaves the fill out of date.
    is_current = connection.scalar(sa.select(schema.state.c.diagnosed_at)) == state.diagnosed_at
    version = state.data_version if is_current else None
    connection.execute(schema.state.update().values(filled_version=version, filled_at=clock.now()))


def _fill_all(connection: sa.Connection, task: tuple[list[Job], Network]) -> list[_Result]:
    jobs, network = task
    return list(map(partial(_fill, connection, network), jobs))


def _fill(connection: sa.Connection, network: Network, job: Job) -> _Result:
    readings = records.components_of(connection, job.station_id)
    if not len(readings):
        return _Result({}, Counter(), [])
    try:
        readings = with_gaps(replace(finest(readings), site=network.site(job.station)))
    except InputError as error:
        return _Result({}, Counter(), [], f"{job.station} was not filled. {error}")
    readings = readings[readings.start >= job.since - _CONTEXT_S]
    if not len(readings):
        return _Result({}, Counter(), [])

    station = repair.repaired(readings, job.findings)
    estimate = _estimate_around_gaps(network, job, station.sound)
    series = repair.completed(station, estimate)
    as_read = {f"{name}_as_read": readings.values[name] for name in series.status}
    is_new = series.start >= job.since
    counts = series.status["ghi"][is_new & series.is_day].value_counts().drop(NIGHT)
    packed = filled.pack_filled(series.with_values(**as_read)[is_new])
    used = [job.station, *network.candidates(series.position, job.station)] if len(estimate) else []
    return _Result(packed, +Counter(counts.to_dict()), used)


def _estimate_around_gaps(network: Network, job: Job, sound: TimeSeries) -> TimeSeries:
    """The network estimate for the calendar months in and near which GHI is to be filled."""
    gaps = sound.middle[np.isnan(sound.ghi) & sound.is_day & (sound.start >= job.since)]
    if not gaps.size:
        return TimeSeries.empty()
    step = network.intervals.step
    start = network.intervals.between(int(sound.start[0]), int(sound.end[-1]) + 1)
    near = np.r_[gaps - _AROUND_GAP_S, gaps, gaps + _AROUND_GAP_S]
    month, wanted = (times.astype("M8[s]").astype("M8[M]") for times in (start + step // 2, near))
    start = start[np.isin(month, np.unique(wanted))]
    runs = np.split(start, np.flatnonzero(np.diff(start) > step) + 1)
    parts = [estimate_station(network, job.station, np.r_[run, run[-1] + step]) for run in runs]
    ghi, bounds = np.hstack([p.ghi for p in parts]), np.hstack([p.bounds["ghi"] for p in parts])
    return TimeSeries(start, start + step, {"ghi": ghi}, bounds={"ghi": bounds}, site=sound.site)
