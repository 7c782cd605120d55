"""OWSLib, GDAL and Leaflet with their default settings, and in each version."""

import io
import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from owslib import fes
from owslib.etree import etree
from owslib.util import ServiceException
from owslib.wfs import WebFeatureService
from PIL import Image

from tests.api.server.test_same_features import gdal, table
from tests.browser import chromium, watched_page
from tests.support import STATIONS
from vgi_solar.store.layers.catalogue import COLLECTIONS


@pytest.mark.parametrize("options", [{}, {"version": "1.1.0"}])
def test_owslib_reads_the_older_versions_of_wfs(served, options):
    service = WebFeatureService(f"{served}/wfs", **options)
    assert list(service.contents) == [f"vgi:{name}" for name in COLLECTIONS]
    assert service["vgi:stations"].boundingBoxWGS84 == (-15.4363, 28.1235, 2.1686, 43.263)
    assert service.get_schema("vgi:pairs")["properties"]["error"] == "double"

    def names(**selection):
        reply = service.getfeature(["vgi:stations"], **selection)
        return etree.fromstring(reply.read()).xpath("//*[local-name() = 'name']/text()")

    like = etree.tostring(fes.PropertyIsLike("name", "B%").toXML(), encoding="unicode")
    assert sorted(names()) == sorted(STATIONS["name"])
    assert names(bbox=(-4, 40, -3, 41)) == ["Madrid"]
    assert names(filter=like) == ["Bilbao", "Barcelona"]
    if options:
        assert names(bbox=(-4, 40, -3, 41), method="Post") == ["Madrid"]
    assert len(json.load(service.getfeature(["vgi:pairs"], outputFormat="json"))["features"]) > 500
    with pytest.raises(ServiceException, match="no collection 'roads'"):
        service.getfeature(["roads"])


@pytest.mark.parametrize("version", ["1.0.0", "1.1.0"])
def test_gdal_reads_the_older_versions_of_wfs(served, validated, version):
    source = f"WFS:{served}/wfs?VERSION={version}"
    chosen = ["-spat", -7, 36, 0, 44, "-where", "name LIKE 'B%' OR elevation > 10"]
    for name, options in (("stations", chosen), ("coverage", [])):
        _, fetched = gdal("ogr2ogr", "-nln", name, f"{name}.gpkg", source, f"vgi:{name}", *options)
        last = [url for url in fetched if "=GetFeature" in url][-1]
        assert (f"VERSION={version}" in last, "FILTER" in last) == (True, bool(options))
        expected = gpd.read_file(validated, layer=name)
        expected = expected.query("code in ('007', 'b')") if options else expected
        expected.to_file(f"expected-{name}.gpkg")
        read, expected = (table(f"{start}{name}.gpkg", name) for start in ("", "expected-"))
        pd.testing.assert_frame_equal(read, expected, check_dtype=False)


def test_gdal_draws_the_same_map_in_each_version_of_wms(served):
    pictures = []
    for query in (
        "SRS=EPSG:4326&BBOX=-10,35,5,45",
        "VERSION=1.3.0&CRS=CRS:84&BBOX=-10,35,5,45",
        "VERSION=1.3.0&CRS=EPSG:4326&BBOX=35,-10,45,5",
    ):
        source = f"WMS:{served}/wms?LAYERS=stations&{query}"
        gdal("gdal_translate", "-outsize", 300, 200, source, "map.tif")
        pictures.append(np.array(Image.open("map.tif").convert("L")))
    assert all((picture == pictures[0]).all() for picture in pictures)
    # Madrid is darker than the white of the sea.
    assert (
        pictures[0][round((45 - 40.4168) * 20), round((10 - 3.7038) * 20)] < 230 < pictures[0][5, 5]
    )


def test_leaflets_default_layer_shows_a_station_in_its_place(served):
    with chromium() as browser, watched_page(browser, [served]) as page:
        page.set_content(
            '<body style="margin: 0"><div id="map" style="width: 400px; height: 300px">'
        )
        page.add_style_tag(url=f"{served}/static/leaflet/leaflet.css")
        page.add_script_tag(url=f"{served}/static/leaflet/leaflet.js")
        x, y = page.evaluate(
            """url => new Promise(loaded => {
                const map = L.map("map", { fadeAnimation: false }).setView([40.3, -3.4], 8);
                const { x, y } = map.latLngToContainerPoint([40.4168, -3.7038]);
                L.tileLayer.wms(url, { layers: "boundaries,stations" })
                    .on("load", () => loaded([x, y])).addTo(map);
            })""",
            f"{served}/wms",
        )
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    land = pytest.approx((0xF2, 0xF0, 0xEB), abs=6)
    assert picture.getpixel((x + 14, y)) == land
    assert picture.getpixel((x, y)) != land
