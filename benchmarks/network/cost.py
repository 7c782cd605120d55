"""Time the diagnosis of a real network, and of ten copies of it side by side."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor

import pandas as pd

import vgi_solar
from benchmarks.network.networks import load

# A copy is this far east of the last, with its stamps an hour earlier to keep them by the sun.
_HOUR_DEG = 15


def table() -> pd.DataFrame:
    cases = [("knmi_hourly", 1), ("knmi_hourly", 10), ("inmet_hourly", 1)]
    # A process for each, so that its memory is its own.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        return pd.DataFrame(pool.map(_diagnose, *zip(*cases, strict=True)))


def side_by_side(
    stations: pd.DataFrame, ground: pd.DataFrame, copies: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    listed, read = [], []
    for copy in range(copies):
        lon, earlier = stations["lon"] + copy * _HOUR_DEG, pd.Timedelta(hours=copy)
        listed.append(stations.assign(code=stations["code"] + f"_{copy}", lon=lon))
        times = {bound: ground[bound] - earlier for bound in ("start", "end")}
        read.append(ground.assign(station=ground["station"] + f"_{copy}", **times))
    return pd.concat(listed).drop(columns="station"), pd.concat(read)


def _diagnose(name: str, copies: int) -> dict[str, object]:
    period = ("2023-04-01", "2023-10-01") if name == "knmi_hourly" else ()
    stations, ground = side_by_side(*load(name, *period)[:2], copies)
    # Once first, so that loading the modules is not counted.
    vgi_solar.diagnose(stations[:3], ground[ground["station"].isin(stations["code"][:3])])
    started = time.process_time()
    graded = vgi_solar.diagnose(stations, ground).stations
    return {
        "network": name,
        "stations": len(stations),
        "by_neighbours": graded["grade_evidence"].str.startswith("neighbours").sum(),
        "cpu_s": time.process_time() - started,
        "peak_MiB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }
