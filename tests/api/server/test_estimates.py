"""The network estimate through EDR and WMS, on simulated stations."""

import io
import shutil

import numpy as np
import pandas as pd
import pyproj
import pytest
from covjson_pydantic.coverage import Coverage
from owslib.wms import WebMapService
from PIL import Image
from starlette.testclient import TestClient

from tests.solar.network.dense import CLOUDY_NOON, TRUTH
from tests.support import cli
from vgi_api.server.app import create_app
from vgi_solar.settings import Limits, Server, Settings
from vgi_solar.store.database import open_store
from vgi_solar.store.layers.themes import AREA_OPACITY, SURFACE_SCALES

POSITION = "/ogc/collections/estimates/position"
COLUMNS = ["ghi", "ghi_low", "ghi_high"]
NOON = f"{CLOUDY_NOON:%Y-%m-%dT%H:%M:%SZ}"
# A station of the northern row.
NORTH = "s31", -5 + 30 / 86, 39 + 90 / 111


def client_of(path, **sections):
    with open_store(path, "read") as store:
        return TestClient(create_app(store, Settings(**sections)))


@pytest.fixture(scope="module")
def client(dense):
    return client_of(dense)


def at_point(client, lon=NORTH[1], lat=NORTH[2], **parameters):
    return client.get(POSITION, params={"coords": f"POINT({lon} {lat})", **parameters})


def wms(client, request, layer="surface", **parameters):
    """A map in Web Mercator, 200 km wide, with `NORTH` off its centre at the pixel 20, 30."""
    x, y = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform(*NORTH[1:])
    box = x - 41e3, y - 139e3, x + 159e3, y + 61e3
    asked = {"REQUEST": request, "VERSION": "1.3.0", "LAYERS": layer, "QUERY_LAYERS": layer}
    asked |= {"CRS": "EPSG:3857", "BBOX": ",".join(map(str, box)), "WIDTH": 100, "HEIGHT": 100}
    asked |= {"I": 20, "J": 30, "FORMAT": "image/png", "TRANSPARENT": "TRUE", "TIME": NOON}
    return client.get("/wms", params=asked | parameters)


def under_pixel(client, layer="surface", **parameters):
    return wms(client, "GetFeatureInfo", layer, **parameters).json()["features"][0]["properties"]


def test_a_position_found_by_its_link_gives_what_the_command_gives(client, dense):
    link = client.get("/ogc/collections/estimates").json()["data_queries"]["position"]["link"]
    assert link["href"].endswith(POSITION)
    text = cli("estimate", "--db", dense, "--lat", 39.4, "--lon", -4.5).out
    expected = pd.read_csv(io.StringIO(text))[["start", "end", *COLUMNS]]
    reply = at_point(client, -4.5, 39.4)
    Coverage.model_validate_json(reply.text)
    assert reply.json()["ranges"]["ghi_high"]["values"] == expected["ghi_high"].tolist()
    table = pd.read_csv(io.StringIO(at_point(client, -4.5, 39.4, f="csv").text))
    pd.testing.assert_frame_equal(table.drop(columns="simulated"), expected)


@pytest.mark.parametrize(
    ("parameters", "count"),
    [({"datetime": NOON}, 1), ({"datetime": "2021-05-29"}, 24), ({"step": "1d", "z": 900}, 6)],
)
def test_a_position_takes_a_period_and_a_step(client, parameters, count):
    assert at_point(client, **parameters).json()["ranges"]["ghi"]["shape"] == [count]


@pytest.mark.parametrize(
    ("parameters", "status"),
    [
        ({"coords": "POINT(100 10)"}, 204),
        ({"datetime": "2030-01-01/.."}, 204),
        ({"coords": "POINT(0 91)"}, 400),
        ({"coords": "POINT(nan 1)"}, 400),
        ({"coords": "LINESTRING(0 0, 1 1)"}, 400),
        ({"z": "high"}, 400),
        ({"step": "1s"}, 400),
        ({"parameter-name": "dni"}, 400),
    ],
)
def test_a_position_with_no_answer(client, parameters, status):
    assert at_point(client, **parameters).status_code == status


def test_too_long_a_period_is_refused(dense):
    assert at_point(client_of(dense, limits=Limits(process_days=2))).status_code == 413


def test_the_capabilities_list_each_surface_with_its_times(client):
    layers = WebMapService("", "1.3.0", xml=client.get("/wms").content).contents
    assert layers["surface"].timepositions == ["2021-05-28T00:00:00Z/2021-06-02T23:00:00Z/PT1H"]
    assert layers["surface"].defaulttimeposition == "2021-06-01T12:00:00Z"
    assert layers["surface_monthly"].timepositions[1] == "2021-06-01T00:00:00Z"
    assert list(layers["surface_daily"].styles) == ["ghi", "uncertainty"]


def test_a_map_has_the_colours_of_its_values_in_their_place(client):
    found = under_pixel(client)
    measured = TRUTH.set_index(["station", "start"])["ghi"][NORTH[0], CLOUDY_NOON]
    assert (found["start"], found["ghi"]) == (NOON, pytest.approx(measured, abs=40))
    values = found["ghi"], (found["ghi_high"] - found["ghi_low"]) / 2
    for scale, value in zip(SURFACE_SCALES["1h"], values, strict=True):
        pixels = np.asarray(
            Image.open(io.BytesIO(wms(client, "GetMap", STYLES=scale.field).content))
        )
        colour = [*bytes.fromhex(scale.swatch_of(value).colour[1:]), 255 * AREA_OPACITY]
        assert pixels[30, 20] == pytest.approx(colour, abs=2)
        assert pixels[0, :, 3].max() == 0


def test_layers_are_stacked_in_the_order_given(client):
    land, over, under = (
        Image.open(io.BytesIO(wms(client, "GetMap", layers).content)).getpixel((20, 30))
        for layers in ("boundaries", "boundaries,surface", "surface,boundaries")
    )
    assert under == land != over


def test_a_time_picks_the_period_that_holds_it(client):
    assert under_pixel(client, "surface_daily")["end"] == "2021-05-30T00:00:00Z"
    interval = "2021-06-01T09:00:00Z/2021-06-01T10:00:00Z"
    assert under_pixel(client, TIME=interval)["end"] == "2021-06-01T10:00:00Z"
    assert "InvalidDimensionValue" in wms(client, "GetMap", TIME="2020-01-01").text


def test_withheld_readings_have_no_part_in_it(client, dense, tmp_path):
    hiding = client_of(dense, server=Server(withhold=["meteoclimatic"]))
    db = shutil.copy(dense, tmp_path)
    changing = client_of(db)
    assert at_point(changing).json() == at_point(client).json() != at_point(hiding).json()
    cli("remove", "ground", "--network", "meteoclimatic", "--yes", "--db", db)
    assert at_point(changing).json() == at_point(hiding).json()
    assert under_pixel(changing, J=45) == under_pixel(hiding, J=45) != under_pixel(client, J=45)
