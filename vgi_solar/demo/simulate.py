"""Simulated readings and estimates, with faults planted at a few stations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, MINUTE, Floats, to_datetimes
from vgi_solar.demo.weather import Clouds, clear_sky
from vgi_solar.sky import sun

DAYS = 60
_FIRST_DAY = int(pd.Timestamp("2011-04-01", tz="UTC").timestamp())
_SEED = 2011
# The true sky is computed at this step; every sensor's step is a multiple of it.
_SAMPLE_STEP_S = 5 * MINUTE
_SATELLITE_STEP_S = 15 * MINUTE
# Network: its step, and the spread of its sensors' calibration.
_SENSORS = {"aemet": (10 * MINUTE, 0.01), "meteoclimatic": (15 * MINUTE, 0.025)}
_SATELLITE_BIAS_SPREAD = 0.015
_SATELLITE_NOISE = 0.04
# The share of readings that a station loses.
_LOST_SHARE = 0.01
# Night rows are left out, except for twilight, where a clock error shows.
_TWILIGHT_DEG = -12


@dataclass(frozen=True)
class Sky:
    """At each sample time: days since the start, the sun's elevation [°] and true GHI [W/m²]."""

    day: Floats
    elevation: Floats
    ghi: Floats


def _shaded(sky: Sky) -> Floats:
    is_rising = np.gradient(sky.elevation) > 0
    diffuse = np.minimum(sky.ghi, 0.15 * clear_sky(sky.elevation))
    return np.where(is_rising & (sky.elevation < 40), diffuse, sky.ghi)


# By station, a description of its fault, and what its sensor reads.
FAULTS: dict[str, tuple[str, Callable[[Sky], Floats]]] = {
    "meteoclimatic.ESMAD2800000028223A": ("reads 30 % low", lambda sky: 0.7 * sky.ghi),
    "meteoclimatic.ESCAT0800000008402B": (
        "has a clock an hour late",
        lambda sky: np.roll(sky.ghi, 60 * MINUTE // _SAMPLE_STEP_S),
    ),
    "meteoclimatic.ESPVA4600000046240B": ("is shaded until mid-morning", _shaded),
    "meteoclimatic.ESAND4100000041970A": (
        "loses 30 % to dirt over the period",
        lambda sky: sky.ghi * (1 - 0.3 * sky.day / DAYS),
    ),
    "meteoclimatic.ESGAL3600000036212A": (
        "is stuck for a week",
        lambda sky: np.where((sky.day >= 20) & (sky.day < 27), 412.0, sky.ghi),
    ),
    "aemet.8433": ("reads 20 % high", lambda sky: 1.2 * sky.ghi),
}


def simulate(stations: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Simulate `DAYS` days at stations that have `station`, `network`, `lat` and `lon`.

    Returns the ground and satellite tables, with `station`, `time` (end stamps) and `ghi` [W/m²].
    """
    rng = np.random.default_rng(_SEED)
    middles = _FIRST_DAY + np.arange(0, DAYS * DAY, _SAMPLE_STEP_S) + _SAMPLE_STEP_S / 2
    lat, lon = stations["lat"].to_numpy(), stations["lon"].to_numpy()
    at_ground, from_space = Clouds(rng).transmission(lat, lon, middles)

    ground, satellite = [], []
    for at, (station, network) in enumerate(
        zip(stations["station"], stations["network"], strict=True)
    ):
        elevation = sun.elevation(middles, lat[at], lon[at])
        clear = clear_sky(elevation)
        sky = Sky((middles - _FIRST_DAY) / DAY, elevation, clear * at_ground[at])
        step, calibration = _SENSORS[network]
        measured = FAULTS[station][1](sky) if station in FAULTS else sky.ghi
        readings = _interval_means(station, measured * rng.normal(1, calibration), elevation, step)
        ground.append(readings[rng.random(len(readings)) > _LOST_SHARE])

        estimated = clear * from_space[at] * rng.normal(1, _SATELLITE_BIAS_SPREAD)
        estimates = _interval_means(station, estimated, elevation, _SATELLITE_STEP_S)
        estimates["ghi"] *= rng.normal(1, _SATELLITE_NOISE, len(estimates))
        satellite.append(estimates)
    return pd.concat(ground).round({"ghi": 0}), pd.concat(satellite).round({"ghi": 0})


def _interval_means(station: str, ghi: Floats, elevation: Floats, step: int) -> pd.DataFrame:
    samples = step // _SAMPLE_STEP_S
    means = ghi.reshape(-1, samples).mean(axis=1)
    ends = to_datetimes(_FIRST_DAY + step * np.arange(1, means.size + 1))
    rows = pd.DataFrame({"station": station, "time": ends, "ghi": means})
    return rows[elevation[::samples] > _TWILIGHT_DEG]
