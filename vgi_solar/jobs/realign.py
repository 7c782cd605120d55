"""Decide which part of each station must be paired again, and pair it."""

import json
import threading
from dataclasses import asdict, dataclass
from importlib.metadata import version

import pandas as pd
import sqlalchemy as sa

from vgi_solar.sky.sun import Ephemeris
from vgi_solar.store import records, schema
from vgi_solar.store.records import ALWAYS
from vgi_solar.validation.pairing import (
    REACH_S,
    Checkpoint,
    Outcome,
    StationRecords,
    can_resume,
    pair_station,
)
from vgi_solar.validation.pairs import Pairs

_thread = threading.local()


@dataclass(frozen=True)
class Recipe:
    """All but the data that decides a station's pairs."""

    lat: float
    lon: float
    product_id: int
    alignment: str
    min_reliability: float
    release: str


@dataclass(frozen=True)
class Job:
    station_id: int
    recipe: Recipe
    checkpoint: Checkpoint | None


@dataclass(frozen=True)
class Paired:
    """The pairs that replace the stored ones from `since` on."""

    since: int
    pairs: Pairs
    outcome: Outcome


def as_json(value: Recipe | Outcome) -> str:
    return json.dumps(asdict(value))


def stored_pairings(connection: sa.Connection) -> dict[int, tuple[str, str]]:
    rows = connection.execute(sa.select(schema.pairings))
    return {station_id: (recipe, outcome) for station_id, recipe, outcome in rows}


def plan(
    connection: sa.Connection,
    stations: pd.DataFrame,
    stored: dict[int, tuple[str, str]],
    alignment: str,
    min_reliability: float,
) -> tuple[list[Job], dict[int, Outcome]]:
    """The jobs; and by station id, the outcomes that still hold."""
    changes = schema.series_changes.c
    changed_since = dict(connection.execute(sa.select(changes.station_id, changes.since)).all())
    jobs, kept, release = [], {}, version("vgi-solar")
    keys = stations[["station_id", "lat", "lon", "product_id"]].fillna({"product_id": -1})
    for station_id, lat, lon, product_id in keys.sort_values("station_id").itertuples(index=False):
        recipe = Recipe(lat, lon, int(product_id), alignment, min_reliability, release)
        old_recipe, old_outcome = stored.get(station_id, ("", ""))
        if old_recipe != as_json(recipe):
            jobs.append(Job(station_id, recipe, None))
            continue
        outcome = _outcome_from(old_outcome)
        if station_id not in changed_since:
            kept[station_id] = outcome
            continue
        checkpoint = outcome.checkpoint
        holds = checkpoint is not None and changed_since[station_id] >= checkpoint.start + REACH_S
        jobs.append(Job(station_id, recipe, checkpoint if holds else None))
    return jobs, kept


def pair_all(connection: sa.Connection, jobs: list[Job]) -> list[Paired]:
    return [_paired(connection, job) for job in jobs]


def _paired(connection: sa.Connection, job: Job) -> Paired:
    recipe, checkpoint = job.recipe, job.checkpoint

    def read(since: int) -> StationRecords:
        estimates = records.estimates_of(
            connection, job.station_id, recipe.product_id, recipe.min_reliability, since
        )
        return StationRecords(records.readings_of(connection, job.station_id, since), *estimates)

    own = read(checkpoint.start - REACH_S if checkpoint else ALWAYS)
    if checkpoint and not can_resume(own, checkpoint):
        own, checkpoint = read(ALWAYS), None
    # The sun's positions are worth keeping from task to task.
    sun = vars(_thread).setdefault("sun", Ephemeris())
    pairs, outcome = pair_station(own, (recipe.lat, recipe.lon), recipe.alignment, sun, checkpoint)
    return Paired(checkpoint.start if checkpoint else ALWAYS, pairs, outcome)


def _outcome_from(text: str) -> Outcome:
    fields = json.loads(text)
    checkpoint = fields.pop("checkpoint")
    return Outcome(**fields, checkpoint=checkpoint and Checkpoint(**checkpoint))
