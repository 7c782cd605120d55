from pathlib import Path

import pandas as pd
import pytest

from tests.solar.files.test_amateur import ALLSENSORS, DAVIS, DAVIS_TABS, ECOWITT
from vgi_solar import InputError, UnreadableRowsWarning, read_series
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import joined, read_series_files


def folder(files):
    for name, content in files.items():
        path = Path("logs", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return Path("logs")


def day(date, *values, minutes=10, heading="ghi"):
    rows = [f"{date} 10:{minutes * n:02};{value}\n" for n, value in enumerate(values)]
    return f"time;{heading}\n" + "".join(rows)


def read(files):
    return read_series(folder(files), tz="UTC")


def notes(rows):
    return "\n".join(rows.attrs["notes"])


def test_files_at_any_depth_come_back_in_time_order():
    rows = read(
        {
            "a/late.csv": day("2021-06-14", 3, 4),
            "b.csv": day("2021-06-13", 1, 2),
            "c.csv": day("2021-06-15", 0.5, 0.6, heading="ghi (kW/m2)"),
        }
    )
    assert rows["ghi"].tolist() == [1, 2, 3, 4, 500, 600]


def test_what_is_no_series_is_skipped():
    rows = read(
        {
            "202406A.CSV": ECOWITT,
            "202406Allsensors_A.CSV": ALLSENSORS,
            "202407A.CSV": ECOWITT.splitlines()[0],
            "202408A.CSV": "",
            "Thumbs.db": b"\xd0\xcf\x11\xe0",
            "README.txt": "Columns:\ntime, ghi\nand more",
            "notes.txt": "Cleaned the dome, at last.",
            "backup": bytes(range(256)),
            "._202406A.CSV": b"\0\5",
            ".trash/old.csv": day("2021-06-13", 1, 2),
        }
    )
    assert rows["ghi"].tolist() == [140.5, 249]
    assert [note for note in rows.attrs["notes"] if "Skipped" in note] == [
        "Skipped README.txt, Thumbs.db, backup: not a table.",
        "Skipped 202406Allsensors_A.CSV: no column of radiation.",
        "Skipped 202407A.CSV, 202408A.CSV: no rows.",
        "Skipped notes.txt: no columns of time and radiation.",
    ]


def test_of_named_files_only_other_sensors_are_skipped():
    files = sorted(folder({"a": ECOWITT, "b": ALLSENSORS, "c": "x,y\n1,2\n"}).iterdir())
    (series,) = read_series_files(files[:2], ReadOptions(tz="UTC"))
    assert "Skipped" in series.report.notes[-1]
    with pytest.raises(InputError, match="c, line 1: no usable header"):
        read_series_files(files, ReadOptions(tz="UTC"))


def test_a_folder_with_no_series_is_refused():
    Path("logs").mkdir()
    with pytest.raises(InputError, match="logs: the folder is empty"):
        read({})
    with pytest.raises(InputError, match="no file in the folder holds a series"):
        read({"Thumbs.db": "x"})
    with pytest.raises(InputError, match=r"a\.csv, line 1: .* --column"):
        read({"a.csv": day("2021-06-13", 1, 2, heading="sensor")})


@pytest.mark.parametrize(
    "dates", [("01/06/2021", "13/06/2021"), ("06/01/2021", "06/13/2021"), ("6/1/21", "6/2/21")]
)
def test_the_files_settle_the_date_order_together(dates):
    rows = read({f"{n}.csv": day(date, 1, 2) for n, date in enumerate(dates)})
    assert rows["end"][0] == pd.Timestamp("2021-06-01 10:00Z")


def test_dates_that_no_file_settles_are_refused():
    with pytest.raises(InputError, match=r"a\.csv, line 2: .* --date-order"):
        read({"a.csv": day("01/06/2021", 1, 2), "b.csv": day("03/06/2021", 1, 2)})


def test_the_files_settle_the_decimal_mark_together():
    rows = read({"a.csv": day("2021-06-13", "1.012", 998), "b.csv": day("2021-06-14", "0,5", 2)})
    assert rows["ghi"].tolist() == [1012, 998, 0.5, 2]


def test_a_file_keeps_its_own_step_or_borrows_one():
    rows = read(
        {
            "a.csv": day("2021-06-13", 1, 2, 3, 4),
            "b.csv": day("2021-06-14", 1),
            "c.csv": day("2021-06-15", 1, 2, 3, minutes=20),
        }
    )
    assert (rows["end"] - rows["start"]).dt.seconds.tolist() == [600] * 5 + [1200] * 3


def test_files_of_one_row_show_the_step_together():
    rows = read({f"{hour}.csv": f"time,ghi\n2021-06-13 {hour}:00,5\n" for hour in (10, 11, 12)})
    assert set((rows["end"] - rows["start"]).dt.seconds) == {3600}


def test_each_file_may_have_a_row_of_units():
    dates = ("2021-06-13", "2021-06-14")
    rows = read({date: day(date, 0.5, 0.6, heading="ghi\n;kW/m2") for date in dates})
    assert rows["ghi"].tolist() == [500, 600] * 2


@pytest.mark.parametrize("heading", ["ghi", "solar"])
def test_a_month_with_no_values_does_no_harm(heading):
    empty = day("2021-06-13", "--", "", heading=heading)
    assert read({"a.csv": empty}).empty
    assert read({"b.csv": day("2021-07-13", 1, 2)})["ghi"].tolist() == [1, 2]


@pytest.mark.parametrize("heading", ["ghi", "solar"])
def test_where_files_overlap_the_last_value_stands(heading):
    later = day("2021-06-13", 1, "", 30, 4, heading=heading)
    series = read_series_files(
        [folder({"a.csv": day("2021-06-13", 1, 2, 3), "b.csv": later})], ReadOptions(tz="UTC")
    )
    rows = joined(series)
    assert rows["ghi"].tolist() == [1, 2, 30, 4]
    assert "overlap on 2 intervals" in notes(rows)
    assert "disagree on 1 intervals" in notes(rows)
    assert "disagree" in series[-1].report.notes[-1]


def test_overlapping_files_each_pass_through_the_repeated_hour():
    times = ["1:30", "2:00", "2:30", "2:00", "2:30", "3:00"]
    text = "time,ghi\n" + "".join(f"2021-10-31 {time},{n}\n" for n, time in enumerate(times))
    rows = read_series(folder({"a.csv": text, "b.csv": text}), tz="Europe/Madrid")
    assert rows["ghi"].tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("text", [DAVIS, DAVIS_TABS])
def test_davis_reports_join(text):
    rows = read({"a.txt": text, "b.txt": text.replace("6/13", "6/14")})
    assert rows["ghi"].tolist() == [610, 1012, 950] * 2


def test_faults_are_laid_to_their_own_file_and_line():
    sound = day("2021-06-13", 1, 2, 3, 4, 5)
    with pytest.warns(UnreadableRowsWarning, match=r"b\.csv, line 3: 'x'"):
        read({"a.csv": sound, "b.csv": day("2021-06-14", 1, "x", 3)})
    with pytest.raises(InputError, match=r"b\.csv, line 2: .*2 of 3 rows"):
        read({"b.csv": day("2021-06-14", "x", "x", 3)})
