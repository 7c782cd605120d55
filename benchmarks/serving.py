"""Time /ogc's `stations` against pygeoapi's stock PostgreSQL provider, on the same rows.

The stations and their irradiance are simulated. Three servers run on loopback: stock pygeoapi
under uvicorn, and vgi-solar on PostGIS and on SQLite. They take turns, request by request, so
that whatever else the machine is doing slows all alike. The wall time is the median wait for
a whole reply, and the CPU time includes PostgreSQL's. The target is on the whole collection.
"""

import http.client
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, chdir, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import sqlalchemy as sa

from tests.postgis import postgres_server
from tests.stores import sql
from tests.support import cli
from vgi_gis.crs import CRS84
from vgi_solar.store.engines import is_postgres

TARGET = 3
ITEMS = "/collections/stations/items"
MERCATOR = "http://www.opengis.net/def/crs/EPSG/0/3857"
# vgi-solar keeps the text of each station until its values change. This is the worst case.
CHANGED = "all, each changed"
# By number of stations: each request, and how often it is made.
REQUESTS = {
    250: [
        ("all", "?limit=10000", 200),
        (CHANGED, "?limit=10000", 100),
        ("all, in Web Mercator", f"?limit=10000&crs={MERCATOR}", 100),
        ("the worst ten", "?limit=10&sortby=-nrmse", 200),
        ("one", "/network0.0", 200),
    ],
    2500: [
        ("all", "?limit=10000", 30),
        (CHANGED, "?limit=10000", 30),
        ("a page of 1,000", "?limit=1000&offset=1000", 50),
        ("a box", "?limit=10000&bbox=-4.5,39.5,-3,41", 100),
    ],
}
HEADING = "stations  request               features  clock  stock ms  PostGIS ms  SQLite ms  gains"
ROW = "{:8,}  {:20}  {:8,}  {:5}  {:8.1f}  {:10.1f}  {:9.1f}  {:4.1f} {:4.1f}"


def main() -> int:
    print(HEADING)
    ratios = []
    with postgres_server() as postgres, tempfile.TemporaryDirectory() as folder, chdir(folder):
        for size, requests in REQUESTS.items():
            file, url = f"{size}.gpkg", postgres.new_database("")
            fill(file, size)
            cli("db", "copy", file, url)
            with ExitStack() as running:
                servers = [
                    running.enter_context(server) for server in (stock(url), ours(url), ours(file))
                ]
                for title, query, repeats in requests:
                    count = same_features(servers, query)
                    timed = measure(servers, query, repeats, title == CHANGED)
                    for clock, (theirs, *mine) in timed.items():
                        gains = [theirs / one for one in mine]
                        row = (size, title, count, clock, theirs, *mine, *gains)
                        print(ROW.format(*row), flush=True)
                        ratios += gains if title == "all" else []
    return int(min(ratios) < TARGET)


def fill(store: str, size: int) -> None:
    """A validated store of stations in central Spain, each with a day of hourly values."""
    rng = np.random.default_rng(0)
    codes = np.arange(size)
    pd.DataFrame(
        {
            "code": codes,
            "name": [f"Estación {code}" for code in codes],
            "network": [f"network{code % 2}" for code in codes],
            "lat": rng.uniform(38, 42.5, size).round(4),
            "lon": rng.uniform(-6, -1, size).round(4),
            "elevation": rng.integers(300, 1200, size),
        }
    ).to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv", "--db", store)
    hours = pd.date_range("2021-06-01 08:00", periods=10, freq="h", tz="UTC")
    rows = pd.MultiIndex.from_product([codes, hours], names=["station", "time"]).to_frame()
    truth = rng.uniform(300, 800, len(rows))
    for kind in ("ground", "satellite"):
        rows.assign(ghi=rng.normal(truth, 30).round()).to_csv("series.csv", index=False)
        cli("import", kind, "series.csv", "--db", store)
    cli("validate", "--db", store)


@dataclass
class Server:
    pid: int
    port: int
    prefix: str
    store: str
    # What it calls itself to PostgreSQL.
    application: str

    def cpu_seconds(self) -> float:
        """Of the server, and of the PostgreSQL processes that work for it."""
        pids = [self.pid]
        if is_postgres(self.store):
            its = f"SELECT pid FROM pg_stat_activity WHERE application_name = '{self.application}'"
            pids += [pid for (pid,) in sql(self.store, f"{its} AND datname = current_database()")]
        stats = (Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in pids)
        return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")

    def get(self, query: str) -> bytes:
        """Uncompressed, and on a new connection, since an idle one would be dropped."""
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request("GET", f"{self.prefix}{ITEMS}{query}")
            reply = connection.getresponse()
            body = reply.read()
        assert reply.status == 200, body
        return body


@contextmanager
def ours(store: str) -> Iterator[Server]:
    command = [Path(sys.executable).with_name("vgi-solar"), "serve", "--port", "0", "--db", store]
    with started(command, {**os.environ, "PGAPPNAME": "vgi-solar"}) as (pid, port):
        yield Server(pid, port, "/ogc", store, "vgi-solar")


@contextmanager
def stock(url: str) -> Iterator[Server]:
    """It gets the rows as one indexed table, where vgi-solar has to join four."""
    sql(url, "CREATE TABLE flat AS SELECT * FROM stations ORDER BY ogc_fid")
    sql(url, "ALTER TABLE flat DROP ogc_fid, ADD PRIMARY KEY (station)")
    sql(url, "CREATE INDEX ON flat USING gist (geometry); ANALYZE flat")
    Path("stock.json").write_text(json.dumps(stock_config(sa.make_url(url))))
    Path("openapi.json").write_text("{}")
    files = {"PYGEOAPI_CONFIG": "stock.json", "PYGEOAPI_OPENAPI": "openapi.json"}
    command = [sys.executable, "-m", "uvicorn", "pygeoapi.starlette_app:APP", "--no-access-log"]
    # pygeoapi's address has no room for a socket's folder.
    environment = {**os.environ, **files, "PGHOST": str(sa.make_url(url).query["host"])}
    with started([*command, "--host", "127.0.0.1", "--port", "0"], environment) as (pid, port):
        yield Server(pid, port, "", url, "pygeoapi")


def stock_config(url: sa.URL) -> dict:
    provider = {
        "type": "feature",
        "name": "PostgreSQL",
        "data": {"dbname": url.database, "user": url.username},
        "table": "flat",
        "id_field": "station",
        "geom_field": "geometry",
        "crs": [CRS84, MERCATOR],
        "storage_crs": CRS84,
    }
    about = {"title": "stations", "description": "", "keywords": []}
    stations = {
        **about,
        "type": "collection",
        "extents": {"spatial": {"bbox": [-180, -90, 180, 90]}},
        "providers": [provider],
    }
    return {
        "server": {
            "url": "http://127.0.0.1",
            "languages": ["en-US"],
            "limits": {"max_items": 10_000},
        },
        "logging": {"level": "ERROR"},
        "metadata": {"identification": about},
        "resources": {"stations": stations},
    }


@contextmanager
def started(command: list, environment: dict) -> Iterator[tuple[int, int]]:
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        try:
            announced = next(line for line in process.stderr if "http://127.0.0.1:" in line)
            yield process.pid, int(re.search(r"127\.0\.0\.1:(\d+)", announced)[1])
        finally:
            process.terminate()


def same_features(servers: list[Server], query: str) -> int:
    """How many there are. Each server must give as many, with the same values for the same id."""
    replies = [json.loads(server.get(query)) for server in servers]
    pages = [
        {
            one["id"]: one["properties"] | {"station": one["id"]}
            for one in reply.get("features", [reply])
        }
        for reply in replies
    ]
    assert pages[1] == pages[2]
    assert len(pages[0]) == len(pages[1]) > 0
    # With an offset, which stations come depends on the default order.
    assert "offset" in query or pages[0] == pages[1]
    return len(pages[0])


def measure(
    servers: list[Server], query: str, repeats: int, is_changing: bool
) -> dict[str, list[float]]:
    """For each server, the milliseconds that a request takes by either clock."""
    waits: list[list[float]] = [[] for _ in servers]
    before = [server.cpu_seconds() for server in servers]
    for _ in range(repeats):
        for server in servers if is_changing else []:
            table = "flat" if server.application == "pygeoapi" else "station_registry"
            sql(server.store, f"UPDATE {table} SET elevation = elevation + 1")
        for server, times in zip(servers, waits, strict=True):
            began = time.perf_counter()
            server.get(query)
            times.append(time.perf_counter() - began)
    used = [server.cpu_seconds() - then for server, then in zip(servers, before, strict=True)]
    return {
        "wall": [1000 * statistics.median(times) for times in waits],
        "CPU": [1000 * seconds / repeats for seconds in used],
    }


if __name__ == "__main__":
    sys.exit(main())
