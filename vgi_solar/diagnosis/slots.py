"""Readings brought to a common grain, and the moments among them when the sun shone."""

import numpy as np
import pandas as pd
from scipy import ndimage

from vgi_solar.clock import HOUR, MINUTE, Floats, Mask, Seconds
from vgi_solar.series.timeseries import TimeSeries

SLOT_S = 15 * MINUTE
# Lower, a cheap sensor's cosine error and a satellite's slant view each pass 10 %.
HIGH_SUN_DEG = 15.0
# Readings further apart than an hourly step say nothing of each other.
_ADJACENT_S = 1.25 * HOUR
# Under a clear sky, the clear-sky index keeps this close to the line through its neighbours.
_STEADY = 0.04
# Few places go a month without sun.
_ENVELOPE_DAYS = 31


def middle(record: TimeSeries) -> Seconds:
    return (record.start + record.end) // 2


def shifted(record: TimeSeries, seconds: Seconds | int) -> TimeSeries:
    return TimeSeries(record.start + seconds, record.end + seconds, {"ghi": record.ghi})


def to_slots(readings: TimeSeries) -> TimeSeries:
    """Average the readings within each quarter-hour. Coarser ones stay as they are."""
    slot = middle(readings) // SLOT_S
    first = np.flatnonzero(np.r_[True, np.diff(slot) != 0])[: len(readings)]
    count = np.diff(np.r_[first, len(readings)])
    return TimeSeries(
        readings.start[first],
        np.maximum.reduceat(readings.end, first),
        {"ghi": np.add.reduceat(readings.ghi, first) / count},
    )


def beside(times: Seconds, values: Floats) -> tuple[Floats, Floats]:
    """The value before each, and the one after; NaN across a gap."""
    is_joined = np.abs(np.diff(times)) <= _ADJACENT_S
    before, after = np.full((2, values.size), np.nan)
    before[1:] = np.where(is_joined, values[:-1], np.nan)
    after[:-1] = np.where(is_joined, values[1:], np.nan)
    return before, after


def is_steady(times: Seconds, index: Floats) -> Mask:
    """Where a clear-sky index runs smoothly, at any level."""
    before, after = beside(times, index)
    return np.abs(index - (before + after) / 2) < _STEADY * index


def by_day(days: Seconds, values: Floats, quantile: float = 0.5) -> pd.Series:
    """Each day's quantile, for the days that have a value."""
    listed, quantiles = grouped_quantiles(days, values, quantile)
    return pd.Series(quantiles, listed, copy=False)


def grouped_quantiles(groups: Seconds, values: Floats, quantile: float) -> tuple[Seconds, Floats]:
    """The groups that have a value, and their quantiles; pandas' groupby is slow to start."""
    rows = np.flatnonzero(np.isfinite(values))
    rows = rows[np.lexsort((values[rows], groups[rows]))]
    groups, values = groups[rows], values[rows]
    first = np.flatnonzero(np.diff(groups, prepend=groups[:1] - 1))
    below, part = np.divmod(quantile * (np.diff(first, append=rows.size) - 1), 1)
    at = first + below.astype(np.intp)
    return groups[first], values[at] + part * (values[at + (part > 0)] - values[at])


def on_days(daily: pd.Series, days: Seconds, otherwise: float) -> Floats:
    """A daily series carried to any days; `otherwise` if it is empty."""
    return np.interp(days, daily.index, daily) if len(daily) else np.full(days.size, otherwise)


def envelope(days: Seconds, index: Floats) -> pd.Series:
    """By day, the level that a clear-sky index reaches in sunshine around it.

    A closing, unlike a running maximum, fills cloudy spells but leaves a lasting step in its place.
    """
    highs = by_day(days, index, 0.8)
    return pd.Series(ndimage.grey_closing(highs.to_numpy(), _ENVELOPE_DAYS), highs.index)
