"""Twenty clients read while a harvest, a validation and a backup run."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import httpx

from tests.operations.children import child
from tests.scrapers.cases import KEY
from tests.scrapers.driving import PATIENCE_S, configure
from tests.scrapers.servers import web_server
from tests.serving import server_process
from tests.support import cli, exported, write

CLIENTS, MOST_REQUESTS, HARVESTED = 20, 200, 12
ERRORS = "/ogc/collections/station_errors/items?month=null&hour=null&sample=all"
PATHS = [
    ERRORS,
    "/health",
    "/ogc/collections/stations/items",
    "/ogc/collections/readings/items?limit=100&f=csv",
    "/ogc/collections/pairs/locations/official.007",
    "/wfs?SERVICE=WFS&VERSION=2.0.0&REQUEST=GetFeature&TYPENAMES=vgi:pairs&COUNT=50",
]


def observation(asked):
    code = asked.query["stationId"]
    place = {"stationID": code, "lat": 40.42, "lon": -3.68}
    value = {"obsTimeUtc": "2021-06-15T11:50:00Z", "solarRadiation": int(code[1:])}
    return {"observations": [place | value]}


def scores(reply):
    return tuple(feature["properties"]["rmse"] for feature in reply.json()["features"])


def test_no_client_gets_an_error_or_a_mixture_and_no_reading_is_lost(own, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    changes = [f"{code},2021-06-30T12:{m}Z,5" for code in ("007", "b") for m in ("00", "15")]
    cli("import", "ground", write("changes.csv", "\n".join(["station,time,ghi", *changes])))
    all_reading, done = threading.Barrier(CLIENTS + 1), threading.Event()

    def read(turn):
        replies = []
        for path in itertools.islice(itertools.cycle(PATHS), turn, turn + MOST_REQUESTS):
            replies.append((path, client.get(path)))
            if len(replies) == 1:
                all_reading.wait(PATIENCE_S)
            # The pause leaves the writers some of a small machine.
            if done.wait(0.1):
                break
        return replies

    with ExitStack() as stack:
        web = stack.enter_context(web_server())
        _, address = stack.enter_context(server_process(own))
        client = stack.enter_context(httpx.Client(base_url=address, timeout=PATIENCE_S))
        threads = stack.enter_context(ThreadPoolExecutor(CLIENTS))
        stack.callback(done.set)

        web.routes["/v2/*"] = observation
        codes = [f"I{100 + n}" for n in range(HARVESTED)]
        configure({"wunderground": {"base_url": web.url, "api_key": KEY, "stations": codes}})
        old = scores(client.get(ERRORS))
        readers = [threads.submit(read, turn) for turn in range(CLIENTS)]
        all_reading.wait(PATIENCE_S)
        commands = (["harvest", "--once"], ["validate"], ["db", "backup", "b.gpkg"])
        for running in [stack.enter_context(child(*command)) for command in commands]:
            running.messages()
        done.set()
        replies = [reply for reader in readers for reply in reader.result()]
        new = scores(client.get(ERRORS))

    assert len(replies) > CLIENTS
    assert {reply.status_code for _, reply in replies} == {200}
    assert old != new
    assert {scores(reply) for path, reply in replies if path == ERRORS} <= {old, new}
    harvested = exported("readings", "--where", "network=wunderground")
    assert sorted(harvested["ghi"]) == list(range(100, 100 + HARVESTED))
    assert len(exported("readings", "--db", "b.gpkg")) >= 960
