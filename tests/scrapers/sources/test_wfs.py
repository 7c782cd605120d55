from pathlib import Path

import pandas as pd
import pytest
from starlette.testclient import TestClient

from tests.scrapers.driving import configure, harvest, mocked, sql, stored
from tests.scrapers.replies import at, point
from tests.scrapers.servers import Answer, web_server
from tests.support import cli, exported, write
from vgi_api.server.app import create_app
from vgi_scrapers.sources.wfs.features import parse_page
from vgi_solar.clock import DAY, rfc3339
from vgi_solar.settings import Server, Settings
from vgi_solar.store.database import open_store


def gml(members, matched="unknown"):
    return (
        '<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:x="urn:x" '
        f'xmlns:gml="http://www.opengis.net/gml/3.2" numberMatched="{matched}">'
        f"{''.join(members)}</wfs:FeatureCollection>"
    )


def member(minute, crs="urn:ogc:def:crs:EPSG::4326", position="40.42 -3.68"):
    return (
        "<wfs:member><x:obs><x:station>007</x:station>"
        f"<x:time>2021-06-15T11:{minute:02}:00Z</x:time><x:ghi>{minute}</x:ghi>"
        f'<x:geom><gml:Point srsName="{crs}"><gml:pos>{position}</gml:pos></gml:Point></x:geom>'
        "</x:obs></wfs:member>"
    )


def test_another_vgi_solar_is_copied_whole(web, validated, calendar):
    calendar.now = at("2021-07-03")
    with open_store(validated, "read") as store:
        other = TestClient(create_app(store, Settings(server=Server(public_url=web.url))))
        web.routes["/ogc/*"] = lambda asked: other.get(f"{asked.path}?{asked.raw_query}").content
        settings = {
            "base_url": f"{web.url}/ogc",
            "protocol": "ogcapi",
            "stations": "stations",
            "readings": "readings",
        }
        fields = {"fields.code": "station", "fields.start": "start", "fields.end": "end"}
        configure({"wfs-friend": settings | fields | {"page_size": 250, "licence": "Theirs"}})
        harvest()
        harvest()
    assert web.asked[-1].query["datetime"] == "2021-07-01T00:00:00Z/.."
    copy = exported("readings").assign(
        station=lambda rows: rows["station"].str.removeprefix("wfs-friend.")
    )
    columns = ["station", "start", "end", "ghi", "x", "y"]
    pd.testing.assert_frame_equal(copy[columns], exported("readings", "--db", validated)[columns])


@pytest.mark.parametrize("matched", [5, "unknown"])
def test_wfs_is_paged_and_then_filtered_by_time(web, matched):
    members = [member(minute) for minute in range(5)]
    web.routes["/wfs"] = lambda asked: gml(
        members[int(asked.query.get("startIndex", 0)) :][:2], matched
    )
    configure(
        {
            "wfs": {
                "base_url": f"{web.url}/wfs?map=sun",
                "protocol": "wfs",
                "readings": "x:obs",
                "stamp": "instant",
                "page_size": 2,
            }
        }
    )
    harvest()
    assert stored() == [0, 1, 2, 3, 4]
    harvest()
    assert "<Literal>2021-06-14T11:04:00Z</Literal>" in web.asked[-1].query["filter"]
    assert web.asked[-1].query["map"] == "sun"

    web.routes["/wfs"] = gml(members[:2], matched)
    assert "same page again" in harvest(expect=1)
    web.routes["/wfs"] = (
        "<ExceptionReport><ExceptionText>No such layer</ExceptionText></ExceptionReport>"
    )
    assert "No such layer" in harvest(expect=1)


@pytest.mark.parametrize(
    ("crs", "position"),
    [
        ("http://www.opengis.net/def/crs/EPSG/0/4258", "40.42 -3.68"),
        ("EPSG:4326", "-3.68 40.42"),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", "-3.68 40.42"),
        ("urn:ogc:def:crs:EPSG::25830", "442310 4474597"),
    ],
)
def test_axis_order(crs, position):
    assert parse_page(gml([member(0, crs, position)]).encode()).features[
        0
    ].position == pytest.approx((40.42, -3.68), abs=1e-3)


def test_a_wrong_mapping_is_named(web):
    mocked("wfs", web, **{"fields.ghi": "radiacao"})
    assert "no feature has the field 'radiacao'" in harvest(expect=1)
    mocked("wfs", web)
    write("vgi-solar.toml", Path("vgi-solar.toml").read_text().replace('step = "10min"', ""))
    assert "a stamp and a step" in cli("harvest", "--once", expect=2).err


def test_a_next_link_to_another_host_is_not_followed(web):
    route = mocked("wfs", web).route
    with web_server() as elsewhere:
        web.routes[route]["links"] = [{"rel": "next", "href": f"{elsewhere.url}/more"}]
        assert "not followed" in harvest(expect=1)
        assert (elsewhere.asked, stored()) == ([], [500])


@pytest.mark.parametrize("wrapper", ["gml:featureMember", "gml:featureMembers"])
def test_members_of_older_gml_are_read(wrapper):
    assert len(parse_page(gml([member(0).replace("wfs:member", wrapper)]).encode()).features) == 1


@pytest.mark.parametrize(
    "page",
    [gml([member(0).replace("wfs:member", "x:row")]), '{"features": [], "numberReturned": 3}'],
)
def test_features_that_cannot_be_found_are_not_no_data(page):
    with pytest.raises(ValueError, match="it "):
        parse_page(page.encode())


def observed(time, kilojoules=300, code="007"):
    return point({"id": code, "t": rfc3339(time), "kj": kilojoules})


def test_one_stations_late_readings_are_fetched_within_a_day(web, calendar):
    route, features = mocked("wfs", web).route, [observed(calendar.now)]
    web.routes[route] = lambda asked: {
        "features": [f for f in features if f["properties"]["t"] >= asked.query.get("datetime", "")]
    }
    harvest()
    features.append(observed(calendar.now - 5 * DAY, 60, "late"))
    calendar.now += DAY
    harvest()
    assert stored() == [500, 100]


def test_a_run_that_fails_after_storing_rows_is_partial(web):
    web.routes[mocked("wfs", web).route]["links"] = [{"rel": "next", "href": "/more"}]
    web.routes["/more"] = Answer(status=500)
    harvest(expect=1)
    assert (stored(), sql("SELECT outcome FROM harvest_runs")) == ([500], [("partial",)])


def test_a_message_names_the_setting_and_not_an_option(web):
    route = mocked("wfs", web).route
    web.routes[route]["features"][0]["properties"]["t"] = "2021-06-15 11:50"
    assert "the setting tz" in harvest(expect=1)


@pytest.mark.parametrize("query", ["authkey=s3cr3t%2Fkey", "map=sun&s3cr3t-key"])
@pytest.mark.parametrize("status", [200, 400])
def test_a_key_in_base_url_is_shown_and_kept_nowhere(web, query, status):
    route = mocked("wfs", web, base_url=f"{web.url}?{query}").route
    web.routes[route] = lambda asked: Answer(f"bad: {asked.raw_query} {asked.query}", status)
    assert "s3cr3t" not in harvest(expect=1)
    for path in [Path("vgi-solar.gpkg"), *Path().glob("vgi-solar-replies/*/*")]:
        assert b"s3cr3t" not in path.read_bytes()
