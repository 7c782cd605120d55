"""The surface, places, faults and weeks in Chromium, on both demos and at both widths."""

import io
import re
from contextlib import chdir
from unittest import mock

import pandas as pd
import pytest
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
from tests.browser import DESKTOP, PHONE, settle, watched_page
from tests.support import cli
from vgi_solar.demo import simulate
from vgi_solar.demo import spain as spain_demo

COSLADA = "madrid.28049003"
HOURS = {"madrid": "2021-09-06T12:00Z", "spain": "2011-04-02T12:00Z"}
# Well away from any station's marker.
VIEWS = {"madrid": "40.55,-3.88,11", "spain": "41.6,0.5,10"}


def served_demo(name, tmp_path_factory):
    folder = tmp_path_factory.mktemp(name)
    # For speed, Spain has three days of a few stations: the faulty, a pile and the Canaries'.
    stations = pd.read_csv(spain_demo.STATIONS_FILE, dtype={"code": str})
    is_faulty = (stations["network"] + "." + stations["code"]).isin(simulate.FAULTS)
    is_near_pile = (stations["lat"] - 41.3).abs() + (stations["lon"] - 1).abs() < 0.4
    is_canary = (stations["lat"] < 30) & (stations["network"] == "aemet")
    stations[is_faulty | is_near_pile | is_canary].to_csv(folder / "stations.csv", index=False)
    with (
        chdir(folder),
        mock.patch.object(simulate, "DAYS", 3),
        mock.patch.object(spain_demo, "STATIONS_FILE", folder / "stations.csv"),
    ):
        cli("demo", name, "--no-serve", "--db", "demo.gpkg")
    with in_thread(folder / "demo.gpkg") as address:
        yield address


@pytest.fixture(scope="module")
def madrid(tmp_path_factory):
    yield from served_demo("madrid", tmp_path_factory)


@pytest.fixture(scope="module")
def spain(tmp_path_factory):
    yield from served_demo("spain", tmp_path_factory)


@pytest.fixture(params=["madrid", "spain"])
def demo(request):
    return request.param


def watched(browser, address, screen=DESKTOP):
    with watched_page(browser, [address], base_url=address, **screen) as page:
        # The first look at a month of the surface takes some seconds.
        page.set_default_timeout(120_000)
        yield page
        assert page.evaluate("document.documentElement.scrollWidth") == screen["viewport"]["width"]


@pytest.fixture(params=[DESKTOP, PHONE], ids=["desktop", "phone"])
def page(request, browser, demo):
    yield from watched(browser, request.getfixturevalue(demo), request.param)


@pytest.fixture
def in_madrid(browser, madrid):
    yield from watched(browser, madrid)


@pytest.fixture
def in_spain(browser, spain):
    yield from watched(browser, spain)


def press(page, control, *keys):
    for key in keys:
        control.press(key)
        settle(page)


def picture(page):
    return page.evaluate("document.querySelector('canvas.surface').toDataURL()")


def traces(page, chart=".js-plotly-plot"):
    """The first chart's traces by name, each as its times and values."""
    found = page.locator(f"#panel {chart}").first.evaluate("chart => chart.data")
    return {
        one["name"]: dict(zip(one["x"], one["y"], strict=True)) for one in found if "name" in one
    }


def test_every_control_works_by_keyboard(page, demo):
    # One visit for both, since loading the page takes longest.
    go(page, f"/?time={HOURS[demo]}&view={VIEWS[demo]}")
    check_the_surface_and_a_place_on_it(page, demo)
    check_the_filters_and_the_weeks(page)


def check_the_surface_and_a_place_on_it(page, demo):
    press(page, page.locator("[name=layer]"), "ArrowDown")
    label, at_noon = page.locator("#time-label"), picture(page)
    expect(label).to_contain_text("12:00–13:00 UTC")
    press(page, page.locator("#time"), "ArrowRight")
    press(page, page.locator("#zone select"), "ArrowDown")
    expect(label).to_contain_text("15:00–16:00 Europe/Madrid")
    assert picture(page) != at_noon

    page.press("#play", "Enter")
    expect(label).not_to_contain_text("15:00–")
    page.press("#play", "Enter")
    expect(page.locator("#play")).to_have_text("Play")
    press(page, page.locator("#step"), "ArrowDown")
    day = f"{pd.Timestamp(HOURS[demo]) - pd.Timedelta('1D'):%Y-%m-%d}"
    page.fill("#date", day)
    settle(page)
    expect(label).to_have_text(re.compile(rf"^{int(day[8:])} \w+ {day[:4]}$"))
    press(page, page.locator("[name=layer]"), "ArrowDown")
    expect(page.locator("#legend")).to_contain_text("90 % interval")

    press(page, page.locator("#map"), "Enter")
    assert query_of(page)["place"].startswith(VIEWS[demo][:4])
    drawn = traces(page)["Estimated"]
    link = page.locator("#panel").get_by_text("By hour").get_attribute("href")
    rows = pd.read_csv(io.StringIO(page.request.get(link).text()), index_col="start")
    assert drawn[f"{day}T14:30:00"] == rows["ghi"][f"{day}T12:00:00Z"]
    page.keyboard.press("Escape")
    expect(page.locator("#map")).to_be_focused()


def check_the_filters_and_the_weeks(page):
    stations, findings = (
        pd.read_csv(io.BytesIO(page.request.get(f"/download/{name}.csv").body()))
        for name in ("stations", "findings")
    )
    faults = findings[findings["kind"] != "reference"]
    press(page, page.locator("[name=fault]"), "ArrowDown")
    assert len(listed(page)) == faults["station"].nunique() > 0
    assert page.locator("#table .faults").count() == faults["station"].nunique()
    choose(page, fault="")
    press(page, page.locator("[name=grade]"), "ArrowDown")
    assert len(listed(page)) == stations["grade"].isin(["C", "D"]).sum() > 0

    n_listed = len(listed(page))
    press(page, page.get_by_text("By week"), "Enter")
    chart = page.locator("#weeks-chart")
    assert 0 < chart.evaluate("chart => chart.data[0].z.length") <= n_listed
    chart.locator(".nsewdrag").click(position={"x": 5, "y": 5}, force=True)
    expect(page.locator("#panel .verdict")).to_contain_text("faulty")
    settle(page)


def test_a_search_finds_faults_and_grades_in_either_language(in_madrid):
    page = in_madrid
    go(page, "/?lang=es&q=sombra")
    assert all("Sombra" in row[0] for row in listed(page))
    assert any("Coslada" in row[0] for row in listed(page))
    page.fill("#search", "shade coslada")
    expect(page.locator("#count")).to_have_text("1")
    page.fill("#search", "nota a")
    expect(page.locator("#count")).not_to_have_text("1")
    assert {row[1] for row in listed(page)} == {"A"}


def test_a_stations_panel_has_it_as_read_filled_and_estimated(in_madrid):
    page = in_madrid
    go(page, f"/?station={COSLADA}&day=2021-09-01")
    # Its sensor is shaded in the morning.
    read, filled, estimated = (
        traces(page)[name]["2021-09-02T07:30:00"] for name in ("As read", "Filled", "Estimated")
    )
    assert 1.2 * read < min(filled, estimated)
    expect(page.locator("#panel .js-plotly-plot").first).to_contain_text("Shade")
    press(page, page.locator("#panel").get_by_label("Time zone"), "ArrowDown")
    assert traces(page)["Filled"]["2021-09-02T09:30:00"] == filled
    link = page.locator("#panel").get_by_text("Filled series").get_attribute("href")
    assert set(pd.read_csv(io.BytesIO(page.request.get(link).body()))["station"]) == {COSLADA}


def test_stations_have_their_readings_on_the_surface_and_a_click_opens_a_place(in_madrid):
    page = in_madrid
    go(page, f"/?layer=ghi&time={HOURS['madrid']}&view={VIEWS['madrid']}")
    query = {"station": COSLADA, "datetime": "2021-09-06T12:30:00Z"}
    (stored,) = page.request.get("/ogc/collections/readings/items", params=query).json()["features"]
    shown = in_module(page, "surface", f"m.readingOf({{station: '{COSLADA}'}})")
    assert shown == pytest.approx(stored["properties"]["ghi"], abs=1)
    page.click("#map")
    expect(page.locator("#panel h2")).to_contain_text("40.55")
    settle(page)
    in_module(page, "state", "m.choose({place: '10,10'})")
    expect(page.locator("#panel .notice")).to_be_visible()


def test_the_first_view_is_the_mainland_and_stacked_stations_can_be_chosen(in_spain):
    page, tenerife = in_spain, (28.3, -16.5)
    go(page, "/")
    assert not is_in_view(page, *tenerife)
    press(page, page.get_by_label("Show all stations"), "Enter")
    assert is_in_view(page, *tenerife)

    in_module(page, "state", "m.choose({view: '41.3,1,11'})")
    press(page, page.locator("#map"), "Enter")
    expect(page.locator(".choices button")).to_have_count(4)
    page.keyboard.press("Tab")
    second = page.locator(".choices button").nth(1).inner_text()
    page.keyboard.press("Enter")
    settle(page)
    assert second.endswith(page.inner_text("#panel h2"))


def test_scores_follow_the_hour_in_watts_too_and_night_is_marked(in_spain):
    page = in_spain
    go(page, "/?hour=2&colour=rmse")
    expect(page.locator("[name=hour] :checked")).to_have_text("02:00, night")
    expect(page.locator("#hour-note")).to_contain_text("night")
    choose(page, hour="5")
    assert any(row[2:4] == ["–", "–"] and row[5].isdigit() for row in listed(page))

    choose(page, hour="12", month="2011-04")
    share = listed(page)[0][3]
    press(page, page.locator("#table a").first, "Enter")
    expect(page.locator("#panel h3").first).to_contain_text("Apr 2011, 12:00 UTC")
    expect(page.locator("#panel .figures tbody tr").first).to_contain_text(f"{share} %")
