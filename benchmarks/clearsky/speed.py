"""CPU time of a year's run, of the default clear sky at many sites, and of REST2 beside bsrn's."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from vgi_solar.clearsky.periods import HIGHEST_ZENITH
from vgi_solar.clearsky.run import ModelRun, apparent_sun
from vgi_solar.clock import DAY, HOUR, to_datetimes, to_seconds
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.geometry import sun_over_sites
from vgi_solar.sky.models import MODELS, REFERENCE_SOLAR_CONSTANT, irradiance
from vgi_solar.sky.site import Site

SEVILLE = Site(37.41, -6.01, 12)
START, END = "2023-01-01", "2024-01-01"
STEP_S = 5
STEPS = 365 * DAY // STEP_S
BSRN_NAMES = {
    "PS": "pressure_hpa", "ALBEDO": "albedo", "ALPHA": "alpha", "BETA": "beta",
    "TO3": "ozone_atmcm", "TQV": "water_cm",
}  # fmt: skip
# bsrn keeps about a hundred arrays of its input's length, so it gets the year a day at a time.
# It is fastest with small pieces.
PIECE = DAY // STEP_S


def simulated_air() -> pd.DataFrame:
    """A year at ten minutes, in which every input varies."""
    times = pd.date_range(START, END, freq="10min", tz="UTC")
    ranges = {
        "alpha": (0.6, 1.8), "beta": (0.01, 0.15), "water_cm": (0.5, 4), "albedo": (0.1, 0.3),
        "ozone_atmcm": (0.25, 0.4), "pressure_hpa": (990, 1030),
    }  # fmt: skip
    rng = np.random.default_rng(1)
    columns = {name: rng.uniform(*edges, len(times)) for name, edges in ranges.items()}
    return pd.DataFrame({"time": times, **columns})


def whole_year() -> Iterator[tuple[str, bool]]:
    """All eight models, from reading the atmosphere to writing the last line of CSV."""
    with tempfile.TemporaryDirectory() as folder:
        simulated_air().to_csv(Path(folder, "air.csv"), index=False)
        command = [
            Path(sys.executable).with_name("vgi-solar"), "clearsky", "run", "--model=all",
            "--atmosphere=air.csv", f"--lat={SEVILLE.lat}", f"--lon={SEVILLE.lon}",
            f"--elevation={SEVILLE.elevation_m}", f"--start={START}",
            f"--end={END}", f"--step={STEP_S}s",
        ]  # fmt: skip
        with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=folder) as process:
            lines = sum(
                block.count(b"\n") for block in iter(lambda: process.stdout.read(2**20), b"")
            )
            usage = os.wait4(process.pid, 0)[2]
    gib = usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
    cpu = usage.ru_utime + usage.ru_stime
    print(f"\n{STEPS:,} steps, {lines - 1:,} rows of CSV: {cpu:.0f} s of CPU, {gib:.2f} GiB")
    yield f"a year of all eight in 2 GiB ({gib:.2f})", gib < 2 and lines - 1 == STEPS * len(MODELS)


def many_sites(count: int = 100) -> None:
    """The default clear sky's hourly means over a year, at sites across Spain."""
    start = to_seconds(pd.date_range(START, END, freq="1h", tz="UTC", inclusive="left"))
    sites = [Site(36 + 7 * n / count, -8 + 10 * n / count, 10 * n) for n in range(count)]
    # Imports pvlib, which is not to be timed.
    sun_over_sites(start[:1], start[:1], sites)
    _, seconds = timed(sun_over_sites, start, start + HOUR, sites)
    print(f"\nThe default clear sky, a year of hours at {count} sites: {seconds:.1f} s of CPU")


def beside_bsrn(folder: str) -> Iterator[tuple[str, bool]]:
    """Both get the same arrays, in turn, in one process."""
    # Last, so that it uses our numpy and pandas.
    sys.path.append(folder)
    from bsrn.constants import solar_constant
    from bsrn.modeling.clear_sky import rest2_model

    air = simulated_air()
    atmosphere, first = Atmosphere([air]), to_seconds(air["time"])[0]
    cpu = pd.DataFrame(0.0, ["day and night", "daylight only"], ["vgi-solar", "bsrn"])
    largest = 0.0
    for piece in range(STEPS // PIECE):
        times = first + STEP_S * np.arange(piece * PIECE, (piece + 1) * PIECE)
        whole = TimeSeries(times, times, {}, site=SEVILLE)
        daylight = whole[apparent_sun(whole)[1].zenith < 90]
        for hours, instants in zip(cpu.index, (whole, daylight), strict=True):
            sky = ModelRun(instants, atmosphere).conditions
            index = to_datetimes(instants.start)
            inputs = pd.DataFrame({k: getattr(sky, v) for k, v in BSRN_NAMES.items()}, index)
            ours, seconds = timed(irradiance, "rest2", sky)
            cpu.loc[hours, "vgi-solar"] += seconds
            theirs, seconds = timed(rest2_model, index, sky.zenith, inputs)
            cpu.loc[hours, "bsrn"] += seconds
            theirs = np.array(theirs) * REFERENCE_SOLAR_CONSTANT / solar_constant
            is_high = sky.zenith < HIGHEST_ZENITH
            largest = max(largest, abs(np.array(ours) - theirs)[:, is_high].max())
    print(f"\nREST2 over the year, s of CPU\n{cpu.round(2).to_string()}")
    print(
        f"With the sun over 5° and one solar constant, they differ by at most {largest:.2f} W/m²."
    )
    ratio = (cpu["bsrn"] / cpu["vgi-solar"]).min()
    yield f"REST2 as fast as bsrn's ({ratio:.1f} times)", ratio >= 1


def timed(function: Callable, *arguments: object) -> tuple[object, float]:
    began = time.process_time()
    return function(*arguments), time.process_time() - began
