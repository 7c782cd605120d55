"""What is peculiar to each of the smaller sources."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.scrapers.cases import CASES, NOW
from tests.scrapers.driving import InMemory, harvest, mocked, sql, stored
from tests.scrapers.replies import aprs, at, catalan, galician
from tests.scrapers.servers import Answer, in_turn
from tests.support import exported
from vgi_scrapers.errors import NotFoundError
from vgi_scrapers.sources import cwop, meteocat, weatherlink
from vgi_solar.clock import DAY, HOUR


@pytest.mark.parametrize(
    "entry",
    [
        galician("2021-06-15T11:50:00", -9999),
        galician("2021-06-15T11:50:00", None),
        galician("2021-06-15T11:50:00", 500, 3),
        galician("2021-06-15T14:50:00", 500),
        galician("2021-06-15T11:50:00", 9580),
        galician("2000-01-01T00:10:00", 500),
    ],
    ids=["mark", "null", "flagged wrong", "future", "lux", "unset clock"],
)
def test_what_is_no_reading(web, entry):
    web.routes[mocked("meteogalicia", web).route] = {"listUltimos10min": [entry]}
    harvest()
    assert stored() == []


def test_meteogalicia_makes_up_for_an_outage_with_hourly_means(web, calendar):
    mocked("meteogalicia", web)
    harvest()
    calendar.now += 3 * HOUR
    route = "/ultimosHorariosEstacions.action"
    web.routes[route] = Answer(status=500)
    harvest(expect=1)
    web.routes[route] = {
        "listHorarios": [
            {"idEstacion": 10053, "listaInstantes": [galician("2021-06-15T14:00:00", 700)]}
        ]
    }
    harvest()
    assert web.asked[-1].query["numHoras"] == "4"
    assert sql('SELECT "end" - start, ghi FROM readings') == [(600, 500), (3600, 700)]
    harvest()
    assert web.paths()[-1] != route


def test_meteocat_pages_and_resumes(web, monkeypatch, calendar):
    route = mocked("meteocat", web, days=7).route
    monkeypatch.setattr(meteocat, "_PAGE_ROWS", 3)
    rows = [
        catalan(f"2021-06-15T0{hour}:00:00.000", str(hour), "HO" if hour else "?")
        for hour in range(7)
    ]
    web.routes[route] = lambda asked: rows[int(asked.query["$offset"]) :][:3]
    assert "passed over 1 entries" in harvest()
    assert stored() == [1, 2, 3, 4, 5, 6]
    assert "data_lectura>='2021-06-08T00:00:00'" in web.asked[-1].query["$where"]
    for days, since in ((0, "06-14T06"), (30, "06-08T00"), (0, "06-14T06")):
        calendar.now += days * DAY
        harvest()
        assert f"data_lectura>='2021-{since}:00:00'" in web.asked[-1].query["$where"]


def test_wundergrounds_empty_reply_is_no_failure(web):
    web.routes[mocked("wunderground", web).route] = Answer(status=204)
    assert "no current observation; if it never has, check the id" in harvest()


def test_meteoclimatics_api_value_without_a_sensor_is_ignored(web):
    web.routes[mocked("meteoclimatic-api", web).route]["data"]["sensors"] = {"TMP": {}}
    harvest()
    assert (stored(), exported("stations")["has_radiation"].item()) == ([], False)


def test_weatherlinks_archive_is_read_a_day_at_a_time(web, calendar):
    def archive(asked):
        start, end = (int(asked.query[f"{bound}-timestamp"]) for bound in ("start", "end"))
        assert end - start <= DAY
        records = [
            {"ts": ts, "arch_int": 900, "solar_rad_avg": 5, "solar_rad_hi": 9}
            for ts in range(start + 900, end + 1, 900)
        ]
        return {"station_id": 7, "sensors": [{"lsid": 1, "data": records}]}

    mocked("weatherlink", web, historic=True, days=1)
    web.routes["/v2/historic/7"] = archive
    harvest()
    calendar.now += 2 * DAY
    harvest()
    assert stored() == [5] * 3 * 96


def test_ria_asks_with_hyphens_and_resumes(web, calendar):
    mocked("ria", web, days=30)
    harvest()
    calendar.now += 20 * DAY
    harvest()
    assert [path[-21:] for path in web.paths("/datos")] == [
        "2021-05-16/2021-06-14",
        "2021-06-07/2021-07-04",
    ]


@pytest.mark.parametrize(
    ("fields", "ghi"),
    [
        ("g000t...h...b10295L063eMB", [63]),
        ("l063h50", [1063]),
        ("l1037ws31", [1037]),
        ("t-05L1252", [1252]),
        ("b10172VL1252", []),
        ("L...h50", []),
        ("b10156.DsWLL123", []),
    ],
)
def test_aprs_luminosity(fields, ghi):
    assert [reading.ghi for reading in cwop.parse(aprs(fields), NOW).readings] == ghi


@pytest.mark.parametrize(
    ("stamp", "times"),
    [
        ("@302358z", ["2021-06-30 23:58"]),
        ("/235800h", ["2021-06-30 23:58"]),
        ("!", ["2021-07-01 00:01"]),
        ("@150000z", []),
        ("@302358/", []),
        ("@012500z", []),
    ],
)
def test_aprs_stamps_take_their_month_from_the_time_of_arrival(stamp, times):
    readings = cwop.parse(aprs("L100", stamp), at("2021-07-01 00:01")).readings
    assert [reading.end for reading in readings] == [at(time) for time in times]


@given(
    st.permutations(["g011", "t...", "r000", "p   ", "P012", "h68", "b10156", "light"]),
    st.integers(0, 1999),
)
def test_aprs_fields_in_any_order(fields, ghi):
    light = f"{'Ll'[ghi // 1000]}{ghi % 1000:03}"
    assert (
        cwop.parse(aprs("".join(fields).replace("light", light) + ".Ds"), NOW).readings[0].ghi
        == ghi
    )


def test_cwop_filters_and_never_reads_a_line_that_was_cut(stream):
    mocked("cwop", stream, bbox=[-10, 35, 5, 44])
    stream.content += (
        aprs("L700", code="FAR", position="3913.00N/08424.00W") + aprs("l1037", code="CUT")[:-3]
    )
    harvest()
    assert stream.logins[0].endswith(" pass -1 vers vgi-solar 0.1.0 filter a/44/-10/35/5\r\n")
    assert exported("stations")["code"].tolist() == ["EW0001"]


def test_cwop_reconnects_when_the_server_closes_the_stream(stream):
    mocked("cwop", stream)
    stream.content = in_turn(*(aprs(f"L10{n}", f"@15115{n}z") for n in range(5)), b"# full\r\n")
    assert "keeps closing" in harvest()
    assert stored() == [100, 101, 102, 103, 104]
    assert len(stream.logins) == 7


HOURLY = "/ultimosHorariosEstacions.action"


def hourly(*hours):
    return {"listHorarios": [{"idEstacion": 10053, "listaInstantes": list(hours)}]}


def test_a_frozen_meteogalicia_feed_is_made_up_for(web, calendar):
    mocked("meteogalicia", web)
    web.routes[HOURLY] = hourly(
        galician("2021-06-15T11:00:00", 1), galician("2021-06-15T13:00:00", 7)
    )
    for _ in range(4):
        harvest()
        calendar.now += HOUR // 2
    assert stored() == [1, 500, 7]


@pytest.mark.parametrize(
    ("reply", "code"),
    [
        (json.dumps(hourly(galician("2021-06-15T14:00:00", 7))).replace("RS_AVG", "RS_SUM"), 1),
        (Answer(status=404), 1),
        ({"listHorarios": []}, 0),
    ],
)
def test_meteogalicias_gap_is_remembered_until_it_is_filled(web, calendar, reply, code):
    route = mocked("meteogalicia", web).route
    harvest()
    calendar.now += 3 * HOUR
    web.routes |= {route: {"listUltimos10min": [galician("2021-06-15T14:50:00", 9)]}, HOURLY: reply}
    harvest(code)
    web.routes[HOURLY] = hourly(galician("2021-06-15T14:00:00", 7))
    harvest()
    assert stored() == [500, 7, 9]


@pytest.mark.parametrize("hours_late", [6, 72])
def test_weatherlinks_late_uploads_are_fetched(web, calendar, hours_late):
    def archive(asked):
        start, end = (int(asked.query[f"{bound}-timestamp"]) for bound in ("start", "end"))
        stamps = range(start + HOUR, min(end, uploaded) + 1, HOUR)
        records = [{"ts": ts, "arch_int": HOUR, "solar_rad_avg": 5} for ts in stamps]
        return {"station_id": 7, "sensors": [{"lsid": 1, "data": records}]}

    mocked("weatherlink", web, historic=True, days=1)
    web.routes["/v2/historic/7"], uploaded = archive, NOW
    harvest()
    calendar.now += hours_late * HOUR
    harvest()
    uploaded = calendar.now
    calendar.now += DAY if hours_late > 24 else 0
    harvest()
    assert len(stored()) == 24 + hours_late


def test_meteocats_late_rows_are_fetched_within_a_day(web, calendar):
    route, rows = mocked("meteocat", web).route, [catalan("2021-06-15T11:00:00", "2")]
    web.routes[route] = lambda asked: [
        row for row in rows if row["data_lectura"] >= asked.query["$where"].split("'")[3]
    ]
    harvest()
    rows.append(catalan("2021-06-11T11:00:00", "1"))
    calendar.now += DAY
    harvest()
    assert stored() == [1, 2]


@pytest.mark.parametrize(
    "record",
    [
        {"ts": NOW, "solar_radiation": 500},
        {"ts": NOW, "sr": 500, "wind_speed_last": 2},
        {"ts": NOW, "arch_int": 900, "solar_rad_mean": 500},
        {"time": NOW, "solar_rad": 500},
    ],
)
def test_a_renamed_weatherlink_field_is_not_no_sensor(web, record):
    web.routes[mocked("weatherlink", web).route]["sensors"] = [{"lsid": 1, "data": [record]}]
    assert "not laid out" in harvest(expect=1)


def test_a_weatherlink_station_of_other_sensors_has_no_readings():
    record = {"ts": NOW, "pm_2p5": 3, "solar_panel_volt": 1, "radio_version": 2}
    reply = {"station_id": 7, "sensors": [{"lsid": 1, "data": [record]}, {"lsid": 2, "data": None}]}
    assert weatherlink.parse(json.dumps(reply).encode()).readings == []


@pytest.mark.parametrize(
    ("name", "old", "new"), [("meteocat", '"36"', '"RS"'), ("meteoclimatic-api", "SUN", "SOLAR")]
)
def test_another_code_for_radiation_is_not_no_data(web, name, old, new):
    route = mocked(name, web).route
    web.routes[route] = json.dumps(web.routes[route]).replace(old, new)
    assert "not laid out" in harvest(expect=1)


def test_meteogalicias_answer_of_no_history_is_remembered(web, calendar):
    CASES["meteogalicia"](web)
    web.routes[HOURLY] = {"listHorarios": []}
    run = InMemory("meteogalicia", web)
    for _ in range(4):
        run.again()
        calendar.now += 2 * HOUR
    assert [asked.query["numHoras"] for asked in web.asked if asked.path == HOURLY] == ["72"]


def test_meteogalicia_asks_ever_more_rarely_for_a_gap(web, calendar):
    CASES["meteogalicia"](web)
    run = InMemory("meteogalicia", web).again()
    web.routes[HOURLY], asked_at = {"listHorarios": []}, []
    for half_hours in range(4, 20):
        calendar.now = NOW + half_hours * HOUR // 2
        run.again()
        asked_at += [half_hours / 2] * (web.paths()[-1] == HOURLY)
    assert asked_at == [2, 2.5, 3.5, 7.5]


@pytest.mark.parametrize("status", [404, 400])
def test_a_ria_station_with_no_data_is_a_gap_unless_all_are(web, status):
    CASES["ria"](web)
    listed = web.routes["/estaciones"]
    listed += [listed[0] | {"codigoEstacion": str(n)} for n in range(10, 15)]
    web.routes["/*"] = Answer(status=status)
    run = InMemory("ria", web).again()
    assert (run.failures, list(run.values.values())) == ([], [500])
    assert "5 stations have no data" in run.notes[0]
    with pytest.raises(NotFoundError, match="all 5 stations"):
        InMemory("ria", web, stations=[f"14-{n}" for n in range(10, 15)]).again()


def test_wundergrounds_quota_is_spread_over_the_whole_day(web, calendar):
    settings = CASES["wunderground"](web).settings | {"stations": ["A", "B", "C"]}
    run = InMemory("wunderground", web, **settings, every_minutes=120, daily_quota=27)
    polled = []
    for hour in range(0, 24, 2):
        calendar.now, before = at("2021-06-16") + hour * HOUR, len(web.asked)
        run.again()
        polled += [hour] * (len(web.asked) > before)
    assert len(web.asked) == 27
    assert polled == [0, 4, 6, 8, 12, 14, 16, 20, 22]


@pytest.mark.parametrize(
    ("name", "first"),
    [("meteocat", "2021-05-01"), ("ria", "2021-05-01"), ("weatherlink", str(NOW - 45 * DAY))],
)
def test_a_first_run_goes_back_45_days(web, name, first):
    settings = CASES[name](web).settings | ({"historic": True} if name == "weatherlink" else {})
    InMemory(name, web, **settings).again()
    assert first in web.asked[1].path + web.asked[1].raw_query


@pytest.mark.parametrize("name", ["meteocat", "meteogalicia", "ria", "weatherlink", "aemet-ftp"])
def test_a_box_limits_a_source(web, name):
    settings = CASES[name](web).settings
    assert InMemory(name, web, **settings, bbox=[-10, 35, 5, 44]).again().values
    outside = InMemory(name, web, **settings, bbox=[10, 35, 15, 44], stations=["9-9"]).again()
    assert not outside.values
