"""The parsers against recorded replies."""

import csv
import json
import re

import pytest

from tests.scrapers.replies import at
from vgi_scrapers.errors import SourceError
from vgi_scrapers.records import Reading
from vgi_scrapers.sources import (
    aemet,
    cams,
    cwop,
    dwd,
    geosphere,
    helioclim,
    meteocat,
    meteoclimatic_api,
    meteogalicia,
    meteoswiss,
    open_meteo,
    weatherlink,
    wunderground,
)
from vgi_scrapers.sources.meteoclimatic.pages import parse_feed
from vgi_solar import read_series


@pytest.fixture
def capture(data):
    return lambda name: (data / "captures" / name).read_bytes()


@pytest.mark.parametrize(
    ("name", "mark"),
    [
        ("2020_pucol_minus99", "ok"),
        ("2020_reus_sem_tpv", "tpv"),
        ("2020_mompia_sem_qv", "qv"),
        ("2020_sopena_sem_qt", "qt"),
        ("2020_zafrilla_sem_qr", "qr"),
        ("2020_cornella_no_condition", None),
        ("2026_rivas_no_rain_gauge", "qv"),
    ],
)
def test_meteoclimatics_status_marks(capture, name, mark):
    (station,) = parse_feed(capture(f"meteoclimatic/rss_{name}.xml")).stations
    assert station.status_mark == mark


def test_meteoclimatics_feed(capture):
    (arenys,) = parse_feed(capture("meteoclimatic/rss_2026_arenys.xml")).stations
    assert arenys[:5] == ("ESCAT0800000008350A", "Arenys de Mar", 41.59, 2.56, 0.01)
    andorra = parse_feed(capture("meteoclimatic/rss_2026_area_AD_5_stations.xml")).stations
    assert (len(andorra), andorra[0].name) == (5, "Certés")
    assert parse_feed(capture("meteoclimatic/rss_2026_empty.xml")).stations == []


def test_meteoclimatics_api_examples(capture):
    content = capture("meteoclimatic/handmade/api_v3_currentdata.json")
    time, sun = at("2026-08-19 10:35:21"), json.loads(content)["data"]["wxdata"]["SUN"]
    assert meteoclimatic_api.parse(content).readings == [Reading("AA111", time, time, sun)]
    with pytest.raises(SourceError, match="401: Unauthorized"):
        meteoclimatic_api.parse(capture("meteoclimatic/handmade/api_v3_error_401.json"))


@pytest.mark.parametrize("day", ["2020-09-09", "2020-09-27", "2020-09-28", "2023-02-26"])
def test_aemets_radiation(capture, day):
    """R re-saved these; its commas, NAs and numbered headings are undone here."""
    header, *rows = csv.reader(
        capture(f"aemet_opendata/resaved/radiacion_{day}.csv").decode().splitlines()
    )
    table = [
        ["RADIACION SOLAR"],
        [f"{day[8:]}-{day[5:7]}-{day[2:4]}"],
        [re.sub(r"_\d$", "", h) for h in header],
        *rows,
    ]
    wire = "\r\n".join(
        ";".join('"' + cell.replace("NA", "") + '"' for cell in row) for row in table
    )
    parsed = aemet.parse_radiation(wire.encode())
    assert (len(parsed.readings), parsed.faults) == (16 * len(rows), [])
    for row in (row for row in rows if row[19] != "NA"):
        total = sum(r.ghi * 3600 for r in parsed.readings if r.code == row[1])
        assert total == pytest.approx(int(row[19]) * 10_000, abs=6 * 10_000)
    if day == "2023-02-26":
        assert parsed.readings[7] == pytest.approx(
            ("1387", at(f"{day} 11:00"), at(f"{day} 12:00"), 204 / 0.36, 255 / 0.36, 55 / 0.36)
        )


def test_aemets_envelope_and_inventory(capture):
    assert aemet.parse_envelope(capture("aemet_opendata/step1_envelope.json")).endswith(
        "/sh/208c3ca3"
    )
    stations = aemet.parse_inventory(
        capture("aemet_opendata/inventario_todasestaciones.json")
    ).stations
    assert len(stations) == 291
    assert stations[1][:4] == pytest.approx(("0076", "BARCELONA AEROPUERTO", 41.292778, 2.07))


def test_the_satellite_services(capture):
    minutes = cams.SOURCE.parse(capture("cams/cams_radiation_1min_verbose.csv"))
    assert minutes.iloc[0].tolist() == pytest.approx(
        [at("2020-06-01 12:00"), at("2020-06-01 12:01"), 815.358, 1]
    )
    hours = helioclim.SOURCE.parse(capture("helioclim3/hc3v5_meteo_hourly_2005_kampala.csv"))
    assert hours.iloc[9].tolist() == [at("2005-01-01 09:00"), at("2005-01-01 10:00"), 922, 1]


def test_meteogalicia(capture):
    latest = meteogalicia.parse_latest(capture("meteogalicia/ultimos10min_10053.json"))
    assert latest.readings == [
        Reading("10053", at("2026-11-22 10:40"), at("2026-11-22 10:50"), 210)
    ]
    assert (
        len(meteogalicia.parse_stations(capture("meteogalicia/listaEstacionsMeteo.json")).stations)
        == 155
    )


def test_meteocat(capture):
    readings = meteocat.parse(capture("meteocat/opendata_Z1_Z9_20260201.json")).readings
    assert (len(readings), readings[0]) == (
        14,
        Reading("Z1", at("2026-02-01 10:00"), at("2026-02-01 10:30"), 248),
    )


def test_wunderground(capture):
    parsed = wunderground.parse(capture("wunderground/current.json"))
    assert parsed.readings == [Reading("IEXAMPLE1", 1579005970, 1579005970, 58.1)]
    assert (parsed.stations[0].elevation, parsed.stations[0].from_lux) == (58, True)


def test_weatherlink(capture):
    example = weatherlink.parse(capture("weatherlink/current_docs_example.json"))
    assert example.readings == [Reading("374964", 1558741927, 1558741927, 598)]
    assert weatherlink.parse(capture("weatherlink/current_console.json")).readings == []


def test_cwop(capture):
    content = capture("cwop/cwop_stream.txt")
    ghi = {
        reading.code: reading.ghi
        for reading in cwop.parse(content, at("2021-07-29 18:16")).readings
    }
    assert [ghi[code] for code in ("XW1080", "XW0898", "XW0799", "XW0281", "XW0168")] == [
        877,
        478,
        299,
        1050,
        1037,
    ]
    # Its "L1252" is the tail of a software name, VL1252.
    assert "XW0069" not in ghi
    with_light = set(re.findall(r"^(\w+)>.*[\d.][Ll]\d{3}", content.decode("latin-1"), re.M))
    assert set(ghi) == with_light


def test_an_ecowitt_push_is_read_as_a_table(capture):
    for name in ("push_wh2650a.json", "push_gw1000bpro.json"):
        pushed = json.loads(capture(f"ecowitt/{name}"))
        (row,) = read_series(capture(f"ecowitt/{name}"), stamp="instant").itertuples()
        assert (row.end.timestamp(), row.ghi) == (
            at(pushed["dateutc"]),
            float(pushed["solarradiation"]),
        )


def test_open_meteos_day(capture):
    rows = open_meteo.parse(capture("open-meteo/sarah3_hourly_2026-07-03.json"))
    assert len(rows) == 24
    assert rows.iloc[11].tolist() == [at("2026-07-03 10:00"), at("2026-07-03 11:00"), 975.5, 1]


def test_geospheres_stations_and_layout(capture):
    stations = geosphere.parse_stations(
        capture("geosphere/tawes_current_metadata_2022.json")
    ).stations
    assert len(stations) == 228
    assert stations[0][:4] == pytest.approx(
        ("11266", "ACHENKIRCH CAMPINGPLATZ", 47.499444, 11.706667)
    )
    # The recorded reply has no radiation, so its seconds of sunshine stand in for it.
    reply = capture("geosphere/tawes_current_11240_2022.json")
    reply = reply.replace(b'"SO"', b'"GLOW"').replace(b'"sec"', '"W/m²"'.encode())
    end = at("2022-11-13 10:20")
    assert geosphere.parse(reply).readings == [Reading("11240", end - 600, end, 599)]


def test_meteoswiss_stations_and_hours(capture):
    listed = meteoswiss.parse_stations(capture("meteoswiss/ogd-smn_meta_stations.csv"))
    sensors = meteoswiss.parse_sensors(capture("meteoswiss/ogd-smn_meta_datainventory.csv"))
    assert (listed.faults, len(sensors)) == ([], 134)
    assert listed.stations[1][:4] == ("AEG", "Oberägeri", 47.133636, 8.608206)
    readings = meteoswiss.parse(capture("meteoswiss/ogd-smn_int_h_recent.csv"), "INT").readings
    assert len(readings) == 14 * 24
    assert readings[0] == Reading("INT", at("2025-05-31 23:00"), at("2025-06-01 00:00"), 3, None, 2)


def test_dwds_files_are_read_as_an_import_reads_them(capture):
    content = capture("dwd/10minutenwerte_SOLAR_01766_akt.zip")
    readings, imported = dwd.parse(content, "01766").readings, read_series(content)
    assert [reading.ghi for reading in readings] == pytest.approx(imported["ghi"], abs=0.05)
    assert readings[76] == (
        "01766",
        at("2023-06-09 12:30"),
        at("2023-06-09 12:40"),
        835,
        None,
        206.7,
    )
    assert dwd.parse(content, "01766", last_rows=2).readings == readings[-2:]
    today = dwd.parse(capture("dwd/10minutenwerte_SOLAR_01766_now.zip"), "01766").readings
    assert today[0].end == at("2023-04-12")
