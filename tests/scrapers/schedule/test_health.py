"""What /health and `status` say, and what the server refuses to start with."""

import shutil
import time

import pytest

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
)
from tests.scrapers.servers import Answer
from tests.support import cli, write
from vgi_scrapers.schedule import registry, scheduler
from vgi_solar.clock import DAY
from vgi_solar.errors import InputError


def health():
    with client() as api:
        return api.get("/health").json()


@pytest.mark.parametrize(("before", "status"), [("ok", "ok"), ("failed", "degraded")])
def test_a_source_is_judged_by_its_last_finished_run_and_a_kill_shows(
    web, calendar, before, status
):
    calendar.now = int(time.time())  # the other process has the real clock
    route = mocked("wunderground", web, stale_after_hours=0).route
    if before == "failed":
        web.routes[route] = Answer(status=500)
    harvest(int(before == "failed"))
    with stalling(web, route) as arrived, process("--once") as running:
        assert arrived.wait(PATIENCE_S)
        report = health()
        source = report["sources"]["wunderground"]
        assert (report["status"], source["outcome"], source["running"]) == (status, before, True)
        running.kill()
        running.wait()
    report = health()
    assert (report["status"], report["sources"]["wunderground"]["outcome"]) == (
        "degraded",
        "killed",
    )
    assert "killed" in cli("status").out


def test_stopping_does_not_mend_a_failing_source(web):
    web.routes[mocked("wunderground", web).route] = Answer(status=500)
    harvest(expect=1)
    with harvester() as stopping:
        stopping.stop.set()
        assert stopping.run(*registry.configured(stopping.settings)) == "stopped"
    assert health()["status"] == "degraded"


@pytest.mark.parametrize("has_delivered", [True, False])
def test_a_source_that_answers_with_nothing_new_goes_stale(web, calendar, has_delivered):
    route = mocked("wunderground", web).route
    if not has_delivered:
        web.routes[route] = Answer(status=204)
    harvest()
    assert health()["status"] == "ok"
    calendar.now += 2 * DAY
    harvest()
    assert (health()["status"], health()["sources"]["wunderground"]["stale"]) == ("degraded", True)
    mocked("wunderground", web, stale_after_hours=0)
    assert health()["status"] == "ok"


def test_a_failed_nightly_validation_shows_until_one_succeeds(web, validated, calendar):
    shutil.copy(validated, "vgi-solar.gpkg")
    ((calendar.now,),) = sql("SELECT validated_at + 1 FROM store_state")
    mocked("meteocat", web, '[harvest]\nproduct = "typo"', stale_after_hours=0)
    harvest()
    with harvester() as nightly:
        scheduler.revalidate(nightly, "vgi-solar.gpkg")
    report = health()
    assert (report["status"], list(report["sources"])) == ("degraded", ["meteocat"])
    assert "correct harvest.product" in report["validation"]["last_error"]
    assert "harvest.product" in cli("status").out
    calendar.now += 1
    cli("validate")
    assert health()["status"] == "ok"


def test_results_that_lag_the_harvest_for_days_show(web, validated, calendar):
    shutil.copy(validated, "vgi-solar.gpkg")
    ((calendar.now,),) = sql("SELECT validated_at FROM store_state")
    mocked("meteocat", web, stale_after_hours=0)
    for days, status in ((0, "ok"), (3, "degraded")):
        calendar.now += days * DAY
        harvest()
        assert health()["status"] == status


@pytest.mark.parametrize("slip", ["wfs-freind", "wfs"])
def test_a_withheld_feature_service_must_be_known(web, slip):
    cli("import", "stations", write("s.csv", "code,network,lat,lon\n1,wfs-gone,40.4,-3.7\n"))
    tables = {"wfs-friend": {"base_url": web.url}}
    configure(tables, '[server]\nwithhold = ["wfs-friend", "wfs-gone"]')
    health()
    configure(tables, f'[server]\nwithhold = ["{slip}"]')
    with pytest.raises(InputError, match=f"server.withhold names '{slip}'"):
        health()
