"""Time `estimate` and `surface` on a store of a real network, and of ten copies of it."""

import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir

import pandas as pd

from benchmarks.network.cost import side_by_side
from benchmarks.network.networks import load
from tests.support import cli

_PERIOD = "2023-05-01", "2023-08-01"
_JUNE = "--from", "2023-06", "--until", "2023-07"
_COMMANDS = {
    "estimate, 3 months": ("estimate", "-o", "out.csv"),
    "estimate, one place": ("estimate", "--lat", 52, "--lon", 5, "-o", "out.csv"),
    "surface, a month at 5 km": ("surface", *_JUNE, "--bbox", "3.2,50.7,7.4,53.6", "-o", "out.nc"),
}


def table() -> pd.DataFrame:
    rows = []
    # A process for each, so that its memory is its own.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for copies in (1, 10):
            with tempfile.TemporaryDirectory() as folder:
                stations = pool.submit(_import, folder, copies).result()
                for name in _COMMANDS:
                    cost = pool.submit(_run, folder, name).result()
                    rows.append({"command": name, "stations": stations, **cost})
    return pd.DataFrame(rows)


def _import(folder: str, copies: int) -> int:
    stations, ground = side_by_side(*load("knmi_hourly", *_PERIOD)[:2], copies)
    with chdir(folder):
        stations[["code", "name", "network", "lat", "lon", "elevation"]].to_csv(
            "s.csv", index=False
        )
        ground.rename(columns={"end": "time"})[["station", "time", "ghi"]].to_parquet("g.parquet")
        cli("import", "stations", "s.csv")
        cli("import", "ground", "g.parquet")
    return len(stations)


def _run(folder: str, name: str) -> dict[str, float]:
    # First, so that loading the modules is not counted.
    import vgi_solar.jobs.estimates  # noqa: F401

    with chdir(folder):
        started = time.process_time()
        cli(*_COMMANDS[name], "--processes", 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return {"cpu_s": time.process_time() - started, "peak_MiB": peak}
