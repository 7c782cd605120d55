"""Exits 1 if a target is missed. The large store needs about 8 GB of disk; see --folder."""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from starlette.testclient import TestClient

from benchmarks.scale import network, plain
from benchmarks.scale.costs import Cost, measure, ratio, timed
from tests.support import cli, exported
from vgi_api.server.app import create_app
from vgi_solar.settings import Settings
from vgi_solar.store.database import open_store

STUDY = 250
PAIRS = "/ogc/collections/pairs/items"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=STUDY)
    parser.add_argument("--times", type=int, default=10, help="the large store's size; 0 for none")
    parser.add_argument("--folder", help="for the temporary files")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as scratch:
        folder = Path(scratch)
        small = build(folder / "small.gpkg", options.stations, options.stations)
        parsed = measure("pandas.read_csv", plain.read_csv, folder / "ground.csv")
        script = measure("the plain script", plain.validate, folder)
        full = measure("validate", cli, "validate", "--db", small.db)
        targets = {
            "the same results": is_same(script.result, small.db),
            "5 times as fast": ratio("script / validate", script, full) >= 5,
            "under 2 GiB": full.gib < 2,
            "import within 5 times": ratio("import / read_csv", small.first_import, parsed) <= 5,
        }
        month_s = serve(small.db)[0]

        network.write_series(network.stations(options.stations), network.NEXT_DAY, folder)
        for kind in ("ground", "satellite"):
            cli("import", kind, folder / f"{kind}.csv", "--db", small.db)
        day = measure("validate one more day", cli, "validate", "--db", small.db)
        targets["a day in a third"] = ratio("one day / full", day, full) <= 1 / 3

        if options.times:
            large = build(folder / "large.gpkg", options.times * options.stations, options.stations)
            big = measure("validate the large store", cli, "validate", "--db", large.db)
            large_month_s, slowing = serve(large.db)
            targets |= {
                "time grows 12-fold": ratio("large / small", big, full) <= 1.2 * options.times,
                "under 4 GiB": big.gib < 4,
                "a month within twice": large_month_s <= 2 * month_s,
                "paging does not slow down": slowing < 1.25,
            }
    for target, is_met in targets.items():
        print(f"{'met' if is_met else 'MISSED'}: {target}")
    return int(not all(targets.values()))


class Built(NamedTuple):
    db: Path
    first_import: Cost


def build(db: Path, count: int, a_file: int) -> Built:
    listed, folder, costs = network.stations(count), db.parent, []
    listed.to_csv(folder / "stations.csv", index=False)
    cli("import", "stations", folder / "stations.csv", "--db", db)
    for first in range(0, count, a_file):
        network.write_series(listed[first : first + a_file], network.YEAR, folder)
        for kind in ("ground", "satellite"):
            arguments = "import", kind, folder / f"{kind}.csv", "--db", db
            costs.append(measure(f"import {kind}", cli, *arguments))
    print(f"{count:,} station-years: {db.stat().st_size / 1e6:,.0f} MB")
    return Built(db, costs[0])


def is_same(tables: dict[str, pd.DataFrame], db: Path) -> bool:
    ours = exported("station_errors", "--db", db).dropna(subset=["month", "hour"])
    ours["station"] = ours["station"].str.partition(".")[2]
    for sample, rows in ours.groupby("sample"):
        mine = rows.sort_values(["station", "month", "hour"])[["n", "mbe", "rmse"]].to_numpy()
        theirs = tables[f"{sample} station month hour"].to_numpy()
        if mine.shape != theirs.shape or not np.allclose(mine, theirs, rtol=1e-9, atol=1e-9):
            return False
    return True


def serve(db: Path) -> tuple[float, float]:
    """The seconds for a station's month of pairs, and how much slower late pages are than early."""
    with open_store(db, "read") as store, TestClient(create_app(store, Settings())) as client:

        def fetch(url: str) -> tuple[float, Any]:
            seconds, reply = timed(client.get, url)
            return seconds, reply.raise_for_status().json()

        month = f"{PAIRS}?station=amateur.s00011&datetime=2011-06-01/2011-06-30&limit=10000"
        month_s = median(fetch(month)[0] for _ in range(15))
        url, pages = f"{PAIRS}?limit=2000", []
        for _ in range(200):
            seconds, page = fetch(url)
            pages.append(seconds)
            url = next(link["href"] for link in page["links"] if link["rel"] == "next")
    first, last = median(pages[1:31]), median(pages[-30:])
    print(f"a month of pairs: {1e3 * month_s:.0f} ms")
    print(f"pages 2 to 31: {1e3 * first:.0f} ms; 171 to 200: {1e3 * last:.0f} ms")
    return month_s, last / first


if __name__ == "__main__":
    sys.exit(main())
