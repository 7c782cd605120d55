"""However a series is saved, the same series comes back; whatever the bytes, nothing crashes."""

import csv
import gzip
import io
import warnings
from contextlib import suppress

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from vgi_solar import InputError, read_series, read_stations

ZONE = "Europe/Madrid"
# Each start has a day above 12, and two lead into a clock change.
STARTS = ["2021-03-27 23:00", "2021-10-30 23:00", "2020-02-29 20:00", "2019-12-31 21:00"]
TIMES = {
    "Fecha": lambda t: [t.isoformat()],
    "timestamp": lambda t: [str(int(t.timestamp()))],
    "TIME": lambda t: [t.tz_convert(ZONE).strftime("%m/%d/%Y %I:%M %p")],
    "fecha|hora": lambda t: t.tz_convert(ZONE).strftime("%d/%m/%Y|%H:%M:%S").split("|"),
}
NUMBERS = [
    lambda x: f"{x}",
    lambda x: f"{x:,.1f}",
    lambda x: f"{x:,.2f}".translate(str.maketrans(",.", ".,")),
    lambda x: f"{x:.6e}",
]


@given(
    start=st.sampled_from(STARTS),
    minutes=st.sampled_from([5, 10, 15, 60]),
    tenths=st.lists(st.integers(-50, 15000), min_size=6, max_size=40),
    times=st.sampled_from(list(TIMES)),
    number=st.sampled_from(NUMBERS),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    title=st.sampled_from([[], [["Informe de radiación; año 2021"], []]]),
    compress=st.booleans(),
    random=st.randoms(use_true_random=False),
)
def test_round_trip(
    start, minutes, tenths, times, number, delimiter, encoding, line_end, title, compress, random
):
    ends = pd.date_range(start, periods=len(tenths) + 24, freq=f"{minutes}min", tz="UTC")
    values = [tenth / 10 for tenth in tenths] + [0.0] * 24
    rows = [
        ["Peñón", *TIMES[times](end), number(value)]
        for end, value in zip(ends, values, strict=True)
    ]
    if times in ("Fecha", "timestamp") or start != STARTS[1]:
        random.shuffle(rows)
    elif random.random() < 0.5:
        rows.reverse()
    text = io.StringIO()
    header = ["Estación", *times.split("|"), "Radiación"]
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(
        [*title, header, *rows]
    )
    content = text.getvalue().encode(encoding)

    with warnings.catch_warnings(action="error"):
        read = read_series(gzip.compress(content) if compress else content, tz=ZONE)
    assert read["end"].tolist() == ends.tolist()
    assert (read["end"] - read["start"] == pd.Timedelta(minutes=minutes)).all()
    assert read["ghi"].tolist() == values
    assert set(read["station"]) == {"Peñón"}


CELLS = st.sampled_from(
    [
        "",
        "0",
        "1.234",
        "1,5",
        "-999",
        "9e99",
        "24:00",
        "2021-10-31 02:30",
        "01/02/03",
        "1623592800",
        "2021-06-13T10:00Z",
        "2021-06-13T10:00Z/2021-06-13T10:15Z",
        "W/m2",
        '"',
        "40°25'N",
        "a",
        "44360",
    ]
) | st.text(max_size=6)
HEADERS = st.sampled_from(
    [
        "station;time;ghi",
        "fecha;hora;ghi (kJ/m2)",
        "start;end;ghi;dni",
        "code;lat;lon;elevation",
        "# Date;Time;Global Horiz;Code",
        "# Observation period;GHI;Reliability",
    ]
)


@settings(max_examples=250)
@given(
    HEADERS, st.lists(st.lists(CELLS, min_size=2, max_size=5), max_size=5), st.binary(max_size=3)
)
def test_any_table_is_read_or_refused(header, rows, tail):
    content = "\n".join([header, *map(";".join, rows)]).encode() + tail
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        if "lat" in header:
            assert read_stations(content, network="n")["lat"].between(-90, 90).all()
        else:
            series = read_series(content, tz=ZONE)
            assert len(series) <= len(content.splitlines())
            assert (series["start"] <= series["end"]).all()
