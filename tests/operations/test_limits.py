"""Each limit refuses in a process that has far less memory to spare than it is offered."""

import gzip
import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

import httpx
import pytest

from tests.api.server import wfs_requests as wfs
from tests.operations.children import cap_memory, run
from tests.scrapers.driving import PATIENCE_S, mocked, stalling
from tests.scrapers.servers import Answer, web_server
from tests.serving import server_process
from tests.stores import sql
from tests.support import write
from vgi_api.server.ogc.processes.registry import PROCESSES
from vgi_solar.settings import Limits

MIB, LIMITS = 2**20, Limits()
ROWS = b"2021-06-01T12:00:00Z,500.000000\n" * (MIB // 32)
ITEMS = "/ogc/collections/readings/items"
EXECUTE = "/ogc/processes/clearsky-run/execution"
MAP = "/wms?SERVICE=WMS&VERSION=1.3.0&REQUEST=GetMap&LAYERS=stations&STYLES=&FORMAT=image/png"
MAP += "&CRS=CRS:84&BBOX=-10,35,5,45"


def bomb(mebibyte, count):
    return gzip.compress(mebibyte) * count


def refusal_of(path):
    return run("import", "ground", path, expect=2, prepare=cap_memory)


def test_a_file_that_is_too_long_is_refused_unread():
    with Path("long.csv").open("wb") as sparse:
        sparse.write(b"time,ghi\n")
        sparse.truncate(LIMITS.file_bytes + 1)
    assert "limits.file_bytes" in refusal_of("long.csv")


def test_a_file_that_unpacks_too_far():
    write("vgi-solar.toml", f"[limits]\nfile_bytes = {300 * MIB}")  # 4 GiB would take a while
    Path("bomb.gz").write_bytes(bomb(ROWS, 5000))
    assert "limits.file_bytes" in refusal_of("bomb.gz")


def test_a_pipe_that_goes_on_too_long():
    write("vgi-solar.toml", f"[limits]\nfile_bytes = {250 * MIB}")
    os.mkfifo("pipe")

    def pour():
        with suppress(BrokenPipeError), Path("pipe").open("wb") as pipe:
            pipe.writelines([ROWS] * 1000)

    threading.Thread(target=pour, daemon=True).start()
    assert "limits.file_bytes" in refusal_of("pipe")


def test_a_line_that_is_too_long():
    Path("line.gz").write_bytes(gzip.compress(b"time,ghi\n") + bomb(b"1" * MIB, 1000))
    assert "line 2: the line is longer than 1,048,576 bytes" in refusal_of("line.gz")


@pytest.fixture
def web(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with web_server() as server:
        yield server


def test_a_reply_that_unpacks_too_far(web):
    route = mocked("wunderground", web).route
    web.routes[route] = Answer(bomb(b" " * MIB, 1000), headers={"Content-Encoding": "gzip"})
    assert "limits.reply_bytes" in run("harvest", "--once", expect=1, prepare=cap_memory)


def test_a_reply_that_takes_too_long(web):
    route = mocked("wunderground", web, "[limits]\nreply_seconds = 0.2", retries=0).route
    with stalling(web, route):
        assert "limits.reply_seconds" in run("harvest", "--once", expect=1, prepare=cap_memory)


@pytest.fixture(scope="module")
def client(validated, tmp_path_factory):
    """Of a capped server with the default limits, and half a million readings."""
    store = shutil.copy(validated, tmp_path_factory.mktemp("limits"))
    sql(
        store,
        """INSERT INTO readings (station_id, start, end, ghi)
        WITH RECURSIVE t(s) AS (SELECT 1 UNION ALL SELECT s + 1 FROM t LIMIT 500000)
        SELECT (SELECT min(id) FROM station_registry), s, s, 1 FROM t""",
    )
    with (
        server_process(store) as (process, address),
        httpx.Client(base_url=address, trust_env=False, timeout=PATIENCE_S) as client,
    ):
        # What is loaded on first use is no part of a refusal.
        client.post(EXECUTE, json={"inputs": PROCESSES["clearsky-run"].example}).raise_for_status()
        cap_memory(pid=process.pid)
        yield client
        assert client.get("/health").status_code == 200


@pytest.mark.parametrize("path", ["/wfs", ITEMS, EXECUTE])
def test_a_body_that_is_too_long(client, path):
    reply = client.post(path, content=iter([b" " * MIB] * 300))
    assert (reply.status_code, "limits.request_bytes" in reply.text) == (413, True)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (" OR ".join(["ghi=1"] * 30_000), "filter_bytes"),
        ("NOT (" * 1000 + "ghi=1" + ")" * 1000, "filter_levels"),
    ],
    ids=["long", "deep"],
)
def test_a_filter_that_is_too_much(client, text, limit):
    # Not by httpx, which refuses so long an address.
    with closing(HTTPConnection(client.base_url.host, client.base_url.port)) as connection:
        connection.request("GET", f"{ITEMS}?{urlencode({'filter': text})}")
        reply = connection.getresponse()
        assert (reply.status, f"limits.{limit}" in reply.read().decode()) == (400, True)


def test_a_posted_filter_that_fills_the_body(client):
    tags = "<Not/>" * (30 * MIB // 6)
    replies = [
        client.post(ITEMS, content='{"op":' + "[" * 30 * MIB),
        wfs.post(client, f'<wfs:Query typeNames="vgi:pairs"><Filter>{tags}</Filter></wfs:Query>'),
    ]
    for reply in replies:
        assert (reply.status_code, "limits.filter_bytes" in reply.text) == (400, True), reply.text


def test_a_page_that_is_too_long_is_reduced(client):
    assert client.get(ITEMS, params={"limit": 10**9}).json()["numberReturned"] == 10_000
    page = wfs.tree(wfs.get(client, TYPENAMES="vgi:readings", COUNT=10**9))
    assert page.get("numberReturned") == "10000"


def test_a_series_that_is_too_long(client):
    station = client.get(ITEMS, params={"limit": 1}).json()["features"][0]["properties"]["station"]
    reply = client.get(f"/ogc/collections/readings/locations/{station}")
    assert (reply.status_code, "narrow datetime" in reply.text) == (413, True)


@pytest.mark.parametrize("size", ["WIDTH=4097&HEIGHT=1", "WIDTH=100000&HEIGHT=100000"])
def test_an_image_that_is_too_large(client, size):
    assert "from 1 to 4096" in client.get(f"{MAP}&{size}").text


def test_a_process_that_is_too_large(client):
    inputs = PROCESSES["clearsky-run"].example | {"end": "2026-06-21T00:00:00Z", "step": "1s"}
    reply = client.post(EXECUTE, json={"inputs": inputs})
    assert (reply.status_code, "limits.process_rows" in reply.text) == (400, True)


def test_too_many_processes_at_once(client):
    inputs = PROCESSES["clearsky-run"].example | {"end": "2024-07-05T00:00:00Z", "step": "1min"}
    with ThreadPoolExecutor(8) as threads:
        replies = list(
            threads.map(lambda _: client.post(EXECUTE, json={"inputs": inputs}), range(8))
        )
    assert {reply.status_code for reply in replies} == {200, 429}
