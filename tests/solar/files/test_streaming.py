"""The streaming reader gives what the general reader gives, or declines the file."""

import gzip
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import STATIONS, cli, made_up_series, write
from vgi_solar import read_series
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import read_series_file
from vgi_solar.files.streaming import blocks, reader, sorting
from vgi_solar.files.tables import parquet
from vgi_solar.jobs import imports
from vgi_solar.settings import Limits

# A form of time, and the options that it needs.
TIMES = [
    ("%Y-%m-%dT%H:%M:%SZ", {}),
    ("%Y-%m-%d %H:%M:%S+00:00", {"tz": "UTC+2"}),
    ("%Y-%m-%dT%H:%M:%S.000-0330", {}),
    ("%Y-%m-%d %H:%M", {"tz": "Europe/Madrid"}),
]
OPTIONS = [{}, {"stamp": "start"}, {"stamp": "middle"}, {"stamp": "instant"}, {"step": "5min"},
           {"unit": "kW/m2"}, {"decimal": "point"}]  # fmt: skip
VALUES = ["0", "-1.5", "812.3", "1.234", "0.125", "1e-05", "2500", "", "NaN", "NA", "-9999", "9999"]
ODD_CELLS = ["", " 5", "1,5", "x", '"', '"a,b"', "=1", "7.0", "1e99", "é", "\udce9", "\r", "\0",
             "2021-02-30T00:00:00Z", "2021-06-01 10:00-11:00", "2021-06-01", "ghi"]  # fmt: skip


@pytest.fixture(autouse=True)
def _small_pieces(monkeypatch):
    monkeypatch.setattr(reader, "_SMALLEST_BYTES", 0)
    monkeypatch.setattr(blocks, "_HEAD_BYTES", 200)
    monkeypatch.setattr(blocks, "_BLOCK_BYTES", 2000)
    monkeypatch.setattr(parquet, "_BATCH_ROWS", 50)
    monkeypatch.setattr(sorting, "_PIECE_ROWS", 25)


@st.composite
def clean_tables(draw):
    """Rows of cells, the header first, and the options to read them with."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    form, options = draw(st.sampled_from(TIMES))
    parts = []
    for code in draw(st.sampled_from([["007"], ["b", "a/b_1", "official.008"]])):
        step = pd.Timedelta(minutes=rng.choice([10, 60]))
        start = pd.date_range("2021-06-01", periods=60, freq=step).delete(rng.integers(60))
        times = {"time": start, "start": start, "end": start + step}
        cells = {name: one.strftime(form) for name, one in times.items()}
        cells |= {name: rng.choice(VALUES, start.size) for name in ("ghi", "dni", "remark")}
        parts.append(pd.DataFrame({"station": code, **cells}))
    rows = pd.concat(parts)
    if draw(st.booleans()):
        rows = rows.sort_values("time", kind="stable")
    names = ["ghi", *draw(st.sampled_from([["time"], ["start", "end"], ["end"]]))]
    names += [name for name in ("dni", "remark") if draw(st.booleans())]
    names += ["station"] * (len(parts) > 1 or draw(st.booleans()))
    names = list(rng.permutation(names))
    return [names, *rows[names].to_numpy().tolist()], options | draw(st.sampled_from(OPTIONS))


def as_csv(rows, delimiter=",", quote="", line_end="\n"):
    lines = (delimiter.join(f"{quote}{cell}{quote}" for cell in row) for row in rows)
    return (line_end.join(lines) + line_end).encode(errors="surrogateescape")


def is_streamed(content, options):
    """If it is, the general reader must agree on every row, note and line."""
    path, options = Path("rows"), ReadOptions(**options)
    path.write_bytes(content)
    with reader.streamed([path], options) as files:
        if not files:
            return False
        (file,), general = files, read_series_file(path, options)
        assert (file.report.n_rows, file.report.notes, file.report.record, []) == (
            general.report.n_rows, general.report.notes, general.report.record,
            general.report.problems(),
        )  # fmt: skip
        rows = general.rows.assign(station=general.rows.get("station", ""))
        assert set(file.stations) == set(rows["station"])
        for code, line in zip(file.stations, file.outline().rows.index, strict=True):
            own, pieces = rows[rows["station"] == code], list(file.series(code))
            series = pieces[0].joined(pieces)
            assert line == own.index.min()
            found = {"start": series.start, "end": series.end, **series.values}
            np.testing.assert_equal(found, {n: own[n].to_numpy() for n in own if n != "station"})
    return True


@settings(max_examples=25)
@given(
    clean_tables(),
    st.sampled_from(",;\t"),
    st.sampled_from(["", '"']),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([bytes, gzip.compress, lambda text: b"\xef\xbb\xbf" + text + b"\n\n"]),
)
def test_a_clean_table_is_streamed(table, delimiter, quote, line_end, saved):
    rows, options = table
    assert is_streamed(saved(as_csv(rows, delimiter, quote, line_end)), options)


@settings(max_examples=50)
@given(clean_tables(), st.data())
def test_a_damaged_table_is_declined_or_read_alike(table, data):
    rows, options = table
    at = data.draw(st.integers(1, len(rows) - 2))
    match data.draw(st.sampled_from(["cell", "cell", "repeat", "swap", "blank", "thin", "cut"])):
        case "cell":
            column = data.draw(st.integers(0, len(rows[0]) - 1))
            rows[at][column] = data.draw(st.sampled_from(ODD_CELLS))
        case "repeat":
            rows.insert(at, rows[data.draw(st.sampled_from([0, at]))])
        case "swap":
            rows[at], rows[at + 1] = rows[at + 1], rows[at]
        case "blank":
            rows.insert(at, [""] * data.draw(st.integers(1, len(rows[0]) + 1)))
        case "thin":
            rows[at:] = rows[at::2]
        case "cut":
            del rows[at:]
    is_streamed(as_csv(rows), options)


@pytest.mark.parametrize("zone", ["UTC", "Europe/Madrid", None])
def test_parquet_is_streamed_and_holds_what_csv_holds(zone):
    rows = made_up_series()[0][::4].assign(ghi=lambda rows: (rows["ghi"] / 7).round(3))
    rows.loc[8, "ghi"] = np.nan
    rows.to_csv("rows.csv", index=False)
    rows = rows.assign(time=rows["time"].dt.tz_convert(zone), shape=b"\xff")
    assert is_streamed(rows.set_index("time").to_parquet(), {} if zone else {"tz": "UTC"})
    pd.testing.assert_frame_equal(read_series("rows", tz="UTC"), read_series("rows.csv"))


def test_damaged_parquet_is_refused():
    Path("cut.parquet").write_bytes(made_up_series()[0].to_parquet()[:-20])
    assert "Parquet file is damaged" in cli("import", "ground", "cut.parquet", expect=2).err


@pytest.mark.parametrize("limits", [Limits(file_bytes=5000), Limits(line_bytes=500)])
def test_a_file_beyond_the_limits_is_declined(limits):
    rows = made_up_series()[0].assign(remark="")
    rows.loc[500, "remark"] = "x" * 600
    content = gzip.compress(rows.to_csv(index=False).encode())
    assert is_streamed(content, {})
    assert not is_streamed(content, {"limits": limits})


@pytest.mark.parametrize(
    ("arguments", "expected", "code"),
    [
        (["ground", "first.csv", "second.csv"], True, 0),
        (["satellite", "first.csv", "--product", "Mine"], True, 0),
        (["ground", "unknown.csv"], True, 2),
        (["ground", "first.csv", "first.csv"], False, 0),
        (["ground", "first.csv", "--station", "007"], False, 0),
        (["ground", "two_names.csv"], False, 0),
    ],
)
def test_an_import_says_and_stores_the_same_either_way(arguments, expected, code, monkeypatch):
    rows = made_up_series()[0]
    is_early = rows["time"] < "2021-07-01T03:00Z"
    for name, part in {
        "first": rows[is_early],
        "second": rows[~is_early],
        "unknown": rows.replace({"station": {"b": "c"}}),
        "two_names": rows.replace({"station": {"008": "official.007"}}),
    }.items():
        write(f"{name}.csv", part.to_csv(index=False))
    STATIONS.to_csv("stations.csv", index=False)

    def imported(db):
        cli("import", "stations", "stations.csv", "--db", db)
        said = cli("import", *arguments, "--db", db, expect=code).err
        return said, [cli("export", name, "--db", db).out for name in ("readings", "estimates")]

    with mock.patch.object(imports, "import_streamed", wraps=imports.import_streamed) as used:
        quick = imported("quick.gpkg")
    assert used.called == expected
    if expected:
        monkeypatch.setattr(reader, "_SMALLEST_BYTES", 2**40)
        assert quick == imported("general.gpkg")
