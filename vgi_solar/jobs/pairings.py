"""Decide which stations must be paired again, and pair them.

A station is always paired from its first day, so the result cannot depend on earlier runs. Only
the pairs from the first that differs are written.
"""

import json
from dataclasses import asdict, dataclass
from importlib.metadata import version

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import DAY
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.store import records, results, schema
from vgi_solar.store.day_rows import DayRows
from vgi_solar.store.day_tables import ALWAYS, StoredSeries
from vgi_solar.validation.pairing import PairingSummary, pair_station

# By station id, the JSON of the `PairingSettings` and of the `PairingSummary` of its stored pairs.
StoredPairings = dict[int, tuple[str, str]]


@dataclass(frozen=True)
class PairingSettings:
    """All that decides a station's pairs, apart from its own data.

    `network` is the checksum of what its network estimate depends on, if it is paired with that.
    """

    lat: float
    lon: float
    product_id: int
    alignment: str
    min_reliability: float
    release: str
    network: str | None


@dataclass(frozen=True)
class Job:
    """A station to pair. `is_update` if its stored pairs were made with the same settings."""

    station_id: int
    settings: PairingSettings
    is_update: bool


@dataclass(frozen=True)
class Paired:
    """All of a station's pairs, and the day rows that replace the stored ones from `since` on."""

    pairs: TimeSeries
    summary: PairingSummary
    since: int
    rows: DayRows


def as_json(value: PairingSettings | PairingSummary) -> str:
    """As `schema.pairings` holds it."""
    return json.dumps(asdict(value))


def stored_pairings(connection: sa.Connection) -> StoredPairings:
    """How the stored pairs were made."""
    rows = connection.execute(sa.select(schema.pairings))
    return {station_id: (settings, summary) for station_id, settings, summary in rows}


def plan(
    connection: sa.Connection,
    stations: pd.DataFrame,
    stored: StoredPairings,
    alignment: str,
    min_reliability: float,
    network: str | None,
) -> tuple[list[Job], dict[int, PairingSummary]]:
    """The stations to pair; and by station id, the summaries of those whose pairs still hold."""
    changed = set(connection.scalars(sa.select(schema.series_changes.c.station_id)))
    jobs, unchanged, release = [], {}, version("vgi-solar")
    keys = stations[["station_id", "lat", "lon", "product_id"]].fillna({"product_id": -1})
    for station_id, lat, lon, product_id in keys.sort_values("station_id").itertuples(index=False):
        settings = PairingSettings(
            lat, lon, int(product_id), alignment, min_reliability, release, network
        )
        old_settings, old_summary = stored.get(station_id, ("", ""))
        is_same = old_settings == as_json(settings)
        if is_same and station_id not in changed:
            summary = json.loads(old_summary)
            unchanged[station_id] = PairingSummary(summary["removed"], summary["no_pairs_reason"])
        else:
            jobs.append(Job(station_id, settings, is_same))
    return jobs, unchanged


def pair_all(connection: sa.Connection, jobs: list[Job]) -> list[tuple[int, Paired]]:
    """A worker's task: each job's station id, and its pairs with the stored estimates."""
    found = []
    for job in jobs:
        stored = StoredSeries(connection, schema.ESTIMATES, job.station_id, job.settings.product_id)
        found.append((job.station_id, paired_with(connection, job, stored.read().known())))
    return found


def paired_with(connection: sa.Connection, job: Job, estimates: TimeSeries) -> Paired:
    """Pair a station's stored readings with some estimates. It only reads the store."""
    settings = job.settings
    pairs, summary = pair_station(
        records.readings_of(connection, job.station_id),
        estimates,
        settings.lat,
        settings.lon,
        settings.alignment,
        settings.min_reliability,
    )
    since = ALWAYS
    if job.is_update:
        since = _first_changed_day(records.pairs_of(connection, job.station_id), pairs)
    rows = results.pack_pairs(pairs[int(pairs.start.searchsorted(since)) :])
    return Paired(pairs, summary, since, rows)


def _first_changed_day(old: TimeSeries, new: TimeSeries) -> int:
    """The Unix time of a midnight before which both have the same pairs."""
    n = min(len(old), len(new))
    is_same = (old.start[:n] == new.start[:n]) & (old.end[:n] == new.end[:n])
    for name, values in new.values.items():
        is_same &= old.values[name][:n] == values[:n]
    first = n if is_same.all() else int(is_same.argmin())
    starts = np.r_[old.start[first : first + 1], new.start[first : first + 1], -ALWAYS]
    return int(starts.min()) // DAY * DAY
