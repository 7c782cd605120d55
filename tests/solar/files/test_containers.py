"""Archives, databases, NetCDF and JSON: what is particular to each, and the limits on all."""

import gc
import gzip
import io
import json
import shutil
import sqlite3
import tracemalloc
import zipfile
from contextlib import closing
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from vgi_solar import InputError, read_series
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import read_series_file
from vgi_solar.files.tables import zipped as zip_reader
from vgi_solar.settings import Limits

CASES = Path(__file__).parent / "cases"
TABLE = "time,ghi\n2024-06-30T10:00Z,800\n2024-06-30T10:10Z,810\n"
MEGABYTE = 2**20


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def netcdf(dimensions, **variables):
    """Each variable is its dimensions, its values or None, and its attributes."""
    with netCDF4.Dataset("file.nc", "w") as dataset:
        for name, length in dimensions.items():
            dataset.createDimension(name, length)
        for name, (own, values, attributes) in variables.items():
            kind = str if isinstance(values, np.ndarray) and values.dtype == object else "f4"
            variable = dataset.createVariable(name, kind, own, zlib=values is None)
            variable.setncatts(attributes)
            if values is not None:
                variable[...] = values
    return Path("file.nc")


def database(*statements):
    with closing(sqlite3.connect("file.db")) as connection, connection:
        for statement in statements:
            connection.execute(statement)
    return Path("file.db")


def parquet(**columns):
    pq.write_table(pa.table(columns), "file.parquet", compression="zstd")
    return Path("file.parquet")


def repeated(text, count):
    return pa.DictionaryArray.from_arrays(np.zeros(count, np.int8), [text])


TIME = ("time",), [0, 600], {"units": "seconds since 2024-06-30 10:00:00"}
WATTS = {"units": "W m-2"}

BOMBS = {
    "zip": (lambda: zipped({"a.csv": b"1,2\n" * 10 * MEGABYTE}), "unpack to"),
    "zips in a zip": (
        lambda: zipped({f"{n}.zip": zipped({"a": bytes(4 * MEGABYTE)}) for n in range(9)}),
        "unpack to",
    ),
    "nested zips": (lambda: zipped({"a": zipped({"b": zipped({"c": TABLE})})}), "too deep"),
    "bzip2 in a zip": (lambda: zipped({"a.csv": TABLE}, zipfile.ZIP_BZIP2), "deflate"),
    "deep JSON": (lambda: b'{"a":' + b"[" * MEGABYTE, "limits.json_levels"),
    "gzipped JSON": (lambda: gzip.compress(b"[" + b"{}," * 12 * MEGABYTE), "unpack to"),
    "NetCDF variable": (
        lambda: netcdf({"time": 2, "x": 10**10}, time=TIME, ghi=(("time", "x"), None, WATTS)),
        "limits.file_bytes",
    ),
    "NetCDF of fill values": (
        lambda: netcdf({"time": 2, "x": 10**8}, time=TIME, ghi=(("time", "x"), None, WATTS)),
        "unpack to",
    ),
    "Parquet rows": (lambda: parquet(time=pa.nulls(10**7), ghi=pa.nulls(10**7)), "unpack to"),
    "Parquet texts": (
        lambda: parquet(time=repeated("x" * MEGABYTE, 5000), ghi=np.ones(5000)),
        "unpack to",
    ),
    "SQLite cell": (
        lambda: database("CREATE TABLE t (time, ghi)", "INSERT INTO t VALUES (zeroblob(2e6), 1)"),
        "limits.line_bytes",
    ),
    "endless SQLite view": (
        lambda: database(
            "CREATE VIEW v AS WITH RECURSIVE r(time, ghi) AS "
            "(SELECT 1, 1 UNION ALL SELECT time + 1, 1 FROM r) SELECT * FROM r"
        ),
        "empty",
    ),
}


@pytest.mark.parametrize("bomb", BOMBS)
def test_a_small_file_that_holds_too_much_is_refused_in_little_memory(bomb):
    make, message = BOMBS[bomb]
    file = make()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read_series(file)
        assert tracemalloc.get_traced_memory()[1] < 64 * MEGABYTE
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("content", "limits"),
    [
        (zipped({"a.csv": TABLE * 12, "b.csv": TABLE * 12}), {"file_bytes": 1000}),
        (zipped({"a.csv": TABLE + "x" * 200}), {"line_bytes": 100}),
        ((CASES / "tempest_api.json").read_bytes(), {"json_bytes": 1000}),
        ((CASES / "tempest_api.json").read_bytes(), {"json_levels": 2}),
        ((CASES / "weewx.sdb").read_bytes(), {"file_bytes": 1000}),
        ((CASES / "table.parquet").read_bytes(), {"file_bytes": 500}),
        ((CASES / "cf.nc").read_bytes(), {"file_bytes": 500}),
    ],
    ids=["zip", "zip line", "JSON", "JSON levels", "SQLite", "Parquet", "NetCDF"],
)
def test_the_limits_are_settings(content, limits):
    with pytest.raises(InputError, match=f"limits.{next(iter(limits))}"):
        read_series_file(content, ReadOptions(limits=Limits(**limits)))


def test_no_member_is_written_under_its_own_path(monkeypatch, tmp_path):
    monkeypatch.setattr(zip_reader, "_IN_MEMORY_BYTES", 0)
    (own := tmp_path / "a" / "b").mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(own))
    members = {"../up.csv": TABLE, str(tmp_path / "root.csv"): TABLE}
    assert len(read_series(zipped(members | {"w.sdb": (CASES / "weewx.sdb").read_bytes()}))) == 146
    gc.collect()  # a temporary file goes with the last reference to it
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_a_fault_in_an_archive_names_its_member():
    Path("logs.zip").write_bytes(zipped({"june/a.csv": TABLE.replace("Z", "")}))
    with pytest.raises(InputError, match=r"logs\.zip/june/a\.csv, line 2"):
        read_series("logs.zip")


def test_a_folders_archives_are_read_unless_it_has_tables_of_its_own():
    Path("logs").mkdir()
    Path("logs/old.zip").write_bytes(zipped({"a.csv": TABLE.replace("2024", "2023")}))
    assert read_series("logs")["end"].dt.year.tolist() == [2023] * 2
    Path("logs/new.csv").write_text(TABLE)
    rows = read_series("logs")
    assert rows["end"].dt.year.tolist() == [2024] * 2
    assert "Skipped old.zip: an archive" in rows.attrs["notes"][-1]


@pytest.mark.parametrize("journal", ["delete", "wal"])
def test_a_database_is_left_as_it_was(journal):
    shutil.copyfile(CASES / "weewx.sdb", "file.db")
    before = database(f"PRAGMA journal_mode = {journal}").read_bytes()
    assert len(read_series("file.db")) == 144
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


def test_a_database_in_use_gives_its_latest_rows():
    shutil.copyfile(CASES / "weewx.sdb", "file.db")
    with closing(sqlite3.connect("file.db", isolation_level=None)) as writer:
        writer.execute("PRAGMA journal_mode = wal")
        writer.execute("INSERT INTO archive VALUES (1718316000, 1, 10, 0, 0, 5, 0)")
        assert len(read_series("file.db")) == 145


def test_an_arm_file():
    units = {"units": "seconds since 2024-06-30 10:00:00 0:00"}
    path = netcdf(
        {"time": 2, "bound": 2},
        time_offset=TIME,
        time=(("time",), [60, 120], units | {"bounds": "time_bounds"}),
        time_bounds=(("time", "bound"), [[0, 60], [60, 120]], {}),
        down_short_hemisp=(("time",), [800.1, -7777], WATTS | {"missing_value": np.float32(-7777)}),
        down_short_hemisp_std=(("time",), [1, 1], WATTS),
        short_direct_normal=(("time",), [900, 901], WATTS),
        lat=((), 36.605, {}),
        lon=((), -97.485, {}),
    )
    rows = read_series(path)
    np.testing.assert_array_equal(rows[["ghi", "dni"]], [[800.1, 900], [np.nan, 901]])
    assert rows["start"][0] == pd.Timestamp("2024-06-30T10:00Z")
    assert rows.attrs["site"] == pytest.approx((36.605, -97.485), abs=1e-4)


def test_netcdf_stations_instants_and_a_local_origin():
    path = netcdf(
        {"station": 2, "time": 2},
        time=(("time",), [0, 0.5], {"units": "hours since 2024-06-30 05:00:00 -5:00"}),
        name=(("station",), np.array(["a", "b"], object), {"cf_role": "timeseries_id"}),
        ghi=(("station", "time"), [[1, 2], [3, 4]], WATTS | {"cell_methods": "time: point"}),
    )
    rows = read_series(path)
    assert rows[["station", "ghi"]].to_numpy().tolist() == [["a", 1], ["a", 2], ["b", 3], ["b", 4]]
    assert rows["start"][1] == rows["end"][1] == pd.Timestamp("2024-06-30T10:30Z")


def test_a_netcdf_grid_gives_the_point_nearest_to_the_station():
    path = netcdf(
        {"time": 2, "lat": 2, "lon": 2},
        time=TIME,
        lat=(("lat",), [40, 41], {}),
        lon=(("lon",), [356, 357], {}),
        rsds=(("time", "lat", "lon"), np.arange(8).reshape(2, 2, 2), WATTS),
    )
    series = read_series_file(path, ReadOptions(site=(40.9, -3.8)))
    assert (series.rows["ghi"].tolist(), series.site) == ([2, 6], (41, -4))
    with pytest.raises(InputError, match="--where"):
        read_series(path)
    assert read_series(path, where=["lat=41", "lon=356"])["ghi"].tolist() == [2, 6]


def test_json_with_several_tables_needs_a_choice():
    rows = [{"time": "2024-06-30T10:00Z", "ghi": 1}, {"time": "2024-06-30T11:00Z", "ghi": 2}]
    content = json.dumps({"past": rows, "next": rows[::-1]}).encode()
    with pytest.raises(InputError, match=r"'past', 'next'.*sheet='past'"):
        read_series(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ((CASES / "table.parquet").read_bytes()[:-9], "Parquet file is damaged"),
        ((CASES / "cf.nc").read_bytes()[:40], "NetCDF"),
        ((CASES / "weewx.sdb").read_bytes()[:200], "SQLite database cannot be read"),
        (b"7z\xbc\xaf\x27\x1c\x81\x8d", "unpack it"),
        (b"%PDF-1.7\n\x81\x8d", "PDF"),
    ],
    ids=["Parquet", "NetCDF", "SQLite", "7z", "PDF"],
)
def test_a_file_that_is_not_text_is_named_for_what_it_is(content, message):
    with pytest.raises(InputError, match=message) as refusal:
        read_series(content)
    assert "--encoding" not in str(refusal.value)
