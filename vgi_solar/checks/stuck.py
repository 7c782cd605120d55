"""Readings that stand still while the sun moves."""

import numpy as np
import pandas as pd

from vgi_solar.clock import HOUR, Floats, Mask, Seconds
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site

# Below this, a dim sky can hold a coarse sensor at one value, or at zero.
_SUN_UP_DEG = 10.0
_LEAST_RUN_S, _LEAST_RUN_READINGS = 3 * HOUR, 4
# A frozen value may still flicker by this share of itself, or by this many of its last digit.
_FLICKER, _FLICKER_STEPS = 0.02, 3


def is_stuck(readings: TimeSeries, site: Site, late_s: Seconds | int = 0) -> Mask:
    times = readings.middle - late_s
    elevation = site.sun_at(times)[1]
    rows = np.flatnonzero(elevation > _SUN_UP_DEG)
    stuck = np.zeros(len(readings), bool)
    if rows.size < _LEAST_RUN_READINGS:
        return stuck
    day = pd.DataFrame(
        {
            "value": readings.ghi[rows],
            "sun": np.sin(np.radians(elevation[rows])),
            "seconds": durations(readings)[rows],
        }
    )
    steps = np.diff(np.unique(readings.ghi))
    resolution = steps.min() if steps.size else 0.0
    # Nights are skipped, so a run goes on through them whatever they read.
    repeats = np.r_[0, np.diff(readings.ghi[rows]) != 0].cumsum()
    is_fine = _FLICKER_STEPS * resolution < 0.01 * np.quantile(day["value"], 0.95)
    flicker = _FLICKER_STEPS * resolution * is_fine
    for groups in (repeats, site.solar_day(times[rows])):
        stuck[rows] |= _stands_still(day, groups, resolution, flicker)

    # The nights within an episode go with it.
    by_day = pd.Series(np.where(elevation > _SUN_UP_DEG, stuck, np.nan))
    stuck |= ((by_day.ffill() == 1) & (by_day.bfill() == 1)).to_numpy()
    # So do the part-days at its ends, as long as they keep to a value that is not dark.
    held = pd.Series(np.where(stuck, readings.ghi, np.nan))
    for level in (held.ffill().to_numpy(), held.bfill().to_numpy()):
        is_near = (np.abs(readings.ghi - level) <= _FLICKER / 2 * level) & (level > resolution)
        run = (~is_near).cumsum()
        stuck |= is_near & np.isin(run, run[stuck & is_near])
    return stuck


def durations(readings: TimeSeries) -> Floats:
    """The time that each reading stands for; for an instant, the usual step."""
    step = np.median(np.diff(readings.end)) if len(readings) > 1 else 0
    return np.where(readings.duration > 0, readings.duration, min(step, HOUR))


def _stands_still(day: pd.DataFrame, groups: Seconds, resolution: float, flicker: float) -> Mask:
    """Whether each reading's group is long, and flat where the sun should have moved it."""
    first = np.flatnonzero(np.r_[True, np.diff(groups) != 0])
    count = np.diff(np.r_[first, groups.size])
    (low, high), (low_sun, high_sun) = (
        [extreme.reduceat(day[name].to_numpy(), first) for extreme in (np.minimum, np.maximum)]
        for name in ("value", "sun")
    )
    is_long = np.add.reduceat(day["seconds"].to_numpy(), first) >= _LEAST_RUN_S
    allowed = np.maximum(_FLICKER * np.abs(high), flicker)
    should_move = high * (1 - low_sun / high_sun) > 2 * np.maximum(allowed, resolution)
    is_dark = (high <= flicker) & (high_sun > np.sin(np.radians(2 * _SUN_UP_DEG)))
    is_still = (high - low <= allowed) & (should_move | is_dark)
    return np.repeat(is_long & (count >= _LEAST_RUN_READINGS) & is_still, count)
