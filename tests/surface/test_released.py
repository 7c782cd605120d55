"""Whatever a release offered is still offered, and asks for nothing more."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa

from tests.support import exported
from tests.surface.describe import surface
from vgi_solar.store.database import open_store

RELEASES = sorted(Path(__file__).parent.glob("*.txt"))
REQUIRED = " is required"


@pytest.fixture(scope="module")
def current(validated):
    return surface(validated)


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return set(request.param.read_text(encoding="utf-8").splitlines())


def test_nothing_released_is_gone(released, current):
    assert sorted(fact for fact in released - current if not fact.endswith(REQUIRED)) == []


def test_nothing_released_requires_more(released, current):
    def owner(fact):
        """The function, command, table of settings or process that requires something."""
        subject = fact.removesuffix(REQUIRED)
        for separator in (" argument ", " input ", " -", "."):
            if separator in subject:
                return subject.rpartition(separator)[0]
        return subject

    added = (fact for fact in current - released if fact.endswith(REQUIRED))
    assert sorted(fact for fact in added if owner(fact) in released) == []


def test_the_released_manuals_query_runs_in_plain_sqlite(validated):
    query = """
        SELECT station, datetime(start, 'unixepoch'), ghi
        FROM readings JOIN station_registry ON id = station_id;
    """
    with closing(sqlite3.connect(f"file:{validated}?mode=ro", uri=True)) as connection:
        rows = connection.execute(query).fetchall()
    readings = exported("readings", "--db", validated)
    starts = readings["start"].str.replace("T", " ").str.removesuffix("Z")
    assert sorted(rows) == sorted(zip(readings["station"], starts, readings["ghi"], strict=True))


@pytest.mark.parametrize("series", ["readings", "estimates"])
def test_sql_repairs_a_series(own, series):
    before = exported(series)
    madrid = "station_id = (SELECT id FROM station_registry WHERE station = 'official.007')"
    with open_store(own, "write") as store, store.writing() as connection:
        connection.execute(sa.text(f"UPDATE {series} SET ghi = ghi * 2 WHERE {madrid}"))
        connection.execute(sa.text(f"DELETE FROM {series} WHERE {madrid} AND ghi = 0"))
    is_madrid = before["station"] == "official.007"
    expected = before.assign(ghi=before["ghi"] * (1 + is_madrid))[~is_madrid | (before["ghi"] != 0)]
    assert exported(series).equals(expected.reset_index(drop=True))
