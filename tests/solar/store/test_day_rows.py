"""Series kept by day read back exactly, in Python and in SQL, and SQL can repair them."""

import sqlite3

import numpy as np
import psycopg
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.stores import sql
from tests.support import STATIONS, cli, exported
from vgi_solar.clock import DAY
from vgi_solar.query import selection
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.store import day_rows, records, schema
from vgi_solar.store.bulk import run_sql
from vgi_solar.store.database import open_store
from vgi_solar.store.day_tables import StoredSeries
from vgi_solar.store.ingest import SeriesWriter
from vgi_solar.store.layers.catalogue import COLLECTIONS

NOON = 1_625_054_400  # 2021-06-30, which the small store holds
VALUES = [
    st.floats(allow_infinity=False, allow_nan=False),
    st.floats(-10, 1500),
    st.integers(-100, 15_000).map(lambda tenths: tenths / 10),
    st.just(0.0),
]


@st.composite
def any_series(draw):
    """Regular or not, before 1970 or after, with instants, repeated starts and missing values."""
    step = draw(st.sampled_from([1, 60, 900, DAY]))
    bounds = st.tuples(st.integers(-300, 300), st.sampled_from([0, 1, 1, 1, 4]))
    regular = st.integers(1, 320).map(lambda n: {(i - 5, 1) for i in range(n)})
    start, length = np.array(sorted(draw(st.sets(bounds, min_size=1) | regular))).T * step
    values = {}
    for name in ("ghi", "dni"):
        some = draw(st.lists(draw(st.sampled_from(VALUES)) | st.just(np.nan), min_size=1))
        values[name] = np.resize(some, start.size)
    return TimeSeries(start, start + length, values)


def as_table(series):
    return np.column_stack([series.start, series.end, series.ghi, series.values["dni"]])


def test_any_series_reads_back_exactly(own):
    silent = sql(own, "SELECT id FROM station_registry WHERE code = 'silent'")[0][0]
    query = f'SELECT start, "end", ghi, dni FROM readings WHERE station_id = {silent} ORDER BY 1, 2'

    @settings(max_examples=40)
    @given(any_series())
    def check(series):
        stored = StoredSeries(connection, schema.READINGS, silent)
        stored.delete()
        stored.insert(day_rows.pack(series))
        np.testing.assert_array_equal(as_table(stored.read()), as_table(series))
        in_sql = np.array(run_sql(connection, query).all(), float)
        np.testing.assert_array_equal(in_sql, as_table(series))

    with open_store(own, "write") as store, store.writing() as connection:
        check()


@pytest.mark.parametrize("name", ["readings", "estimates"])
def test_sql_repairs_a_view_as_it_would_a_table(own, name):
    sql(own, f"CREATE TABLE plain AS SELECT * FROM {name}")
    rest = "dni, dhi" if name == "readings" else "reliability"
    product = "" if name == "readings" else "product_id, "
    for statement in (
        f"UPDATE {{}} SET ghi = ghi / 3 WHERE station_id = 1 AND start > {NOON}",
        f"DELETE FROM {{}} WHERE station_id = 2 AND start BETWEEN {NOON} AND {NOON + 7200}",
        f'UPDATE {{}} SET start = start + 1, "end" = "end" + 1 WHERE start = {NOON - 900}',
        f'INSERT INTO {{0}} (station_id, {product}start, "end", ghi, {rest}) SELECT station_id, '
        f'{product}start + 60, "end", 5, {rest} FROM {{0}} WHERE start = {NOON - 3600}',
    ):
        for table in (name, "plain"):
            sql(own, statement.format(table))
    expected = sql(own, "SELECT * FROM plain ORDER BY 1, 2, 3")
    assert sql(own, f"SELECT * FROM {name} ORDER BY 1, 2, 3") == expected
    with pytest.raises((sqlite3.IntegrityError, psycopg.IntegrityError)):
        sql(own, f"INSERT INTO {name} SELECT * FROM plain WHERE start = {NOON + DAY}")

    assert "older than the last import" in cli("status").out
    cli("validate")
    assert sql(own, f"SELECT * FROM {name} ORDER BY 1, 2, 3") == expected
    assert sql(own, f"SELECT count(*) FROM {name[:-1]}_days") == [(10,)]
    resumed = exported("pairs")
    cli("validate", "--full")
    assert resumed.equals(exported("pairs"))


@pytest.fixture(scope="module")
def long_store(tmp_path_factory):
    """Two stations with 400 days each."""
    folder = tmp_path_factory.mktemp("long")
    STATIONS[:2].to_csv(folder / "stations.csv", index=False)
    cli("import", "stations", folder / "stations.csv", "--db", folder / "long.gpkg")
    start = np.arange(0, 400 * DAY, 900)
    with open_store(folder / "long.gpkg", "write") as store:
        with store.writing() as connection:
            writer = SeriesWriter(connection)
            for station in (1, 2):
                writer.add(station, TimeSeries(start, start + 900, {"ghi": start % 997 / 10}))
            writer.finish()
            assert len(records.readings_of(connection, 2)) == start.size
        yield store


@pytest.mark.parametrize(
    "query",
    [
        selection.Query(limit=10),
        selection.Query(limit=10, equals=[("station", "official.008")]),
        selection.Query(limit=10, after=f"official.008_{390 * DAY}_{390 * DAY + 900}"),
        selection.Query(period=(200 * DAY, 201 * DAY)),
        selection.Query(equals=[("station", "official.008"), ("start", 300 * DAY)]),
    ],
)
def test_a_narrow_query_unpacks_only_its_own_days(long_store, query):
    def instructions(query):
        """Of SQLite's virtual machine, in thousands."""
        steps = []
        with long_store.reading() as connection:
            driver = connection.connection.driver_connection
            driver.set_progress_handler(lambda: steps.append(1), 1000)
            found = selection.rows_of(connection, COLLECTIONS["readings"], query)
            driver.set_progress_handler(None, 0)
        return len(steps), found

    scan, _ = instructions(selection.Query(equals=[("ghi", -1.0)]))
    narrow, found = instructions(query)
    assert found
    assert narrow < scan / 20
