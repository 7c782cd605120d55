"""GDAL and OWSLib get the same typed features from the OGC API, the WFS and the file."""

import io
import json
import re
import subprocess
from urllib.parse import unquote

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
from owslib import fes2
from owslib.etree import etree
from owslib.ogcapi.features import Features
from owslib.util import ServiceException
from owslib.wfs import WebFeatureService

from tests.api.server.wfs_requests import compare, fes, select
from tests.serving import serving
from tests.support import ODD_NAME, STATIONS, cli, exported, program
from vgi_solar.store.layers.catalogue import COLLECTIONS

OGR_TYPES = {
    "string": "String",
    "integer": "Integer",
    "number": "Real",
    "boolean": "Integer(Boolean)",
    "datetime": "DateTime",
}


def gdal(name, *arguments):
    """What the program prints, and the addresses that it fetched."""
    command = [program(name), "--debug", "on", "--config", "OGR_WFS_PAGE_SIZE", 400, *arguments]
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    assert not re.search("^(ERROR|Warning)", done.stderr, re.M), done.stderr
    return done.stdout, list(map(unquote, re.findall(r"http://127\S*", done.stderr)))


def routes(served, db, name):
    """Arguments that open a collection by each route. The series are in exported files."""
    if COLLECTIONS[name].is_series:
        cli("export", name, "-o", "series.gpkg", "--db", db)
        db = "series.gpkg"
    return {
        "file": [db, name],
        "ogc": [f"OAPIF:{served}/ogc", name, "-oo", "PAGE_SIZE=400"],
        "wfs": [f"WFS:{served}/wfs", f"vgi:{name}"],
    }


def table(path, name):
    frame = gpd.read_file(path)
    fields = list(COLLECTIONS[name].fields)
    rows = pd.DataFrame(frame[fields])
    if COLLECTIONS[name].geometry_type:
        rows = rows.join(frame.bounds)
    return rows.sort_values(fields, ignore_index=True)


@pytest.mark.parametrize(
    ("name", "box", "where", "pandas_says"),
    [
        ("stations", None, None, "n >= 0"),
        ("stations", (-7, 36, 0, 41), None, "-7 <= x <= 0 and 36 <= y <= 41"),
        ("stations", None, "elevation > 10 OR name LIKE 'B%o'", "code in ('007', 'b')"),
        ("stations", None, "name = '{}'".format(ODD_NAME.replace("'", "''")), "code == 'a/b_1'"),
        ("readings", None, "ghi >= 0", "ghi >= 0"),
        (
            "pairs",
            (-10, 35, 5, 45),
            "valid = 0 AND network <> 'amateur' AND error < 20.5",
            "x > -10 and not valid and network == 'official' and error < 20.5",
        ),
        (
            "estimates",
            None,
            "start > '2021-06-30T22:20:00Z' AND \"end\" < '2021-07-01T02:20:00Z'",
            "start > '2021-06-30T22:20:00Z' and end < '2021-07-01T02:20:00Z'",
        ),
        ("findings", None, "start > '2001-01-01T00:00:00Z'", "start > '2001'"),
        ("area_errors", None, "month IS NULL AND hour = 12", "month != month and hour == 12"),
        ("fences", None, "NOT (error_kind = 'absolute')", "error_kind == 'relative'"),
    ],
)
def test_gdal_gets_the_same_by_every_route(served, validated, name, box, where, pandas_says):
    options = [*(["-spat", *box] if box else []), *(["-where", where] if where else [])]
    tables = {}
    for route, source in routes(served, validated, name).items():
        _, fetched = gdal("ogr2ogr", "-nln", name, f"{route}.gpkg", *source, *options)
        tables[route] = table(f"{route}.gpkg", name)
        # The server did the filtering: the client sent every field that the filter names.
        fetched = [url.lower() for url in fetched if re.search("/items|=GetFeature", url)]
        for field in set(re.findall(r"\w+", where or "")) & set(COLLECTIONS[name].fields):
            assert route == "file" or field in fetched[-1].partition("filter=")[2], fetched
        assert route == "file" or ("bbox" in fetched[-1]) == bool(box)
    assert len(tables["file"]) == len(exported(name, "--db", validated).query(pandas_says)) > 0
    for route in ("ogc", "wfs"):
        pd.testing.assert_frame_equal(tables[route], tables["file"], check_dtype=False, obj=route)


def assert_typed(served, db, name):
    for route, source in routes(served, db, name).items():
        summary, _ = gdal("ogrinfo", "-ro", "-so", *source)
        types = dict(re.findall(r"^(\w+): (\S+) \(\d", summary, re.M))
        for field in COLLECTIONS[name].fields.values():
            assert types[field.name].replace("64", "") == OGR_TYPES[field.kind], (route, field)
        yield route, summary


def test_a_first_page_of_nulls_is_typed_by_every_route(served, validated):
    assert exported("readings", "--db", validated)["dni"].isna().all()
    for _, summary in assert_typed(served, validated, "readings"):
        assert "Feature Count: 960\n" in summary
        assert "Extent: (-15.436300, 28.123500) - (2.168600, 43.263000)" in summary


def test_an_empty_collection_is_typed_by_every_route(tmp_path):
    STATIONS.to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv")
    with serving(tmp_path / "vgi-solar.gpkg") as address:
        for route, summary in assert_typed(address, "vgi-solar.gpkg", "pairs"):
            assert "Feature Count: 0\n" in summary
            # GDAL's OGC API driver takes the geometry's type from the features alone.
            assert ("Unknown (any)" if route == "ogc" else "Geometry: Point") in summary


@pytest.mark.parametrize("code", [4258, 3857, 25830])
def test_gdal_reads_the_wfs_in_each_crs(served, validated, code):
    source = f"WFS:{served}/wfs?SRSNAME=urn:ogc:def:crs:EPSG::{code}"
    gdal("ogr2ogr", "out.gpkg", source, "vgi:stations")
    read, expected = gpd.read_file("out.gpkg"), gpd.read_file(validated, layer="stations")
    assert read.crs.to_epsg() == code
    assert read.geom_equals_exact(expected.to_crs(code), 1e-6).all()
    box = read[read["code"] == "007"].total_bounds + np.array([-0.1, -0.1, 0.1, 0.1])
    gdal("ogr2ogr", "box.gpkg", source, "vgi:stations", "-spat", *box)
    assert gpd.read_file("box.gpkg")["code"].tolist() == ["007"]


def test_the_newer_gdal_of_geopandas_agrees(served, validated):
    options = {"bbox": (-7, 36, 0, 41), "where": "ground > 600 AND valid = 1"}
    expected = exported("pairs", "--db", validated).query("-7 < x < 0 and y < 41 and ground > 600")
    for source, layer in ((f"OAPIF:{served}/ogc", "pairs"), (f"WFS:{served}/wfs", "vgi:pairs")):
        read = pyogrio.read_dataframe(source, layer=layer, **options)
        assert read["error"].tolist() == expected.query("valid")["error"].tolist() != []
        assert (read["start"].dtype.kind, read["hour"].dtype.kind) == ("M", "i")


@pytest.fixture(scope="module")
def wfs(served):
    return WebFeatureService(f"{served}/wfs", version="2.0.0")


def from_gml(reply, field):
    return select(etree.fromstring(reply.read()), f"wfs:member/*/vgi:{field}/text()")


def from_json(page, field):
    return [feature["properties"][field] for feature in page["features"]]


def test_owslib_reads_the_types(wfs):
    assert list(wfs.contents) == [f"vgi:{name}" for name in COLLECTIONS]
    assert wfs["vgi:stations"].boundingBoxWGS84 == (-15.4363, 28.1235, 2.1686, 43.263)
    described = wfs.get_schema("vgi:pairs")
    assert (described["geometry"], described["geometry_column"]) == ("Point", "geometry")
    types = [described["properties"][name] for name in ("start", "hour", "error", "valid")]
    assert types == ["dateTime", "int", "double", "boolean"]


@pytest.mark.parametrize("method", ["Get", "Post"])
def test_owslib_gets_the_same_by_both_protocols(served, validated, wfs, method):
    api, pairs = Features(f"{served}/ogc"), exported("pairs", "--db", validated)

    def from_wfs(**options):
        reply = wfs.getfeature(["vgi:pairs"], method=method, **options)
        return list(map(float, from_gml(reply, "error")))

    def from_api(**options):
        return from_json(api.collection_items("pairs", **options), "error")

    def from_file(condition):
        assert 0 < len(pairs.query(condition)) < len(pairs)
        return pairs.query(condition)["error"].tolist()

    box = (-7, 36, 0, 41)
    assert from_wfs(bbox=box) == from_api(bbox=box) == from_file("-7 < x < 0 and y < 41")

    made = etree.tostring(fes2.PropertyIsGreaterThan("error", "30").toXML(), encoding="unicode")
    as_json = {"op": ">", "args": [{"property": "error"}, 30]}
    by_cql2 = from_api(filter="error > 30") if method == "Get" else from_api(cql=as_json)
    assert (
        from_wfs(filter=made if method == "Get" else fes(made))
        == by_cql2
        == from_file("error > 30")
    )

    first, last = "2021-06-30T10:05:00Z", "2021-06-30T11:05:00Z"
    touching = compare("end", first, "GreaterThan") + compare("start", last, "LessThan")
    assert (
        from_wfs(filter=fes(f"<And>{touching}</And>"))
        == from_api(datetime_=f"{first}/{last}")
        == from_file(f"end > '{first}' and start < '{last}'")
    )

    page = {"sortby": ["error"], "startindex": 2, "maxfeatures": 3, "propertyname": ["error"]}
    reply = wfs.getfeature(["vgi:pairs"], method=method, outputFormat="application/json", **page)
    assert from_json(json.load(reply), "error") == sorted(pairs["error"])[2:5]


def test_owslib_runs_the_stored_query_and_reports_errors(wfs):
    (stored,) = wfs.storedqueries
    reply = wfs.getfeature(storedQueryID=stored.id, storedQueryParams={"ID": "stations.amateur.b"})
    assert select(etree.parse(io.BytesIO(reply.read())), "vgi:name/text()") == ["Bilbao"]
    with pytest.raises(ServiceException, match="no field 'colour'"):
        wfs.getfeature(["vgi:stations"], filter=fes(compare("colour", "red")))
