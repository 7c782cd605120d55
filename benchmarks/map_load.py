"""How soon the map is usable, with 250 and with 10,000 simulated stations.

The clock runs from the navigation to the first frame in which the outlines, every station, the
legend and the table are drawn. Each visit has an empty browser cache, and the first visit also has
a server that has answered nothing yet. The browser and the server share the machine.
"""

import os
import statistics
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

TARGETS_S = {250: 2.0, 10_000: 5.0}
VISITS = 5

_NOTE_WHEN_USABLE = """
window.usableAt = new Promise((resolve) => {
  const look = () => document.body?.ariaBusy === "false"
    ? requestAnimationFrame(() => setTimeout(() => resolve(performance.now() / 1000)))
    : requestAnimationFrame(look);
  look();
});
"""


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


def main() -> None:
    print("Stations  Target  First visit  Median visit  Another hour  Load average")
    for n_stations, target in TARGETS_S.items():
        with tempfile.TemporaryDirectory() as folder:
            store = simulated_store(Path(folder), n_stations)
            with chromium() as browser, serving(store) as address:
                visits = [visit(browser, address, n_stations) for _ in range(VISITS)]
        usable, changed = map(statistics.median, zip(*visits, strict=True))
        print(
            f"{n_stations:8,}  {target:4.0f} s  {visits[0][0]:9.2f} s  {usable:10.2f} s  "
            f"{changed:10.2f} s  {os.getloadavg()[0]:12.1f}"
        )


if __name__ == "__main__":
    main()
