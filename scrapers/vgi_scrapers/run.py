"""One run of one source: what its `collect` function is given to work with."""

import json
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Generic, TypeVar

import pandas as pd
import sqlalchemy as sa

from vgi_scrapers.contract import Source, SourceSettings
from vgi_scrapers.errors import (
    LayoutError,
    NotFoundError,
    RefusedError,
    SourceError,
    ThrottledError,
)
from vgi_scrapers.evidence import keep_reply, secrets_of
from vgi_scrapers.http import Http, Reply
from vgi_scrapers.pacing import Pacer
from vgi_scrapers.records import SHAPE_ERRORS, Parsed, Reading, Station, describe
from vgi_scrapers.screening import screen
from vgi_solar import clock
from vgi_solar.frames import COMPONENTS
from vgi_solar.settings import Settings
from vgi_solar.store import harvest_log, ingest
from vgi_solar.store.database import Store

# When this many requests fail in a row, it is the service that is down, not its stations.
_MOST_FAILURES_IN_A_ROW = 5

S = TypeVar("S", bound=SourceSettings)
T = TypeVar("T")


class Run(Generic[S]):
    def __init__(
        self, source: Source, settings: S, common: Settings, store: Store, stop: threading.Event
    ) -> None:
        self.source, self.settings, self.common, self.store = source, settings, common, store
        self.pacer = Pacer(settings, stop)
        self.http = Http(settings, common.limits, self.pacer, common.harvest.contact)
        self.started = clock.now()
        self.notes: list[str] = []
        self.failures: list[str] = []
        self.dropped: Counter[str] = Counter()
        self.successes = self.new_rows = self._failures_in_a_row = 0
        self.was_refused = False
        with store.reading() as connection:
            self.memory = harvest_log.recall(connection, source.name)
            status = harvest_log.statuses(connection).get(source.name)
            self.newest = status.newest if status else None
            # A killed run may have added stations and not yet placed them.
            self.has_changed_stations = status is not None and status.outcome == "running"
            self._read_stations(connection)

    def get(
        self,
        path: str,
        query: Mapping[str, object] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Reply:
        return self.http.get(self.http.url(path, query), headers)

    def get_if_changed(self, path: str) -> tuple[Reply | None, dict[str, Any]]:
        """The reply, or None if it is as last time; and what to save with its contents."""
        key = f"conditions {self.http.url(path).copy_with(userinfo=b'')}"
        reply = self.get(path, headers=self.memory.get(key))
        return (None, {}) if reply.is_unchanged else (reply, {key: reply.conditions})

    def parse(self, reply: Reply, parser: Callable[..., T], *arguments: object) -> T:
        """A reply that the parser cannot read is kept, and is an error."""
        try:
            parsed = parser(reply.content, *arguments)
        except SHAPE_ERRORS as error:
            fault = f"{reply.where} is not laid out as expected ({describe(error)[:200]})"
            raise LayoutError(f"{fault}; {self._keep(reply)}") from None
        if isinstance(parsed, Parsed) and parsed.faults:
            self.notes.append(
                f"passed over {len(parsed.faults)} entries of {reply.where}, "
                f"such as {parsed.faults[0][:200]}"
            )
        return parsed

    @contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        """Let one station or file fail without ending the run."""
        try:
            yield
        except ThrottledError:
            raise
        except SourceError as error:
            self.failures.append(f"{what}: {error}")
            self.was_refused |= isinstance(error, RefusedError)
            did_answer = isinstance(error, LayoutError | NotFoundError)
            self._failures_in_a_row = 0 if did_answer else self._failures_in_a_row + 1
            if self._failures_in_a_row >= _MOST_FAILURES_IN_A_ROW:
                raise type(error)(
                    f"gave up after {_MOST_FAILURES_IN_A_ROW} failures in a row: {error}"
                ) from None
        else:
            self._failures_in_a_row = 0

    def save(self, parsed: Parsed | None = None, memory: Mapping[str, Any] | None = None) -> None:
        """Store stations and readings, and in the same transaction the memory of having done so."""
        memory, stations = dict(memory or {}), []
        for station in parsed.stations if parsed else []:
            # Only news is stored, so that a list cannot undo the operator's corrections every run.
            key = f"station {station.code} {station.position_precision:g}"
            if self.memory.get(key) != list(station) or station.code not in self.stations:
                memory[key] = list(station)
                stations.append(station)
        if parsed is not None:
            self.successes += 1
        if stations or (parsed and parsed.readings) or self._news(memory):
            with self._writing(memory) as connection:
                self._add_stations(connection, stations)
                self._add_readings(connection, parsed.readings if parsed else [])

    def save_estimates(self, rows: pd.DataFrame, memory: Mapping[str, Any]) -> None:
        """`rows` has `station_id`, `start`, `end`, `ghi` and `reliability`."""
        self.successes += 1
        with self._writing(memory) as connection:
            self._count(
                connection,
                rows,
                ingest.add_estimates(connection, rows, str(self.source.product)),
            )

    @contextmanager
    def _writing(self, memory: Mapping[str, Any]) -> Iterator[sa.Connection]:
        news = self._news(memory)
        with self.store.writing() as connection:
            yield connection
            harvest_log.remember(connection, self.source.name, news)
        self.memory = {
            key: value for key, value in (self.memory | news).items() if value is not None
        }

    def _news(self, memory: Mapping[str, Any]) -> dict[str, Any]:
        as_stored = json.loads(json.dumps(memory))
        return {key: value for key, value in as_stored.items() if self.memory.get(key) != value}

    def _read_stations(self, connection: sa.Connection) -> None:
        stored = ingest.read_stations(connection)
        own = stored[stored["network"] == self.source.network]
        # By code: rows with the `id`, `lat` and `lon` that the store has.
        self.stations = {row.code: row for row in own.itertuples()}

    def _add_stations(self, connection: sa.Connection, stations: list[Station]) -> None:
        if not stations:
            return
        rows = pd.DataFrame(stations, dtype=object).drop_duplicates("code", keep="last")
        rows = rows.astype(dict.fromkeys(["lat", "lon", "position_precision", "elevation"], float))
        network = self.source.network
        changes = ingest.add_stations(
            connection, rows.assign(network=network, station=f"{network}." + rows["code"])
        )
        if changes.new or changes.changed:
            self.has_changed_stations = True
            self._read_stations(connection)

    def _add_readings(self, connection: sa.Connection, readings: list[Reading]) -> None:
        kept, dropped = screen(readings, self.stations, clock.now())
        self.dropped += dropped
        if kept:
            rows = pd.DataFrame(kept).astype(dict.fromkeys(COMPONENTS, float))
            rows["station_id"] = [self.stations[reading.code].id for reading in kept]
            self._count(connection, rows, ingest.add_readings(connection, rows))

    def _count(
        self, connection: sa.Connection, rows: pd.DataFrame, changes: ingest.Changes
    ) -> None:
        self.new_rows += changes.new
        if len(rows) and rows["end"].max() > (self.newest or 0):
            self.newest = int(rows["end"].max())
            harvest_log.set_status(connection, self.source.name, newest=self.newest)

    def _keep(self, reply: Reply) -> str:
        folder = Path(self.common.harvest.replies_folder, self.source.name)
        try:
            path = keep_reply(folder, reply.where, reply.content, secrets_of(self.settings))
        except OSError as error:
            return f"it could not be kept in {folder} ({error.strerror})"
        return f"kept as {path}"
