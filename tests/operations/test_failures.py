"""A kill, a full disk or a crash of PostgreSQL loses nothing that was committed."""

import re
import shutil
import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from starlette.testclient import TestClient

from tests.operations.children import cap_files, child, forbid_growth, hold_before_commits, run
from tests.postgis import postgres_server
from tests.scrapers.driving import mocked
from tests.scrapers.servers import web_server
from tests.stores import contents, released_store, sql
from tests.support import STATIONS, cli, exported
from vgi_api.server.app import create_app
from vgi_scrapers.schedule import registry
from vgi_scrapers.schedule.harvest import Harvester
from vgi_solar.settings import Settings, load_settings
from vgi_solar.store import schema
from vgi_solar.store.database import open_store

RESULTS = ["stations", "pairs", "station_errors", "fences"]
STORED, MORE = 960, 5 * 96 * 10


@pytest.fixture(autouse=True)
def _more(monkeypatch):
    """Ten more days in `more.csv`, after the small store's two."""
    monkeypatch.setenv("no_proxy", "*")
    times = pd.date_range("2021-07-02 00:15", periods=96 * 10, freq="15min", tz="UTC")
    rows = pd.MultiIndex.from_product([STATIONS["code"][:-1], times], names=["station", "time"])
    rows.to_frame().assign(ghi=[300 + n % 97 for n in range(MORE)]).to_csv("more.csv", index=False)


def readings(location):
    return sql(location, "SELECT count(*) FROM readings")[0][0]


def import_more():
    for kind in ("ground", "satellite"):
        cli("import", kind, "more.csv")


def test_a_killed_import_stores_nothing_and_can_be_repeated(own):
    with child("import", "ground", "more.csv", prepare=hold_before_commits) as importing:
        assert importing.is_held()
        importing.kill()
    assert readings(own) == STORED
    assert "older than" not in cli("status").out
    assert f"{MORE:,} new" in cli("import", "ground", "more.csv").err


def test_readers_see_the_old_results_until_a_validation_commits_even_after_a_kill(own):
    import_more()
    old = contents(own, RESULTS)
    with child("validate", prepare=hold_before_commits) as killed:
        assert killed.is_held()
        killed.kill()
    assert (contents(own, RESULTS), readings(own)) == (old, STORED + MORE)

    with open_store(own, "read") as store, store.reading() as slow_reader:
        paired = "SELECT count(*) FROM pairs"
        at_first = slow_reader.exec_driver_sql(paired).scalar()
        seen = []
        with child("validate", prepare=hold_before_commits) as validating:
            while validating.is_held():
                seen.append(contents(own, RESULTS))
                validating.release()
        assert slow_reader.exec_driver_sql(paired).scalar() == at_first
    new = contents(own, RESULTS)
    assert all(old[name] != new[name] for name in RESULTS)
    assert seen[0] == old
    assert all(results in (old, new) for results in seen)


@pytest.fixture
def file(validated):
    return shutil.copy(validated, "vgi-solar.gpkg")


def leave_no_room(file):
    """Or the new rows would fit in what is free of its large pages."""
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript(
            "PRAGMA journal_mode = DELETE; PRAGMA page_size = 1024; VACUUM; "
            "PRAGMA journal_mode = WAL"
        )


@pytest.mark.parametrize("fill", [forbid_growth, cap_files])
def test_a_full_disk_stops_a_write_with_one_sentence_and_loses_nothing(file, fill):
    def refused(*command, advice="The store vgi-solar.gpkg cannot be used .*its disk"):
        error = run(*command, expect=2, prepare=fill).splitlines()[-1]
        assert re.match(f"Error: {advice}", error)

    if fill is forbid_growth:
        leave_no_room(file)
    refused("import", "ground", "more.csv")
    assert readings(file) == STORED
    import_more()
    old = contents(file, RESULTS)
    if fill is cap_files:  # the pairs' temporary file is the first to fill
        refused("validate", advice="The pairs cannot be kept .*set TMPDIR")
    else:
        refused("validate")
    assert (contents(file, RESULTS), readings(file)) == (old, STORED + MORE)
    assert sql(file, "PRAGMA integrity_check") == [("ok",)]


def test_a_full_disk_leaves_no_part_of_a_backup(each_validated):
    Path("kept").mkdir()
    error = run("db", "backup", "kept/b.gpkg", "--db", each_validated, expect=2, prepare=cap_files)
    assert "kept/b.gpkg" in error
    assert "its disk" in error
    assert list(Path("kept").iterdir()) == []


def test_no_upgrade_runs_when_there_is_no_room_for_its_backup():
    released_store(schema.FORMATS[0], "vgi-solar.gpkg")
    assert "until it can be backed up" in run("status", expect=2, prepare=cap_files)
    assert sql("vgi-solar.gpkg", "SELECT * FROM vgi_solar_version") == [schema.FORMATS[:1]]


def test_a_harvest_onto_a_full_disk_fails_and_the_next_catches_up(file):
    with web_server() as web:
        mocked("meteocat", web)
        log = run("harvest", "--once", expect=1, prepare=cap_files)
        assert "its disk" in log
        assert "bug" not in log
        cli("harvest", "--once")
    assert readings(file) == STORED + 1


def test_a_full_disk_under_postgresql_is_named_too(postgres, validated_template):
    """Simulated, by a trigger that raises the server's own error at the end of the write."""
    url = postgres.new_database(f"TEMPLATE {validated_template}")
    sql(
        url,
        """CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
        CREATE TRIGGER is_full AFTER UPDATE ON store_state EXECUTE FUNCTION fail()""",
    )
    assert "free some space" in cli("import", "ground", "more.csv", "--db", url, expect=2).err
    assert readings(url) == STORED


def test_the_server_and_the_harvester_outlive_a_crash_of_postgresql(validated, monkeypatch):
    with postgres_server() as postgres, web_server() as web:
        url = postgres.new_database("")
        monkeypatch.setenv("VGI_SOLAR_DB", url)
        cli("db", "copy", validated, url)
        cli("import", "ground", "more.csv")
        route = mocked("meteocat", web).route
        with open_store(url, "read") as read, open_store(url, "write") as written:
            client = TestClient(create_app(read, Settings()))
            harvester = Harvester(written, load_settings(), threading.Event())
            (source,) = registry.configured(harvester.settings)

            with child(
                "import", "satellite", "more.csv", expect=2, prepare=hold_before_commits
            ) as importing:
                assert importing.is_held()
                postgres.crash()
                importing.release()
                assert "the server is" in importing.messages().splitlines()[-1]
            assert (client.get("/health").status_code, harvester.run(source)) == (503, "failed")

            postgres.start()
            assert client.get("/health").status_code == 200
            assert (readings(url), len(exported("estimates"))) == (STORED + MORE, STORED)

            # And once more, between a request to the source and its reply.
            reply = web.routes[route]
            web.routes[route] = lambda _: postgres.crash() or postgres.start() or reply
            assert harvester.run(source) == "ok"
            hits = client.get("/ogc/collections/readings/items?resultType=hits").json()
            assert hits["numberMatched"] == STORED + MORE + 1
