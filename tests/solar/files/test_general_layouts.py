"""A series written in each general layout and container reads back the same."""

import io
import json
import sqlite3
import tempfile
import warnings
import zipfile
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vgi_solar import InputError, UnreadableRowsWarning, read_series

CASES = sorted((Path(__file__).parent / "cases").iterdir())


def lines(series, row, header=None):
    rows = [row(time, value) for time, value in series.items()]
    return "\n".join([header] * bool(header) + rows).encode()


def records(series):
    return [{"time": time.isoformat(), "ghi": value} for time, value in series.items()]


def as_json(document):
    return json.dumps(document).encode()


def hhmm(time):
    """As Campbell's loggers have it: no leading zeros, and midnight as 2400 of the day before."""
    day = time - pd.Timedelta("1s")
    return f"{day.year},{day.day_of_year},{time.hour * 100 + time.minute or 2400}"


def long(series):
    def rows(time, value):
        return f"{time.isoformat()},t,{value + 7}\n{time.isoformat()},S1,{value}"

    return lines(series, rows, "time,variable,value")


def wide(series):
    starts = series.index - pd.Timedelta("1h")
    table = series.groupby([starts.date, starts.hour + 1]).first().unstack()
    return table.reindex(columns=range(1, 25)).add_prefix("H").rename_axis("date").to_csv().encode()


def zipped(series):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in (("b/late.csv", series[9:]), ("../early.csv", series[:9])):
            archive.writestr(name, part.to_csv())
        archive.writestr("README.txt", "time, ghi")
    return content.getvalue()


def saved(write):
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, "file"))
        return path.read_bytes()


def netcdf(series, **options):
    dataset = (
        series.tz_convert(None).to_xarray().assign_attrs(units="W m-2").to_dataset(name="rsds")
    )
    return saved(lambda path: dataset.expand_dims(lat=[40.0]).to_netcdf(path, **options))


def database(series):
    def write(path):
        with closing(sqlite3.connect(path)) as connection:
            pd.DataFrame(records(series)).to_sql('a "b"', connection)
            connection.execute("CREATE TABLE notes (note, picture BLOB)")

    return saved(write)


UTC = {"tz": "UTC"}
LAYOUTS = {
    "no header": (lambda s: lines(s, lambda t, v: f"{t.isoformat()};21;{v}"), {"column": 3}),
    "date and clock, no header": (
        lambda s: lines(s, lambda t, v: f"{t:%Y-%m-%d,%H:%M},{v}"),
        UTC | {"column": 3},
    ),
    "by number": (
        lambda s: lines(s, lambda t, v: f"{v},{t.isoformat()}", "Report\na,b"),
        {"column": "1", "time_column": "2"},
    ),
    "spaces": (lambda s: lines(s, lambda t, v: f" {t:%F  %R}   {v}", "# date time ghi"), UTC),
    "spaces in stamps": (lambda s: lines(s, lambda t, v: f"{t:%F %R} {v}", "time GHI (W/m2)"), UTC),
    "R": (
        lambda s: lines(
            s, lambda t, v: f'"{s.index.get_loc(t) + 1}" "{t:%F %T}" {v}', '"time" "ghi"'
        ),
        UTC,
    ),
    "R, by time": (lambda s: lines(s, lambda t, v: f"{t:%F %T},{v},3", "ghi,t2m"), UTC),
    "units in values": (
        lambda s: lines(
            s,
            lambda t, v: f"{t},{v} W/m²" if v < 1000 else f"{t},{v / 1000:.4f} kW/m²",
            "time,solar",
        ),
        {},
    ),
    "day of year": (lambda s: lines(s, lambda t, v: f"9,{hhmm(t)},{v}"), UTC | {"column": 5}),
    "day of year, stated": (
        lambda s: lines(s, lambda t, v: f"{v},{hhmm(t)}", "ghi,a,b,c"),
        UTC | {"time_column": "a,b,4", "time_format": "%Y %j %H%M"},
    ),
    "decimal hours": (
        lambda s: lines(
            s, lambda t, v: f"{t:%Y\t%j}\t{t.hour + t.minute / 60:.2f}\t{v}", "Year\tDOY\tHour\tghi"
        ),
        UTC,
    ),
    "decimal days": (
        lambda s: lines(
            s,
            lambda t, v: f"{t.year},{t.day_of_year + t.hour / 24 + t.minute / 1440:.4f},{v}",
            "year,doy,ghi",
        ),
        UTC,
    ),
    "unknown parts": (
        lambda s: lines(s, lambda t, v: f"{t:%Y;%m;%d;%H;%M};{v}", "Jahr;Monat;Tag;Std;Mi;ghi"),
        UTC,
    ),
    "own format": (
        lambda s: lines(s, lambda t, v: f"{t:%Ih%M %p of %d%b%y};{v}", "time;ghi"),
        UTC | {"time_format": "%Ih%M %p of %d%b%y"},
    ),
    "long": (long, {"where": "variable=s1"}),
    "wide": (wide, UTC),
    "nested records": (lambda s: as_json({"a": {"b": [{"id": 1, "rows": records(s)}]}}), {}),
    "arrays": (
        lambda s: as_json({"data": {"ghi": list(s), "time": [t.timestamp() for t in s.index]}}),
        {},
    ),
    "lists": (
        lambda s: as_json(
            {"columns": ["time", "ghi"], "values": [[*r.values()] for r in records(s)]}
        ),
        {},
    ),
    "keyed by time": (lambda s: s.to_frame().to_json(date_format="iso").encode(), {}),
    "zip": (zipped, {}),
    "parquet": (lambda s: s.rename_axis(None).tz_convert("Asia/Tokyo").to_frame().to_parquet(), {}),
    "netcdf 3": (lambda s: netcdf(s, format="NETCDF3_CLASSIC"), {}),
    "netcdf 4": (lambda s: netcdf(s, encoding={"rsds": {"zlib": True}}), {}),
    "sqlite": (database, {}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=5)
@given(
    start=st.sampled_from(["2023-12-31 20:00", "2024-02-28 23:00", "2021-01-05 06:00"]),
    minutes=st.sampled_from([10, 15, 30, 60]),
    seed=st.integers(0, 99),
)
def test_round_trip(layout, start, minutes, seed):
    write, options = LAYOUTS[layout]
    step = pd.Timedelta(minutes=60 if layout == "wide" else minutes)
    ends = pd.date_range(start, periods=30, freq=step, tz="UTC", name="time", unit="s")
    series = pd.Series(np.random.default_rng(seed).integers(0, 13_000, 30) / 10, ends, name="ghi")
    with warnings.catch_warnings(action="error", category=UnreadableRowsWarning):
        rows = read_series(write(series), **options)
    assert rows["end"].tolist() == ends.tolist()
    assert (rows["end"] - rows["start"] == step).all()
    assert rows["ghi"].tolist() == pytest.approx(series.tolist())


@settings(max_examples=120)
@given(st.sampled_from(CASES), st.integers(0, 900), st.integers(0, 60), st.binary(max_size=4))
def test_a_damaged_file_is_read_or_refused(path, at, cut, noise):
    content = path.read_bytes()
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        rows = read_series(content[:at] + noise + content[at + cut :], tz="UTC")
        assert (rows["start"] <= rows["end"]).all()


def read(text, **options):
    return read_series(text.encode(), **options)


TWO = "time,{},ghi\n" + "".join(
    f"2024-06-30T10:{minute}0:0{late}Z,{name},{minute + late}\n"
    for name, late in (("roof", 0), ("yard", 7))
    for minute in range(3)
)


def test_two_sensors_at_a_time_need_a_choice_but_a_replacement_does_not():
    with pytest.raises(InputError, match=r"mixes several series.*where=\['sensor=roof'\]"):
        read(TWO.format("sensor"))
    assert read(TWO.format("sensor"), where="Sensor=YARD")["ghi"].tolist() == [7, 8, 9]
    replaced = TWO.format("sensor").replace("T10", "T09", 3)
    assert len(read(replaced)) == 6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "place=shed"}, "no row has place=shed; its values are 'roof', 'yard'"),
        ({"where": "spot=roof"}, r"(?s)no column 'spot'.*2  'place': 'roof', 'yard'"),
        ({"where": "roof"}, "needs a column and a value"),
        ({"time_format": "%Y-%m-%d %Q"}, "'%Q', which is unknown"),
        ({"time_format": "%H:%M"}, "needs a day"),
        ({"time_format": "%d/%m/%Y %H:%M"}, "line 2: .* is no time like"),
    ],
)
def test_bad_choices(options, message):
    with pytest.raises(InputError, match=message):
        read(TWO.format("place"), **options)


def test_a_long_table_gives_its_irradiance_in_its_unit_and_never_another_quantity():
    table = "time,parameter,value,unit\n" + "".join(
        f"2024-06-30T10:{minute}0Z,{row}\n"
        for minute in range(2)
        for row in ("air_temp,21,C", "global_radiation,0.8,kW/m2", "diffuse_radiation,0.1,kW/m2")
    )
    rows = read(table)
    assert rows["ghi"].tolist() == [800, 800]
    assert "Did not read 'diffuse_radiation', which may be DNI or DHI." in rows.attrs["notes"]
    with pytest.raises(InputError, match="none is known as irradiance"):
        read("\n".join(line for line in table.splitlines() if "radiation" not in line))


def test_series_that_share_their_times_are_told_apart_by_any_column():
    table = "time,n,place,ghi\n" + "".join(
        f"2024-06-30T10:{n}0Z,{n},{place},{len(place)}\n" for n in range(4) for place in ("a", "bb")
    )
    with pytest.raises(InputError, match=r"mixes several series.*where=\['place=a'\]"):
        read(table)


def test_of_unknown_variables_the_one_most_like_irradiance_is_suggested():
    table = "time,parameter,value\n" + "".join(
        f"2024-06-30T10:{n}0Z,{row}\n" for n in range(4) for row in ("32,21.5", "36,800")
    )
    with pytest.raises(InputError, match=r"where=\['parameter=36'\]"):
        read(table)


def test_columns_that_only_sound_like_a_long_tables_change_nothing():
    rows = [f"{code},{code} town,2024-06-30T10:{n}0Z,5,2{n}.5" for n in range(4) for code in "ab"]
    for header, column in (("value,t", "value"), ("rg,state", "rg"), ("ghi,sensor", None)):
        assert len(read("\n".join([f"station,name,time,{header}", *rows]), column=column)) == 8


def test_a_blank_between_spaces_does_not_move_the_columns():
    table = "time ghi wind\n" + "".join(f"2024-06-30T10:{n}0Z 800 3\n" for n in range(4))
    with pytest.warns(UnreadableRowsWarning, match="line 6: it does not have the 3 cells"):
        assert set(read(table + "2024-06-30T10:40Z     3\n")["ghi"]) == {800}


def test_a_loggers_other_arrays_are_not_mixed_in():
    table = "".join(f"101,2023,165,12{n}0,800\n" for n in range(5)) + "124,2023,165,2400,31,9,9\n"
    with pytest.warns(UnreadableRowsWarning, match="line 6"):
        assert set(read(table, tz="UTC", column=5)["ghi"]) == {800}


def test_the_time_of_an_upload_is_not_taken_for_that_of_the_reading():
    rows = (f"2024-06-30,10:{n}0,2024-06-30T1{n}:07:00Z,5\n" for n in range(3))
    with pytest.raises(InputError, match="no time zone"):
        read("date,time,uploaded,ghi\n" + "".join(rows))


def test_hours_with_a_point_may_have_minutes_after_it():
    def minutes(*hours):
        table = "date;hour;ghi\n" + "".join(f"2024-06-30;{hour};5\n" for hour in hours)
        return read(table, tz="UTC")["end"].dt.minute.tolist()

    assert minutes("10.00", "10.30", "11.00") == minutes("10", "10,5", "11") == [0, 30, 0]
    with pytest.raises(InputError, match="decimal hours, or hours and minutes"):
        minutes("10", "10.1", "10.2")
