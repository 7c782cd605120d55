"""Detect readings beyond the physical limits: isolated spikes, and values that overflowed."""

import numpy as np

from vgi_solar.checks import limits
from vgi_solar.clock import MINUTE, Mask
from vgi_solar.series.steps import adjacent
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.sun import dni_extra

# Cloud enhancement can exceed the "extremely rare" limit for a few minutes, so shorter readings
# get a limit midway between that and the "physically possible" one.
_SHORT_S = 10 * MINUTE
# Allows for a tilt, and for a clock error too small to report.
_SUN_MARGIN_DEG = 4.0
# A spike is this many times one of the two readings before it, and one of the two after it.
_JUMP = 1.3
# As shares of the highest reading: how negative a wrapped value is, and how high those beside it.
_WRAPPED_SHARE, _BESIDE_WRAPPED_SHARE, _LEAST_WRAPPED = 0.2, 0.6, 4


def is_spike(series: TimeSeries) -> Mask:
    """Which readings are spikes, up or down. `series` has a site and GHI in W/m²."""
    times, ghi = series.true_middle, series.ghi
    # The sun is higher at one end of a long interval than at its middle.
    elevation = series.position.sun_at(times)[1] + _SUN_MARGIN_DEG + series.duration / (12 * MINUTE)
    sun = {
        "cos_zenith": np.sin(np.radians(elevation.clip(0, 90))),
        "dni_extra": dni_extra(times.astype(float)),
    }
    rare, possible = (limits.highest(sun, "ghi", limit) for limit in ("rare", "possible"))
    highest = np.where(series.duration < _SHORT_S, (rare + possible) / 2, rare)

    before, after = adjacent(times, ghi)
    before = np.fmin(before, adjacent(times, before)[0])
    after = np.fmin(after, adjacent(times, after)[1])
    is_peak = (ghi > highest) & (ghi > _JUMP * np.fmax(before, after))
    is_dip = (ghi < limits.LOWEST_OFFSET_W) & (np.fmin(before, after) > ghi / 2)
    return is_peak | is_dip


def is_wrapped(series: TimeSeries) -> Mask:
    """Which readings overflowed a logger's signed number, and came out negative. Any unit will do.

    Unlike an error code they vary, and they come between readings near the top of the record.
    """
    ghi = series.ghi
    top = np.nanmax(ghi, initial=0)
    is_negative = (ghi < -_WRAPPED_SHARE * top) & (ghi > -1.1 * top)
    if top <= 0 or np.unique(ghi[is_negative]).size < _LEAST_WRAPPED:
        return np.zeros(ghi.size, bool)
    beside = np.array(adjacent(series.middle, ghi))[:, is_negative]
    beside = beside[beside > 0]
    return is_negative & bool(beside.size and np.median(beside) > _BESIDE_WRAPPED_SHARE * top)
