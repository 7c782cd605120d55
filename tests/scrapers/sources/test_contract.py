"""What every source must do."""

import gzip
from pathlib import Path

import pytest
from starlette.testclient import TestClient

from tests.scrapers.cases import CASES, KEY
from tests.scrapers.driving import harvest, mocked, sql, stored
from tests.scrapers.servers import Answer
from tests.support import cli, exported
from vgi_api.server.app import create_app
from vgi_scrapers.schedule.registry import SOURCES
from vgi_solar.settings import load_settings
from vgi_solar.store.database import open_store

pytestmark = pytest.mark.parametrize("name", SOURCES)


@pytest.fixture
def server(name, request):
    return request.getfixturevalue("stream" if name == "cwop" else "web")


def table_of(name):
    return "estimates" if SOURCES[name].product else "readings"


def served(path):
    with open_store("vgi-solar.gpkg", "read") as store:
        return TestClient(create_app(store, load_settings())).get(path).json()


def test_it_declares_itself_and_stores_its_value_once(name, server):
    source, case = SOURCES[name], mocked(name, server)
    assert set(CASES) == set(SOURCES)
    assert bool(source.network) != bool(source.product)
    assert source.every_minutes > 0

    harvest()
    rows = exported(table_of(name))
    (row,) = rows[rows["ghi"] > 0].itertuples()
    assert (row.station, (row.start, row.end), row.ghi) == (
        case.station,
        case.interval,
        pytest.approx(500),
    )

    version = sql("SELECT data_version FROM store_state")
    assert "ok, 0 new rows" in harvest()
    assert sql("SELECT data_version FROM store_state") == version
    assert sql("SELECT outcome FROM harvest_runs") == [("ok",), ("ok",)]

    health = served("/health")["sources"][name]
    assert (health["last_success"], health["newest_reading"]) == (
        "2021-06-15T12:00:00Z",
        rows["end"].max(),
    )
    credit = served(f"/ogc/collections/{table_of(name)}")["attribution"]
    assert source.licence in credit
    assert source.attribution in credit
    said = (
        server.logins if name == "cwop" else [asked.headers["user-agent"] for asked in server.asked]
    )
    assert all("vgi-solar" in words for words in said)


def test_a_reply_in_another_layout_is_an_error_and_is_kept(name, server):
    case = mocked(name, server)
    page = f"<html><body>We have moved. {case.settings.get('api_key', '')}</body></html>\n"
    if name == "cwop":
        server.content = page.encode()
    else:
        server.routes[case.route] = page
    assert "not laid out as expected" in harvest(expect=1)
    assert stored(table_of(name)) == []
    (kept,) = Path("vgi-solar-replies", name).iterdir()
    assert "We have moved" in kept.read_text()
    assert KEY not in kept.read_text()
    assert "not laid out" in cli("status").out
    assert served("/health")["status"] == "degraded"


def _faults(name, server, case):
    if name == "cwop":
        whole = server.content
        for content, message in ((b"", "no line"), (b"x" * 5000, "too long")):
            server.content = content
            yield message
        server.content = whole
        return
    sound = server.routes[case.route]
    zipped = {"Content-Encoding": "gzip"}
    for answer, message in [
        (Answer("x" * 100, is_cut=True), "connection"),
        (Answer("slow down", 429), "rate limit"),
        (Answer(gzip.compress(b"x" * 100)[:-6], headers=zipped), "truncated gzip"),
        (Answer(gzip.compress(b" " * 200_000), headers=zipped), "limits.reply_bytes"),
        (lambda asked: Answer(f"{asked.raw_query} {asked.headers}", 500), "answered 500"),
        (Answer("go away", 403), "access refused"),
    ]:
        server.routes[case.route] = answer
        yield message
    server.routes[case.route] = sound


def test_faults_are_named_without_keys_and_the_next_run_catches_up(name, server):
    case = mocked(name, server, "[limits]\nreply_bytes = 100000")
    for message in _faults(name, server, case):
        log = harvest(expect=1)
        assert message in log
        assert "s3cr3t" not in log
    assert stored(table_of(name)) == []
    assert b"s3cr3t" not in Path("vgi-solar.gpkg").read_bytes()
    harvest()
    assert max(stored(table_of(name))) == pytest.approx(500)
