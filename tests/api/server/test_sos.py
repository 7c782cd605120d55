"""SOS gives the readings and the filled series that the other services give."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from owslib.sos import SensorObservationService
from owslib.swe.observation.sos200 import SOSGetObservationResponse
from owslib.swe.sensor.sml import SensorML
from starlette.testclient import TestClient

from tests.api.server.wfs_requests import refusal, tree
from tests.ogc_schemas import sos_parts
from tests.support import ODD_NAME, cli, write
from vgi_api.server.app import create_app
from vgi_solar.settings import Limits, Server, Settings
from vgi_solar.store.database import open_store

MADRID, SEVILLE = "readings.official.007", "readings.amateur.a_x002F_b_1"
HREF = "{http://www.w3.org/1999/xlink}href"
HOUR = "om:phenomenonTime,2021-06-30T10:00:00Z/2021-06-30T11:00:00Z"
OPERATIONS = [
    "GetCapabilities", "DescribeSensor", "GetObservation", "GetFeatureOfInterest",
    "GetDataAvailability",
]  # fmt: skip


@pytest.fixture(scope="module")
def client(each_validated):
    with open_store(each_validated, "read") as store:
        yield TestClient(create_app(store, Settings(limits=Limits(observations=192))))


def ask(client, request="GetObservation", **parameters):
    usual = {"service": "SOS", "version": "2.0.0", "request": request}
    return client.get("/sos", params=usual | parameters)


def observations(client, **parameters):
    return SOSGetObservationResponse(tree(ask(client, **parameters))).observations


def hrefs(reply, tag):
    return [one.get(HREF) for one in tree(reply).iter(f"{{*}}{tag}")]


def test_what_other_standards_define_is_valid(client):
    schema, checked = sos_parts(), set()
    for name in OPERATIONS:
        root = tree(ask(client, name, procedure=MADRID, temporalFilter=HOUR))
        ids = root.xpath("//@*[local-name() = 'id']")
        assert len(ids) == len(set(ids))
        for tag in (
            "ServiceIdentification", "ServiceProvider", "OperationsMetadata",
            "Filter_Capabilities", "Envelope", "Point", "TimePeriod", "TimeInstant",
        ):  # fmt: skip
            for part in root.iter(f"{{*}}{tag}"):
                schema.assertValid(part)
                checked.add(tag)
    assert len(checked) == 8
    schema.assertValid(tree(ask(client, offering="none"), 400))


@pytest.mark.parametrize("name", ["readings", "filled"])
def test_observations_are_the_collections_rows(client, name):
    page = client.get(f"/ogc/collections/{name}/items?station=official.007").json()
    rows = [feature["properties"] for feature in page["features"]]
    found = observations(client, offering=f"{name}.official.007", observedProperty="ghi")
    assert len(rows) > 100
    assert [
        (one.phenomenonTime.start, one.phenomenonTime.end, one.result.value, one.result.uom)
        for one in found
    ] == [(pd.Timestamp(r["start"]), pd.Timestamp(r["end"]), r["ghi"], "W/m2") for r in rows]
    assert {one.featureOfInterest for one in found} == {"stations.official.007"}


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        (HOUR, "10:15 10:30 10:45 11:00"),
        ("om:phenomenonTime,2021-06-30T12:05:00+02:00/2021-06-30T10:40:00Z", "10:30"),
        ("om:phenomenonTime,2021-06-30T10:15:00Z", "10:15"),
        ("om:phenomenonTime,2021-06-30T10:20:00Z", "10:30"),
        ("om:resultTime,2021-06-30T10:00:00Z/2021-06-30T10:15:00Z", "10:00 10:15"),
        ("om:phenomenonTime,2021-06-30T23:30:00Z/2021-06-30", "23:45 00:00"),
        ("om:phenomenonTime,1990-01-01", ""),
    ],
)
def test_the_temporal_filter(client, text, ends):
    found = observations(client, procedure=MADRID, temporalFilter=text)
    assert " ".join(f"{one.resultTime:%H:%M}" for one in found) == ends


@pytest.mark.parametrize(
    "parameters",
    [
        {"spatialFilter": "om:featureOfInterest/*/sams:shape,37,-7,38,-5"},
        {"spatialFilter": "sams:shape,230000,4130000,240000,4150000,urn:ogc:def:crs:EPSG::25830"},
        {"featureOfInterest": "stations.amateur.a_x002F_b_1"},
        {"featureOfInterest": "amateur.a/b_1,amateur.b", "spatialFilter": "shape,0,-9,40,0"},
        {"procedure": f"{SEVILLE},filled.amateur.a_x002F_b_1"},
    ],
)
def test_every_operation_selects_stations_alike(client, parameters):
    both = [SEVILLE, SEVILLE.replace("readings", "filled")]
    at_noon = ask(client, temporalFilter="om:phenomenonTime,2021-06-30T12:00:00Z", **parameters)
    assert hrefs(at_noon, "procedure") == both
    assert hrefs(ask(client, "GetDataAvailability", **parameters), "procedure") == both
    (feature,) = tree(ask(client, "GetFeatureOfInterest", **parameters))
    assert feature.findtext(".//{*}name") == ODD_NAME
    assert feature.findtext(".//{*}pos") == "37.3891 -5.9845"


@pytest.mark.parametrize(
    ("parameters", "code", "locator"),
    [
        ({"offering": "", "temporalFilter": ""}, "ResponseExceedsSizeLimit", "temporalFilter"),
        ({"offering": "readings.amateur.silent"}, "InvalidParameterValue", "offering"),
        ({"procedure": "<b>\x01"}, "InvalidParameterValue", "procedure"),
        ({"featureOfInterest": "nowhere"}, "InvalidParameterValue", "featureOfInterest"),
        ({"observedProperty": "ghi,wind"}, "InvalidParameterValue", "observedProperty"),
        ({"temporalFilter": "om:validTime,2021-06-30"}, "InvalidParameterValue", "temporalFilter"),
        ({"temporalFilter": "2022-01-01/2021-01-01"}, "InvalidParameterValue", "temporalFilter"),
        ({"spatialFilter": "sams:shape,1,2,3"}, "InvalidParameterValue", "spatialFilter"),
        ({"responseFormat": "text/csv"}, "InvalidParameterValue", "responseFormat"),
        ({"bbox": "0,0,1,1"}, "OptionNotSupported", "bbox"),
        ({"version": "3.0.0"}, "InvalidParameterValue", "version"),
        ({"request": "InsertObservation"}, "OperationNotSupported", "InsertObservation"),
        ({"request": "DescribeSensor"}, "MissingParameterValue", "procedure"),
        (
            {"request": "GetCapabilities", "acceptVersions": "3.0.0"},
            "VersionNegotiationFailed",
            "acceptVersions",
        ),
    ],
)
def test_a_bad_request_gets_a_report(client, parameters, code, locator):
    reply = ask(client, **{"offering": MADRID, "temporalFilter": HOUR} | parameters)
    assert refusal(reply)[:2] == (code, locator)


KEYS = "offering procedure featureOfInterest observedProperty temporalFilter spatialFilter version"
VALUES = st.text(max_size=5) | st.sampled_from(
    [MADRID, "filled._x0000_", "\0", ",", "dni", "1.0.0", "0001-01-01/9999-12-31", "shape,0,0,0,0"]
)


@given(
    st.sampled_from(OPERATIONS), st.dictionaries(st.sampled_from(KEYS.split()), VALUES, max_size=2)
)
def test_no_query_gives_a_500(client, name, parameters):
    reply = ask(client, name, **{"temporalFilter": HOUR} | parameters)
    assert reply.status_code in (200, 400)
    assert etree.fromstring(reply.content).tag


def test_components_instants_gaps_and_withheld_networks():
    stations = "code,network,lat,lon\n1,meteoclimatic,40,-3\n2,own,41,-3\n3,own,42,-3\n"
    cli("import", "stations", write("s.csv", stations))
    minutes = [minute for minute in range(0, 60, 5) if minute != 20]
    rows = [f"{code},2021-06-01T12:{at:02}Z,{800 + at}" for code in "12" for at in minutes]
    cli("import", "ground", write("a.csv", "\n".join(["station,time,ghi", *rows])))
    cli("fill", "--all")
    instants = "station,time,ghi,dni\n3,2021-06-01T12:00Z,500,\n3,2021-06-02T12:00Z,510,700\n"
    cli("import", "ground", write("b.csv", instants), "--stamp", "instant")
    with open_store("vgi-solar.gpkg", "read") as store:
        client = TestClient(create_app(store, Settings(server=Server(withhold=["meteoclimatic"]))))
        assert "meteoclimatic.1" not in ask(client, "GetCapabilities").text + ask(client).text
        assert refusal(ask(client, offering="filled.meteoclimatic.1"))[1] == "offering"

        root = tree(ask(client, offering="own.3"))
        assert [one.text for one in root.iter("{*}result")] == ["500.0", "510.0", "700.0"]
        assert root.find(".//{*}TimePeriod") is None
        (member,) = tree(ask(client, "GetDataAvailability", observedProperty="dni"))
        assert member.findtext(".//{*}beginPosition") == "2021-06-02T12:00:00Z"

        # The gap was filled from the withheld neighbour.
        in_gap = {"offering": "filled.own.2", "temporalFilter": "2021-06-01T12:20:00Z"}
        assert len(tree(ask(client, **in_gap))) == 0
        gap = tree(ask(TestClient(create_app(store, Settings())), **in_gap))
        details = {one[0].get(HREF): one[1].text for one in gap.iter("{*}NamedValue")}
        assert details["method"] == "network"
        assert float(details["low"]) < float(gap.findtext(".//{*}result")) < float(details["high"])


@pytest.mark.parametrize("options", [{}, {"version": "2.0.0"}])
def test_owslib_reads_offerings_sensors_and_observations(served, options):
    service = SensorObservationService(f"{served}/sos", **options)
    offering = service[MADRID]
    assert len(service.offerings) == 2 * 5
    assert (offering.bbox, offering.observed_properties) == ((-3.7038, 40.4168) * 2, ["ghi"])
    assert offering.end_position == pd.Timestamp("2021-07-02T00:00Z")

    kind = (
        "http://www.opengis.net/sensorML/1.0.1" if options else 'text/xml; subtype="sensorML/1.0.1"'
    )
    described = etree.fromstring(service.describe_sensor(kind, offering.procedures[0]))
    (system,) = SensorML(next(described.iter("{*}SensorML"))).members
    assert system.identifiers["uniqueID"].value == MADRID

    reply = service.get_observation(
        offering.response_formats[0], [MADRID], ["ghi"], HOUR if options else HOUR.partition(",")[2]
    )
    values = [float(one.text) for one in etree.fromstring(reply).iter("{*}result")]
    rows = pd.read_csv(f"{served}/download/readings.csv?station=official.007", index_col="end")
    assert values == rows["ghi"]["2021-06-30T10:15:00Z":"2021-06-30T11:00:00Z"].tolist()
