"""Made-up exports in the layouts of amateur stations' software, and the real ones."""

import pandas as pd
import pytest

from vgi_solar import InputError, UnreadableRowsWarning, read_series
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import joined, read_series_file, read_series_files

WEATHERCLOUD = """{date} (Europe/Madrid);T in (°C);T (°C);H (%);P (hPa);R (mm/h);{sun} (W/m²);UV;
2023-06-19 12:40:00;21,3;26,2;50;1.013,9;0;860,6;9,9;
2023-06-19 12:50:00;;;;;;;;;;
2023-06-19 13:00:00;21,4;25,8;43;1.013,8;0;1.121,7;9,6;
"""
ECOWITT = """Time,Indoor Temperature(℃),Indoor Humidity(%),Outdoor Temperature(℃),\
Outdoor Humidity(%),Wind(m/s),Solar Rad(w/m2),UVI,Pm2.5(ug/m3)
2024/6/13 12:49,21.7,58,16.3,87,0.4,140.5,1,--
2024/6/13 13:04,21.6,58,--,--,--,--,--,--
2024/6/13 13:19,21.6,59,17.0,86,0.8,249.0,2,--
"""
ALLSENSORS = """Time,CH1 Temperature(℃),CH1 Dew point(℃),CH1 HeatIndex(℃),CH1 Humidity(%),\
Thunder time
2024/6/13 12:49,21.7,13.0,21.7,58,--
"""
WUNDERGROUND = """
Time,TemperatureC,Humidity,Conditions,SolarRadiationWatts/m^2,SoftwareType,DateUTC<br>
2016-06-01 12:01:00,19.5,80,,812,Logger 1.0,2016-06-01 10:01:00,
<br>
2016-06-01 12:06:00,19.5,81,,-9999,Logger 1.0,2016-06-01 10:06:00,
<br>
2016-06-01 12:12:48,19.3,82,,790.50,Logger 1.0,2016-06-01 10:12:48,
<br>
"""
DAVIS = """\
                  Temp  Wind  Solar   Solar Hi Solar   Leaf  Arc.
  Date    Time     Out   Dir   Rad.  Energy    Rad.   Wet 1  Int.
-----------------------------------------------------------------
 6/13/21 11:30a   18.2   ---    610   26.23    790        0   30
 6/13/21 12:00p    ---   WNW    ---     ---    ---        0   30
 6/13/21 12:30p   18.1    SE   1012   43.52   1175        0   30
 6/13/21 12:40p   18.1    SE    950   13.62    990        0   10
"""
DAVIS_TABS = """\
\t\tTemp\tHi Solar\tSolar\tSolar\t\tArc.
Date\tTime\tOut\tRad. \tRad.\tEnergy\tET \tInt.
6/13/21\t11:30 a\t18.2\t790\t610\t26.23\t0.01\t30
6/13/21\t12:00 p\t---\t---\t---\t---\t0.00\t30
6/13/21\t12:30 p\t18.1\t1175\t1012\t43.52\t0.02\t30
6/13/21\t12:40 p\t18.1\t990\t950\t13.62\t0.01\t10
"""


def read(text, **options):
    """Each row as its start and end in UTC, and its value."""
    rows = read_series(text.encode() if isinstance(text, str) else text, **options)
    return [
        (f"{row.start:%H:%M}", f"{row.end:%H:%M}", round(row.ghi, 1)) for row in rows.itertuples()
    ]


def notes(text, **options):
    return " ".join(read_series(text.encode(), **options).attrs["notes"])


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-8"])
@pytest.mark.parametrize(
    ("date", "sun"),
    [
        ("Date", "Solar radiation"),
        ("Date", "solarrad"),
        ("Fecha", "Radiación solar"),
        ("Datum", "Solarstrahlung"),
        ("Date", "Rayonnement solaire"),
        ("Data", "Radiazione solare"),
        ("Data", "Radiação solar"),
        ("Datum", "Zonnestraling"),
        ("Päivämäärä", "Auringon säteily"),
        ("Ημερομηνία", "Ηλιακή ακτινοβολία " * 2),
    ],
)
def test_weathercloud_in_any_language(date, sun, encoding):
    content = WEATHERCLOUD.format(date=date, sun=sun).encode(encoding)
    assert read(content) == [("10:40", "10:40", 860.6), ("11:00", "11:00", 1121.7)]


@pytest.mark.parametrize(
    ("first", "second", "values"),
    [("860", "1.021", [860, 1021]), ("860", "1,021", [860, 1021]), ("0.500", "1.500", [0.5, 1.5])],
)
def test_weathercloud_thousands(first, second, values):
    text = WEATHERCLOUD.format(date="Date", sun="solarrad")
    text = text.replace("860,6", first).replace("1.121,7", second)
    assert [row[2] for row in read(text)] == values


def test_options_overrule_a_format():
    text = WEATHERCLOUD.format(date="Date", sun="solarrad")
    assert "at an instant" in notes(text)
    assert read(text, stamp="start")[0] == ("10:40", "10:50", 860.6)
    assert read(text, step="10min")[0] == ("10:30", "10:40", 860.6)
    assert read(DAVIS, tz="UTC", column="Hi Solar Rad.", step="5min")[0] == ("11:25", "11:30", 790)


def test_a_research_table_is_not_taken_for_an_export():
    text = "Date (UTC),T (°C),UV,GHI,DNI\n2021-06-13 10:00,9,1,5,6\n2021-06-13 10:10,9,1,7,8\n"
    assert read(text)[0] == ("09:50", "10:00", 5)
    assert "dni" in read_series(text.encode())


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("Solar Rad(w/m2)", 1),
        ("Solar Rad.(W/m²)", 1),
        ("Sonneneinstrahlung(w/m2)", 1),
        ("Promieniowanie(w/m2)", 1),
        ("Solar Rad.(lux)", 1 / 126.7),
        ("Light(Klux)", 1000 / 126.7),
        ("Solar Rad.(fc)", 10.7639 / 126.7),
        ("Light(Kfc)", 10763.9 / 126.7),
    ],
)
def test_ecowitt_units(heading, factor):
    content = ECOWITT.replace("Solar Rad(w/m2)", heading).encode()
    series = read_series_file(content, ReadOptions(tz="UTC"))
    assert series.rows["ghi"].tolist() == pytest.approx([140.5 * factor, 249 * factor])
    assert series.from_lux


@pytest.mark.parametrize(
    "stamp",
    [
        "2024-06-13 13:19",
        "13-06-2024 13:19:00",
        "06-13-2024 1:19:00 PM",
        "2024/6/13 PM 1:19",
        "13.06.2024 13:19",
    ],
)
def test_ecowitt_date_styles(stamp):
    text = ECOWITT.replace("2024/6/13 13:19", stamp)
    assert read(text, tz="Europe/Berlin") == [("10:49", "10:49", 140.5), ("11:19", "11:19", 249)]


def test_ecowitt_unix_time_needs_no_zone():
    header, row, *_ = ECOWITT.splitlines()
    text = f"{header.replace(',', ',Timestamp,', 1)}\n{row.replace(',', ',1718275740,', 1)}\n"
    assert read(text) == [("10:49", "10:49", 140.5)]


@pytest.mark.parametrize("text", [ECOWITT, DAVIS, DAVIS_TABS])
def test_a_local_clock_needs_its_zone(text):
    with pytest.raises(InputError, match=r"line \d: .* has no time zone; pass --tz"):
        read(text)


@pytest.mark.parametrize(
    "text", [ALLSENSORS, WUNDERGROUND.replace("SolarRadiationWatts/m^2", "dailyrainMM")]
)
def test_an_export_without_radiation_says_so(text):
    with pytest.raises(InputError, match="no column of solar radiation"):
        read(text, tz="UTC")


def test_the_sensor_is_known_only_where_the_file_shows_it():
    plain = "time,ghi (lux)\n2021-06-13T10:00Z,5\n2021-06-13T10:10Z,7\n"
    found = [
        read_series_file(text.encode(), ReadOptions(tz="UTC")).from_lux
        for text in (plain, DAVIS, WUNDERGROUND)
    ]
    assert found == [True, False, None]


@pytest.mark.parametrize("tz", [None, "Europe/Madrid"])
@pytest.mark.parametrize(
    "text",
    [
        WUNDERGROUND,
        WUNDERGROUND.replace("<br>", ""),
        WUNDERGROUND.upper(),
        WUNDERGROUND.replace("DateUTC", "Date UTC").replace("RadiationWatts", " Radiation Watts"),
        WUNDERGROUND.replace("\n<br>", "<br>"),
        WUNDERGROUND.replace("\n", "\r\n"),
        WUNDERGROUND.replace("Logger 1.0", '"Logger, 1.0"'),
    ],
)
def test_wunderground(text, tz):
    assert read(text, tz=tz) == [("10:01", "10:01", 812), ("10:12", "10:12", 790.5)]


@pytest.mark.parametrize(
    "text",
    [
        DAVIS,
        DAVIS + DAVIS,
        DAVIS.replace("\n", " \r\n"),
        DAVIS.replace(".2", ",2"),
        DAVIS.replace("   WNW    ---", " " * 13),
        DAVIS.lstrip(),
        DAVIS_TABS,
        DAVIS_TABS + DAVIS_TABS,
        DAVIS_TABS.lstrip(),
        DAVIS_TABS.replace("\t", ";"),
        DAVIS_TABS.replace("6/13", "13/06").replace(" a", "").replace(" p", ""),
    ],
)
def test_davis_means_end_at_their_stamps(text):
    assert read(text, tz="UTC") == [
        ("11:00", "11:30", 610),
        ("12:00", "12:30", 1012),
        ("12:30", "12:40", 950),
    ]


def test_davis_peak_and_energy_are_never_the_mean():
    with pytest.raises(InputError, match="no column of solar radiation"):
        read(DAVIS_TABS.replace("Rad.\tEnergy", "Dir\tEnergy"), tz="UTC")


def test_davis_step_is_inferred_where_it_is_not_stated():
    assert read(DAVIS.replace("   30\n", "  ---\n"), tz="UTC")[0] == ("11:00", "11:30", 610)


@pytest.mark.parametrize(("first", "second"), [(" 4/09", " 5/09"), (" 9/04", " 9/05")])
def test_davis_dates_are_settled_by_midnight(first, second):
    text = DAVIS.replace(" 6/13/21 11:30a", f"{first}/21 11:30p").replace(" 6/13", second)
    rows = read_series(text.replace("0p ", "0a ").replace("11:30a", "11:30p").encode(), tz="UTC")
    assert [f"{end:%m-%d %H:%M}" for end in rows["end"][:2]] == ["09-04 23:30", "09-05 00:30"]
    with pytest.raises(InputError, match="--date-order"):
        read(DAVIS.replace(" 6/13", first), tz="UTC")


def test_a_davis_row_cut_within_a_value_is_unreadable():
    with pytest.warns(UnreadableRowsWarning, match="line 7"):
        assert len(read(DAVIS[: DAVIS.rindex("950") + 2], tz="UTC")) == 2


def test_a_davis_report_whose_columns_change_is_refused():
    with pytest.raises(InputError, match="line 9: a different header"):
        read(DAVIS + DAVIS.replace("   Dir", ""), tz="UTC")


def test_the_weatherlink_web_export():
    text = (
        '"Roof"\n"6/13/21 12:00 AM : 1 Day"\n'
        '"Date & Time","High Solar Rad - W/m^2","Solar Rad - W/m^2","Solar Energy - Ly"\n'
        '"6/13/21 11:45 AM","790","610","13.1"\n"6/13/21 12:00 PM","800","620","13.3"\n'
    )
    assert read(text, tz="UTC") == [("11:30", "11:45", 610), ("11:45", "12:00", 620)]


@pytest.mark.parametrize(
    ("name", "tz", "n_rows", "n_values", "largest"),
    [
        ("weathercloud", None, 52_560, 46_878, 1121.7),
        # The console repeats 37 rows, and the uploader sent three values far below zero.
        ("ecowitt_sd", "Europe/Berlin", 35_606, 35_569, 995.8),
        ("wunderground", None, 8_013, 8_010, 1683),
        ("davis/a/downld02.txt", "UTC", 260, 260, 610),
        ("davis/b/downld02.txt", "UTC", 281, 281, 94),
    ],
)
def test_real_exports(data, name, tz, n_rows, n_values, largest):
    (series,) = read_series_files([data / "amateur" / name], ReadOptions(tz=tz))
    rows = joined([series])
    assert (series.report.n_rows, series.report.problems()) == (n_rows, [])
    assert (len(rows), rows["ghi"].max()) == (n_values, largest)
    assert pd.Index(rows["end"]).is_monotonic_increasing
