"""The server behind a proxy, and read by other sites: addresses, CORS and compression."""

import re

import httpx
import pytest
from starlette.testclient import TestClient

from vgi_api.server.app import create_app
from vgi_solar.settings import Server, Settings
from vgi_solar.store.database import open_store

PUBLIC = "https://example.org/solar"
FORWARDED = {
    "X-Forwarded-Proto": "https",
    "X-Forwarded-Host": "example.org",
    "X-Forwarded-Prefix": "/solar/",
}
GET_FEATURE = "/wfs?service=WFS&version=2.0.0&request=GetFeature&typeNames=vgi:pairs"
# Every kind of reply that holds the server's address.
LINKING = [
    "/",
    "/ogc",
    "/ogc/",
    "/ogc/openapi",
    "/ogc/openapi?f=html",
    "/ogc/collections/",
    "/ogc/collections/pairs/schema",
    "/ogc/collections/pairs/queryables",
    "/ogc/collections/pairs/items?limit=1",
    "/ogc/collections/pairs/items?limit=1&f=csv",
    "/ogc/collections/pairs/items?limit=1&f=html",
    "/ogc/collections/stations/items/amateur.a%2Fb_1",
    "/ogc/collections/pairs/locations",
    "/ogc/collections/pairs/locations/official.007?limit=1",
    "/wfs?service=WFS&request=GetCapabilities",
    f"{GET_FEATURE}&count=1",
    "/wms/?service=WMS&request=GetCapabilities",
]


@pytest.fixture(scope="module")
def behind(validated):
    """A client with a made-up address, of a server with some settings. No socket is opened."""
    with open_store(validated, "read") as store:

        def client(peer="192.0.2.7", **server):
            app = create_app(store, Settings(server=Server(**server)))
            return TestClient(app, "http://inner:8000", client=(peer, 1), follow_redirects=False)

        yield client


def address(client, headers, path="/ogc"):
    links = client.get(path, headers=headers).json()["links"]
    return next(link["href"] for link in links if link["rel"] == "self").removesuffix("/ogc")


@pytest.mark.parametrize(
    ("server", "headers"),
    [({"public_url": PUBLIC}, {}), ({"trusted_proxies": ["192.0.2.0/24"]}, FORWARDED)],
)
def test_every_link_has_the_public_address_whether_or_not_the_prefix_is_removed(
    behind, server, headers
):
    client = behind(**server)
    for path in [*LINKING, *(f"/solar{path}" for path in LINKING), "/solar"]:
        reply = client.get(path, headers=headers)
        text = reply.text + reply.headers.get("Link", "")
        assert (reply.status_code, "inner:8000" in text) == (200, False), path
        assert set(re.findall(r"\w+://example\.org/?\w*", text)) == {PUBLIC}, path
    assert client.get("/solar/static/leaflet/leaflet.js", headers=headers).status_code == 200


@pytest.mark.parametrize(
    ("peer", "headers", "expected"),
    [
        ("198.51.100.1", FORWARDED, "http://inner:8000"),
        ("127.0.0.1", FORWARDED, "https://inner:8000"),
        ("::ffff:192.0.2.7", FORWARDED, PUBLIC),
        ("192.0.2.7", {"X-Forwarded-Host": "[1]"}, "http://inner:8000"),
        (
            "192.0.2.7",
            {"Forwarded": 'host=a.test, proto=https;host="b.test:8443"'},
            "https://b.test:8443",
        ),
        (
            "192.0.2.7",
            {"X-Forwarded-Host": "a.test, b.test", "X-Forwarded-Port": "81"},
            "http://b.test:81",
        ),
        (
            "192.0.2.7",
            {"X-Forwarded-Host": '"><b>', "X-Forwarded-Prefix": "//a.test"},
            "http://inner:8000",
        ),
    ],
)
def test_only_a_trusted_proxys_sound_headers_count(behind, peer, headers, expected):
    assert address(behind(peer, trusted_proxies=["192.0.2.7"]), headers) == expected


def test_a_sub_path_may_have_the_name_of_a_route(behind):
    client = behind(public_url="https://example.org/ogc")
    for path in ("/ogc/collections", "/ogc/ogc/collections"):
        assert "collections" in client.get(path).json()


def test_other_sites_may_read_but_not_write(behind):
    client, origin = behind(), {"Origin": "https://maps.test"}
    for path in ("/ogc/collections/pairs/items?f=csv", "/wms", GET_FEATURE, "/ogc/nothing"):
        headers = client.get(path, headers=origin).headers
        assert headers["Access-Control-Allow-Origin"] == "*"
        assert "Link" in headers["Access-Control-Expose-Headers"]
    for method, status in (("POST", 200), ("DELETE", 400)):
        asking = {
            "Access-Control-Request-Method": method,
            "Access-Control-Request-Headers": "content-type",
        }
        assert client.options("/wfs", headers=origin | asking).status_code == status
    closed = behind(cors_origins=[]).get("/ogc", headers=origin)
    assert "Access-Control-Allow-Origin" not in closed.headers


def test_replies_are_compressed_on_request_and_streams_stay_streams(served):
    with httpx.Client(base_url=served, trust_env=False) as client:
        for path in ("/ogc/collections/pairs/items?f=csv", GET_FEATURE):
            plain = client.get(path, headers={"Accept-Encoding": "identity"})
            packed = client.get(path, headers={"Accept-Encoding": "gzip"})
            assert packed.num_bytes_downloaded < plain.num_bytes_downloaded / 3
            assert len(packed.content) == len(plain.content)
    assert packed.headers["Transfer-Encoding"] == "chunked"
