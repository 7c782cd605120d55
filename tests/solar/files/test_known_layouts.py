"""The mock-ups in `cases/`, each in the layout of a real export, and variations on them."""

import csv
import json
import shlex
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pvlib import iotools

from vgi_solar import InputError, read_series
from vgi_solar.files.formats.registry import FORMATS
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import read_series_file

pytestmark = pytest.mark.filterwarnings("error::vgi_solar.UnreadableRowsWarning")

HERE = Path(__file__).parent
CASES = list(csv.DictReader((HERE / "cases.tsv").read_text().splitlines(), delimiter="\t"))


def text(name):
    return (HERE / "cases" / name).read_text("latin-1")


def read(content, **options):
    return read_series(content.encode("latin-1"), **options)


def notes(rows):
    return " ".join(rows.attrs["notes"])


def brightest(rows):
    """The interval and the value of the first day's highest reading."""
    row = rows.loc[rows["ghi"].idxmax()]
    return f"{row['start']:%H:%M}", f"{row['end']:%H:%M}", round(row["ghi"])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_case_gives_its_value_and_count(case):
    words = shlex.split(case["options"])
    options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
    rows = read_series(HERE / "cases" / case["file"], **options).dropna(subset="ghi")
    assert len(rows) == int(case["count"])
    assert rows.set_index("end")["ghi"][case["end"]] == pytest.approx(float(case["ghi"]), abs=0.05)


def test_every_format_is_in_the_manual():
    manual = next(HERE.parents[2].glob("docs/**/formats.md")).read_text(encoding="utf-8")
    names = [name.split()[0] for name in FORMATS if not name.islower()]
    assert [name for name in names if name not in manual] == []


@pytest.mark.parametrize("name", ["direct_normal.csv", "dif.csv", "toa5_wm2.dat"])
def test_other_components_are_read(name):
    rows = read(text(name), tz="UTC")
    assert rows["dni"].tolist() == rows["ghi"].tolist()
    assert rows["dhi"].tolist() == (rows["ghi"] // 8).tolist()


def test_a_component_that_is_not_read_is_named():
    rows = read(text("dif.csv").replace("DNI", "Beam horizontal"))
    assert "dni" not in rows
    assert "Did not read 'Beam horizontal'" in notes(rows)
    assert "Did not read" not in notes(read(text("hobo_pyranometer.csv")))


@pytest.mark.parametrize(
    ("path", "reader", "stamp"),
    [
        (HERE / "cases/nsrdb.csv", iotools.read_nsrdb_psm4, 0.5),
        (HERE / "cases/year.epw", iotools.read_epw, 0),
        (HERE / "cases/srml.txt", iotools.read_srml, 0),
        (HERE / "cases/solrad.dat", iotools.read_solrad, 1),
        (HERE / "cases/uscrn.txt", iotools.read_crn, 1),
        # A real file.
        (resources.files("pvlib") / "data/703165TY.csv", iotools.read_tmy3, 1),
    ],
    ids=["NSRDB", "EPW", "SRML", "SOLRAD", "USCRN", "TMY3"],
)
def test_pvlib_reads_the_same(path, reader, stamp):
    theirs = reader(path)
    theirs = (theirs[0] if isinstance(theirs, tuple) else theirs).rename(columns={"ghi_0": "ghi"})
    theirs = theirs["ghi"].dropna().sort_index()
    rows = read_series(path)
    times = rows["start"] + (rows["end"] - rows["start"]) * stamp
    assert rows["ghi"].tolist() == theirs.tolist()
    # pvlib moves the midnight before a 29 February to 1 March.
    assert (times.array != theirs.index.array).sum() <= (len(rows) == 8760)


@pytest.mark.parametrize(
    "name", ["nsrdb.csv", "hobo_pyranometer.csv", "knmi_hourly.txt", "year.epw", "nasa_power.csv"]
)
def test_a_zone_that_contradicts_the_file_is_refused(name):
    with pytest.raises(InputError, match="but --tz says Asia/Tokyo"):
        read(text(name), tz="Asia/Tokyo")


@pytest.mark.parametrize(
    ("name", "options", "warning"),
    [
        ("lux_heading.csv", {"unit": "W/m2"}, "'lux' in lux, but it was read in W/m²"),
        ("knmi_hourly.txt", {"unit": "kJ/m2"}, "in J/cm², but it was read in kJ/m²"),
        ("nsrdb.csv", {"stamp": "end"}, "mark the middle of their intervals, but --stamp end"),
        ("dif.csv", {"step": "1h"}, "10 min apart, but a step of 1 h"),
    ],
)
def test_another_option_that_contradicts_the_file_gets_a_warning(name, options, warning):
    assert warning in notes(read(text(name), **options))


@pytest.mark.parametrize("name", ["nsrdb.csv", "year.epw", "solaranywhere.csv"])
def test_a_title_above_a_services_header_changes_nothing(name):
    spaced = text(name).replace(",Time Zone,", ", Time Zone ,")
    pd.testing.assert_frame_equal(read(spaced), read(text(name)))
    pd.testing.assert_frame_equal(read("sep=,\nMy site\n\n" + text(name)), read(text(name)))


def test_a_plain_tables_header_may_state_its_zone_unit_and_position():
    table = (
        "# Latitude: 40.4\n# Longitude: 3.7 W\n# Time zone: UTC+2\n# ghi: global (kJ/m2)\n"
        "time,ghi\n2024-06-30 13:00,3240\n2024-06-30 14:00,3600\n"
    )
    rows = read(table)
    assert (brightest(rows), rows.attrs["site"]) == (("11:00", "12:00", 1000), (40.4, -3.7))
    assert "Warning: the file's header says UTC+02:00" in notes(read(table, tz="UTC"))


@pytest.mark.parametrize(("first", "second"), [("06.11.24", "06.12.24"), ("11.06.24", "12.06.24")])
def test_dotted_dates_are_settled_by_the_days_that_follow_on(first, second):
    header = '"#","Date Time, GMT+00:00","Solar Radiation, W/m2 (LGR S/N: 1)"\n'
    rows = [f"1,{day} {hour}:00:00,5\n" for day in (first, second) for hour in (10, 11)]
    assert read(header + "".join(rows))["end"].dt.month.tolist() == [6] * 4


@pytest.mark.parametrize(
    ("name", "old", "new", "options"),
    [
        ("uscrn.txt", "   627 0", "   627 3", {}),
        ("solrad.dat", "  850.0 0", "  850.0 1", {}),
        ("srml.txt", "88\t12", "88\t99", {}),
        ("madrid_wide.csv", "878;V", "878;N", {"tz": "UTC"}),
    ],
)
def test_values_flagged_as_bad_are_left_out(name, old, new, options):
    whole, flagged = (read(one, **options) for one in (text(name), text(name).replace(old, new, 1)))
    assert flagged["ghi"].count() == whole["ghi"].count() - 1


def test_madrids_stations_and_its_files_of_other_quantities():
    assert set(read(text("madrid_wide.csv"), tz="UTC")["station"]) == {"28999001"}
    with pytest.raises(InputError, match="'83', '81', and none is known as irradiance"):
        read(text("madrid_wide.csv").replace(";88;", ";81;"), tz="UTC")


def test_inmet_describes_its_station():
    series = read_series_file(HERE / "cases/inmet.csv", ReadOptions())
    described = series.stations.loc[0, ["network", "code", "name", "lat", "elevation"]]
    assert described.tolist() == ["inmet", "A000", "EXEMPLO", -9.4, 370]


@pytest.mark.parametrize(("year", "end"), [(2023, "12:00"), (1999, "11:00")])
def test_dwds_ten_minutes(year, end):
    header = "STATIONS_ID;MESS_DATUM;  QN;DS_10;GS_10;SD_10;LS_10;eor\n"
    rows = read(f"{header}    1766;{year}06141200;  2;  6.0;  48.0; 0.1;-999;eor\n")
    assert (brightest(rows)[1:], rows["dhi"].item()) == ((end, 800), 100)


@pytest.mark.parametrize(
    "table",
    [
        "# STN,YYYYMMDD,    Q\n  260,20230614, 2592\n",
        "STATIONS_ID;MESS_DATUM;QN_592;FG_STRAHL;eor\n 183;20230614; 1; 2592.0;eor\n",
        "-BEGIN HEADER-\nDates: 06/14/2023 through 06/14/2023 in UTC\n"
        "ALLSKY_SFC_SW_DWN     Irradiance (kW-hr/m^2/day)\n-END HEADER-\n"
        "YEAR,DOY,ALLSKY_SFC_SW_DWN\n2023,165,7.2\n",
    ],
    ids=["KNMI", "DWD", "NASA POWER"],
)
def test_daily_products(table):
    rows = read(table)
    assert (rows["start"].item(), rows["end"].item().day) == (pd.Timestamp("2023-06-14T00:00Z"), 15)
    assert rows["ghi"].item() == pytest.approx(300)


def test_nasa_power_in_local_solar_time_and_as_json():
    local = text("nasa_power.csv").replace("in UTC", "in LST").replace("de 5.0", "de 32.0")
    assert brightest(read(local)) == ("09:00", "10:00", 879)
    reply = {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [5.0, 45.0, 200.0]},
        "properties": {"parameter": {"ALLSKY_SFC_SW_DWN": {"2023061411": 879, "2023061412": -999}}},
        "header": {"time_standard": "UTC"},
        "parameters": {"ALLSKY_SFC_SW_DWN": {"units": "Wh/m^2"}},
    }
    rows = read(json.dumps(reply))
    assert (len(rows), brightest(rows), rows.attrs["site"]) == (1, ("11:00", "12:00", 879), (45, 5))


def test_pvgis_satellite_values_are_instants():
    assert (
        brightest(read(text("pvgis.csv").replace("(h): 0.5", "(h): 0.1761")))[:2] == ("11:10",) * 2
    )
    # Its EPW files are in UTC, whatever their header says.
    epw = text("year.epw").replace("COMMENTS 2,", "COMMENTS 2,Irradiance Time Offset (h):-0.8239")
    assert brightest(read(epw))[:2] == ("12:10",) * 2


def test_pvgis_series_must_be_on_the_horizontal():
    series = (
        "Slope: 0 deg.\ntime,Gb(i),Gd(i),Gr(i),H_sun\n20230614:1110,700,100,0,60\n\nPVGIS (c)\n"
    )
    assert brightest(read(series)) == ("11:10", "11:10", 800)
    with pytest.raises(InputError, match="tilted plane"):
        read(series.replace("Slope: 0", "Slope: 35"))


@pytest.mark.parametrize(
    "table",
    [
        "PeriodEnd,PeriodStart,Period,Dhi,Ghi\n2023-06-14T11:15:00Z,2023-06-14T11:00:00Z,PT15M,1,879\n",
        '{"estimated_actuals":[{"ghi":879,"period_end":"2023-06-14T11:15:00.0000000Z","period":"PT15M"}]}',
        "#Solargis\n#Time - time reference UTC+1, time step 15 min\n#GHI - Global [Wh/m2]\n#Data:\n"
        "Date;Time;GHI;DIF\n14.06.2023;12:07;219.75;1\n14.06.2023;12:22;-9;-9\n",
        '{"utc_offset_seconds":19800,"minutely_15_units":{"shortwave_radiation":"W/m2"},"minutely_15":'
        '{"time":["2023-06-14T16:45","2023-06-14T17:00"],"shortwave_radiation":[879,null]}}',
        "latitude,longitude,elevation,utc_offset_seconds,timezone\n45,5,200,7200,Europe/Paris\n\n"
        "time,shortwave_radiation (W/m2)\n2023-06-14T13:15,879\n2023-06-14T13:30,\n",
    ],
    ids=["Solcast CSV", "Solcast JSON", "Solargis", "Open-Meteo JSON", "Open-Meteo CSV"],
)
def test_other_services(table):
    rows = read(table)
    assert (len(rows), brightest(rows)) == (1, ("11:00", "11:15", 879))


@pytest.mark.parametrize(
    "table",
    [
        '[[{"entity_id":"sensor.solar_radiation","state":"5","last_changed":"2023-06-14T11:00Z"},'
        '{"state":"879","last_changed":"2023-06-14T12:00Z"}]]',
        '{"outputs":{"tmy_hourly":[{"time(UTC)":"20230614:1100","G(h)":5},{"time(UTC)":'
        '"20230614:1200","G(h)":879}]},"meta":{"variables":{"G(h)":{"units":"W/m2"}}}}',
        '{"data":{"solar":{"unit":"kW/m2","list":{"1686740400":"0.005","1686744000":"0.879"}}}}',
        "Data Medicao;Hora Medicao;RADIACAO GLOBAL(Kj/m2)\n2023-06-14;1100;18\n"
        "2023-06-14;1200;3164,4\n",
        'Date,"Solar Radiation (S-LIB 1:2-1), W/m^2, Roof"\n06/14/23 11:00:00 +0000,5\n'
        "06/14/23 12:00:00 +0000,879\n",
    ],
    ids=["Home Assistant's API", "PVGIS JSON", "Ecowitt's API", "INMET's database", "HOBOlink"],
)
def test_other_forms_of_export(table):
    rows = read(table)
    assert (len(rows), *brightest(rows)[1:]) == (2, "12:00", 879)


def test_thingspeaks_json_labels_its_fields():
    feeds = [{"created_at": "2024-06-13T10:00:00Z", "entry_id": 1, "field1": "21", "field2": "827"}]
    channel = {"field1": "Temperature", "field2": "Solar radiation", "created_at": "2020-01-01"}
    assert brightest(read(json.dumps({"channel": channel, "feeds": feeds})))[2] == 827


def test_influx_tables_follow_one_another():
    table = text("influx_annotated.csv")
    rows = read(
        table.replace("solarradiation", "temperature").replace(",0,t", ",21,t") + "\n" + table
    )
    pd.testing.assert_frame_equal(rows, read(table))


def test_campbells_samples_are_instants():
    assert (
        brightest(read(text("toa5_wm2.dat").replace("Avg", "Smp"), tz="UTC", column=3))[0]
        == "12:10"
    )


def test_cumulus_with_decimal_commas_but_not_its_other_logs():
    log = text("cumulus_Jun24log.txt")
    rows = read(log.replace(",", ";").replace(".", ",").replace("/", "."), tz="UTC")
    pd.testing.assert_frame_equal(rows, read(log, tz="UTC"))
    with pytest.raises(InputError, match="no headings"):
        read(log.replace("\n", ",0.0" * 60 + "\n"), tz="UTC")


@pytest.mark.parametrize(
    ("name", "options", "count", "noon"),
    [
        ("dwd/10minutenwerte_SOLAR_01766_akt.zip", {}, 288, 11.5),
        ("uscrn/CRNS0101-05-2019-AZ_Tucson_11_W.txt", {}, 4, None),
        ("nasa-power/hourly_sam_blythe_2001.csv", {}, 72, 19.7),
        ("open-meteo/sarah3_hourly_2026-07-03.json", {}, 24, 9.9),
    ],
)
def test_real_files(data, name, options, count, noon):
    rows = read_series(data / "captures" / name, **options)
    assert len(rows) == count
    if noon:
        middle = rows["start"] + (rows["end"] - rows["start"]) / 2
        hours = (middle.dt.hour + middle.dt.minute / 60 - noon + 12) % 24 - 12
        assert abs(np.average(hours, weights=rows["ghi"])) < 0.3
