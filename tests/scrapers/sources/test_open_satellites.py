"""Open-Meteo and NASA POWER, and fetching for one site with no store."""

import json
import socket
from functools import partial

import numpy as np
import pandas as pd
import pytest

import vgi_solar
from tests.scrapers import replies
from tests.scrapers.driving import configure, harvest, sql
from tests.scrapers.open_services import NASA_POWER, OPEN_METEO, nasa_power, open_meteo, steady
from tests.scrapers.replies import at
from tests.scrapers.servers import Answer, Asked, in_turn
from tests.support import cli, write
from vgi_scrapers.errors import SourceError
from vgi_scrapers.sources import nasa_power as nasa_source
from vgi_scrapers.sources import open_meteo as open_meteo_source
from vgi_solar.clock import DAY, HOUR
from vgi_solar.sky.geometry import sun_over
from vgi_solar.sky.site import Site

MADRID = (40.42, -3.68)
MSG, SARAH = "eumetsat_lsa_saf_msg", "eumetsat_sarah3"


@pytest.fixture
def service(web, calendar):
    calendar.now = at("2026-06-15 12:00")
    web.routes |= {OPEN_METEO: open_meteo, NASA_POWER: nasa_power, "/service/wps": replies.cams}
    own = {"base_url": web.url}
    configure({"open-meteo": own, "nasa-power": own, "cams": own | {"email": "me@example.org"}})
    return web


def asked_for(web):
    asked = [[one.query[key] for key in ("models", "start_date", "end_date")] for one in web.asked]
    web.asked.clear()
    return asked


def fetch(first="2026-06-01", last="2026-06-02", place=MADRID, source="open-meteo"):
    return vgi_solar.fetch_satellite(source, *place, first, last)


@pytest.mark.parametrize(
    ("place", "day", "model"),
    [
        (MADRID, "2026-06-01", MSG),
        (MADRID, "2024-12-31", SARAH),
        ((-33.45, -70.67), "2026-06-01", MSG),
        ((28.61, 77.21), "2026-06-01", "eumetsat_lsa_saf_iodc"),
        ((35.68, 139.69), "2023-06-01", "jma_jaxa_himawari"),
    ],
)
def test_the_model_follows_place_and_date_and_a_day_is_whole(service, place, day, model):
    rows = fetch(day, day, place)
    assert asked_for(service)[0][:2] == [model, day]
    assert (rows["start"].iloc[0], (rows["end"] - rows["start"]).sum()) == (
        pd.Timestamp(day, tz="UTC"),
        pd.Timedelta(days=1),
    )
    assert "non-commercial" in rows.attrs["notes"][-1]


def test_a_request_has_one_model_and_counts_once_and_ends_by_today(service):
    fetch("2024-12-30", "2025-06-01")
    fetch("2026-06-14", "2026-06-20")
    assert asked_for(service) == [
        [SARAH, "2024-12-30", "2025-01-01"],
        [MSG, "2025-01-01", "2025-05-20"],
        [MSG, "2025-05-20", "2025-06-02"],
        [MSG, "2026-06-14", "2026-06-15"],
    ]


@pytest.mark.parametrize(
    ("source", "place", "day", "message"),
    [
        ("open-meteo", (40.71, -74.01), "2026-06-01", "does not cover.*try nasa-power"),
        ("open-meteo", (35.68, 139.69), "2010-06-01", "it has 2015-07-07 to"),
        ("nasa-power", MADRID, "2026-06-01", "to about 2026-03-16"),
        ("meteocat", MADRID, "2026-06-01", "no satellite source"),
        ("open-meteo", (100, 0), "2026-06-01", "not on Earth"),
        ("open-meteo", MADRID, "June-ish", "start is no date"),
        *(
            ("cams", place, "2026-06-01", "does not cover")
            for place in [(40.71, -74.01), (-12.05, -77.04), (69.65, 18.96)]
        ),
        ("cams", (35.68, 139.69), "2015-06-01", "it has 2016-01-01 to"),
    ],
)
def test_what_a_source_lacks_is_not_asked_for(service, source, place, day, message):
    with pytest.raises(vgi_solar.InputError, match=message):
        fetch(day, day, place, source)
    assert service.asked == []


def test_cams_serves_himawaris_view(service):
    assert len(fetch(place=(-33.87, 151.21), source="cams")) == 2 * 96


def test_only_a_satellite_model_can_be_chosen(service):
    configure({"open-meteo": {"base_url": service.url, "model": "best_match"}})
    with pytest.raises(vgi_solar.InputError, match=SARAH):
        fetch()
    configure({"open-meteo": {"base_url": service.url, "model": SARAH}})
    fetch()
    assert asked_for(service)[0][0] == SARAH


def test_sarahs_clouds_are_moved_to_their_own_half_hour(service):
    def clear(start, end):
        return sun_over(start, end, Site(*MADRID, 0))["ghi_clear"]

    def cloudiness(start):
        return np.where(start == at("2024-06-01 09:00"), 0.3, 0.95)

    def as_served(place, start, end):
        return clear(start, end) * cloudiness(end)

    service.routes[OPEN_METEO] = partial(open_meteo, ghi=as_served)
    start = np.arange(at("2024-06-01"), at("2024-06-02"), 1800)
    truth = clear(start, start + 1800) * cloudiness(start)
    assert fetch("2024-06-01", "2024-06-01")["ghi"].to_numpy() == pytest.approx(truth, abs=0.3)


def _over_land_only(asked):
    blank = asked.query["models"].startswith("eumetsat_lsa")
    return open_meteo(asked, lambda *where: steady(*where) * (np.nan if blank else 1))


def test_a_coastal_station_gets_the_model_that_has_the_sea(service, calendar):
    service.routes[OPEN_METEO] = _over_land_only
    configure({"open-meteo": {"base_url": service.url}})
    assert len(fetch()) == 2 * 48
    service.asked.clear()
    cli("import", "stations", write("s.csv", "code,network,lat,lon\n1,n,43.37,-8.42\n"))
    days = "".join(f"2026-06-{day:02}T12:00Z,1\n" for day in (1, 10, 14))
    cli("import", "ground", write("g.csv", f"time,ghi\n{days}"), "--stamp", "instant")
    harvest()
    assert asked_for(service) == [
        [MSG, "2026-06-01", "2026-06-15"],
        [SARAH, "2026-06-01", "2026-06-11"],
    ]
    calendar.now += 3 * DAY
    harvest()
    assert asked_for(service) == [[SARAH, "2026-06-14", "2026-06-15"]]
    assert sql("SELECT count(*) FROM estimates") == [(11 * 48,)]

    calendar.now += DAY
    reason = {
        "error": True,
        "reason": "Daily API request limit exceeded. Please try again tomorrow.",
    }
    service.routes[OPEN_METEO] = Answer(reason, 429)
    configure({"open-meteo": {"base_url": service.url, "since": "2026-06-11"}})
    assert "throttled" in harvest(expect=1)
    assert "wait until 2026-06-20T00:00" in harvest(expect=1)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("W/m\\u00b2", "MJ/m2"),
        ("shortwave_radiation", "ghi"),
        ("1780272900,", "1780272901,"),
        ("[400.0,", "["),
    ],
)
def test_open_meteos_reply_in_another_form_is_not_read(calendar, old, new):
    calendar.now = at("2026-06-15")
    query = f"latitude=1&longitude=1&start_date=2026-06-01&end_date=2026-06-01&models={MSG}"
    reply = json.dumps(open_meteo(Asked("", f"{query}&temporal_resolution=native", {})))
    assert len(open_meteo_source.parse(reply.encode())) == 96
    with pytest.raises((KeyError, ValueError)):
        open_meteo_source.parse(reply.replace(old, new).encode())


def test_nasas_fill_value_is_missing_and_its_local_time_is_not_read():
    def reply(more):
        asked = Asked("", f"latitude=1&longitude=1&start=20200101&end=20200101{more}", {})
        noon_only = nasa_power(
            asked, lambda _, start, end: np.where(end % DAY == 13 * HOUR, 7, np.nan)
        )
        return json.dumps(noon_only).encode()

    (row,) = nasa_source.parse(reply("&time-standard=UTC")).itertuples()
    assert (row.start, row.end, row.ghi) == (at("2020-01-01 12:00"), at("2020-01-01 13:00"), 7)
    with pytest.raises(ValueError, match="LST"):
        nasa_source.parse(reply(""))


@pytest.mark.parametrize(
    ("source", "route"), [("open-meteo", OPEN_METEO), ("nasa-power", NASA_POWER)]
)
@pytest.mark.parametrize("reply", [b"", b'{"hourly":{"time":[17', Answer({"reason": "bad"}, 422)])
def test_a_bad_reply_is_not_cached(service, source, route, reply):
    service.routes[route] = in_turn(reply, service.routes[route])
    with pytest.raises(SourceError, match=f"{source} gave no estimates"):
        fetch("2026-01-01", "2026-01-01", source=source)
    assert len(fetch("2026-01-01", "2026-01-01", source=source)) >= 24


def test_only_what_the_cache_lacks_is_fetched(service, calendar, tmp_path):
    first = fetch()
    assert fetch().equals(first)
    fetch("2026-06-01", "2026-06-04")
    assert [dates for _, *dates in asked_for(service)] == [
        ["2026-06-01", "2026-06-03"],
        ["2026-06-03", "2026-06-05"],
    ]
    so_far = len(fetch("2026-06-15", "2026-06-15"))
    calendar.now += HOUR
    service.routes[OPEN_METEO] = in_turn(Answer(status=429), open_meteo)
    assert "Used the cached" in str(fetch("2026-06-15", "2026-06-15").attrs["notes"])
    assert len(fetch("2026-06-15", "2026-06-15")) == so_far + 4
    (cached,) = (tmp_path / "cache" / "vgi-solar").iterdir()
    cached.write_text("damaged")
    assert fetch().equals(first)


@pytest.fixture
def station():
    """Simulated: three clear days, less the second one's morning."""
    end = np.arange(at("2026-06-01 00:15"), at("2026-06-04 00:01"), 900)
    end = end[(end < at("2026-06-02 08:00")) | (end > at("2026-06-02 12:00"))]
    rows = {"time": pd.to_datetime(end, unit="s", utc=True), "ghi": _clear(MADRID, end - 900, end)}
    pd.DataFrame(rows).to_csv("roof.csv", index=False)
    return ["roof.csv", "--lat", MADRID[0], "--lon", MADRID[1]]


def _clear(place, start, end):
    return sun_over(start, end, Site(*place, 650))["ghi_clear"].round()


def test_check_and_fill_fetch_when_asked_and_only_then(service, station):
    service.routes[OPEN_METEO] = partial(open_meteo, ghi=lambda *where: 0.98 * _clear(*where))
    assert "--satellite open-meteo" in cli("check", *station).err.strip().splitlines()[-2]
    assert "no file and no source" in cli("check", *station, "--satellite", "meteo", expect=2).err
    assert service.asked == []
    said = cli("check", *station, "--satellite", "open-meteo").err
    assert "estimates for 3 of 3 days" in said
    assert "--satellite open-meteo" not in said
    assert ",satellite," in cli("fill", *station, "--satellite", "open-meteo").out

    ground = vgi_solar.read_series("roof.csv", stamp="end")
    filled = vgi_solar.fill(ground, *MADRID, satellite="open-meteo")
    assert "satellite" in set(filled.values["ghi_method"])
    assert asked_for(service) == [[MSG, "2026-06-01", "2026-06-04"]]
    stray = ground.iloc[:1].assign(start=ground["start"] - pd.Timedelta(days=9000))
    vgi_solar.check(
        pd.concat([stray.assign(end=stray["start"]), ground]), *MADRID, satellite="open-meteo"
    )
    assert asked_for(service) == [[SARAH, "2001-10-10", "2001-10-11"]]

    pd.read_csv("roof.csv").eval("ghi = 0.9 * ghi").to_csv("open-meteo", index=False)
    assert "estimates for 3 of" not in cli("check", *station, "--satellite", "open-meteo").err


def test_offline_it_fails_in_one_sentence(service, station):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        configure({"open-meteo": {"base_url": f"http://127.0.0.1:{closed.getsockname()[1]}"}})
        said = cli("check", *station, "--satellite", "open-meteo", expect=2).err
    assert said.splitlines()[-1].startswith("Error: open-meteo could not be reached")
