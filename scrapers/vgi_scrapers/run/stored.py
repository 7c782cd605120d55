"""A run that saves its stations, readings, estimates and memory in a store."""

import json
import threading
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd
import sqlalchemy as sa

from vgi_scrapers.catalogue import SourceInfo
from vgi_scrapers.records import Parsed, Reading, Station
from vgi_scrapers.run.context import Run, S
from vgi_scrapers.run.screening import screen, selected
from vgi_scrapers.run.station_changes import changed_fields, description_key
from vgi_solar import clock
from vgi_solar.frames import COMPONENTS
from vgi_solar.settings import Settings
from vgi_solar.store import harvest_log, ingest
from vgi_solar.store.database import Store


class StoredRun(Run[S]):
    """Each save is one transaction, so the memory never runs ahead of the rows."""

    def __init__(
        self, source: SourceInfo, settings: S, common: Settings, store: Store, stop: threading.Event
    ) -> None:
        super().__init__(source, settings, common, stop)
        self.store = store
        self.dropped: Counter[str] = Counter()
        self.has_stored_rows = False
        with store.reading() as connection:
            self.memory = harvest_log.recall(connection, source.name)
            status = harvest_log.statuses(connection).get(source.name)
            self.newest = status.newest if status else None
            # A killed run may have added stations and not yet placed them.
            self.has_changed_stations = status is not None and status.outcome == "running"
            self._read_stations(connection)

    def save_estimates(self, rows: pd.DataFrame, memory: Mapping[str, Any]) -> None:
        """`rows` has `station_id`, `start`, `end`, `ghi` and `reliability`."""
        self.successes += 1
        with self._writing(memory) as connection:
            self._count(
                connection,
                rows,
                ingest.add_estimates(connection, rows, str(self.source.product)),
            )

    def _store(self, parsed: Parsed, memory: Mapping[str, Any]) -> None:
        parsed = selected(parsed, self.settings, self.stations)
        memory, stations = dict(memory), []
        for code, station in {station.code: station for station in parsed.stations}.items():
            key = description_key(code)
            changes, memory[key] = changed_fields(
                station, self.memory.get(key, {}), self.stations.get(code)
            )
            stations += [changes] if changes else []
        if stations or parsed.readings or self._changed_entries(memory):
            with self._writing(memory) as connection:
                self._add_stations(connection, stations)
                self._add_readings(connection, parsed.readings)

    @contextmanager
    def _writing(self, memory: Mapping[str, Any]) -> Iterator[sa.Connection]:
        changes = self._changed_entries(memory)
        with self.store.writing() as connection:
            yield connection
            harvest_log.remember(connection, self.source.name, changes)
        self._remember(changes)

    def _changed_entries(self, memory: Mapping[str, Any]) -> dict[str, Any]:
        as_stored = json.loads(json.dumps(memory))
        return {key: value for key, value in as_stored.items() if self.memory.get(key) != value}

    def _read_stations(self, connection: sa.Connection) -> None:
        stored = ingest.read_stations(connection)
        own = stored[stored["network"] == self.source.network]
        self.stations = {row.code: row for row in own.itertuples()}

    def _add_stations(self, connection: sa.Connection, stations: list[Station]) -> None:
        if not stations:
            return
        rows = pd.DataFrame(stations, dtype=object)
        rows = rows.astype(dict.fromkeys(["lat", "lon", "position_precision", "elevation"], float))
        network = self.source.network
        changes = ingest.add_stations(
            connection, rows.assign(network=network, station=f"{network}." + rows["code"])
        )
        # Even a position that was not stored may replace a doubtful one later.
        self.has_changed_stations |= bool(rows["lat"].notna().any())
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
        self.has_stored_rows |= len(rows) > 0
        if len(rows) and rows["end"].max() > (self.newest or 0):
            self.newest = int(rows["end"].max())
            harvest_log.set_status(connection, self.source.name, newest=self.newest)
