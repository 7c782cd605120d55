"""Configure and run the harvester as an operator would."""

import json
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from pathlib import Path

from starlette.testclient import TestClient

from tests.scrapers.cases import CASES
from tests.scrapers.servers import in_turn
from tests.support import cli, write
from vgi_api.server.app import create_app
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.screening import selected
from vgi_scrapers.schedule.harvest import Harvester
from vgi_scrapers.schedule.registry import configured
from vgi_solar import clock
from vgi_solar.settings import Settings, load_settings
from vgi_solar.store.database import open_store

NO_WAITING = {"request_gap_s": 0, "retry_wait_s": 0}
# Only bounds a hung test; nothing is timed against it.
PATIENCE_S = 120


def configure(sources, more=""):
    """Every source must be given a base_url, so that none can reach its real address."""
    tables = [more]
    for name, settings in sources.items():
        assert "://" not in settings["base_url"] or "://127.0.0.1:" in settings["base_url"]
        tables.append(f"[sources.{name}]")
        tables += [f"{key} = {json.dumps(value)}" for key, value in (NO_WAITING | settings).items()]
    write("vgi-solar.toml", "\n".join(tables))


def mocked(name, server, more="", **settings):
    case = CASES[name](server)
    configure({name: {"base_url": server.url, **case.settings, **settings}}, more)
    return case


def harvest(expect=0):
    return cli("harvest", "--once", expect=expect).err


def sql(query):
    with closing(sqlite3.connect("vgi-solar.gpkg")) as connection:
        return connection.execute(query).fetchall()


def stored(table="readings"):
    return [ghi for (ghi,) in sql(f"SELECT ghi FROM {table} ORDER BY station_id, start")]


class InMemory(Run):
    """A run with no store, which is far quicker. It keeps its readings in `values`."""

    def __init__(self, name, server, **settings):
        table = {"base_url": server.url, **NO_WAITING, **settings}
        common = Settings(sources={name: table})
        (one,) = configured(common)
        super().__init__(one.source, one.settings, common)
        self.values = {}

    def again(self):
        """Run it, as of now, with what it has remembered."""
        self.started, self.notes, self.failures = clock.now(), [], []
        self.source.collect(self)
        return self

    def _store(self, parsed, memory):
        super()._store(parsed, json.loads(json.dumps(memory)))
        parsed = selected(parsed, self.settings, self.stations)
        self.stations |= {station.code: station for station in parsed.stations}
        self.values |= {(r.code, r.end): r.ghi for r in parsed.readings if r.ghi is not None}
        self.newest = max((end for _, end in self.values), default=None)


@contextmanager
def client():
    with open_store("vgi-solar.gpkg", "read") as store:
        yield TestClient(create_app(store, load_settings()))


@contextmanager
def harvester(location="vgi-solar.gpkg"):
    with open_store(location, "create") as store:
        yield Harvester(store, load_settings(), threading.Event())


@contextmanager
def process(*arguments):
    command = [Path(sys.executable).with_name("vgi-solar"), "harvest", *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as running:
        try:
            yield running
        finally:
            running.kill()


@contextmanager
def stalling(web, route):
    """The route's next request hangs until the block ends. Yields the event of its arrival."""
    arrived, released, sound = threading.Event(), threading.Event(), web.routes[route]

    def hang(_):
        arrived.set()
        released.wait(PATIENCE_S)
        return sound

    web.routes[route] = in_turn(hang, sound)
    try:
        yield arrived
    finally:
        released.set()
