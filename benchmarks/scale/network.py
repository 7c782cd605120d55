"""A simulated network of any size: a year of 15-minute readings and estimates at each station."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

import vgi_solar
from vgi_solar.clock import DAY, to_datetimes
from vgi_solar.demo.spain import STATIONS_FILE
from vgi_solar.demo.weather import clear_sky
from vgi_solar.sky import sun

STEP_S = 900
FIRST = int(pd.Timestamp("2011-01-01", tz="UTC").timestamp())
YEAR, NEXT_DAY = (0, 365), (365, 366)


def stations(count: int) -> pd.DataFrame:
    """Stations scattered around those of the 2011 study, a tenth of them official."""
    rng = np.random.default_rng(0)
    real = vgi_solar.read_stations(STATIONS_FILE).query("27 < lat < 44 and -19 < lon < 5")
    lat, lon = real[["lat", "lon"]].to_numpy()[np.arange(count) % len(real)].T
    return pd.DataFrame(
        {
            "code": [f"s{number:05}" for number in range(count)],
            "network": np.where(np.arange(count) % 10, "amateur", "official"),
            "lat": (lat + rng.normal(0, 0.03, count)).round(4),
            "lon": (lon + rng.normal(0, 0.03, count)).round(4),
        }
    )


def write_series(listed: pd.DataFrame, days: tuple[int, int], folder: Path) -> None:
    """Write a range of days as `ground.csv` and `satellite.csv`, with end stamps."""
    ends = FIRST + np.arange(days[0] * DAY, days[1] * DAY, STEP_S) + STEP_S
    times = pa.array(to_datetimes(ends).strftime("%Y-%m-%dT%H:%M:%SZ"))
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    with (folder / "ground.csv").open("wb") as ground, (folder / "satellite.csv").open("wb") as sat:
        for file in (ground, sat):
            file.write(b"station,time,ghi\n")
        for code, *series in _series(listed, ends):
            for file, ghi in zip((ground, sat), series, strict=True):
                rows = pa.table([pa.repeat(code, ends.size), times, ghi], list("abc"))
                # Stations lose 1 % of their readings.
                pyarrow.csv.write_csv(rows.filter(np.isfinite(ghi)), file, options)


def _series(listed: pd.DataFrame, ends: np.ndarray) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    for code, lat, lon in listed[["code", "lat", "lon"]].itertuples(index=False):
        rng = np.random.default_rng([int(code[1:]), ends[0]])
        true = clear_sky(sun.elevation(ends - STEP_S / 2, lat, lon)) * rng.beta(5, 1.5, ends.size)
        ground = np.where(rng.random(ends.size) < 0.01, np.nan, true * rng.normal(1, 0.05))
        satellite = true * (1 + 0.08 * rng.standard_t(3, ends.size).clip(-10, 10))
        yield code, ground.round(1), satellite.round(1)
