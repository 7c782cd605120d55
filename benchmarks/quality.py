"""Score `qc` on real stations: what it rejects of them as they are, and of faults planted in them.

python -m benchmarks.quality [untouched] [faults] [dead] [clock] [speed]
"""

import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import vgi_solar
from benchmarks.planting import DEAD_SENSORS, NOON_FAULTS, late, with_noon_faults
from vgi_solar.frames import COMPONENTS
from vgi_solar.sky.site import Site

DATA = Path(os.environ.get("VGI_SOLAR_TEST_DATA", "../shared/data"), "radiometric")
# File, position and stamp.
STATIONS = {
    "Carpentras": ("car_2016", (44.083, 5.059, 100), "middle"),
    "Qiqihar": ("qiq_2024", (47.796, 124.485, 170), "start"),
    "Lyngby": ("dtu_2016", (55.7906, 12.5251, 50), "start"),
}
STEPS = ("1min", "10min", "60min")
SENSORS = (["ghi", "dni", "dhi"], ["ghi", "dni"], ["ghi", "dhi"], ["ghi"])
SEED, DAYS_A_FAULT = 7, 15
# A planted value is wrong if it is off by more than both of these.
WRONG_W, WRONG_SHARE = 50, 0.2


@cache
def series(station: str, step: str) -> pd.DataFrame:
    file, _, stamp = STATIONS[station]
    if step == STEPS[0]:
        return vgi_solar.read_series(DATA / f"{file}.csv.gz", stamp=stamp)
    minutes = series(station, STEPS[0]).set_index("start")[COMPONENTS].resample(step)
    means = minutes.mean().round(1).where(minutes.count() >= 0.9 * minutes.size().max())
    return vgi_solar.to_intervals(means, stamp="start", step=step)


def untouched() -> pd.DataFrame:
    """% of daylight values rejected, for the worst of the components."""
    found = []
    for station, (_, site, _) in STATIONS.items():
        for step in STEPS:
            row = {"station": station, "step": step}
            for names in SENSORS:
                quality = vgi_solar.qc(series(station, step)[["start", "end", *names]], *site)
                counts = quality.summary.drop(columns="missing")
                row["+".join(names)] = (100 * counts["rejected"] / counts.sum(axis=1)).max()
                if len(names) == 3:
                    passing, r2 = 100 * quality.hours["passes"].mean(), quality.closure["r2"]
                    row |= {"passing hours": passing, "closure R²": f"{r2:.4f}"}
            found.append(row)
    return pd.DataFrame(found)


def faults() -> pd.DataFrame:
    """% rejected of the wrong values, and of the components that were spared, at 10 minutes."""
    return _rejected(NOON_FAULTS)


def dead() -> pd.DataFrame:
    """The same for sensors that read only noise."""
    return _rejected(DEAD_SENSORS)


def _rejected(kinds: Mapping[str, Callable]) -> pd.DataFrame:
    counts = []
    for station, (_, site, _) in STATIONS.items():
        truth = series(station, "10min")
        planted, fault = with_noon_faults(truth, Site(*site), SEED, DAYS_A_FAULT, kinds)
        for names in SENSORS:
            flags = vgi_solar.qc(planted[["start", "end", *names]], *site).values
            for name in names:
                error = (planted[name] - truth[name]).abs()
                is_wrong = error > np.maximum(WRONG_W, WRONG_SHARE * truth[name])
                is_spared = (error.groupby(fault).transform("max") == 0) & error.notna()
                kind = np.select([is_wrong, is_spared], ["wrong", "spared"], "")
                rows = {"fault": fault, "kind": kind, "sensors": "+".join(names)}
                counts.append(pd.DataFrame(rows).assign(hit=flags[f"{name}_flag"] == "rejected"))
    rows = pd.concat(counts).query("fault != '' and kind != ''")
    shares = 100 * rows.pivot_table("hit", ["kind", "fault"], "sensors", sort=False)
    return shares.sort_index(ascending=False).reset_index()


def clock() -> pd.DataFrame:
    """The stamps run late outside European summer time, or all year; days corrected wrongly."""
    found = []
    for station, (_, site, _) in STATIONS.items():
        for step in STEPS:
            rows, row = series(station, step)[["start", "end", "ghi"]], {"station": station}
            local = rows["start"] + pd.Timedelta(hours=site[1] / 15)
            is_winter = ~local.dt.day_of_year.between(87, 303)
            cases = {"no shift": 0 * is_winter, "winter +60": 60 * is_winter}
            cases |= {"winter -60": -60 * is_winter, "year +30": 30 + 0 * is_winter}
            for case, minutes in cases.items():
                moved = late(rows, minutes)
                shift = vgi_solar.qc(moved, *site).values["clock_shift"]
                is_wrong = (shift + moved["late"] != 0) & (moved["ghi"] > 20)
                row[case] = moved["start"][is_wrong].dt.floor("D").nunique()
            found.append(row | {"step": step})
    return pd.DataFrame(found)


def speed() -> pd.DataFrame:
    """The command on a one-minute station-year, from its gzipped file to its CSV."""
    file, (lat, lon, _), stamp = STATIONS["Lyngby"]
    command = [str(Path(sys.executable).with_name("vgi-solar")), "qc", str(DATA / f"{file}.csv.gz")]
    with tempfile.TemporaryDirectory() as folder:
        options = [f"--lat={lat}", f"--lon={lon}", f"--stamp={stamp}", f"--output={folder}/qc.csv"]
        subprocess.run([*command, *options], check=True, capture_output=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return pd.DataFrame([{"CPU, s": used.ru_utime + used.ru_stime, "MiB": used.ru_maxrss // 1024}])


if __name__ == "__main__":
    # Speed comes first, as a child's peak memory starts from its parent's.
    for part in (speed, untouched, faults, dead, clock):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            table = part().to_string(index=False, float_format="{:.2f}".format, na_rep="-")
            print(f"{part.__doc__}\n{table}\n", flush=True)
