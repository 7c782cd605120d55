"""Time the report, and measure its memory, on a small simulated store and on one 20 times larger.

Memory should not grow with the pairs. Takes about five minutes, mostly to build the stores.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir
from multiprocessing import get_context
from pathlib import Path

STATIONS, DAYS = 200, (20, 400)
MOST_GROWTH = 1.25


def build(folder: str, days: int) -> int:
    """Gives the number of pairs."""
    import numpy as np
    import pandas as pd

    from tests.support import cli, exported
    from vgi_solar.clock import to_seconds
    from vgi_solar.sky import sun

    rng = np.random.default_rng(0)
    stations = pd.DataFrame(
        {
            "code": [f"s{n}" for n in range(STATIONS)],
            "network": np.where(np.arange(STATIONS) % 10, "amateur", "official"),
            "lat": rng.uniform(38, 42.5, STATIONS),
            "lon": rng.uniform(-6, -1, STATIONS),
        }
    )
    time = pd.date_range("2021-03-01", periods=96 * days, freq="15min", tz="UTC")
    stamps = time.strftime("%Y-%m-%dT%H:%MZ").to_numpy()
    with chdir(folder):
        stations.to_csv("stations.csv", index=False)
        cli("import", "stations", "stations.csv")
        for station in stations.itertuples():
            *_, up = sun.direction(to_seconds(time) - 450.0, station.lat, station.lon)
            truth = 1000 * up[up > 0] * rng.uniform(0.4, 1, (up > 0).sum())
            for kind, noise in (("ground", 0.02), ("satellite", 0.1)):
                ghi = (truth * rng.lognormal(0, noise, truth.size)).round(1)
                rows = pd.DataFrame({"station": station.code, "time": stamps[up > 0], "ghi": ghi})
                rows.to_csv(f"{kind}.csv", mode="a", header=station.Index == 0, index=False)
        for kind in ("ground", "satellite"):
            cli("import", kind, f"{kind}.csv")
        cli("validate")
        return exported("stations")["n"].sum()


def main() -> int:
    os.environ.pop("VGI_SOLAR_DB", None)  # each store is the default one of its folder
    peaks = []
    for days in DAYS:
        # Built in another process, since a child's peak memory starts from its parent's.
        with (
            tempfile.TemporaryDirectory() as folder,
            ProcessPoolExecutor(1, get_context("spawn")) as builder,
        ):
            pairs = builder.submit(build, folder, days).result()
            command = [Path(sys.executable).with_name("vgi-solar"), "report", "-o", "report.html"]
            child = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            _, _, usage = os.wait4(child.pid, 0)
            size = Path(folder, "report.html").stat().st_size
        peaks.append(usage.ru_maxrss / 1024)
        print(
            f"{pairs:>10,} pairs: {usage.ru_utime + usage.ru_stime:.0f} s of CPU, "
            f"{peaks[-1]:.0f} MiB at most, a page of {size / 1e6:.1f} MB",
            flush=True,
        )
    return int(peaks[-1] > MOST_GROWTH * peaks[0])


if __name__ == "__main__":
    sys.exit(main())
