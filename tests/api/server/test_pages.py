"""The HTML pages."""

import json
from urllib.parse import urljoin

import pytest
from lxml import html
from starlette.testclient import TestClient

from tests.support import ODD_NAME, STATIONS, cli
from vgi_api.server.app import create_app
from vgi_solar.settings import Settings
from vgi_solar.store.database import open_store
from vgi_solar.store.layers.catalogue import COLLECTIONS

BROWSER = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}
ODD_STATION = "/ogc/collections/stations/items/amateur.a%2Fb_1"
PAGES = [
    "/ogc",
    "/ogc/conformance",
    "/ogc/openapi",
    "/ogc/collections",
    "/ogc/processes",
    "/ogc/processes/clearsky-run",
    *(f"/ogc/collections/pairs{rest}" for rest in ("", "/schema", "/queryables", "/locations")),
    *(f"/ogc/collections/{name}/items" for name in ("stations", "area_errors", "fences")),
    ODD_STATION,
]


@pytest.fixture(scope="module")
def client(validated):
    with open_store(validated, "read") as store:
        yield TestClient(create_app(store, Settings()))


def page(client, url):
    reply = client.get(url, headers=BROWSER)
    assert (reply.status_code, reply.headers["content-type"]) == (200, "text/html; charset=utf-8")
    return html.fromstring(reply.text)


def test_pages_load_only_the_servers_own_files_and_their_links_work(client):
    loaded, linked = set(), set()
    for path in ["/", *PAGES]:
        root = page(client, path)
        loaded |= set(root.xpath("//@src | //link[@rel='stylesheet']/@href"))
        outside_tables = root.xpath("//a[not(ancestor::div[@class='rows'])]/@href")
        linked |= {urljoin(f"http://testserver{path}", href) for href in outside_tables}
    assert {url.rpartition("/")[2] for url in loaded} >= {"leaflet.js", "swagger-ui-bundle.js"}
    assert all(url.startswith("http://testserver/static/") for url in loaded)
    for url in loaded | {url for url in linked if url.startswith("http://testserver")}:
        assert client.head(url, headers=BROWSER).status_code == 200, url
    policy = client.get("/ogc?f=html").headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'self' http://testserver;")


@pytest.mark.parametrize("path", PAGES)
def test_only_a_preference_for_html_gets_it(client, path):
    for accept in ("", "*/*", "text/html,*/*", "application/json, text/html;q=0.9", ";q=x,,/"):
        reply = client.get(path, headers={"Accept": accept})
        assert "json" in reply.headers["content-type"], accept
        assert "Accept" in reply.headers["Vary"].split(", ")
    assert "json" in client.get(f"{path}?f=json", headers=BROWSER).headers["content-type"]
    assert "html" in client.get(f"{path}?f=html").headers["content-type"]


@pytest.mark.parametrize(
    "path", ["/ogc/collections/stations/items", "/ogc/collections/pairs/locations", ODD_STATION]
)
def test_outside_text_stays_text(client, path):
    root = page(client, path)
    assert ODD_NAME in root.xpath("//td/text()")
    (data,) = root.xpath("//script[not(@src)]")
    assert (data.get("type"), "<" in data.text) == ("application/json", False)
    assert json.loads(data.text)


def test_the_next_page_keeps_the_query_and_the_format(client):
    url, ids = "/ogc/collections/pairs/items?station=official.007&f=html", []
    while url:
        root = html.fromstring(client.get(url).text)
        ids += root.xpath("//td/a/text()")
        url = next(iter(root.xpath("//a[text()='Next']/@href")), None)
    whole = client.get("/ogc/collections/pairs/items?station=official.007").json()["features"]
    assert ids == [feature["id"] for feature in whole]
    assert len(ids) > 100


def test_empty_collections_have_pages():
    STATIONS.to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv")
    with open_store("vgi-solar.gpkg", "read") as store:
        client = TestClient(create_app(store, Settings()))
        for name in COLLECTIONS.keys() - {"stations"}:
            assert page(client, f"/ogc/collections/{name}").findtext(".//h1")
            assert "0 shown" in page(client, f"/ogc/collections/{name}/items").text_content()
