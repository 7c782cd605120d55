"""Detect readings that stay constant while the sun moves."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from vgi_solar.checks.limits import SUN_UP_DEG
from vgi_solar.clock import DAY, HOUR, MINUTE, Floats, Mask, Seconds
from vgi_solar.series.timeseries import TimeSeries

# Consoles repeat a value for some minutes, and a dull sky may give the same one three times.
_LEAST_REPEAT_S, _LEAST_READINGS = 30 * MINUTE, 4
# The sun should have moved a repeated value by this many of its last digit, and by this share of
# the record's bright readings (some 4 W/m²).
_LEAST_MOVE_DIGITS, _LEAST_MOVE_SHARE = 15, 0.005
# An overcast sky can be nearly constant, or nearly dark, for an hour or two.
LEAST_FLAT_S = 3 * HOUR
# A frozen value may still vary by this share of itself, or by this many of its last digit.
_NOISE_SHARE, _NOISE_DIGITS = 0.02, 3
# A dead sensor reads under this share of the record's bright readings (about 1 W/m²).
_DEAD_SHARE = 0.001
# For daily totals. The darkest overcast day has some 3 % of a sunny one's light. Cloudless days
# can repeat a total, the more often if its last digit is over this share of it.
_DEAD_DAY_SHARE, _LEAST_DEAD_DAYS = 0.015, 2
_LEAST_REPEATED_DAYS, _LEAST_REPEATED_COARSE_DAYS, _COARSE_SHARE = 5, 15, 0.003
# Near the polar night a clear day's mean is under this [W/m²], and a total of zero may be right.
_LIT_DAY_W = 20.0
# As shares of a sensor's ceiling: how exactly it repeats, and the band whose count it must outdo.
_CEILING_WIDTH, _BELOW_CEILING, _LEAST_AT_CEILING = 0.002, 0.03, 10


class _Runs(NamedTuple):
    """Statistics of each run of readings."""

    n_readings: Seconds
    seconds: Floats
    low: Floats
    high: Floats
    # How far the highest value would have changed under a sky of constant cloudiness.
    expected_move: Floats
    highest_sun: Floats


def is_stuck(series: TimeSeries, clear: Floats, name: str = "ghi") -> Mask:
    """Which readings are stuck: repeated for 30 minutes, flat for 3 hours, or saturated.

    Daily totals are stuck if they repeat for five days, or are dead for two.

    Parameters
    ----------
    series
        With a site, and with its `clock_shift` if the clock is wrong. Any unit will do.
    clear
        The component under a clear sky, for each row.
    """
    rows = np.flatnonzero(np.isfinite(series.values[name]))
    stuck = np.zeros(len(series), bool)
    if rows.size and series.step > DAY / 2:
        stuck[rows] = _is_stuck_by_day(series.values[name][rows], clear[rows])
    elif rows.size:
        stuck[rows] = _is_stuck(series.known(name), name, clear[rows])
    return stuck


def durations(series: TimeSeries) -> Seconds:
    """The seconds that each reading stands for; for an instant, the step, up to an hour."""
    return np.where(series.duration > 0, series.duration, min(series.step, HOUR))


def _is_stuck(series: TimeSeries, name: str, clear: Floats) -> Mask:
    values, seconds = series.values[name], durations(series)
    elevation = series.position.sun_at(series.true_middle)[1]
    up, high = np.flatnonzero(elevation > 0), np.flatnonzero(elevation > SUN_UP_DEG)
    stuck = np.zeros(len(series), bool)
    if up.size < _LEAST_READINGS:
        return stuck
    resolution, bright = _resolution(values), float(np.quantile(values[up], 0.95))

    def runs(rows: Seconds, labels: Floats | Seconds) -> _Runs:
        return _runs(labels, values[rows], seconds[rows], clear[rows], elevation[rows])

    # Nights are skipped, so a run continues through them whatever they read.
    repeats = runs(up, values[up])
    least_move = max(_LEAST_MOVE_DIGITS * resolution, _LEAST_MOVE_SHARE * bright)
    is_moved = repeats.expected_move > least_move
    stuck[up] = _by_reading(repeats, is_moved & (repeats.seconds >= _LEAST_REPEAT_S))
    if high.size:
        # A value that returns next morning has not stood still, if it fell at dusk.
        lit = np.flatnonzero((elevation > SUN_UP_DEG) | ((elevation > 0) & (values > 0)))
        changes = np.r_[0, np.cumsum(np.diff(values[lit]) != 0)][lit.searchsorted(high)]
        for labels in (changes, series.position.solar_day(series.true_middle[high])):
            flat = runs(high, labels)
            stuck[high] |= _by_reading(flat, _is_flat(flat, resolution, bright))
    if stuck.any():
        stuck = _extended(stuck, values, elevation, resolution)
    stuck[up] |= _is_saturated(values[up], clear[up])
    return stuck


def _is_saturated(values: Floats, clear: Floats) -> Mask:
    """Values piled up at the top of the record, under suns of different heights."""
    top = np.quantile(values, 0.995, method="lower")
    at_top = np.abs(values - top) <= _CEILING_WIDTH * top
    n_at_top = int(at_top.sum())
    n_near = int((np.abs(values - top) <= _BELOW_CEILING * top).sum()) - n_at_top
    is_pile = top > 0 and max(_LEAST_AT_CEILING, 2 * n_near) <= n_at_top < values.size / 2
    is_held = (at_top[2:] & at_top[1:-1] & at_top[:-2]).any()
    return at_top & bool(is_pile and is_held and clear[at_top].min() < 0.9 * clear[at_top].max())


def _is_stuck_by_day(totals: Floats, clear: Floats) -> Mask:
    def in_runs_of(labels: Floats | Mask, days: int) -> Mask:
        run = np.r_[0, np.cumsum(labels[1:] != labels[:-1])]
        return np.bincount(run)[run] >= days

    is_lit = clear > _LIT_DAY_W
    index = totals / np.maximum(clear, _LIT_DAY_W)
    is_dead = is_lit & (index <= _DEAD_DAY_SHARE * np.quantile(index, 0.95))
    is_coarse = _resolution(totals) > _COARSE_SHARE * np.median(totals)
    days = _LEAST_REPEATED_COARSE_DAYS if is_coarse else _LEAST_REPEATED_DAYS
    return is_dead & in_runs_of(is_dead, _LEAST_DEAD_DAYS) | is_lit & in_runs_of(totals, days)


def _resolution(values: Floats) -> float:
    """The usual distance between neighbouring levels, which a few odd values do not change."""
    levels = np.unique(values)
    return float(np.quantile(np.diff(levels), 0.25, method="lower")) if levels.size > 1 else 0.0


def _runs(
    labels: Floats | Seconds, values: Floats, seconds: Seconds, clear: Floats, elevation: Floats
) -> _Runs:
    """A run is consecutive readings with one label."""
    first = np.flatnonzero(np.r_[True, np.diff(labels) != 0])
    low, low_clear = (np.minimum.reduceat(x, first) for x in (values, clear))
    high, high_clear, sun = (np.maximum.reduceat(x, first) for x in (values, clear, elevation))
    move = high * (1 - low_clear / np.maximum(high_clear, 1e-9))
    lengths = np.add.reduceat(seconds, first).astype(float)
    return _Runs(np.diff(first, append=labels.size), lengths, low, high, move, sun)


def _by_reading(runs: _Runs, is_stuck_run: Mask) -> Mask:
    return np.repeat(is_stuck_run & (runs.n_readings >= _LEAST_READINGS), runs.n_readings)


def _is_flat(runs: _Runs, resolution: float, bright: float) -> Mask:
    """Which runs are long, and either dead or constant but for noise."""
    noise = _NOISE_DIGITS * resolution
    # A coarse sensor's last digits are weather.
    noise *= bool(noise < 0.01 * bright)
    allowed = np.maximum(_NOISE_SHARE * np.abs(runs.high), noise)
    should_move = runs.expected_move > 2 * np.maximum(allowed, resolution)
    is_frozen = should_move & (runs.high - runs.low <= allowed)
    is_dead = runs.high <= max(noise, _DEAD_SHARE * bright)
    is_dead &= runs.highest_sun > 2 * SUN_UP_DEG
    return (runs.seconds >= LEAST_FLAT_S) & (is_frozen | is_dead)


def _extended(stuck: Mask, values: Floats, elevation: Floats, resolution: float) -> Mask:
    """Add the nights within each episode, and the readings at its ends that keep its value."""
    by_day = pd.Series(np.where(stuck | (elevation > SUN_UP_DEG), stuck, np.nan))
    stuck = stuck | ((by_day.ffill() == 1) & (by_day.bfill() == 1)).to_numpy()
    held = pd.Series(np.where(stuck, values, np.nan))
    for level in (held.ffill().to_numpy(), held.bfill().to_numpy()):
        is_near = (np.abs(values - level) <= _NOISE_SHARE / 2 * level) & (level > resolution)
        run = (~is_near).cumsum()
        stuck |= is_near & np.isin(run, run[stuck & is_near])
    return stuck
