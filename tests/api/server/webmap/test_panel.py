"""The station panel's document, from a store and from `check -o`, and the page's translations."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import html
from starlette.testclient import TestClient

from tests.support import cli, exported, made_up_series, write
from vgi_api.server.app import create_app
from vgi_api.server.webmap import assets
from vgi_api.server.webmap.days import Days, rise_and_set
from vgi_solar.clock import DAY, MINUTE
from vgi_solar.errors import InputError
from vgi_solar.query.selection import Withheld
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Server, Settings
from vgi_solar.sky.site import Site
from vgi_solar.store.database import open_store

MADRID = ["--lat", 40.4168, "--lon", -3.7038]
JUNE_21 = 1_624_233_600


@pytest.fixture(scope="module")
def store(validated):
    with open_store(validated, "read") as opened:
        yield opened


def served_panel(store, station):
    client = TestClient(create_app(store, Settings()))
    return client.get("/map/panel", params={"station": station}).json()


def written_panel(*arguments):
    cli("check", *arguments, "-o", "page.html")
    root = html.fromstring(Path("page.html").read_text("utf-8"))
    assert not root.xpath("//@src | //link[@rel='stylesheet']")
    return json.loads(root.get_element_by_id("config").text)["panel"]


def test_the_panel_marks_the_stores_outliers_and_check_writes_the_same(store, validated):
    panel = served_panel(store, "official.007")
    pairs = exported("pairs", "--where", "station=official.007", "--db", validated)
    marked = [panel["days"]["ground"][cell] for cell in panel["days"]["outliers"]]
    assert marked == pairs["ground"][~pairs["valid"]].tolist() != []
    assert written_panel("--station", "official.007", "--db", validated) == panel
    assert served_panel(store, "amateur.silent")["days"] is None
    assert "no station" in served_panel(store, "nobody")["description"]


def test_postgis_gives_the_same_panel(store, validated_postgis):
    with open_store(validated_postgis, "read") as other:
        assert served_panel(other, "official.007") == served_panel(store, "official.007")
        assert '"2021-07"' in TestClient(create_app(other, Settings())).get("/").text


@pytest.mark.parametrize(
    ("withheld", "hidden", "shown"),
    [
        (Withheld(networks=frozenset(["official"])), "ground", "satellite"),
        (Withheld(products=frozenset(["satellite"])), "satellite", "ground"),
    ],
)
def test_withheld_values_stay_out_of_the_panel(store, monkeypatch, withheld, hidden, shown):
    monkeypatch.setattr("vgi_api.source_status.withheld", lambda settings: withheld)
    panel = served_panel(store, "official.007")
    assert (any(panel["days"][hidden]), any(panel["days"][shown])) == (False, True)
    assert (panel["scatter"]["ground"], panel["days"]["outliers"]) == ([], [])
    assert (panel["sky"] is None) == (hidden == "ground")
    assert panel["isWithheld"]
    assert panel["scores"]


def test_check_pairs_the_files_that_it_is_given(validated):
    for name, rows in zip(("ground.csv", "satellite.csv"), made_up_series(), strict=True):
        rows.query("station == '007'").to_csv(name, index=False)
    panel = written_panel("ground.csv", *MADRID, "--satellite", "satellite.csv")
    stored = exported("stations", "--where", "code=007", "--db", validated).iloc[0]
    overall = panel["scores"][0]
    assert (overall["n"], overall["rmse"]) == (stored["n"], pytest.approx(stored["rmse"]))
    assert written_panel("ground.csv", *MADRID)["scores"] == []


@pytest.mark.parametrize(
    ("output", "remedy"),
    [("page.pdf", ".html"), ("nowhere/page.html", "no folder"), ("in.html", "files read")],
)
def test_check_refuses_a_page_that_it_cannot_or_must_not_write(output, remedy):
    text = "time,ghi\n2021-06-30T12:00Z,800\n2021-06-30T12:10Z,810\n"
    source = write("in.html", text)
    assert remedy in cli("check", source, *MADRID, "-o", output, expect=2).err
    assert source.read_text() == text


def test_a_real_shadow_is_dark_on_the_suns_path(data):
    panel = written_panel(data / "amateur/wunderground", "--lat", 37.4, "--lon", -122.1)
    sky = pd.DataFrame(*(panel["sky"][key] for key in ("brightness", "elevations", "azimuths")))
    sky = sky.astype(float).loc[25:40]
    assert sky.loc[:, :180].stack().median() < 0.5 < 0.9 < sky.loc[:, 180:].stack().median()
    assert all(max(azimuths) < 180 for azimuths, _ in panel["shadows"])
    assert panel["shadows"]


@given(
    lon=st.floats(-180, 180),
    step=st.sampled_from([5, 10, 15, 30, 60]),
    phase=st.integers(0, 59),
    rows=st.sets(st.integers(2, 3000), max_size=40),
    are_instants=st.booleans(),
)
def test_the_table_of_days_holds_each_reading_unchanged(lon, step, phase, rows, are_instants):
    order = np.array(sorted({*range(-50, 0), *rows}))
    start = JUNE_21 + (order * step + phase) * MINUTE
    record = TimeSeries(
        start, start + (0 if are_instants else step * MINUTE), {"ghi": order + 100.0}
    )
    days = Days.holding(record, Site(0, lon, 0))
    means = days.means(record)
    assert means[np.isfinite(means)] == pytest.approx(record.ghi)
    assert means[days.cells_at((record.start + record.end) // 2)] == pytest.approx(record.ghi)


def test_a_long_record_is_averaged_and_a_stray_date_costs_one_day():
    start = np.r_[0, np.arange(JUNE_21, JUNE_21 + 800 * DAY, 5 * MINUTE)]
    days = Days.holding(
        TimeSeries(start, start + 5 * MINUTE, {"ghi": np.ones(start.size)}), Site(40, 0, 0)
    )
    assert (days.step_s, days.midnights.size) == (15 * MINUTE, 801)


def test_sunrise_and_sunset_follow_the_sunrise_equation():
    days = Days(np.array([JUNE_21]), DAY)
    rise, fall = rise_and_set(days.sun(Site(40, 0, 0))[1])
    half_day = np.degrees(np.arccos(-np.tan(np.radians(40)) * np.tan(np.radians(23.44)))) / 15
    assert fall - rise == pytest.approx([2 * half_day], abs=0.02)
    assert np.isnan(rise_and_set(days.sun(Site(80, 0, 0))[1])).all()


@pytest.mark.parametrize(
    "tiles", ["tiles.test/{z}/{x}/{y}", "https://a.test; x/{z}", "https://a.test/"]
)
def test_a_tile_address_must_be_a_template(tiles):
    with pytest.raises(InputError, match="tiles"):
        Server.checked({"tiles": tiles}, "vgi-solar.toml")


def test_every_text_has_its_spanish_with_the_same_places(store):
    quoted = r'"((?:[^"\\]|\\.)*)"'
    modules = assets.modules("main.js")
    spanish = dict(re.findall(rf"\[\s*{quoted},\s*{quoted},?\s*\]", modules["spanish.js"]))
    settings = Settings(server=Server(tiles="https://{s}.tiles.test/{z}/{x}/{y}.png"))
    root = html.fromstring(TestClient(create_app(store, settings)).get("/").text)
    wanted = {
        *re.findall(rf"\bt\(\s*{quoted}", "".join(modules.values())),
        *root.xpath("//*[@data-t]/text() | //@aria-label"),
        *(scale["title"] for scale in assets.SCALES.values()),
        *(swatch["label"] for swatch in assets.SCALES["grade"]["classes"]),
    }
    assert len(wanted) > 100
    assert wanted - spanish.keys() <= {"RMSE"}
    for english, text in spanish.items():
        assert set(re.findall(r"\{\w+\}", english)) == set(re.findall(r"\{\w+\}", text))
