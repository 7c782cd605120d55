"""WFS 1.0.0 and 1.1.0, and GeoServer's parameters, give what 2.0.0 gives."""

import io
import re
import zipfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyproj
import pytest
from lxml import etree
from starlette.testclient import TestClient

from tests.api.server.wfs_requests import compare, fes, get, tree
from tests.ogc_schemas import wfs_110_parts
from tests.support import ODD_NAME
from vgi_api.server.app import create_app
from vgi_solar.errors import InputError
from vgi_solar.settings import Limits, Server, Settings
from vgi_solar.store.database import open_store
from vgi_solar.store.layers.catalogue import COLLECTIONS

OLDER = ["1.0.0", "1.1.0"]
VERSIONS = [*OLDER, "2.0.0"]
REPORTS = {
    "1.0.0": "{http://www.opengis.net/ogc}ServiceExceptionReport",
    "1.1.0": "{http://www.opengis.net/ows}ExceptionReport",
    "2.0.0": "{http://www.opengis.net/ows/1.1}ExceptionReport",
}
MADRID = (-3.7038, 40.4168)
OPERATOR = Server(
    title="Sun & <Co>",
    organisation="Example Observatory",
    contact_name="Data desk",
    contact_email="data@example.org",
    licence="CC BY 4.0",
    licence_url="https://example.org/licence",
)


@pytest.fixture(scope="module")
def store(validated):
    with open_store(validated, "read") as opened:
        yield opened


@pytest.fixture(scope="module")
def client(store):
    return TestClient(create_app(store, Settings(server=OPERATOR)))


@pytest.fixture(scope="module")
def xsd_110(client):
    return wfs_110_parts(get(client, "DescribeFeatureType", VERSION="1.1.0").content)


def members(reply):
    return tree(reply).xpath("*[local-name() = 'member' or local-name() = 'featureMember']/*")


def codes(client, version="2.0.0", **parameters):
    found = members(get(client, VERSION=version, typeName="vgi:stations", **parameters))
    return " ".join(one.findtext("{*}code") for one in found)


def numbers(feature):
    text = " ".join(feature.xpath("*[local-name() = 'geometry']//text()"))
    return [float(word) for word in re.split("[ ,]", text) if word]


def posted(client, version, query):
    return client.post(
        "/wfs",
        content=f'<GetFeature xmlns="http://www.opengis.net/wfs" service="WFS" version="{version}" '
        f'xmlns:ogc="http://www.opengis.net/ogc" xmlns:gml="http://www.opengis.net/gml" '
        f'maxFeatures="2">{query}</GetFeature>',
    )


@pytest.mark.parametrize(
    ("asked", "sent"),
    [
        ("", "2.0.0"),
        ("version=0.0.14", "1.0.0"),
        ("version=1.0.0", "1.0.0"),
        ("version=1.1.3", "1.1.0"),
        ("version=9.0.0", "2.0.0"),
        ("acceptVersions=3.0.0,1.1.0,2.0.0", "1.1.0"),
        ("acceptVersions=2.0.0,1.1.0,1.0.0&version=1.0.0", "2.0.0"),
    ],
)
def test_the_version_is_negotiated(client, asked, sent):
    root = tree(client.get(f"/wfs?service=WFS&request=GetCapabilities&{asked}"))
    assert root.get("version") == sent
    assert len(root.findall("{*}FeatureTypeList/{*}FeatureType")) == len(COLLECTIONS)


def test_1_1_0_is_valid_wherever_its_schemas_can_be_had(client, xsd_110):
    sections = tree(get(client, "GetCapabilities", VERSION="1.1.0"))
    report = tree(get(client, VERSION="1.1.0", typeName="roads"), 400)
    for part in [report, *sections]:
        if not part.tag.endswith("FeatureTypeList"):
            xsd_110.assertValid(part)
    for name in COLLECTIONS:
        (feature,) = members(get(client, VERSION="1.1.0", typeName=name, maxFeatures=1))
        xsd_110.assertValid(feature)
    feature[0].tag += "x"
    assert not xsd_110.validate(feature)


@pytest.mark.parametrize("name", ["stations", "pairs", "coverage", "fences"])
def test_every_version_has_the_same_features_at_the_same_places(client, name):
    asked = {"typeName": f"vgi:{name}", "maxFeatures": 5}
    found = [members(get(client, VERSION=version, **asked)) for version in VERSIONS]
    assert found[0]
    for features in zip(*found, strict=True):
        values = [[(part.tag, part.text) for part in one] for one in features]
        assert values[0] == values[1] == values[2]
        assert len({one.values()[0] for one in features}) == 1
        east_first, north_first, latest = map(numbers, features)
        assert north_first == latest
        assert (east_first[::2], east_first[1::2]) == (latest[1::2], latest[::2])
    pages = [get(client, VERSION=one, outputFormat="application/json", **asked) for one in VERSIONS]
    assert pages[0].json()["features"] == pages[1].json()["features"] == pages[2].json()["features"]


@pytest.mark.parametrize(
    ("version", "parameters"),
    [
        ("1.0.0", {"bbox": "-4,40,-3,41"}),
        ("1.1.0", {"bbox": "40,-4,41,-3"}),
        ("1.1.0", {"bbox": "-4,40,-3,41,EPSG:4326"}),
        ("1.0.0", {"bbox": "430000,4470000,450000,4480000", "srsName": "EPSG:25830"}),
        ("1.0.0", {"featureId": "stations.official.007"}),
        ("2.0.0", {"bbox": "-4,40,-3,41", "srsName": "EPSG:4326"}),
        ("2.0.0", {"bbox": "40,-4,41,-3", "srsName": "EPSG:4326"}),
    ],
)
def test_each_version_reads_a_box_in_its_own_order(client, version, parameters):
    assert codes(client, version, **parameters) == "007"


@pytest.mark.parametrize("code", [25829, 25831, 4083, 32630, 3035, 4230, 900913])
def test_any_epsg_code_is_served(client, code):
    code_now = 3857 if code == 900913 else code
    for name, always_xy in ((f"EPSG:{code}", True), (f"urn:ogc:def:crs:EPSG::{code}", False)):
        place = MADRID if always_xy else MADRID[::-1]
        a, b = pyproj.Transformer.from_crs(4326, code_now, always_xy=always_xy).transform(*place)
        box = f"{a - 0.1},{b - 0.1},{a + 0.1},{b + 0.1},{name}"
        (feature,) = members(get(client, typeName="stations", srsName=name, bbox=box))
        assert numbers(feature) == pytest.approx([a, b])


@pytest.mark.parametrize(
    ("version", "condition"),
    [
        (
            "1.0.0",
            "<ogc:BBOX><ogc:PropertyName>geometry</ogc:PropertyName>"
            "<gml:Box><gml:coordinates>-4,40 -3,41</gml:coordinates></gml:Box></ogc:BBOX>",
        ),
        ("1.0.0", '<ogc:FeatureId fid="stations.official.007"/>'),
        ("1.1.0", '<ogc:GmlObjectId gml:id="stations.official.007"/>'),
        (
            "1.1.0",
            '<BBOX><PropertyName>geometry</PropertyName><gml:Envelope srsName="EPSG:3857">'
            "<gml:lowerCorner>-420000 4920000</gml:lowerCorner>"
            "<gml:upperCorner>-400000 4930000</gml:upperCorner></gml:Envelope></BBOX>",
        ),
        (
            "1.1.0",
            "<PropertyIsEqualTo><Add><PropertyName>elevation</PropertyName><Literal>3</Literal>"
            "</Add><Literal>660</Literal></PropertyIsEqualTo>",
        ),
    ],
)
def test_a_posted_query_has_its_versions_filters(client, version, condition):
    query = f'<Query typeName="vgi:stations"><ogc:Filter>{condition}</ogc:Filter></Query>'
    assert [one.findtext("{*}code") for one in members(posted(client, version, query))] == ["007"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("network='official' AND elevation < 100", "009"),
        ("BBOX(geometry, -5, 39, -3, 41)", "silent 007"),
        ("BBOX(the_geom, 430000, 4470000, 450000, 4480000, 'EPSG:25830')", "007"),
        ("INTERSECTS(geom, POLYGON((1 41, 3 41, 2 42, 1 41)))", "008"),
        ("DWITHIN(geometry, POINT(-3.7 40.4), 100, kilometers)", "silent 007"),
        ("BEYOND(geometry, POINT(-3.7 40.4), 1000000, meters)", "009"),
        ("strToLowerCase(name) LIKE 'b%' AND name NOT ILIKE 'BAR%'", "b"),
        ("INCLUDE AND code IN ('b')", "b"),
        ("EXCLUDE", ""),
    ],
)
def test_cql_filter(client, text, expected):
    assert codes(client, "1.0.0", CQL_FILTER=text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "start DURING 2021-07-01T22:50:00Z/2021-07-01T23:20:00Z",
        "start AFTER 2021-07-01T22:50:00Z AND end BEFORE 2021-07-02T01:40:00+02:00",
        "start BETWEEN 2021-07-01T23:00:00Z AND '2021-07-01T23:15:00Z'",
    ],
)
def test_cql_filter_takes_times_without_quotes(client, text):
    hits = get(client, VERSION="1.1.0", typeName="readings", resultType="hits", CQL_FILTER=text)
    assert tree(hits).get("numberOfFeatures") == "10"


@pytest.mark.parametrize("text", ["BBOX(geometry, 1)", "DWITHIN(geometry, 5)", "start AFTER 5"])
def test_a_malformed_cql_filter_is_refused(client, text):
    report = tree(get(client, typeName="readings", CQL_FILTER=text), 400)
    assert report[0].get("locator") == "cql_filter"


def test_files_hold_the_whole_selection(store):
    client = TestClient(create_app(store, Settings(limits=Limits(page_features=2))))
    asked = {"VERSION": "1.0.0", "typeName": "stations", "CQL_FILTER": "code <> 'b'"}
    asked["srsName"] = "EPSG:25830"
    rows = pd.read_csv(io.BytesIO(get(client, outputFormat="csv", **asked).content))
    assert len(rows) == 5
    for name, output in (("a.zip", "SHAPE-ZIP"), ("a.gpkg", "geopackage")):
        Path(name).write_bytes(get(client, outputFormat=output, **asked).content)
        read = gpd.read_file(name)
        assert (read.crs.to_epsg(), read["name"][0]) == (25830, ODD_NAME)
        assert read.geometry.x.tolist() == pytest.approx(rows["x"].tolist())
        assert read["nrmse"].tolist() == pytest.approx(rows["nrmse"].tolist(), nan_ok=True)
    assert get(client, outputFormat="csv", maxFeatures=3, **asked).text.count("\n") == 1 + 3


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", COLLECTIONS)
def test_a_shapefile_keeps_every_field_under_a_short_name(client, name):
    reply = get(client, typeName=name, outputFormat="shape-zip", maxFeatures=3)
    zipfile.ZipFile(io.BytesIO(reply.content)).extractall()
    names = dict(line.split("\t") for line in Path("fields.txt").read_text().splitlines())
    read = gpd.read_file(f"{name}.dbf").rename(columns=names)
    first = get(client, typeName=name, outputFormat="json", maxFeatures=1).json()["features"][0]
    for field, value in first["properties"].items():
        assert pd.isna(read[field][0]) if value is None else read[field][0] == pytest.approx(value)


@pytest.mark.parametrize("version", OLDER)
def test_the_limits_and_guards_hold_in_each_versions_reports(store, version):
    limits = Limits(page_features=4, filter_bytes=300, filter_levels=2, request_bytes=2000)
    client = TestClient(create_app(store, Settings(limits=limits)))
    page = get(client, VERSION=version, typeName="stations", maxFeatures=10**9)
    assert (len(members(page)), "STARTINDEX=4" in page.text) == (4, True)
    assert codes(client, version, startIndex=4) == "008 009"

    def refusal(reply, status=400):
        assert tree(reply, status).tag == REPORTS[version]
        return reply.text

    def query(content):
        return posted(client, version, f'<Query typeName="stations">{fes(content)}</Query>')

    usual, path = {"VERSION": version, "typeName": "stations"}, f"/wfs?version={version}"
    assert "filter_bytes" in refusal(query(compare("name", "x" * 300)))
    assert "filter_levels" in refusal(query(f"<Not><Not>{compare('r', 1)}</Not></Not>"))
    assert "filter_bytes" in refusal(get(client, **usual, CQL_FILTER=" " * 300 + "r > 0"))
    assert "filter_levels" in refusal(get(client, **usual, CQL_FILTER="NOT NOT NOT r > 0"))
    assert "colour" in refusal(get(client, **usual, outputFormat="csv", CQL_FILTER="colour = 1"))
    assert "request_bytes" in refusal(client.post(path, content=" " * 2001), 413)
    entity = '<!DOCTYPE x [<!ENTITY e "stations">]><GetFeature><Query typeName="&e;"/></GetFeature>'
    assert "document type" in refusal(client.post(path, content=entity))
    assert "no operation" in refusal(get(client, "ListStoredQueries", VERSION=version))


@pytest.mark.parametrize(
    "query",
    [
        *(f"service=WFS&version={version}" for version in VERSIONS),
        *(f"service=WMS&version={version}" for version in ("1.1.1", "1.3.0")),
        *(f"service=SOS&acceptVersions={version}" for version in ("1.0.0", "2.0.0")),
    ],
)
def test_every_service_names_its_operator_and_answers_at_ows(client, query):
    text = "\n".join(tree(client.get(f"/ows?request=GetCapabilities&{query}")).itertext())
    assert OPERATOR.title in text
    assert f"{OPERATOR.licence} {OPERATOR.licence_url}" in text
    # WFS 1.0.0 has no place for a contact.
    if query != "service=WFS&version=1.0.0":
        assert {OPERATOR.organisation, OPERATOR.contact_email} <= set(text.splitlines())


def test_the_ogc_api_names_its_operator(client):
    landing, info = client.get("/ogc").json(), client.get("/ogc/openapi").json()["info"]
    assert landing["title"] == info["title"] == OPERATOR.title
    assert landing["contact"]["email"] == info["contact"]["email"] == OPERATOR.contact_email
    assert OPERATOR.licence_url in [one["href"] for one in landing["links"]]
    page = etree.HTML(client.get("/ogc?f=html").text)
    assert page.findtext(".//h1") == OPERATOR.title


def test_an_unknown_code_in_the_settings_stops_the_server(store):
    with pytest.raises(InputError, match=r"server\.epsg_codes"):
        create_app(store, Settings(server=Server(epsg_codes=[9999])))
