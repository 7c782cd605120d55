from itertools import product

import pandas as pd
import pytest

from vgi_solar import InputError, UnreadableRowsWarning, read_series, to_intervals


def read(stamps, header="time", values=None, **options):
    values = range(len(stamps)) if values is None else values
    lines = [f"{header};ghi", *(f"{s};{v}" for s, v in zip(stamps, values, strict=True))]
    return read_series("\n".join(lines).encode(), **options)


def local(start, periods, freq="15min", zone="Europe/Madrid"):
    utc = pd.date_range(start, periods=periods, freq=freq, tz="UTC")
    return utc, list(utc.tz_convert(zone).strftime("%Y-%m-%d %H:%M"))


@pytest.mark.parametrize(
    "stamp",
    [
        "2021-06-13T14:00:00Z",
        "2021-06-13 16:00+02:00",
        "2021-06-13t09:30-0430",
        "2021-06-13 13:59:59.999",
        "2021/6/13 14:00",
        "13/06/2021 14:00",
        "13-6-21 14:00:00",
        "13.06.2021 14:00",
        "06/13/2021 2:00 PM",
        "13/6/2021 2:00:00 p. m.",
        "13-jun-2021 14:00",
        "13 de junio de 2021, 14:00",
        "Jun 13, 2021 14:00",
        "Sun, 13 Jun 2021 14:00:00 +0000",
        "202106131400",
        "20210613T140000Z",
        "2021061314",
        "1623592800",
        "1623592800000",
        "44360.583333",
        "2021-06-13 16:00 CEST",
        "2021-06-13 14:00 UTC",
    ],
)
def test_ways_to_write_one_instant(stamp):
    assert read([stamp], tz="UTC", stamp="instant")["end"].item() == pd.Timestamp(
        "2021-06-13T14:00Z"
    )


@pytest.mark.parametrize(
    "stamp",
    [
        "13/06/2021;24:00",
        "13/06/2021;24:00:00",
        "13/06/2021;24",
        "13/06/2021;2400",
        "14/06/2021;12:00 AM",
        "2021-06-14 00:00:00;0:00",
        "20210614;0",
        "44361;00:00",
    ],
)
def test_midnight_in_two_columns(stamp):
    rows = read([stamp], "FECHA;HORA", tz="UTC", step="1h")
    assert rows["end"].item() == pd.Timestamp("2021-06-14T00:00Z")


def test_day_and_month_in_doubt_need_the_option():
    stamps = ["01/02/2024 10:00", "01/02/2024 10:10"]
    with pytest.raises(InputError, match=r"line 2.*--date-order"):
        read(stamps, tz="UTC")
    assert read(stamps, tz="UTC", date_order="dmy")["end"].iloc[0].month == 2
    assert read(stamps, tz="UTC", date_order="mdy")["end"].iloc[0].month == 1
    assert read([*stamps, "01/13/2024 10:00"], tz="UTC")["end"].iloc[0].month == 1
    with pytest.raises(InputError, match="other way round"):
        read(["13/01/2024 10:00", "01/13/2024 10:10"], tz="UTC")


def test_times_with_no_zone_are_refused():
    with pytest.raises(InputError, match=r"line 2.*--tz"):
        read(["2021-06-13 14:00"], step="1h")
    with pytest.raises(InputError, match="--tz 'Madrid' is unknown"):
        read(["2021-06-13 14:00"], step="1h", tz="Madrid")


@pytest.mark.parametrize(
    ("header", "tz", "hour"),
    [
        ("time_utc", None, 14),
        ("Hora (UTC+1)", None, 13),
        ("Fecha (Europe/Madrid)", None, 12),
        ("time (UTC + 1)", "+01:00", 13),
        ("time (UTC−3)", None, 17),
        ("Fecha (UTC+1/UTC+2)", "Europe/Madrid", 12),
        ('"Date Time, GMT+01:00"', None, 13),
        ("time", "europe/madrid", 12),
        ("time", "-03:00", 17),
    ],
)
def test_the_zone_comes_from_the_heading_or_the_option(header, tz, hour):
    assert read(["2021-06-13 14:00"], header, step="1h", tz=tz)["end"].item().hour == hour


@pytest.mark.parametrize("start", ["2021-03-27 22:00", "2021-10-30 22:00"])
@pytest.mark.parametrize(
    ("freq", "order"),
    [
        *product(["15min", "1h"], ["forward", "backward", "sorted by face"]),
        ("7min", "forward"),
        ("7min", "backward"),
    ],
)
def test_local_time_through_a_clock_change(start, freq, order):
    utc, stamps = local(start, 60, freq)
    rows = list(zip(stamps, range(60), strict=True))
    rows = {"forward": rows, "backward": rows[::-1], "sorted by face": sorted(rows)}[order]
    read_back = read([r[0] for r in rows], values=[r[1] for r in rows], tz="Europe/Madrid")
    assert read_back["end"].tolist() == utc.tolist()
    assert read_back["ghi"].tolist() == list(range(60))


def test_a_shuffled_repeated_hour_is_placed_only_where_order_does_not_matter():
    utc, stamps = local("2021-10-30 22:00", 24)
    shuffled = pd.Series(stamps).sample(frac=1, random_state=1).tolist()
    assert read(shuffled, values=[0] * 24, tz="Europe/Madrid")["end"].tolist() == utc.tolist()
    with pytest.warns(UnreadableRowsWarning, match="(?s)8 of 24.*occurs twice"):
        read(shuffled, tz="Europe/Madrid")


def test_a_time_that_the_clocks_skipped_is_reported():
    stamps = [f"2021-03-28 0{hour}:30" for hour in range(6)]
    with pytest.warns(UnreadableRowsWarning, match="line 4.*skipped.*UTC"):
        assert len(read(stamps, tz="Europe/Madrid")) == 5


@pytest.mark.parametrize(
    ("stamp", "before", "after"),
    [("start", 0, 10), ("middle", 5, 5), ("end", 10, 0), ("instant", 0, 0)],
)
def test_stamp_conventions(stamp, before, after):
    utc, stamps = local("2021-06-13 10:00", 4, "10min", "UTC")
    del stamps[2]
    from_file = read(stamps, tz="UTC", stamp=stamp)
    from_frame = to_intervals(pd.DataFrame({"ghi": 1}, utc), stamp=stamp)
    for rows in (from_file, from_frame):
        assert rows["start"].iloc[-1] == utc[-1] - pd.Timedelta(minutes=before)
        assert rows["end"].iloc[-1] == utc[-1] + pd.Timedelta(minutes=after)


def durations(rows):
    return (rows["end"] - rows["start"]).dt.total_seconds().tolist()


def test_each_station_has_its_own_step_but_a_sparse_one_takes_the_usual():
    plan = {"a": (6, "10min"), "b": (3, "1h"), "c": (2, "3h"), "d": (1, "1h")}
    stamps = [f"{code};{s}" for code, own in plan.items() for s in local("2021-06-13", *own)[1]]
    assert durations(read(stamps, "station;time", tz="UTC")) == [600] * 6 + [3600] * 3 + [600] * 3


def test_jitter_is_regular_but_erratic_stamps_are_instants():
    start = 1623592800
    assert set(durations(read([start + s for s in (0, 301, 599, 902, 1200)]))) == {300}
    assert set(durations(read([start + s for s in (0, 200, 700, 1130, 1500)]))) == {0}


def test_a_change_of_step_is_reported_and_stops_an_energy():
    stamps = local("2021-06-13", 60, "10min")[1] + local("2021-06-14", 30, "1h")[1]
    assert any("but 1 h from" in note for note in read(stamps, tz="UTC").attrs["notes"])
    with pytest.raises(InputError, match="split the file"):
        read(stamps, tz="UTC", unit="kJ/m2")


def test_dates_alone_are_whole_days():
    rows = read(["2021-06-13", "2021-06-14"], "fecha", [8.64, 8.64], tz="UTC", unit="MJ/m2")
    assert rows["start"].iloc[0] == pd.Timestamp("2021-06-13T00:00Z")
    assert rows["ghi"].tolist() == pytest.approx([100, 100])


def test_start_and_end_columns_are_taken_as_they_are():
    assert durations(read(["2021-06-13T10:00Z;2021-06-13T10:07Z"], "start;end")) == [420]


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("fecha;hora", ["30/06/2024;13:00-13:30", "30/06/2024;13:30-14:00"]),
        ("time", ["2024-06-30 13:00 - 13:30", "2024-06-30 13:30 - 14:00"]),
        ("Date;Time;AM/PM", ["6/30/2024;1:30;PM", "6/30/2024;2:00;PM"]),
        ("Year;Month;Day;Hour;Minute", ["2024;6;30;13;30", "2024;6;30;14;0"]),
        ("time", ["13:30 30 Jun 2024", "14:00 30 Jun 2024"]),
        ("interval_start_time", ["2024-06-30 13:00", "2024-06-30 13:30"]),
        ("date;time", ["2024-06-30;1330", "2024-06-30;1400"]),
        ("", ["2024-06-30 13:30", "2024-06-30 14:00"]),
    ],
)
def test_times_spread_over_columns(header, stamps):
    rows = read(stamps, header, tz="UTC")
    assert (rows["start"].iloc[0], durations(rows)) == (
        pd.Timestamp("2024-06-30T13:00Z"),
        [1800] * 2,
    )


def test_offsets_are_not_taken_for_ranges():
    assert read(["2024-06-30 01:00-03:00", "2024-06-30 02:00-03:00"])["end"].dt.hour.tolist() == [
        4,
        5,
    ]


@pytest.mark.parametrize(
    ("header", "stamps", "seconds"),
    [
        ("date;start;end", ["2024-06-30;23:00;00:00"], [3600]),
        ("start;end", ["2024-06-01;2024-06-30"], [30 * 86_400]),
        ("start;end", ["2024-06-01;2024-06-02", "2024-06-02;2024-06-03"], [86_400] * 2),
    ],
)
def test_ends_that_close_a_day(header, stamps, seconds):
    assert durations(read(stamps, header, tz="UTC")) == seconds


def test_a_row_of_totals_does_not_turn_hours_into_minutes():
    with pytest.warns(UnreadableRowsWarning):
        rows = read(
            ["30/06/2024;10", "30/06/2024;11", "30/06/2024;12", "Total;480"], "fecha;hora", tz="UTC"
        )
    assert durations(rows) == [3600] * 3


@pytest.mark.parametrize(
    ("header", "stamps", "message"),
    [
        ("fecha;hora", ["27/10/2024;24", "27/10/2024;25"], "hour 25"),
        ("date;time;utc", ["2024-07-01;00:00;22:00"], "--time-column"),
        ("time_utc", ["2024-06-30 10:00"], "says UTC but --tz"),
        ("time", ["20-06-13 10:00", "20-06-14 10:00"], "year first"),
    ],
)
def test_times_in_doubt_are_refused(header, stamps, message):
    with pytest.raises(InputError, match=message):
        read(stamps, header, tz="Europe/Madrid", step="1h")


def test_a_short_year_first():
    assert (
        read(["20-06-13 10:00"], tz="UTC", step="1h", date_order="ymd")["end"].item().year == 2020
    )
