"""Exits 1 if a target is missed. The large run needs about 12 GB of disk; see --folder."""

import argparse
import sys
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import pandas as pd
from starlette.testclient import TestClient

from benchmarks.scale import network
from benchmarks.scale.costs import (
    Cost,
    command,
    command_from,
    keep_bytecode,
    measure,
    ratio,
    together,
)
from tests.support import cli, exported
from vgi_api.server.app import create_app
from vgi_solar.settings import Settings
from vgi_solar.store.database import open_store

STUDY_STATIONS = 250
PAIRS = "/ogc/collections/pairs/items"
# Its tables are saved for the comparison with ours, which takes a few milliseconds.
PLAIN_SCRIPT = """
import pathlib, sys, pandas
from benchmarks.scale import plain
folder = pathlib.Path(sys.argv[1])
pandas.to_pickle(plain.validate(folder), folder / "plain.pickle")
"""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=STUDY_STATIONS)
    parser.add_argument("--times", type=int, default=10, help="the large store's size; 0 for none")
    parser.add_argument("--folder", help="for the temporary files")
    parser.add_argument("--baseline", type=Path, help="an earlier checkout, to compare stores with")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as scratch:
        folder = Path(scratch)
        keep_bytecode(folder / "bytecode", "benchmarks.scale.plain")
        warm_up(folder / "tiny.gpkg")
        db = folder / "small.gpkg"
        imports, validate = import_and_validate(db, options.stations)
        targets = against_the_script(db, imports, validate) | start_up(db)
        copy = command("db copy", "db", "copy", db, folder / "copy.gpkg")
        if options.baseline:
            targets |= against_the_baseline(options.baseline, db, copy)
        month_s = serve(db)[0]
        one_more_day(db, options.stations, validate)
        if options.times:
            db = folder / "large.gpkg"
            large_imports, large = import_and_validate(db, options.times * options.stations)
            import_growth = ratio("large / small imports", large_imports, imports)
            growth = ratio("large / small validate", large, validate)
            large_month_s, slowing = serve(db)
            targets |= {
                "the imports' time grows with the data": import_growth <= 1.2 * options.times,
                "validate's time grows with the data": growth <= 1.2 * options.times,
                "the imports stay under 2 GiB": large_imports.gib < 2,
                "validate stays under 2 GiB": large.gib < 2,
                "a month of pairs takes at most twice as long": large_month_s <= 2 * month_s,
                "paging does not slow down": slowing < 1.25,
            }
    for target, is_met in targets.items():
        print(f"{'met' if is_met else 'MISSED'}: {target}")
    return int(not all(targets.values()))


def warm_up(db: Path) -> None:
    """Run each command once on one station, so that no timing includes compiling its modules."""
    with redirect_stdout(None):
        import_and_validate(db, 1)
        command("", "db", "copy", db, db.with_name("tiny-copy.gpkg"))


def import_and_validate(db: Path, count: int) -> tuple[Cost, Cost]:
    """Simulate a year at so many stations. The cost of both imports, and that of `validate`."""
    print(f"{count:,} station-years", flush=True)
    stations, folder = network.stations(count), db.parent
    stations.to_csv(folder / "stations.csv", index=False)
    network.write_series(stations, network.YEAR, folder)
    cli("import", "stations", folder / "stations.csv", "--db", db)
    imports = import_both(db)
    validate = command("validate", "validate", "--db", db)
    print(f"the store: {db.stat().st_size / 1e6:,.1f} MB", flush=True)
    return imports, validate


def import_both(db: Path) -> Cost:
    costs = [
        command(f"import {kind}", "import", kind, db.parent / f"{kind}.csv", "--db", db)
        for kind in ("ground", "satellite")
    ]
    return together(*costs)


def against_the_script(db: Path, imports: Cost, validate: Cost) -> dict[str, bool]:
    script = measure("the plain script", PLAIN_SCRIPT, db.parent)
    alone = ratio("script / validate", script, validate)
    from_files = ratio("script / both imports and validate", script, together(imports, validate))
    return {
        "the same results as the script": is_same(pd.read_pickle(db.parent / "plain.pickle"), db),
        "validate is 10 times as fast": alone >= 10,
        "both imports and validate are 2.5 times as fast": from_files >= 2.5,
    }


def against_the_baseline(checkout: Path, db: Path, copy: Cost) -> dict[str, bool]:
    """Store the same files with another checkout's code, and copy that store."""
    print("The baseline", flush=True)
    old = db.with_name("baseline.gpkg")
    for kind in ("stations", "ground", "satellite"):
        file = db.with_name(f"{kind}.csv")
        command_from(checkout, f"import {kind}", "import", kind, file, "--db", old)
    command_from(checkout, "validate", "validate", "--db", old)
    old_copy = command_from(checkout, "db copy", "db", "copy", old, db.with_name("old-copy.gpkg"))
    share = db.stat().st_size / old.stat().st_size
    print(f"its store: {old.stat().st_size / 1e6:,.1f} MB; ours / its: {share:.2f}")
    return {
        "the store is at most half the baseline's": share <= 0.5,
        "db copy is 5 times as fast": ratio("its db copy / ours", old_copy, copy) >= 5,
    }


def is_same(tables: dict[str, pd.DataFrame], db: Path) -> bool:
    """Whether each station's count, MBE and RMSE by month and hour are the script's."""
    ours = exported("station_errors", "--db", db).dropna(subset=["month", "hour"])
    ours["station"] = ours["station"].str.partition(".")[2]
    for sample in ("all", "valid"):
        rows = ours[ours["sample"] == sample].sort_values(["station", "month", "hour"])
        mine = rows[["n", "mbe", "rmse"]].to_numpy()
        theirs = tables[f"{sample} station month hour"].to_numpy()
        if mine.shape != theirs.shape or not np.allclose(mine, theirs, rtol=1e-9, atol=1e-9):
            return False
    return True


def start_up(db: Path) -> dict[str, bool]:
    floor = measure("import pandas, sqlalchemy", "import pandas, sqlalchemy", repeats=5)
    targets = {}
    for name in ("status", "export stations"):
        cost = command(name, *name.split(), "--db", db, repeats=5)
        targets[f"{name} starts quickly"] = ratio(f"{name} / those imports", cost, floor) <= 2
    return targets


def one_more_day(db: Path, count: int, full: Cost) -> None:
    print("One more day", flush=True)
    network.write_series(network.stations(count), network.NEXT_DAY, db.parent)
    import_both(db)
    ratio("one more day / the whole year", command("validate", "validate", "--db", db), full)


def serve(db: Path) -> tuple[float, float]:
    """The seconds for a station's month of pairs, and how much slower late pages are than early."""
    with open_store(db, "read") as store, TestClient(create_app(store, Settings())) as client:

        def fetch(url: str) -> tuple[float, Any]:
            started = time.perf_counter()
            reply = client.get(url)
            return time.perf_counter() - started, reply.raise_for_status().json()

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
