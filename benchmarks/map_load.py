"""How soon the map is usable, and how quick its time slider is, with simulated stations.

The clock runs from the navigation to the first frame in which the outlines, every station, the
legend and the table are drawn. Each visit has an empty browser cache, and the first visit also has
a server that has answered nothing yet. The browser and the server share the machine.
"""

import os
import statistics
import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from tests.browser import chromium, settle, watched_page
from tests.serving import serving
from tests.support import cli
from vgi_gis.boundaries import countries

SIZES = (250, 2_500)
VISITS, STEPS = 5, 10

_NOTE_WHEN_USABLE = """
window.usableAt = new Promise((resolve) => {
  const look = () => document.body?.ariaBusy === "false"
    ? requestAnimationFrame(() => setTimeout(() => resolve(performance.now() / 1000)))
    : requestAnimationFrame(look);
  look();
});
"""
_TIME_ONE_STEP = """async () => {
  const frame = () => new Promise(requestAnimationFrame);
  const slider = document.getElementById("time");
  // Quicker steps would count as one drag.
  await new Promise((resolve) => setTimeout(resolve, 200));
  const began = performance.now();
  slider.stepUp();
  slider.dispatchEvent(new Event("input"));
  while (document.body.ariaBusy === "true") await frame();
  await frame();
  return (performance.now() - began) / 1000;
}"""


def simulated_store(folder: Path, n_stations: int) -> Path:
    """Stations of three networks all over Spain, each with a day of hourly pairs."""
    rng = np.random.default_rng(0)
    lon, lat = rng.uniform((-9.5, 36), (3.5, 44), (4 * n_stations, 2)).T
    on_land = np.flatnonzero(shapely.contains_xy(countries()["Spain"], lon, lat))[:n_stations]
    codes = [f"{number:05}" for number in range(n_stations)]
    stations = pd.DataFrame({"code": codes, "lat": lat[on_land], "lon": lon[on_land]}).round(4)
    stations["name"] = "Simulated station " + stations["code"]
    stations["network"] = rng.choice(["one", "two", "three"], n_stations)

    times = pd.date_range("2021-06-21 07:00", periods=12, freq="h", tz="UTC")
    rows = pd.MultiIndex.from_product([codes, times], names=["station", "time"]).to_frame()
    light = 900 * np.sin((rows["time"].dt.hour - 5) / 15 * np.pi)
    gains = rng.normal(1, 0.1, n_stations).repeat(times.size)
    with chdir(folder):
        stations.to_csv("stations.csv", index=False)
        cli("import", "stations", "stations.csv", "--db", "map.gpkg")
        for kind, ghi in (("ground", light * gains), ("satellite", light)):
            rows.assign(ghi=ghi.round()).to_csv("series.csv", index=False)
            cli("import", kind, "series.csv", "--db", "map.gpkg")
        cli("validate", "--db", "map.gpkg")
    return folder / "map.gpkg"


def visit(browser, address: str, n_stations: int) -> tuple[float, float]:
    """The seconds until the map is usable, and then until it shows another hour."""
    with watched_page(browser, [address]) as page:
        page.add_init_script(_NOTE_WHEN_USABLE)
        page.goto(address, wait_until="commit")
        usable = page.evaluate("usableAt")
        assert page.text_content("#count") == f"{n_stations:,}"
        began = time.perf_counter()
        page.select_option("[name=hour]", "12")
        settle(page)
        return usable, time.perf_counter() - began


def slide(browser, address: str) -> tuple[float, list[float]]:
    """The seconds until the surface first shows, and those of each step of its slider."""
    with watched_page(browser, [address]) as page:
        page.set_default_timeout(0)
        page.goto(f"{address}/?time=2021-06-21T06:00Z")
        settle(page)
        began = time.perf_counter()
        page.select_option("[name=layer]", "ghi")
        settle(page)
        first = time.perf_counter() - began
        steps = [page.evaluate(_TIME_ONE_STEP) for _ in range(STEPS)]
        assert "16:00–17:00" in page.text_content("#time-label")
        return first, steps


def main() -> None:
    """The numbers of stations may be given as arguments."""
    print("Stations  First visit  Median visit  Another hour  First surface  Median step  Slowest")
    for n_stations in map(int, sys.argv[1:] or SIZES):
        with tempfile.TemporaryDirectory() as folder:
            store = simulated_store(Path(folder), n_stations)
            with chromium() as browser, serving(store) as address:
                visits = [visit(browser, address, n_stations) for _ in range(VISITS)]
                first, steps = slide(browser, address)
        usable, changed = map(statistics.median, zip(*visits, strict=True))
        print(
            f"{n_stations:8,}  {visits[0][0]:9.2f} s  {usable:10.2f} s  {changed:10.2f} s  "
            f"{first:11.1f} s  {statistics.median(steps):9.2f} s  {max(steps):5.2f} s  "
            f"(load average {os.getloadavg()[0]:.1f})"
        )


if __name__ == "__main__":
    main()
