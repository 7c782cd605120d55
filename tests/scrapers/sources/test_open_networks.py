"""The networks that need no key and have history."""

import io
import json
import re
from zipfile import ZipFile

import numpy as np
import pytest

from tests.scrapers import open_services
from tests.scrapers.cases import NOW
from tests.scrapers.driving import InMemory
from tests.scrapers.open_services import GEOSPHERE, dwd_path, swiss_path
from tests.scrapers.replies import at
from tests.scrapers.servers import Answer, Asked, in_turn
from vgi_scrapers.errors import SourceError, ThrottledError
from vgi_scrapers.sources import geosphere
from vgi_solar.clock import DAY, HOUR

WEST, EAST = (47.0, 8.0, 500), (48.0, 14.0, 300)
CODES = {"dwd": ("01766", "00433"), "geosphere": ("11035", "11240"), "meteoswiss": ("BER", "SMA")}
each_network = pytest.mark.parametrize("name", CODES)


def served(name, web, **options):
    getattr(open_services, name)(web, dict(zip(CODES[name], (WEST, EAST), strict=True)), **options)
    return CODES[name]


def is_unbroken(run, code, first, last):
    ends = sorted(end for station, end in run.values if station == code)
    return ends[: (last - first) // 600] == list(range(first + 600, last + 1, 600))


@each_network
def test_a_first_run_has_45_days_and_an_outage_is_made_up_for(web, calendar, name):
    west, _ = served(name, web)
    run = InMemory(name, web, stations=[west]).again()
    assert is_unbroken(run, west, at("2021-05-01"), NOW - 600)
    calendar.now += 3 * DAY
    assert is_unbroken(run.again(), west, at("2021-05-01"), calendar.now - 600)
    web.asked.clear()
    calendar.now += HOUR
    assert is_unbroken(run.again(), west, at("2021-05-01"), calendar.now - 600)
    assert (len(web.asked), run.failures) == (1, [])


@each_network
def test_only_the_chosen_stations_are_asked_for(web, name):
    west, east = served(name, web)
    assert list(InMemory(name, web, days=1, bbox=[7, 46, 9, 48]).again().stations) == [west]
    assert not any(east.lower() in asked.path + asked.raw_query for asked in web.asked)
    run = InMemory(name, web, days=1, bbox=[7, 46, 9, 48], stations=[east, "99999"]).again()
    assert set(run.stations) == {west, east}
    assert run.failures == ["99999 is not among its active stations"]
    with pytest.raises(SourceError, match="none of its stations is in bbox"):
        InMemory(name, web, bbox=[46, 7, 48, 9]).again()


@each_network
def test_a_station_with_no_sensor_is_not_registered(web, name):
    west, east = CODES[name]
    served(name, web, ghi=lambda code, start, end: np.full(end.size, 5 if code == west else np.nan))
    run = InMemory(name, web, days=1).again()
    assert (list(run.stations), run.failures) == ([west], [])
    web.asked.clear()
    run.again()
    assert not any(east.lower() in path for path in web.paths())


def _bytes_of(route, asked):
    reply = route(asked)
    reply = reply.body if isinstance(reply, Answer) else reply
    return reply if isinstance(reply, bytes) else json.dumps(reply).encode()


def _renamed(content):
    if not content.startswith(b"PK"):
        return re.sub(b"GLOW|gre000z0|GS_10", b"ghi", content)
    with ZipFile(io.BytesIO(content)) as old, ZipFile(packed := io.BytesIO(), "w") as new:
        (name,) = old.namelist()
        new.writestr(name, _renamed(old.read(name)))
    return packed.getvalue()


@each_network
@pytest.mark.parametrize("fault", ["error", "empty", "cut", "renamed"])
def test_a_bad_reply_of_history_loses_nothing(web, name, fault):
    west, _ = served(name, web)
    path = {"dwd": dwd_path(west, "recent"), "geosphere": GEOSPHERE}.get(
        name, swiss_path(west, "recent")
    )
    sound = web.routes[path]
    web.routes[path] = {
        "error": Answer("no", 400),
        "empty": b"",
        "cut": lambda asked: _bytes_of(sound, asked)[:150],
        "renamed": lambda asked: _renamed(_bytes_of(sound, asked)),
    }[fault]
    run = InMemory(name, web, days=2, stations=[west])
    try:
        assert run.again().failures
    except SourceError as error:
        run.failures.append(str(error))
    assert ("answered 400" if fault == "error" else "not laid out") in run.failures[0]
    web.routes[path] = sound
    assert is_unbroken(run.again(), west, at("2021-06-13"), NOW - 600)


def test_geosphere_asks_in_periods_and_goes_on_after_one_that_is_refused(web, monkeypatch):
    west, _ = served("geosphere", web)
    monkeypatch.setattr(geosphere, "_VALUES_PER_REQUEST", 2 * 144)
    web.routes[GEOSPHERE] = in_turn(Answer("too early", 400), web.routes[GEOSPHERE])
    run = InMemory("geosphere", web, days=2).again()
    assert len(web.paths()) == 1 + 3
    assert is_unbroken(run, west, at("2021-06-14"), NOW)
    assert is_unbroken(run.again(), west, at("2021-06-13"), NOW)


def test_geosphere_keeps_to_its_hourly_quota(web, monkeypatch, calendar):
    west, _ = served("geosphere", web)
    monkeypatch.setattr(geosphere, "_VALUES_PER_REQUEST", 2 * 144)
    monkeypatch.setattr(geosphere, "_HOURLY_QUOTA", 3)
    run = InMemory("geosphere", web, days=3).again().again()
    assert len(web.asked) == 3
    calendar.now += HOUR
    assert is_unbroken(run.again(), west, at("2021-06-12"), NOW)
    web.routes[GEOSPHERE] = Answer(status=429, headers={"ratelimit-reset": 1200})
    calendar.now += HOUR
    with pytest.raises(ThrottledError) as raised:
        run.again()
    assert raised.value.seconds == 1200


@pytest.mark.parametrize("has_ranges", [True, False])
def test_meteoswiss_reads_only_the_end_of_a_long_file(web, has_ranges):
    served("meteoswiss", web, archive_days=20)
    sound, sizes = web.routes[swiss_path("BER", "recent")], []

    def archive(asked):
        asked.headers = asked.headers if has_ranges else {}
        sizes.append(len(_bytes_of(sound, asked)))
        return sound(asked)

    web.routes[swiss_path("BER", "recent")] = archive
    run = InMemory("meteoswiss", web, days=2, stations=["ber"]).again()
    assert is_unbroken(run, "BER", at("2021-06-13"), NOW - 600)
    assert (sum(sizes) < 30_000) == has_ranges


def test_meteoswiss_goes_back_into_last_year(web, calendar):
    calendar.now = at("2022-01-03 09:00")
    served("meteoswiss", web, archive_days=8)
    run = InMemory("meteoswiss", web, days=5, stations=["BER"]).again()
    assert is_unbroken(run, "BER", at("2021-12-29"), calendar.now - 600)


def test_a_late_archive_is_waited_for_and_not_read_on_every_run(web, calendar):
    served("meteoswiss", web, archive_days=3)
    path = swiss_path("BER", "recent")
    sound = web.routes[path]
    web.routes[path] = sound(Asked(path, "", {})).partition(b"BER;14.06.2021 12")[0]
    run = InMemory("meteoswiss", web, days=2, stations=["BER"]).again().again()
    assert len(web.paths(path)) == 1
    web.routes[path] = sound
    calendar.now += 6 * HOUR
    assert is_unbroken(run.again(), "BER", at("2021-06-13"), calendar.now - 600)
