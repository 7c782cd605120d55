import re

import pytest

from tests.scrapers import replies
from tests.scrapers.driving import configure, harvest, sql
from tests.scrapers.servers import Answer, in_turn
from tests.support import cli, write
from vgi_solar.clock import DAY

STATIONS = {
    "a": "40.420,-3.680",
    "twin": "40.421,-3.681",
    "b": "41.39,2.17",
    "c": "37.44,-6.04",
    "usa": "40.1,-105.2",
}


@pytest.fixture
def service(web):
    for code, position in STATIONS.items():
        cli(
            "import",
            "stations",
            write("s.csv", f"code,network,lat,lon\n{code},{code},{position}\n"),
        )
    web.routes["/service/wps"] = replies.cams
    use(web)
    return web


def use(web, **settings):
    configure({"cams": {"base_url": web.url, "email": "me@example.org", **settings}})


def measured(codes, *days):
    rows = "".join(f"{code},{day}T12:00Z,1\n" for code in codes for day in days)
    cli("import", "ground", write("g.csv", f"station,time,ghi\n{rows}"), "--stamp", "instant")


def requests(web, expect=0):
    web.asked.clear()
    harvest(expect)
    return [
        re.search(r"latitude=(\d+).*date_begin=(.*?);date_end=(.*?);", a.raw_query).groups()
        for a in web.asked
    ]


def days_held():
    return dict(
        sql(
            "SELECT code, count(*) / 96 FROM estimates "
            "JOIN station_registry ON id = station_id GROUP BY code"
        )
    )


def test_one_pixel_is_one_request_and_only_missing_days_are_asked_for(service, calendar):
    measured(["a", "twin", "usa"], "2021-06-10", "2021-06-11", "2021-06-14")
    assert requests(service) == [("40", "2021-06-10", "2021-06-11")]
    assert ";username=me%2540example.org;" in service.asked[0].raw_query
    assert days_held() == {"a": 2, "twin": 2}
    assert requests(service) == []
    calendar.now += DAY
    assert requests(service) == [("40", "2021-06-14", "2021-06-14")]


def test_requests_stay_within_the_services_span(service):
    measured(["b"], "2003-06-01", "2019-01-01", "2019-01-03", "2020-01-01")
    assert requests(service) == [
        ("41", "2019-01-01", "2019-01-03"),
        ("41", "2020-01-01", "2020-01-01"),
    ]


def test_since_fetches_days_that_have_no_readings(service):
    use(service, since="2021-06-12", networks=["b"])
    assert requests(service) == [("41", "2021-06-12", "2021-06-13")]


def test_the_daily_quota_holds_across_runs_and_the_rest_follow_tomorrow(service, calendar):
    measured(["a", "b", "c"], "2021-06-13", "2021-06-14")
    use(service, daily_quota=2)
    assert [lat for lat, *_ in requests(service)] == ["40", "41"]
    assert requests(service) == []
    assert "1 stations in 1 pixels wait for tomorrow's" in cli("status").out
    calendar.now += DAY
    assert [lat for lat, *_ in requests(service)] == ["37", "40"]


@pytest.mark.parametrize("status", [400, 200])
@pytest.mark.parametrize(
    ("text", "asked"),
    [("Daily quota reached", 1), ("User is not registered", 1), ("No such option", 2)],
)
def test_the_services_own_words_are_passed_on(service, status, text, asked):
    measured(["a", "b"], "2021-06-10")
    report = (
        f"<ows:ExceptionReport><ows:ExceptionText>{text}</ows:ExceptionText></ows:ExceptionReport>"
    )
    service.routes["/service/wps"] = Answer(report, status)
    assert text in harvest(expect=1)
    assert len(service.asked) == asked
    assert (sql("SELECT outcome FROM harvest_runs") == [("refused",)]) == ("registered" in text)


def test_a_day_left_incomplete_is_asked_for_ever_more_rarely(service, calendar):
    measured(["b"], "2021-06-10")
    service.routes["/service/wps"] = lambda asked: replies.cams(asked).rpartition("\n")[0]
    asked_on = []
    for day in range(7):
        asked_on += [day] * len(requests(service))
        calendar.now += DAY
    assert asked_on == [0, 1, 5]


def test_resting_days_are_not_called_complete(service):
    measured(["b"], "2021-06-10")
    service.routes["/service/wps"] = lambda asked: replies.cams(asked).rpartition("\n")[0]
    harvest()
    log = harvest()
    assert "1 station-days came back incomplete" in log
    assert "lacks estimates" not in log


def test_a_failing_point_leaves_the_others(service):
    measured(["a", "b"], "2021-06-10")
    service.routes["/service/wps"] = in_turn(Answer("outside the field of view", 400), replies.cams)
    harvest(expect=1)
    assert days_held() == {"b": 1}
    assert requests(service) == [("40", "2021-06-10", "2021-06-10")]


def test_a_corrected_position_gets_new_estimates(service):
    measured(["b"], "2021-06-10")
    harvest()
    cli("import", "stations", write("s.csv", "code,network,lat,lon\nb,b,42.100,2.170\n"))
    assert requests(service) == [("42", "2021-06-10", "2021-06-10")]
    assert requests(service) == []
