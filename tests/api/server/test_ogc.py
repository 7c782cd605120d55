import codecs
import csv
import io
from urllib.parse import quote

import jsonschema
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from starlette.testclient import TestClient

from tests.stores import sql
from tests.support import ODD_NAME, STATIONS, cli, exported, small_store
from vgi_api.server.app import create_app
from vgi_api.server.ogc import provider
from vgi_solar.settings import Limits, Server, Settings
from vgi_solar.store.database import open_store
from vgi_solar.store.layers.catalogue import COLLECTIONS

EPSG = "http://www.opengis.net/def/crs/EPSG/0/"


@pytest.fixture(scope="module")
def store(each_validated):
    with open_store(each_validated, "read") as opened:
        yield opened


@pytest.fixture(scope="module")
def client(store):
    return TestClient(create_app(store, Settings()))


def items(client, name, query=""):
    reply = client.get(f"/ogc/collections/{name}/items?{query}")
    assert reply.status_code == 200, reply.text
    return reply.json()


def values(page, field):
    return [feature["properties"][field] for feature in page["features"]]


def href(document, rel):
    return next((link["href"] for link in document["links"] if link["rel"] == rel), None)


def test_every_link_leads_to_what_it_says(client):
    seen, waiting = set(), [{"href": "http://testserver/ogc", "type": "application/json"}]
    while waiting:
        link = waiting.pop()
        if link["href"] in seen or link.get("rel", "").endswith(("next", "/execute")):
            continue
        seen.add(link["href"])
        reply = client.get(link["href"], headers={"Accept": "text/html,*/*"})
        assert reply.status_code == 200, link
        assert reply.headers["content-type"].startswith(link["type"]), link
        if "json" in link["type"]:
            for part in [reply.json(), *reply.json().get("collections", [])]:
                waiting += part.get("links", [])
    assert len(seen) > 6 * len(COLLECTIONS)
    assert all(
        href(client.get("/ogc/").json(), rel) for rel in ("service-desc", "conformance", "data")
    )


def test_conformance_claims_nothing_absent(client):
    claims = " ".join(client.get("/ogc/conformance").json()["conformsTo"])
    assert "features-1/1.0/conf/core" in claims
    assert "cql2/1.0/conf/basic-cql2" in claims
    absent = ("create-replace-delete", "arithmetic", "array-functions", "accent", "conf/functions")
    assert not any(word in claims for word in absent)
    assert client.post("/ogc/collections/stations/items", json={}).status_code == 405


def test_the_api_document_lists_real_paths_and_parameters(client):
    reply = client.get("/ogc/openapi")
    assert "$ref" not in reply.text
    for path, item in reply.json()["paths"].items():
        if "{" not in path and "get" in item:
            required = {"coords": "POINT(-3.7 40.4)"} if path.endswith("/position") else None
            assert client.get(f"/ogc{path}", params=required).status_code == 200, path
        if path.endswith("/pairs/items"):
            for parameter in item["get"]["parameters"]:
                assert (
                    "Unknown parameter" not in client.get(f"/ogc{path}?{parameter['name']}=1").text
                )


@pytest.mark.parametrize("name", COLLECTIONS)
def test_features_are_flat_complete_and_as_their_schema_says(client, name):
    declared = client.get(f"/ogc/collections/{name}/schema").json()["properties"]
    geometry = declared.pop("geometry", {}).get("format")
    assert set(client.get(f"/ogc/collections/{name}/queryables").json()["properties"]) - {
        "geometry"
    } == set(declared)
    validator = jsonschema.Draft202012Validator(
        client.get(f"/ogc/collections/{name}/feature-schema").json()
    )
    page = items(client, name, "limit=50")
    for feature in page["features"]:
        assert list(feature["properties"]) == list(declared)
        assert geometry == (
            feature["geometry"] and f"geometry-{feature['geometry']['type'].lower()}"
        )
        validator.validate(
            feature
            | {"properties": {k: v for k, v in feature["properties"].items() if v is not None}}
        )
    first = page["features"][0]
    alone = client.get(f"/ogc/collections/{name}/items/{quote(str(first['id']), safe='')}").json()
    assert client.get(href(alone, "self")).json()["properties"] == first["properties"]


@pytest.mark.parametrize(
    ("name", "query"),
    [
        ("readings", "limit=96"),
        ("estimates", "limit=97&network=official"),
        ("pairs", "limit=40&sortby=-hour"),
        ("stations", "limit=3"),
        ("station_errors", "limit=50&sortby=+month&offset=7"),
        ("pairs", "limit=90&offset=7"),
        ("pairs", "limit=9&filter=error > 20 AND start >= '2021-06-30T12:00:00%2B02:00'"),
        ("readings", "limit=50&filter=network = 'official'&datetime=2021-07-01/.."),
    ],
)
def test_following_next_gives_every_match_once(client, name, query):
    whole = items(client, name, "limit=9999&" + query.partition("&")[2])
    page, ids = items(client, name, query), []
    while page:
        assert page["features"]
        ids += [feature["id"] for feature in page["features"]]
        page = href(page, "next") and client.get(href(page, "next")).json()
    assert ids == [feature["id"] for feature in whole["features"]]
    assert len(set(ids)) == len(ids) > 3


def test_a_large_limit_is_reduced_and_links_use_the_public_address(store):
    chosen = Settings(
        limits=Limits(page_features=4), server=Server(public_url="https://example.org/solar/")
    )
    page = items(TestClient(create_app(store, chosen)), "stations", f"limit={10**30}&offset=1")
    assert (page["numberReturned"], page["numberMatched"]) == (4, 6)
    assert href(page, "next").startswith(
        "https://example.org/solar/ogc/collections/stations/items?"
    )
    assert "offset=1" in href(page, "alternate")


def test_a_costly_count_is_left_out_unless_asked_for(client, monkeypatch):
    monkeypatch.setattr(provider, "_MOST_COUNTED", 100)
    page = items(client, "readings", "limit=1")
    assert "numberMatched" not in page
    assert href(page, "next")
    assert items(client, "readings", "resultType=hits")["numberMatched"] == 960


def test_filters_select_what_pandas_selects(client, validated):
    pairs = exported("pairs", "--db", validated)
    chosen = pairs[
        ~pairs["valid"]
        & (pairs["network"] == "official")
        & (pairs["x"] > -10)
        & (pairs["end"] >= "2021-07-01")
    ]
    page = items(
        client,
        "pairs",
        "valid=false&network=official&bbox=-10,30,5,45&datetime=2021-07-01/..&sortby=-error",
    )
    assert values(page, "error") == sorted(chosen["error"], reverse=True)
    assert page["numberMatched"] == len(chosen) > 0


def test_null_can_be_selected_and_sorts_last(client):
    assert len(items(client, "station_errors", "month=null&hour=null&sample=all")["features"]) == 5
    assert values(items(client, "stations", "sortby=-elevation"), "elevation")[:3] == [657, 8, None]
    assert values(items(client, "stations", "sortby=elevation"), "elevation")[:3] == [8, 657, None]


@pytest.mark.parametrize(
    ("period", "count"),
    [
        ("2021-06-30T12:05:00Z", 1),
        ("2021-06-30T12:00:00.000Z", 2),
        ("2021-06-30T14:05:00+02:00", 1),
        ("../2021-06-30T00:59:59Z", 4),
        ("/2021-06-30T00:59:59Z", 4),
        ("2021-07-01T23:01:00Z/", 4),
        ("0001-01-01T00:00:00Z/9999-12-31T23:59:59Z", 192),
        ("1990-01-01T00:00:00Z", 0),
        ("2021-06-30", 96),
    ],
)
def test_datetime_selects_whatever_it_touches(client, period, count):
    assert (
        items(client, "readings", f"station=official.007&datetime={period}")["numberMatched"]
        == count
    )


def test_datetime_selects_months_and_all_timeless_features(client):
    query = "datetime=2021-07-15T00:00:00Z"
    assert set(values(items(client, "fences", query), "month")) == {None, "2021-07"}
    assert items(client, "stations", query)["numberMatched"] == 6


def test_extents(client):
    extent = client.get("/ogc/collections/readings").json()["extent"]
    assert extent["spatial"]["bbox"] == [[-15.4363, 28.1235, 2.1686, 43.263]]
    assert extent["temporal"]["interval"] == [["2021-06-30T00:00:00Z", "2021-07-02T00:00:00Z"]]


@pytest.mark.parametrize("code", [4326, 4258, 3857, 25830])
def test_crs_and_bbox_crs_use_the_crs_own_axis_order(client, code):
    x, y = pyproj.Transformer.from_crs("OGC:CRS84", code).transform(-3.7038, 40.4168)
    box = f"{x - 0.1},{y - 0.1},{x + 0.1},{y + 0.1}"
    query = {"crs": f"{EPSG}{code}", "bbox-crs": f"{EPSG}{code}", "bbox": box}
    reply = client.get("/ogc/collections/stations/items", params=query)
    (feature,) = reply.json()["features"]
    assert feature["geometry"]["coordinates"] == pytest.approx([x, y])
    assert reply.headers["Content-Crs"] == f"<{EPSG}{code}>"


@pytest.mark.parametrize(
    ("bbox", "codes"),
    [
        ("170,20,-10,30", ["009"]),
        ("-4,40,0,-3,41,900", ["007"]),
        ("-3.7038,40.4168,-3.7038,40.4168", ["007"]),
        ("-200,42,200,100", ["b"]),
    ],
)
def test_boxes(client, bbox, codes):
    assert values(items(client, "stations", f"bbox={bbox}"), "code") == codes


def test_a_box_selects_areas_by_their_outline_not_their_envelope(client):
    query = "month=null&hour=null&sample=all"
    box = shapely.box(-15, 40, -14, 41)
    shapes = {
        f["id"]: shapely.geometry.shape(f["geometry"])
        for f in items(client, "area_errors", query)["features"]
    }
    found = {
        feature["id"]
        for feature in items(client, "area_errors", f"{query}&bbox=-15,40,-14,41")["features"]
    }
    assert found == {key for key, shape in shapes.items() if shape.intersects(box)}
    assert set() < found < {key for key, shape in shapes.items() if shape.envelope.intersects(box)}


def test_a_page_names_its_queryables_and_its_whole_download(client):
    reply = client.get("/ogc/collections/stations/items?network=official&limit=1")
    rel = "http://www.opengis.net/def/rel/ogc/1.0/queryables"
    body = {link["rel"]: link["href"] for link in reply.json()["links"]}
    assert reply.links[rel]["url"] == body[rel]
    assert "nrmse" in client.get(body[rel]).json()["properties"]
    assert len(client.get(body["enclosure"]).text.splitlines()) == 1 + 3


def test_common_spellings_are_accepted(client):
    path = "/ogc/collections/stations/items"
    reply = client.get(f"{path}?f=geojson&crs=EPSG:25831&properties=name,geometry&code=008")
    (feature,) = reply.json()["features"]
    assert (reply.headers["Content-Crs"], feature["properties"]) == (
        f"<{EPSG}25831>",
        {"name": "Barcelona"},
    )
    assert feature["geometry"]["coordinates"] == pytest.approx([430_488, 4_582_096], abs=5)


def test_a_crs_that_is_not_listed_has_its_own_axis_order(client):
    north, east = pyproj.Transformer.from_crs(4326, 3034).transform(40.4168, -3.7038)
    box = f"bbox={north - 9},{east - 9},{north + 9},{east + 9}&bbox-crs={EPSG}3034"
    (feature,) = items(client, "stations", f"{box}&crs={EPSG}3034")["features"]
    alone = client.get("/ogc/collections/stations/items/official.007?crs=[EPSG:3034]").json()
    assert feature["geometry"] == alone["geometry"]
    assert feature["geometry"]["coordinates"] == pytest.approx([north, east])


def test_a_browser_gets_csv_for_excel_and_is_told_of_a_part(client):
    path, browser = "/ogc/collections/stations/items?f=csv", {"Accept": "text/html,*/*"}
    whole, part = (client.get(path + more, headers=browser) for more in ("", "&limit=2"))
    assert whole.content == codecs.BOM_UTF8 + client.get(path).content
    assert 'filename="stations.csv"' in whole.headers["Content-Disposition"]
    assert 'filename="stations-partial.csv"' in part.headers["Content-Disposition"]


def test_csv_keeps_the_query_the_ids_and_text_as_text(client):
    reply = client.get(
        "/ogc/collections/stations/items?network=amateur&properties=name&limit=1",
        headers={"Accept": "text/csv"},
    )
    assert list(csv.reader(io.StringIO(reply.text))) == [
        ["name", "x", "y", "id"],
        [f"'{ODD_NAME}", "-5.9845", "37.3891", "amateur.a/b_1"],
    ]
    assert "Bilbao" in client.get(reply.links["next"]["url"]).text
    assert values(items(client, "stations", f"name={quote(ODD_NAME)}"), "name") == [ODD_NAME]


@pytest.mark.parametrize(
    "query",
    [
        "limit=0",
        "limit=-1",
        "limit=1.5",
        "offset=-1",
        f"offset={10**30}",
        "sortby=",
        "sortby=-",
        "sortby=colour",
        "sortby=--error",
        "bbox=1,2,3",
        "bbox=nan,0,1,1",
        "bbox=0,50,1,40",
        "bbox=0,100,1,110",
        f"bbox-crs={EPSG}3857",
        f"crs={EPSG}9999",
        "crs=",
        "datetime=yesterday",
        "datetime=",
        "datetime=2022-01-01/2021-01-01",
        "datetime=a/b/c",
        "error=abc",
        "error=inf",
        f"hour={10**30}",
        "valid=maybe",
        "start=x",
        "station=%00",
        "colour=red",
        "filter=colour>1",
        "filter=",
        "filter=error>1&filter-lang=sql",
        "filter=error>1&filter-crs=EPSG:9999",
        "properties=colour",
        "properties=",
        "f=xml",
        "skipGeometry=2",
        "after=x",
        "limit=1&limit=2",
        "resultType=all",
    ],
)
def test_a_bad_parameter_gets_400(client, query):
    reply = client.get(f"/ogc/collections/pairs/items?{query}")
    assert (reply.status_code, reply.json()["code"]) == (400, "InvalidParameterValue")


@pytest.mark.parametrize(
    "path",
    [
        "roads",
        "roads/items",
        "roads/schema",
        "fences/items/abc",
        f"fences/items/{10**30}",
        "pairs/items/x_1_2",
        "stations/items/%00",
    ],
)
def test_what_does_not_exist_gets_404(client, path):
    assert client.get(f"/ogc/collections/{path}").status_code == 404


NAMES = [
    "bbox",
    "bbox-crs",
    "crs",
    "datetime",
    "limit",
    "offset",
    "after",
    "sortby",
    "properties",
    "skipGeometry",
    "resultType",
    "f",
    "month",
    "hour",
    "network",
    "rmse",
    "start",
    "simulated",
]
TEXTS = st.text(max_size=8) | st.sampled_from(
    [
        "1",
        "0",
        "null",
        "true",
        "hits",
        "csv",
        "network",
        "-simulated,network",
        "1e308,-1e308,1e308,1e308",
        "0,0,0,0",
        "-9,36,4,44",
        f"{EPSG}25830",
        f"{EPSG}4326",
        "9999-12-31",
        "0001-01-01T00:00:00+14:00",
        "../..",
        "official.007_1_2",
        "official.007",
    ]
)


@settings(max_examples=400)
@given(
    st.sampled_from(list(COLLECTIONS)), st.dictionaries(st.sampled_from(NAMES), TEXTS, max_size=3)
)
def test_no_query_gives_a_500(client, name, query):
    assert client.get(
        f"/ogc/collections/{name}/items", params={"limit": 5} | query
    ).status_code in (200, 400)


def test_a_store_with_only_stations_is_served(empty):
    STATIONS.to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv")
    with open_store(empty, "read") as store:
        client = TestClient(create_app(store, Settings()))
        assert len(client.get("/ogc/collections").json()["collections"]) == len(COLLECTIONS)
        assert all(
            items(client, name, "bbox=-9,36,4,44")["features"] == []
            for name in ("pairs", "coverage")
        )
        assert client.get("/health").json() == {
            "status": "ok",
            "simulated": False,
            "validated": False,
            "stale": False,
            "sources": {},
        }
        assert "vgi-solar validate" in client.get("/").text


def test_the_home_page_keeps_outside_text_as_text(tmp_path, monkeypatch):
    monkeypatch.setattr("tests.support.STATIONS", STATIONS.assign(network="<b>net"))
    with open_store(small_store(tmp_path), "read") as store:
        assert "&lt;b&gt;net" in TestClient(create_app(store, Settings())).get("/").text


def test_a_station_is_served_as_it_is_now_whoever_changed_it(own):
    with open_store(own, "read") as store:
        client = TestClient(create_app(store, Settings()))
        assert values(items(client, "stations", "code=007"), "name") == ["Madrid"]
        sql(own, "UPDATE station_registry SET name = 'Retiro', lon = -3.68 WHERE code = '007'")
        (feature,) = items(client, "stations", "code=007")["features"]
    assert (feature["properties"]["name"], feature["geometry"]["coordinates"][0]) == (
        "Retiro",
        -3.68,
    )
