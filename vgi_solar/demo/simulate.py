"""Simulated readings and estimates, with faults planted at a few stations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, MINUTE, Floats, to_datetimes
from vgi_solar.demo.weather import Clouds, clear_sky
from vgi_solar.sky.sun import Ephemeris

DAYS = 60
_FIRST_DAY = int(pd.Timestamp("2011-04-01", tz="UTC").timestamp())
_SEED = 2011
# The true sky is computed at this step; every sensor's step is a multiple of it.
_TICK_S = 5 * MINUTE
_SATELLITE_STEP_S = 15 * MINUTE
# Network: its step, and the spread of its sensors' calibration.
_SENSORS = {"aemet": (10 * MINUTE, 0.01), "meteoclimatic": (15 * MINUTE, 0.025)}
_SATELLITE_BIAS_SPREAD = 0.015
_SATELLITE_NOISE = 0.04
_LOST_SHARE = 0.01
# Night is left out, but for a margin that a wrong clock can show in.
_TWILIGHT_DEG = -12


@dataclass(frozen=True)
class Sky:
    """What a station's sensor faces, tick by tick."""

    day: Floats
    elevation: Floats
    ghi: Floats


def _shaded(sky: Sky) -> Floats:
    is_rising = np.gradient(sky.elevation) > 0
    diffuse = np.minimum(sky.ghi, 0.15 * clear_sky(sky.elevation))
    return np.where(is_rising & (sky.elevation < 40), diffuse, sky.ghi)


FAULTS: dict[str, tuple[str, Callable[[Sky], Floats]]] = {
    "meteoclimatic.ESMAD2800000028223A": ("reads 30 % low", lambda sky: 0.7 * sky.ghi),
    "meteoclimatic.ESCAT0800000008402B": (
        "has a clock an hour late",
        lambda sky: np.roll(sky.ghi, 60 * MINUTE // _TICK_S),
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
    """Ground and satellite tables of `station`, `time` (end stamps) and `ghi`."""
    rng = np.random.default_rng(_SEED)
    middles = _FIRST_DAY + np.arange(0, DAYS * DAY, _TICK_S) + _TICK_S / 2
    lat, lon = stations["lat"].to_numpy(), stations["lon"].to_numpy()
    at_ground, from_space = Clouds(rng).transmission(lat, lon, middles)
    sun = Ephemeris()

    ground, satellite = [], []
    for at, (station, network) in enumerate(
        zip(stations["station"], stations["network"], strict=True)
    ):
        elevation = sun.elevation(middles, lat[at], lon[at])
        clear = clear_sky(elevation)
        sky = Sky((middles - _FIRST_DAY) / DAY, elevation, clear * at_ground[at])
        step, calibration = _SENSORS[network]
        sensed = FAULTS[station][1](sky) if station in FAULTS else sky.ghi
        readings = _logged(station, sensed * rng.normal(1, calibration), elevation, step)
        ground.append(readings[rng.random(len(readings)) > _LOST_SHARE])

        seen = clear * from_space[at] * rng.normal(1, _SATELLITE_BIAS_SPREAD)
        estimates = _logged(station, seen, elevation, _SATELLITE_STEP_S)
        estimates["ghi"] *= rng.normal(1, _SATELLITE_NOISE, len(estimates))
        satellite.append(estimates)
    return pd.concat(ground).round({"ghi": 0}), pd.concat(satellite).round({"ghi": 0})


def _logged(station: str, ghi: Floats, elevation: Floats, step: int) -> pd.DataFrame:
    ticks = step // _TICK_S
    means = ghi.reshape(-1, ticks).mean(axis=1)
    ends = to_datetimes(_FIRST_DAY + step * np.arange(1, means.size + 1))
    rows = pd.DataFrame({"station": station, "time": ends, "ghi": means})
    return rows[elevation[::ticks] > _TWILIGHT_DEG]
