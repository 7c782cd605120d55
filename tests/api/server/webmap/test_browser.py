"""The map in Chromium. Every test fails on a console error or a request to another address."""

import io
import json
from pathlib import Path

import httpx
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.api.server.webmap.pages import (
    choose,
    go,
    in_module,
    in_thread,
    is_in_view,
    listed,
    query_of,
)
from tests.browser import PHONE, settle, watched_page
from tests.stores import sql
from tests.support import ODD_NAME, STATIONS, cli, made_up_series, small_store
from vgi_gis.positions import position_issues
from vgi_solar.diagnosis.findings import UNITS, Finding
from vgi_solar.diagnosis.grade import grade
from vgi_solar.settings import Limits, Server, Settings
from vgi_solar.store import schema
from vgi_solar.store.database import open_store
from vgi_solar.validation.pairing import REMOVAL_RULES

ODD = "amateur.a/b_1"


@pytest.fixture(scope="module")
def address(validated):
    with in_thread(validated) as own:
        yield own


@pytest.fixture
def page(browser, address):
    with watched_page(browser, [address], base_url=address) as watched:
        yield watched


def test_filters_show_the_apis_figures_and_a_shared_url_shows_the_same(page, address):
    go(page, "/")
    assert len(listed(page)) == len(STATIONS)
    assert all(is_in_view(page, *place) for place in STATIONS[["lat", "lon"]].to_numpy())

    when = {"network": "official", "month": "2021-07", "hour": "12", "sample": "valid"}
    choose(page, colour="nrmse", overlay="longitude", **when)
    reply = httpx.get(
        f"{address}/ogc/collections/station_errors/items", params=when, trust_env=False
    )
    scores = sorted((one["properties"]["nrmse"] for one in reply.json()["features"]), reverse=True)
    assert [row[3] for row in listed(page)] == [f"{score:.1f}" for score in scores]
    assert page.locator("#curves-chart .scatterlayer .trace").count() == 3
    page.click(".leaflet-control-zoom-in")
    assert query_of(page).items() > when.items()

    def seen():
        view = in_module(page, "basemap", "m.map.getBounds().toBBoxString()")
        texts = [page.inner_text(part) for part in ("#table", "#area-figures", "#legend")]
        return texts, [float(edge) for edge in view.split(",")]

    texts, edges = seen()
    go(page, page.url)
    assert seen() == (texts, pytest.approx(edges, abs=0.1))


def test_every_overlay_has_its_areas_and_nonsense_in_the_url_is_ignored(page):
    go(page, "/?month=1999-01&hour=25&view=x&colour=constructor&sort=<b>&day=soon&lang=xx")
    assert len(listed(page)) == len(STATIONS)
    for overlay in ("resolution", "cell", "subcell", "coverage"):
        choose(page, overlay=overlay)
        n_areas = page.locator("#area-figures tbody tr").count()
        assert page.locator("#curves-chart .scatterlayer .trace").count() == n_areas > 1
    choose(page, overlay="")
    expect(page.locator("#areas")).to_be_hidden()
    go(page, "/?station=nobody")
    expect(page.locator("#panel")).to_contain_text("no such station")


def test_a_click_on_the_map_opens_a_station_whose_name_stays_text(page):
    go(page, "/")
    at = in_module(page, "basemap", "m.map.latLngToContainerPoint([37.3891, -5.9845])")
    page.hover("#map", position=at)
    expect(page.locator(".leaflet-tooltip strong")).to_have_text(ODD_NAME)
    page.click("#map", position=at)
    settle(page)
    assert (query_of(page)["station"], page.inner_text("#panel h2")) == (ODD, ODD_NAME)
    assert page.locator("#panel .js-plotly-plot").count() == 7
    assert page.locator("body script").count() == 0

    with page.expect_download() as download:
        page.get_by_text("Download this series").click()
    assert download.value.suggested_filename == "amateur.a_b_1.csv"
    rows = pd.read_csv(download.value.path(), parse_dates=["end"]).set_index("end")
    for name, given in zip(("ground", "satellite"), made_up_series(), strict=True):
        assert (
            rows[name].to_dict()
            == given.query("station == 'a/b_1'").set_index("time")["ghi"].to_dict()
        )
    pairs = pd.read_csv(
        io.StringIO(page.request.get(page.get_attribute(".downloads a >> nth=1", "href")).text())
    )
    assert len(pairs) > rows["outlier"].sum() > 0

    page.get_by_label("Later").click()
    go(page, page.url)
    expect(page.get_by_label("First day")).to_have_value("2021-07-01")


def test_the_keyboard_searches_sorts_opens_and_closes(page):
    go(page, "/")
    page.press("#sort-name", "Enter")
    page.keyboard.press("Enter")
    assert [row[0] for row in listed(page)][:2] == ["Toledo", "Madrid"]
    page.fill("#search", "PÁLMAS  las")
    expect(page.locator("#count")).to_have_text("1")
    page.press("#table a", "Enter")
    expect(page.locator("#station")).to_be_focused()
    expect(page.locator("#panel .verdict")).to_contain_text("D: gravely faulty")
    page.keyboard.press("Escape")
    expect(page.locator("#table a")).to_be_focused()
    page.go_back()
    expect(page.locator("#panel h2")).to_have_text("Las Palmas")


def test_a_spanish_phone_gets_spanish_and_nothing_sticks_out(browser, address):
    with watched_page(browser, [address], locale="es-AR", **PHONE) as page:
        go(page, f"{address}/?overlay=cell&station=official.007")
        assert "Tiene menos de 5 días" in page.inner_text("#panel")
        for button in ("Cerrar", "Datos y API"):
            assert page.evaluate("document.documentElement.scrollWidth") == 360
            page.get_by_role("button", name=button).click()
        expect(page.locator("#data")).to_contain_text(f"{address}/wfs")
        page.keyboard.press("Escape")
        page.get_by_text("English").click()
        expect(page.locator("#areas-title")).to_have_text("Areas of official")


@pytest.mark.parametrize("is_simulated", [True, False])
def test_a_phones_panel_says_whether_its_data_is_simulated(browser, own, is_simulated):
    sql(own, f"UPDATE {schema.state.name} SET simulated = {is_simulated}")
    with in_thread(own) as address, watched_page(browser, [address], **PHONE) as page:
        go(page, f"{address}/?station=official.007")
        assert ("SIMULATED DATA" in page.inner_text("#panel")) == is_simulated


def test_the_servers_sentences_have_their_spanish(page):
    go(page, "/?lang=es")
    doubt = position_issues(["ESARA4400000044140A"], [40.5], [0.4], None)[0]
    finding = {"size": 0.8, "azimuth": 90, "evidence": "cams", "message": "", "unit": "factor"}
    faults = [
        Finding(kind="gain", size=1, confidence=1, evidence="", message="", impact=i)
        for i in (0, 9)
    ]
    reasons = [
        doubt,
        *REMOVAL_RULES.values(),
        *(
            grade([], [reference], None)[1]
            for reference in ("cams", "satellite", "neighbours", "clear sky")
        ),
        *(grade([fault], ["cams"], None)[1] for fault in faults),
    ]
    spanish = in_module(page, "sentences", f"{json.dumps(reasons)}.map(m.sentence)")
    assert not set(spanish) & set(reasons)
    assert spanish[0].endswith(
        "Teruel. Cambiando el signo de la longitud quedaría dentro: lat. 40,5; lon. -0,4."
    )
    told = {
        kind: in_module(
            page,
            "sentences",
            f"m.findingSentence({finding | {'kind': kind}}, '2021-06-01', '2021-06-30')",
        )
        for kind in UNITS
    }
    assert all(text.startswith("Del 1 jun 2021 al 30 jun 2021, ") for text in told.values())
    assert "un 20 % menos que el satélite (cams)" in told["gain"]
    assert "hacia el este (azimut 90°)" in told["shade"]


def test_a_slow_reply_and_an_error_say_what_to_do(browser, address):
    with watched_page(browser, [address], expected=["status of 503"]) as page:
        held = []
        page.clock.install()
        page.route("**/stations/items*", lambda route: held.append(route), times=1)
        with page.expect_request("**/stations/items*"):
            page.goto(address)
        page.clock.fast_forward(5000)
        expect(page.get_by_role("alert")).to_contain_text("slow to answer")
        held[0].fulfill(status=503)
        expect(page.get_by_role("alert")).to_contain_text("error 503")
        page.get_by_text("Try again", exact=True).click()
        expect(page.locator("#count")).to_have_text("6")
        expect(page.locator("#trouble")).to_be_empty()


def test_an_empty_store_says_what_to_do_and_then_opens_on_stations_across_the_date_line(browser):
    with open_store("vgi-solar.gpkg", "create"):
        pass
    places = {"lat": [-16.8, -17.8, -16.6, -13.8], "lon": [179.3, 178.0, -179.9, -172.0]}
    STATIONS[:4].assign(network="cwop", **places).to_csv("stations.csv", index=False)
    with in_thread("vgi-solar.gpkg") as address, watched_page(browser, [address]) as page:
        go(page, address)
        expect(page.locator("#caveats")).to_contain_text("vgi-solar import stations")
        cli("import", "stations", "stations.csv")
        go(page, f"{address}/?station=cwop.007&overlay=coverage")
        assert "vgi-solar validate" in page.text_content("#caveats")
        assert all(is_in_view(page, *place) for place in zip(*places.values(), strict=True))
        assert not is_in_view(page, -16, 150)


def test_under_a_sub_path_with_tiles_small_pages_and_a_doubtful_position(
    browser, tmp_path, monkeypatch
):
    misplaced = STATIONS.replace({"lat": {43.2630: 0}, "lon": {-2.9350: 0}})
    monkeypatch.setattr("tests.support.STATIONS", misplaced.replace({"official": "<b>net"}))
    # The browser is handed these, and never asks for them.
    tiles = "http://tiles.invalid/"
    Image.new("RGB", (1, 1)).save("tile.png")

    def settings_at(address):
        server = Server(
            public_url=f"{address}/solar", tiles=tiles + "{z}/{x}/{y}", tiles_credit="<i>Tiler"
        )
        return Settings(server=server, limits=Limits(page_features=4))

    with (
        in_thread(small_store(tmp_path), settings_at) as address,
        watched_page(browser, [f"{address}/solar/", tiles]) as page,
    ):
        page.route(f"{tiles}**", lambda route: route.fulfill(path="tile.png"))
        go(page, f"{address}/solar/?overlay=coverage")
        assert (len(listed(page)), is_in_view(page, 0, 0)) == (6, False)
        assert page.locator(".legendtext").all_text_contents() == ["<b>net", "amateur"]
        assert "<i>Tiler" in page.inner_text("footer")
        expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
        choose(page, tiles="off")
        assert page.locator(".leaflet-tile").count() == 0
        page.get_by_text("Doubtful positions: 1").click()
        page.click("#doubtful a")
        expect(page.locator("#panel")).to_contain_text("unset position")
        assert is_in_view(page, 0, 0)


def test_the_page_of_check_needs_nothing_but_itself(browser, validated):
    cli("check", "--station", ODD, "--db", validated, "-o", "page.html")
    url = Path("page.html").resolve().as_uri()
    with watched_page(browser, [url], offline=True) as page:
        go(page, url)
        assert page.inner_text("#panel h2") == ODD_NAME
        assert page.locator("#panel .js-plotly-plot").count() == 7
        assert page.locator("#panel .heatmaplayer image").count() == 2
        page.get_by_text("Español").click()
        expect(page.locator("#panel")).to_contain_text("Satélite menos estación")


def test_the_watch_on_the_console_works(browser):
    with pytest.raises(AssertionError, match="Oops"), watched_page(browser, []) as page:
        page.evaluate("console.error('Oops')")
