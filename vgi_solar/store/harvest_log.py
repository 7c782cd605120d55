"""The harvester's records: its runs, each source's status, and where each source got to."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from vgi_solar.clock import DAY
from vgi_solar.store import schema
from vgi_solar.store.bulk import insert_for
from vgi_solar.store.engines import try_lock

_KEEP_RUNS_S = 90 * DAY


@dataclass(frozen=True)
class SourceStatus:
    """Times are Unix seconds. `newest` is the end of the latest interval that it has delivered."""

    source: str
    last_run: int | None = None
    outcome: str | None = None
    last_success: int | None = None
    newest: int | None = None
    last_error: str | None = None
    last_error_at: int | None = None
    blocked_until: int | None = None


def statuses(connection: sa.Connection) -> dict[str, SourceStatus]:
    rows = connection.execute(sa.select(schema.source_status)).mappings()
    return {row["source"]: SourceStatus(**row) for row in rows}


def set_status(connection: sa.Connection, source: str, **values: object) -> None:
    insert = insert_for(connection, schema.source_status).values(source=source, **values)
    connection.execute(insert.on_conflict_do_update(index_elements=["source"], set_=values))


def begin_run(connection: sa.Connection, source: str, now: int) -> int:
    """For the holder of the source's claim: any run still open was therefore killed."""
    runs = schema.harvest_runs
    own = runs.c.source == source
    connection.execute(
        runs.update().where(own, runs.c.outcome == "running").values(outcome="killed")
    )
    connection.execute(runs.delete().where(own, runs.c.started < now - _KEEP_RUNS_S))
    set_status(connection, source, last_run=now, outcome="running")
    begun = runs.insert().values(source=source, started=now, outcome="running")
    return connection.execute(begun.returning(runs.c.id)).scalar_one()


def end_run(connection: sa.Connection, run_id: int, **values: object) -> None:
    runs = schema.harvest_runs
    connection.execute(runs.update().where(runs.c.id == run_id).values(**values))


def last_verdict(connection: sa.Connection, source: str) -> str | None:
    """The outcome of the latest run that is neither under way nor was told to stop."""
    runs = schema.harvest_runs
    ended = sa.select(runs.c.outcome).where(
        runs.c.source == source, runs.c.outcome.not_in(["running", "stopped"])
    )
    return connection.scalar(ended.order_by(runs.c.id.desc()).limit(1))


def last_remarks(connection: sa.Connection, source: str) -> list[str]:
    """The failures and notes of the latest run that has finished."""
    runs = schema.harvest_runs
    ended = sa.select(runs.c.remarks).where(runs.c.source == source, runs.c.finished.is_not(None))
    return (connection.scalar(ended.order_by(runs.c.id.desc()).limit(1)) or "").splitlines()


def first_run(connection: sa.Connection, source: str) -> int | None:
    """When the oldest run on record began."""
    runs = schema.harvest_runs
    began = sa.select(runs.c.started).where(runs.c.source == source)
    return connection.scalar(began.order_by(runs.c.id).limit(1))


def was_killed(engine: sa.Engine, source: str) -> bool:
    """Whether a run is open though no process holds the source's claim."""
    try:
        with try_lock(engine, source) as is_free, engine.begin() as connection:
            # Read under the claim, since the run may have ended a moment ago.
            return is_free and statuses(connection)[source].outcome == "running"
    except OSError:
        return False  # a reader that may not open the locks cannot tell


def recall(connection: sa.Connection, source: str) -> dict[str, Any]:
    memory = schema.source_memory
    rows = connection.execute(
        sa.select(memory.c.key, memory.c.value).where(memory.c.source == source)
    )
    return {key: json.loads(value) for key, value in rows}


def remember(connection: sa.Connection, source: str, entries: Mapping[str, Any]) -> None:
    """An entry of None is forgotten."""
    memory = schema.source_memory
    keys = [{"name": key} for key in entries]
    rows = [
        {"source": source, "key": key, "value": json.dumps(value)}
        for key, value in entries.items()
        if value is not None
    ]
    if keys:
        own = memory.c.source == source, memory.c.key == sa.bindparam("name")
        connection.execute(memory.delete().where(*own), keys)
    if rows:
        connection.execute(memory.insert(), rows)
