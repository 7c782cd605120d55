"""The harvester as a whole: settings, schedule, signals, rivals, and the path to /ogc."""

import signal
import threading
import time
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from tests.scrapers import cases, replies
from tests.scrapers.cases import KEY, NOW
from tests.scrapers.driving import (
    PATIENCE_S,
    client,
    configure,
    harvest,
    harvester,
    mocked,
    process,
    sql,
    stalling,
    stored,
)
from tests.scrapers.replies import BARCELONA, MADRID, POSITIONS, at
from tests.scrapers.servers import Answer, ftp_server, in_turn, web_server
from tests.support import cli, exported, write
from vgi_scrapers.schedule import registry, scheduler
from vgi_scrapers.sources import wunderground
from vgi_solar.clock import DAY, HOUR
from vgi_solar.settings import load_settings


def sunlight(seconds):
    return max(900 * np.sin((seconds % DAY / HOUR - 5) / 14.5 * np.pi), 0)


def test_from_three_mock_services_over_three_days_to_ogc(web, tmp_path, calendar):
    """Madrid's amateur sensor reads 20 % low; AEMET's reads true."""
    web.routes["/feed/rss/ES"] = replies.feed({MADRID: POSITIONS[MADRID]})
    web.routes["/perfil/*"] = lambda _: replies.profile(
        MADRID, calendar.now, f"{0.8 * sunlight(calendar.now):.0f}"
    )
    root = tmp_path / "ftp"
    replies.archive(root, at("2021-06-01"), {"8221": 0})
    with ftp_server(root) as ftp, web_server() as soda:
        soda.routes["/pub/*"] = partial(replies.helioclim, ghi=lambda start: sunlight(start + 450))
        configure(
            {
                "meteoclimatic": {"base_url": web.url, "areas": ["ES"]},
                "aemet-ftp": {"base_url": ftp.url},
                "helioclim": {"base_url": soda.url, "user": "someone", "password": KEY},
            }
        )
        for day in range(3):
            for minutes in range(0, 70, 10):
                calendar.now = at("2021-06-01 09:00") + day * DAY + minutes * 60
                replies.archive(
                    root, calendar.now, {"8221": round(sunlight(calendar.now - 300) * 0.6, 1)}
                )
                harvest()
        calendar.now += 2 * DAY
        cli("harvest", "helioclim", "--once")
    cli("validate")
    with client() as api:
        page = api.get(
            "/ogc/collections/station_errors/items?month=null&hour=null&sample=all"
        ).json()
    scores = {
        f["properties"]["network"]: (f["properties"]["n"], f["properties"]["nmbe"])
        for f in page["features"]
    }
    assert scores == {
        "aemet": (12, pytest.approx(0, abs=0.2)),
        "meteoclimatic": (12, pytest.approx(25, abs=0.2)),
    }


def test_one_source_failing_or_crashing_leaves_the_others(web, monkeypatch):
    tables = {
        name: {"base_url": web.url, **cases.CASES[name](web).settings}
        for name in ("ria", "wunderground", "meteocat")
    }
    configure(tables)
    web.routes["/estaciones"] = Answer(status=500)
    monkeypatch.setattr(wunderground, "parse", lambda _: 1 / 0)
    assert "ZeroDivisionError" in harvest(expect=1)
    assert dict(sql("SELECT source, outcome FROM harvest_runs")) == {
        "ria": "failed",
        "wunderground": "failed",
        "meteocat": "ok",
    }


@pytest.mark.parametrize(
    ("settings", "arguments", "message"),
    [
        ("", [], "No source is configured"),
        ("[sources.ria]\n{url}", ["meteocat"], "[sources.meteocat]"),
        ("[sources.metecat]\n{url}", [], "no source 'metecat'"),
        ("[sources.aemet]\n{url}", [], "VGI_SOLAR_AEMET_API_KEY"),
        ('[sources.aemet]\n{url}\napi_key = "s3cr3t\\n\u00e9"', [], "copy it again"),
        (
            '[sources.wunderground]\n{url}\napi_key = "s3cr3t"\nstations = [76]',
            [],
            "put it in quotes",
        ),
        ("[sources.meteoclimatic]\n{url}", [], "'areas' is missing"),
        ("[sources.aemet-ftp]", [], "'base_url' is missing"),
        *(
            (f'[sources.cwop]\nbase_url = "tcp://127.0.0.1:9"\nbbox = {box}', [], "west below east")
            for box in ([5, 27, -19, 44], [-19, 44, 5, 27], [-19, 27, 5, 144])
        ),
    ],
)
def test_nothing_is_contacted_without_sound_settings(web, settings, arguments, message):
    write("vgi-solar.toml", settings.format(url=f'base_url = "{web.url}"'))
    error = cli("harvest", "--once", *arguments, expect=2).err
    assert message in error
    assert "s3cr3t" not in error
    assert (web.asked, Path("vgi-solar.gpkg").exists()) == ([], False)


def test_a_key_can_come_from_the_environment(web, monkeypatch):
    mocked("meteoclimatic-api", web, api_key="")
    monkeypatch.setenv("VGI_SOLAR_METEOCLIMATIC_API_API_KEY", "from-outside")
    harvest()
    assert web.asked[0].headers["apikey"] == "from-outside"


def test_a_rival_skips_a_running_source_and_a_kill_loses_nothing(web):
    web.routes["/feed/rss/ES"] = replies.feed(
        {code: POSITIONS[code] for code in (BARCELONA, MADRID)}
    )
    for code in (BARCELONA, MADRID):
        web.routes[f"/perfil/{code}"] = replies.profile(code, NOW, "500")
    configure({"meteoclimatic": {"base_url": web.url, "areas": ["ES"]}})
    with stalling(web, f"/perfil/{MADRID}") as arrived, process("--once") as first:
        assert arrived.wait(PATIENCE_S)
        asked = len(web.asked)
        assert "another harvester" in harvest()
        assert len(web.asked) == asked
        first.kill()
        first.wait()
    assert stored() == [500]
    with harvester() as next_one:
        assert next_one.run(*registry.configured(next_one.settings), only_if_due=True) == "ok"
    assert stored() == [500, 500]
    assert sql("SELECT outcome FROM harvest_runs") == [("killed",), ("ok",)]
    assert exported("stations")["cell"].notna().all()


def test_on_postgis_too_a_source_has_one_harvester(web, postgis):
    mocked("meteocat", web)
    with harvester(postgis) as one, harvester(postgis) as other:
        (source,) = registry.configured(one.settings)
        with one.store.claiming("meteocat"):
            assert other.run(source) == "skipped"
        assert [other.run(source), one.run(source, only_if_due=True)] == ["ok", "skipped"]
    mocked("cams", web, since="2021-06-13")
    cli("harvest", "--once", "--db", postgis)
    assert len(exported("estimates", "--db", postgis)) == 96


def test_on_a_schedule_a_source_runs_once_a_period_and_rests_after_a_refusal(web, calendar):
    route = mocked("wunderground", web).route
    sound, outcomes = web.routes[route], []
    with harvester() as one, harvester() as other:
        (source,) = registry.configured(one.settings)
        for minutes, who in ((0, one), (3, other), (10, one), (20, other), (30, one), (80, one)):
            calendar.now = NOW + minutes * 60
            web.routes[route] = Answer(status=403) if minutes == 20 else sound
            outcomes.append(who.run(source, only_if_due=True))
    assert outcomes == ["ok", "skipped", "ok", "refused", "skipped", "ok"]


def test_the_daemon_repeats_and_stops_cleanly_on_sigterm(web):
    route = mocked("wunderground", web, every_minutes=0.02, retry_wait_s=1000).route
    failing = threading.Event()
    sound = web.routes[route]
    web.routes[route] = in_turn(sound, sound, lambda _: failing.set() or Answer(status=500))
    with process() as daemon:
        assert failing.wait(PATIENCE_S)
        daemon.send_signal(signal.SIGTERM)
        log = daemon.communicate(timeout=PATIENCE_S)[1]
    assert (daemon.returncode, log.endswith(" stopped\n"), "Traceback" in log) == (0, True, False)
    assert sql("SELECT outcome FROM harvest_runs") == [("ok",), ("ok",), ("stopped",)]


def test_a_run_longer_than_its_period_is_followed_at_once(web):
    mocked("ria", web, every_minutes=2 / 60)
    stop, starts, ends = threading.Event(), [], []

    def run(*_):
        starts.append(time.monotonic())
        stop.set() if ends else time.sleep(2.1)
        ends.append(time.monotonic())

    settings = load_settings()
    daemon = SimpleNamespace(run=run, stop=stop, settings=settings)
    scheduler.run_on_schedule(daemon, registry.configured(settings), "vgi-solar.gpkg")
    # The next turn of the schedule would be 1.9 seconds later.
    assert starts[1] - ends[0] < 1


def test_the_nightly_validation_runs_only_when_there_is_news(web, validated, caplog):
    Path("vgi-solar.gpkg").write_bytes(validated.read_bytes())
    mocked("meteocat", web)
    harvest()
    with harvester() as nightly:
        for _ in range(2):
            scheduler.revalidate(nightly, "vgi-solar.gpkg")
    assert caplog.text.count("validate: ok") == 1
    assert "older than" not in cli("status").out


def test_the_schedule_has_each_cadence_and_the_nightly_validation(web, monkeypatch):
    mocked("ria", web, '[harvest]\nvalidate_at = "04:30"')
    triggers = []
    monkeypatch.setattr(
        scheduler.BackgroundScheduler,
        "start",
        lambda self: triggers.extend(str(job.trigger) for job in self.get_jobs()),
    )
    monkeypatch.setattr(scheduler.BackgroundScheduler, "shutdown", lambda self, wait: None)
    with harvester() as daemon:
        daemon.stop.set()
        scheduler.run_on_schedule(daemon, registry.configured(daemon.settings), "vgi-solar.gpkg")
    assert triggers == ["interval[12:00:00]", "cron[hour='4', minute='30']"]


def test_a_source_with_no_harvester_is_overdue(web, calendar):
    mocked("wunderground", web)
    harvest()
    with client() as api:
        assert api.get("/health").json()["status"] == "ok"
        calendar.now += HOUR
        assert api.get("/health").json()["status"] == "degraded"
    assert "ok, overdue" in cli("status").out


@pytest.mark.parametrize(
    ("source", "hidden"), [("meteoclimatic", "readings"), ("helioclim", "estimates")]
)
def test_withheld_values_are_on_no_route_but_the_scores_are(source, hidden):
    series = write("x.csv", "time,ghi\n2021-06-01T12:00Z,500\n2021-06-01T12:15Z,510\n")
    cli("import", "stations", write("s.csv", "code,network,lat,lon\n1,meteoclimatic,40.4,-3.7\n"))
    cli("import", "ground", series)
    cli("import", "satellite", series, "--product", "helioclim")
    cli("validate")
    write("vgi-solar.toml", f'[server]\nwithhold = ["{source}"]')
    with client() as api:
        for name in ("readings", "estimates", "pairs", "station_errors"):
            is_hidden, url = name in (hidden, "pairs"), f"/ogc/collections/{name}/items"
            assert (api.get(f"{url}?resultType=hits").json()["numberMatched"] == 0) == is_hidden
            assert (len(api.get(f"{url}?f=csv").text.splitlines()) == 1) == is_hidden
            assert api.get(f"{url}/{exported(name)['id'][0]}").status_code == (
                404 if is_hidden else 200
            )
        assert "values withheld" in api.get("/ogc").json()["attribution"]
    write("vgi-solar.toml", '[server]\nwithhold = ["meteoclimatik"]')
    assert "no source 'meteoclimatik'" in cli("serve", "--port", "0", expect=2).err
