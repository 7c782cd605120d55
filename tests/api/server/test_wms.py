import io
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree, html
from matplotlib.colors import to_hex
from owslib.util import ServiceException
from owslib.wms import WebMapService
from PIL import Image
from starlette.testclient import TestClient

from tests.ogc_schemas import wms_111_dtd
from tests.support import ODD_NAME, STATIONS, cli, exported
from vgi_api.server.app import create_app
from vgi_api.server.wms.layers import LAYERS
from vgi_solar.settings import Limits, Server, Settings
from vgi_solar.store.database import open_store
from vgi_solar.store.layers import themes

NS = {"wms": "http://www.opengis.net/wms", "xlink": "http://www.w3.org/1999/xlink"}
SYSTEMS = ["CRS:84", *(f"EPSG:{code}" for code in Server().epsg_codes)]
# Geographic, conic, in feet, with the axes south and west, and polar with the northing first.
UNLISTED = ["EPSG:4230", "EPSG:2154", "EPSG:2263", "EPSG:5513", "EPSG:32661"]
MADRID, SEVILLE = (-3.7038, 40.4168), (-5.9845, 37.3891)
# Where `around` puts its place: off the centre, so that a flipped or turned map misses it.
PIXEL = (20, 30)
# All that the WMS schema takes from XLink's, which it would fetch.
XLINK = """<schema xmlns="http://www.w3.org/2001/XMLSchema" elementFormDefault="qualified"
  attributeFormDefault="qualified" targetNamespace="http://www.w3.org/1999/xlink">
  <attributeGroup name="simpleAttrs">
    <attribute name="type" fixed="simple"/><attribute name="href" type="anyURI"/>
  </attributeGroup></schema>"""


@pytest.fixture(scope="module")
def client(each_validated):
    with open_store(each_validated, "read") as store:
        yield TestClient(create_app(store, Settings()))


@pytest.fixture(scope="module")
def schemas(data):
    class Offline(etree.Resolver):
        def resolve(self, url, _, context):
            return self.resolve_string(XLINK, context) if url.endswith("xlink.xsd") else None

    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Offline())
    return {
        name: etree.XMLSchema(etree.parse(data / f"ogc_schemas/wms/1.3.0/{name}_1_3_0.xsd", parser))
        for name in ("capabilities", "exceptions")
    }


@pytest.fixture
def edited(validated):
    """A client of a copy of the store, after some SQL."""

    def after(script):
        shutil.copy(validated, "edited.gpkg")
        with closing(sqlite3.connect("edited.gpkg")) as connection:
            connection.executescript(script)
        with open_store("edited.gpkg", "read") as store:
            return TestClient(create_app(store, Settings()))

    return after


def around(place, crs="CRS:84"):
    """An 80 by 40 view, with its box in the CRS's own axis order."""
    system = pyproj.CRS(crs.replace("CRS:84", "OGC:CRS84"))
    x, y = pyproj.Transformer.from_crs(4326, system, always_xy=True).transform(*place)
    step = 0.01 if system.is_geographic else 1000
    corners = [[x - 20.5 * step, y - 9.5 * step], [x + 59.5 * step, y + 30.5 * step]]
    order = -1 if system.axis_info[0].direction == "north" else 1
    box = ",".join(str(number) for corner in corners for number in corner[::order])
    return {"CRS": crs, "BBOX": box, "WIDTH": 80, "HEIGHT": 40}


def ask(client, **changes):
    usual = {"SERVICE": "WMS", "VERSION": "1.3.0", "REQUEST": "GetMap", "LAYERS": "stations"}
    usual |= {"STYLES": "", "FORMAT": "image/png", "TRANSPARENT": "TRUE", **around(MADRID)}
    return client.get("/wms", params=usual | changes)


def image(reply):
    assert reply.status_code == 200, reply.text
    return Image.open(io.BytesIO(reply.content)).convert("RGBA")


def colour(picture, pixel=PIXEL):
    *rgb, alpha = picture.getpixel(pixel)
    return to_hex([part / 255 for part in rgb]) if alpha else None


def info(client, layer, **changes):
    usual = {"REQUEST": "GetFeatureInfo", "LAYERS": layer, "QUERY_LAYERS": layer}
    return ask(client, **usual | {"I": PIXEL[0], "J": PIXEL[1]} | changes)


def found(client, layer, **changes):
    reply = info(client, layer, INFO_FORMAT="application/json", FEATURE_COUNT=50, **changes)
    return [feature["properties"] for feature in reply.json()["features"]]


def test_the_capabilities_are_valid_and_every_legend_shows_its_colours(client, schemas):
    root = etree.fromstring(client.get("/wms?service=wms&request=getcapabilities").content)
    schemas["capabilities"].assertValid(root)
    assert root.xpath("//wms:Layer/wms:CRS/text()", namespaces=NS) == SYSTEMS
    styles = root.xpath("//wms:Style", namespaces=NS)
    assert len(styles) == sum(len(layer.styles) for layer in LAYERS.values())
    for style in styles:
        layer = LAYERS[style.getparent().findtext("wms:Name", namespaces=NS)]
        legend = image(client.get(*style.xpath(".//@xlink:href", namespaces=NS)))
        shown = np.unique(np.array(legend.convert("RGB")).reshape(-1, 3), axis=0)
        opacity = 1 if layer.is_points else themes.AREA_OPACITY
        for swatch in layer.styles[style.findtext("wms:Name", namespaces=NS)].swatches:
            on_white = 255 - opacity * (255 - np.array([*bytes.fromhex(swatch.colour[1:])]))
            assert np.abs(shown - on_white).max(axis=1).min() < 2, (layer.name, swatch.label)
    root[0].remove(root[0][0])
    assert not schemas["capabilities"].validate(root)


def test_a_store_with_only_stations_has_valid_capabilities_and_blank_areas(schemas):
    STATIONS.assign(network='<b>"net').to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv")
    with open_store("vgi-solar.gpkg", "read") as store:
        client = TestClient(create_app(store, Settings()))
        root = etree.fromstring(client.get("/wms").content)
        schemas["capabilities"].assertValid(root)
        assert '<b>"net' in root.xpath("//wms:Dimension/text()", namespaces=NS)
        assert not image(ask(client, LAYERS="coverage,area_errors,station_errors")).getbbox()


@pytest.mark.parametrize("grade", ["A", "B", "C", "D", "not assessed", None])
def test_each_grade_has_its_own_colour(edited, grade):
    change = (
        f"UPDATE station_grades SET grade = '{grade}'" if grade else "DELETE FROM station_grades"
    )
    (swatch,) = [one for one in themes.GRADE.swatches if one.value == grade]
    assert colour(image(ask(edited(change)))) == swatch.colour
    assert [one.colour for one in themes.GRADE.swatches].count(swatch.colour) == 1


@pytest.mark.parametrize("crs", SYSTEMS)
def test_a_station_is_drawn_and_found_in_its_place_in_each_crs(client, crs):
    left, top, right, bottom = image(ask(client, **around(MADRID, crs))).getbbox()
    assert ((left + right - 1) / 2, (top + bottom - 1) / 2) == pytest.approx(PIXEL, abs=0.5)
    assert [row["name"] for row in found(client, "stations", **around(MADRID, crs))] == ["Madrid"]
    assert found(client, "stations", **around(MADRID, crs), I=40) == []


@pytest.mark.parametrize("crs", ["EPSG:4230", "EPSG:2154", "EPSG:32630", "EPSG:3034"])
def test_a_crs_that_is_not_listed_is_served_too(client, crs):
    assert [row["name"] for row in found(client, "stations", **around(MADRID, crs))] == ["Madrid"]


@pytest.mark.parametrize("code", [900913, 102100])
def test_web_mercator_has_older_codes(client, code):
    view = around(MADRID, "EPSG:3857")
    assert ask(client, **view | {"CRS": f"EPSG:{code}"}).content == ask(client, **view).content


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4258", "EPSG:3857", "EPSG:3035"])
@pytest.mark.parametrize("version", ["1.1.1", "1.1.0", ""])
def test_1_1_1_has_the_east_first_and_draws_the_same_map(client, crs, version):
    view = around(MADRID, crs)
    box = view["BBOX"].split(",")
    box = box if crs == "EPSG:3857" else [box[1], box[0], box[3], box[2]]
    older = {"VERSION": version, "CRS": "", "SRS": crs, "BBOX": ",".join(box)}
    assert ask(client, **older).content == ask(client, **view).content
    rows = found(client, "stations", **older, I="", J="", X=PIXEL[0], Y=PIXEL[1])
    assert [row["name"] for row in rows] == ["Madrid"]


@pytest.mark.parametrize(
    ("asked", "sent"),
    [("", "1.3.0"), ("1.0.0", "1.1.1"), ("1.1.1", "1.1.1"), ("1.2", "1.1.1"), ("2.0.0", "1.3.0")],
)
def test_the_version_is_negotiated(client, asked, sent):
    reply = client.get(f"/wms?SERVICE=WMS&REQUEST=GetCapabilities&VERSION={asked}")
    assert etree.fromstring(reply.content).get("version") == sent


def test_1_1_1_has_its_own_capabilities_and_reports(client):
    reply = client.get("/wms?SERVICE=WMS&REQUEST=GetCapabilities&VERSION=1.1.1")
    root = etree.fromstring(reply.content)
    assert reply.headers["content-type"] == "application/vnd.ogc.wms_xml"
    assert root.tag == root.getroottree().docinfo.root_name == "WMT_MS_Capabilities"
    wms_111_dtd("WMS_MS_Capabilities").assertValid(root)
    (layer,) = root.xpath("//Layer[Name='station_errors']")
    assert layer.find("LatLonBoundingBox").attrib.items() == [
        pair for pair in layer.find("BoundingBox[@SRS='EPSG:4326']").items() if pair[0] != "SRS"
    ]
    assert layer.findtext("Extent[@name='time']") == "2021-06-01T00:00:00Z,2021-07-01T00:00:00Z"
    legend = layer.find("Style/LegendURL")
    shown = image(client.get(*legend.xpath(".//@xlink:href", namespaces=NS)))
    assert shown.size == (int(legend.get("width")), int(legend.get("height")))

    reply = ask(client, VERSION="1.1.1", SRS="EPSG:9999")
    report = etree.fromstring(reply.content)
    wms_111_dtd("exception_1_1_1").assertValid(report)
    assert (reply.status_code, reply.headers["content-type"]) == (400, "application/vnd.ogc.se_xml")
    assert (report.tag, dict(report[0].attrib)) == (
        "ServiceExceptionReport",
        {"code": "InvalidSRS"},
    )


def test_symbols_and_areas_run_on_across_tiles(client):
    layers = {"LAYERS": "coverage,stations", "HEIGHT": 100}
    whole = image(ask(client, **layers, BBOX="-4.21,40,-3.21,41", WIDTH=100))
    halves = [
        image(ask(client, **layers, BBOX=box, WIDTH=50))
        for box in ("-4.21,40,-3.71,41", "-3.71,40,-3.21,41")
    ]
    assert colour(halves[0], (49, 58)) == colour(whole, (51, 58)) != colour(whole, (60, 58))
    assert np.abs(np.hstack(halves).astype(int) - np.array(whole)).mean() < 0.5


def test_a_hole_in_an_area_stays_empty(edited):
    centre = shapely.Point(MADRID)
    ring = shapely.MultiPolygon([(centre.buffer(0.2).exterior, [centre.buffer(0.05).exterior])])
    client = edited(f"UPDATE network_coverage SET geometry = x'47500001e6100000{ring.wkb_hex}'")
    drawn = image(ask(client, LAYERS="coverage"))
    assert (colour(drawn), bool(colour(drawn, (32, 30)))) == (None, True)


@pytest.mark.parametrize(
    ("dimensions", "selection"),
    [
        ({}, "month.isna() and hour.isna() and sample == 'all'"),
        ({"TIME": "2021-07"}, "month == '2021-07' and hour.isna() and sample == 'all'"),
        (
            {"TIME": "2021-06-01T00:00:00Z/2021-07-01T00:00:00Z", "DIM_SAMPLE": "valid"},
            "month == '2021-06' and hour.isna() and sample == 'valid'",
        ),
        ({"TIME": "1990/2100", "DIM_HOUR": 12}, "month.isna() and hour == 12 and sample == 'all'"),
    ],
)
def test_dimensions_pick_the_row_whose_error_is_drawn(client, validated, dimensions, selection):
    rows = exported("station_errors", "--db", validated).query("station == 'official.007'")
    (row,) = rows.query(selection).itertuples()
    for scale in themes.SCALES["station_errors"]:
        drawn = image(ask(client, LAYERS="station_errors", STYLES=scale.field, **dimensions))
        assert colour(drawn) == scale.swatch_of(getattr(row, scale.field)).colour
    (identified,) = found(client, "station_errors", **dimensions)
    assert identified["rmse"] == pytest.approx(row.rmse)


def test_cql_filter_selects_what_is_drawn_and_found(client):
    assert found(client, "stations", CQL_FILTER="name = 'Madrid'")
    assert not found(client, "stations", CQL_FILTER="name = 'a;b'")
    both = {"LAYERS": "boundaries,vgi:stations"}
    land = ask(client, LAYERS="boundaries").content
    assert ask(client, **both, CQL_FILTER="network <> 'official'").content == land
    assert ask(client, **both, CQL_FILTER="INCLUDE;elevation > 600").content != land
    assert "cannot be filtered" in ask(client, LAYERS="surface", CQL_FILTER="ghi > 1").text


def test_areas_are_of_one_network_and_grouping(client):
    (area,) = found(client, "area_errors", DIM_NETWORK="official", DIM_GROUP_BY="longitude")
    assert (area["network"], area["group_id"], area["month"]) == ("official", "-5", None)
    assert [row["network"] for row in found(client, "coverage")] == ["all"]


@pytest.mark.parametrize(
    ("value", "label"),
    [(-15.01, "Under −15"), (-15, "−15 to −7"), (15, "15 or more"), (None, "No value")],
)
def test_a_class_holds_its_lower_break(value, label):
    assert themes.NMBE.swatch_of(value).label == label


def test_backgrounds_and_formats(client):
    opaque = image(ask(client, TRANSPARENT="false", BGCOLOR="0x102030"))
    assert colour(opaque, (70, 5)) == "#102030"
    jpeg = ask(client, FORMAT="image/jpeg")
    assert (jpeg.headers["content-type"], colour(image(jpeg), (70, 5))) == ("image/jpeg", "#ffffff")
    assert colour(image(ask(client, LAYERS="boundaries", **around(MADRID, "EPSG:25830"))))


def test_an_odd_name_stays_text(client):
    page = info(client, "stations", **around(SEVILLE), INFO_FORMAT="text/html").text
    assert ODD_NAME in html.fromstring(page).xpath("//td/text()")
    assert "<script" not in page
    plain = info(client, "stations", **around(SEVILLE), INFO_FORMAT="text/plain").text
    assert f"name = {ODD_NAME}\n" in plain


def test_simulated_data_is_labelled_and_real_sources_are_credited(client, edited):
    simulated = edited("UPDATE store_state SET simulated = 1")
    assert "Stations by grade (simulated)" in simulated.get("/wms").text
    corner = (0, 370, 250, 400)
    assert image(ask(simulated, WIDTH=800, HEIGHT=400)).crop(corner).getbbox()
    assert not image(ask(client, WIDTH=800, HEIGHT=400)).crop(corner).getbbox()
    real = etree.fromstring(
        edited("UPDATE station_registry SET network = 'aemet'").get("/wms").content
    )
    assert "AEMET" in real.findtext(".//wms:Attribution/wms:Title", namespaces=NS)


def test_the_largest_image_is_a_setting(validated):
    with open_store(validated, "read") as store:
        client = TestClient(create_app(store, Settings(limits=Limits(image_pixels=113))))
        assert "<MaxWidth>113<" in client.get("/wms").text
        assert image(ask(client, WIDTH=113, HEIGHT=1)).size == (113, 1)
        assert "from 1 to 113" in ask(client, HEIGHT=114).text


QUERY = {"REQUEST": "GetFeatureInfo", "QUERY_LAYERS": "stations", "I": 1, "J": 1}


@pytest.mark.parametrize(
    ("changes", "code", "locator"),
    [
        ({"LAYERS": "<roads>\x01"}, "LayerNotDefined", "LAYERS"),
        ({"LAYERS": ""}, "MissingParameterValue", "LAYERS"),
        ({"LAYERS": ",".join(["stations"] * 9)}, "InvalidParameterValue", "LAYERS"),
        ({"STYLES": "pink"}, "StyleNotDefined", "STYLES"),
        ({"STYLES": "grade,grade"}, "InvalidParameterValue", "STYLES"),
        ({"CRS": "EPSG:9999"}, "InvalidCRS", "CRS"),
        ({"CRS": "EPSG:5782"}, "InvalidCRS", "CRS"),
        ({"LAYERS": "station_errors", "TIME": "2030-01"}, "InvalidDimensionValue", "TIME"),
        ({"FORMAT": "image/gif"}, "InvalidFormat", "FORMAT"),
        ({"WIDTH": 4097}, "InvalidParameterValue", "WIDTH"),
        ({"HEIGHT": 0}, "InvalidParameterValue", "HEIGHT"),
        ({"BBOX": "1,2,3"}, "InvalidParameterValue", "BBOX"),
        ({"BBOX": "3,4,1,2"}, "InvalidParameterValue", "BBOX"),
        ({"BBOX": "nan,0,1,1"}, "InvalidParameterValue", "BBOX"),
        ({"BGCOLOR": "red"}, "InvalidParameterValue", "BGCOLOR"),
        ({"VERSION": "1.4.0"}, "InvalidParameterValue", "VERSION"),
        ({"REQUEST": "GetTile"}, "OperationNotSupported", "REQUEST"),
        ({"CQL_FILTER": "colour='red'"}, "InvalidParameterValue", "CQL_FILTER"),
        ({"DIM_NETWORK": "nobody"}, "InvalidDimensionValue", "DIM_NETWORK"),
        ({"LAYERS": "area_errors", "TIME": "2021-06,2021-07"}, "InvalidDimensionValue", "TIME"),
        (QUERY | {"I": 80}, "InvalidPoint", "I"),
        (QUERY | {"QUERY_LAYERS": "boundaries"}, "LayerNotQueryable", "QUERY_LAYERS"),
        (QUERY | {"QUERY_LAYERS": "coverage"}, "LayerNotDefined", "QUERY_LAYERS"),
        (QUERY | {"INFO_FORMAT": "text/csv"}, "InvalidFormat", "INFO_FORMAT"),
    ],
)
def test_a_bad_request_gets_a_valid_report(client, schemas, changes, code, locator):
    reply = ask(client, **changes)
    report = etree.fromstring(reply.content)
    schemas["exceptions"].assertValid(report)
    assert (reply.status_code, dict(report[0].attrib)) == (400, {"code": code, "locator": locator})


NUMBERS = st.floats() | st.floats(-200, 200) | st.floats(-3e7, 3e7)
SPANS = st.sampled_from([1e-320, 1e-8, 1e-3, 1, 400, 1e6, 5e7, 1e11])
BOXES = st.builds(lambda x, y, a, b: f"{x},{y},{x + a},{y + b}", NUMBERS, NUMBERS, SPANS, SPANS)
NAMES = "STYLES TIME DIM_HOUR DIM_NETWORK DIM_GROUP_BY DPI FEATURE_COUNT I LAYER STYLE WIDTH BBOX"
TEXTS = st.text(max_size=6) | st.sampled_from(
    ["0", "1", "9999", "0001", "0001-01/9999-12", "nmbe", "coverage", "official", "network", "/"]
)


@settings(max_examples=200)
@given(
    st.sampled_from(["GetMap", "GetFeatureInfo", "GetLegendGraphic"]),
    st.sampled_from(list(LAYERS)),
    st.sampled_from(SYSTEMS + UNLISTED),
    BOXES | st.sampled_from(["-180,-90,180,90", "-4e6,0,6e6,1e7"]),
    st.dictionaries(st.sampled_from(NAMES.split()), TEXTS, max_size=2),
)
def test_no_query_gives_a_500(client, request_name, layer, crs, box, others):
    usual = {"REQUEST": request_name, "CRS": crs, "BBOX": box, "LAYER": layer}
    assert info(client, layer, **usual | others).status_code in (200, 400)


@pytest.mark.parametrize("options", [{}, {"version": "1.3.0"}])
def test_owslib_reads_maps_and_features(served, options):
    service = WebMapService(f"{served}/wms", **options)
    assert set(service.contents) == set(LAYERS)
    assert service["station_errors"].timepositions == [
        "2021-06-01T00:00:00Z",
        "2021-07-01T00:00:00Z",
    ]
    west, south, east, north = service["stations"].boundingBoxWGS84
    assert west < -15.4363 < 2.1686 < east
    assert south < 28.1235 < 43.263 < north

    # OWSLib takes the longitude first, and swaps the axes itself.
    box = [float(text) for text in around(SEVILLE)["BBOX"].split(",")]
    view = {"layers": ["stations"], "srs": "EPSG:4326", "bbox": box, "size": (80, 40)}
    view["format"] = "image/png"
    assert colour(Image.open(io.BytesIO(service.getmap(**view, transparent=True).read())))
    answer = service.getfeatureinfo(**view, info_format="text/plain", xy=PIXEL)
    assert ODD_NAME in answer.read().decode()
    with pytest.raises(ServiceException, match="no style 'pink'"):
        service.getmap(**view, styles=["pink"])
