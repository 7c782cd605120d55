"""A simulated station in Seville, whose true atmosphere and cloud are known."""

import numpy as np
import pandas as pd

import vgi_solar
from vgi_solar.frames import COMPONENTS

SITE = (37.41, -6.01, 12)
FIRST = pd.Timestamp("2024-06-01", tz="UTC")
CLOUDY_HOURS = (13, 14)


def day(number):
    return FIRST + pd.Timedelta(days=number)


def air(days=6):
    """Hourly values; the aerosol wanders."""
    times = pd.date_range(FIRST, day(days), freq="1h")
    aod = 0.12 + 0.06 * np.sin(np.arange(len(times)) / 17)
    return pd.DataFrame({"time": times, "aod550": aod, "water_cm": 1.8})


def station(days=6, step="10min", gain=1.04):
    """REST2 under `air`, through sensors that read high, with broken cloud each afternoon."""
    times = pd.date_range(FIRST, day(days), freq=step, inclusive="left")
    rows = vgi_solar.clear_sky(*SITE, times=times, atmosphere=air(days))[["time", *COMPONENTS]]
    shade = np.random.default_rng(1).uniform(0.1, 0.6, len(rows))
    factor = gain * np.where(times.hour.isin(CLOUDY_HOURS), shade, 1)
    rows[COMPONENTS] = rows[COMPONENTS].mul(factor, axis="index")
    return vgi_solar.to_intervals(rows, stamp="instant")
