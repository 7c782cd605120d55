"""Fill GHI from the network estimate, and where there is none from the station's own climate.

Either gives a first guess with an interval. The station's sound readings then adjust it: for their
lasting ratio to the guess, for the errors at each gap's edges, and for the interval's width.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from vgi_solar.clock import DAY, HOUR, Floats, Mask
from vgi_solar.gapfill import physics
from vgi_solar.gapfill.daylight import Rows, blank_days, scale_of
from vgi_solar.gapfill.intervals import TAILS
from vgi_solar.gapfill.methods import NETWORK, enter
from vgi_solar.series.resample import mean_over
from vgi_solar.series.timeseries import TimeSeries

# The ratio to the guess is smoothed over about a season, and trusts a prior as much as these days.
_RATIO_DAYS, _PRIOR_DAYS = 20, 3
# How many errors a prior correlation or width counts for.
_PRIOR_ROWS = 30
# An error's correlation falls as exp(-(lag / scale) ** power): fast at first, then slowly.
_DECAY_POWER = 0.6
# Typical correlations after an hour, of the estimate's error and of the clear-sky index.
_HOURLY_CORRELATION = {"estimate": 0.3, "climate": 0.8}
# Without this, intervals from the station's own climate held 81 to 87 % at KNMI's in 2022.
_CLIMATE_WIDENING = 1.2
# The clear-sky index and its 90 % interval where nothing is known.
_ANY_SKY = np.array([0.7, 0.1, 1.1])
# As shares of the clear sky: the narrowest side of a guess's interval.
_MIN_SIDE = 0.02
# Under a dimmer clear sky [W/m²], errors are mostly the sensor's offset and the horizon.
_MIN_TESTED_W = 50.0


class _Guess(NamedTuple):
    """GHI on every row, and the distances from it to its interval's two ends [W/m²]."""

    value: Floats
    sides: Floats


def fill_from_network(filled: TimeSeries, estimate: TimeSeries) -> None:
    """Enter GHI, in place, into each empty daylight row of a series from `methods.begin_fill`.

    Parameters
    ----------
    estimate
        The network estimate at the station, made without its readings, with `bounds`. It may be
        empty. Rows stay empty only if it lacks them and the station has no GHI in daylight.
    """
    own = np.where(filled.is_day, filled.ghi, np.nan)
    estimate = estimate.known()
    if len(estimate) and _empty_rows(filled).size:
        rows, guess = _empty_rows(filled), _from_estimate(filled, estimate)
        values, bounds = _adjusted(filled, own, guess, rows, _HOURLY_CORRELATION["estimate"])
        enter(filled, "ghi", rows, values, NETWORK, bounds)
    if (rows := _empty_rows(filled)).size and np.isfinite(own).any():
        guess = _from_climate(filled, own)
        values, bounds = _adjusted(filled, own, guess, rows, _HOURLY_CORRELATION["climate"])
        bounds = values + _CLIMATE_WIDENING * (bounds - values)
        bounds = bounds.clip(0, physics.ceiling("ghi", filled, rows))
        is_blank = blank_days(filled, np.isfinite(own))[rows] > 0
        enter(filled, "ghi", rows, np.where(is_blank, values, np.nan), "climatology", bounds)
        enter(filled, "ghi", rows, values, "interpolation", bounds)


def _empty_rows(filled: TimeSeries) -> Rows:
    return np.flatnonzero(np.isnan(filled.ghi))


def _from_estimate(series: TimeSeries, estimate: TimeSeries) -> _Guess:
    """The estimate on the series' rows: averaged if they are longer, else interpolated."""
    tables = (estimate.ghi, *estimate.bounds["ghi"])
    if series.step > 1.5 * estimate.step:
        parts = (estimate.with_values(ghi=table) for table in tables)
        return _guess(series, np.array([mean_over(one, series.start, series.end) for one in parts]))
    is_lit = estimate.sky["ghi_extra"] > 0
    holder = (estimate.start.searchsorted(series.middle, "right") - 1).clip(0)
    is_covered = (estimate.start[holder] <= series.middle) & (series.middle < estimate.end[holder])
    if not is_lit.any():
        return _guess(series, np.full((3, len(series)), np.nan))
    clear = estimate.sky["ghi_clear"][is_lit].clip(1e-6)
    indices = [np.interp(series.middle, estimate.middle[is_lit], t[is_lit] / clear) for t in tables]
    return _guess(series, np.where(is_covered, indices * series.sky["ghi_clear"], np.nan))


def _from_climate(series: TimeSeries, own: Floats) -> _Guess:
    clear = series.sky["ghi_clear"]
    is_used = np.isfinite(own) & (clear >= _MIN_TESTED_W)
    sky, index = _ANY_SKY, own[is_used] / clear[is_used]
    if index.size:
        days = np.unique(series.day[is_used]).size
        seen = np.r_[np.average(index, weights=clear[is_used]), np.quantile(index, TAILS)]
        sky = (days * seen + _PRIOR_DAYS * _ANY_SKY) / (days + _PRIOR_DAYS)
    return _guess(series, sky[:, None] * clear)


def _guess(series: TimeSeries, table: Floats) -> _Guess:
    """From three rows: GHI, and the low and high ends of its interval."""
    return _Guess(table[0], np.abs(table[1:] - table[0]) + _MIN_SIDE * scale_of(series, "ghi"))


def _adjusted(
    series: TimeSeries, own: Floats, guess: _Guess, rows: Rows, hourly_correlation: float
) -> tuple[Floats, Floats]:
    """The values of some rows and their bounds [W/m²], from a guess and the sound readings."""
    is_tested = np.isfinite(own + guess.value) & (series.sky["ghi_clear"] >= _MIN_TESTED_W)
    value = guess.value * _lasting_ratio(series, own, guess.value, is_tested)
    error, size = np.where(is_tested, own - value, np.nan), guess.sides.mean(axis=0)

    carried, unexplained = _from_edges(series, error / size, rows, hourly_correlation)
    highest = physics.ceiling("ghi", series, rows)
    values = (value[rows] + carried * size[rows]).clip(0, highest)
    factors = [
        _width_factor(sign * (error / side)[is_tested])
        for sign, side in zip((-1, 1), guess.sides, strict=True)
    ]
    offsets = np.array([[-factors[0]], [factors[1]]]) * guess.sides[:, rows] * unexplained
    return values, (values + offsets).clip(0, highest)


def _lasting_ratio(series: TimeSeries, own: Floats, guess: Floats, is_tested: Mask) -> Floats:
    """On each row, the readings over the guess in the weeks around."""
    day = series.day - series.day[0]
    read, guessed = (np.bincount(day, np.where(is_tested, one, 0)) for one in (own, guess))
    if not guessed.any():
        return np.ones(len(series))
    prior = _PRIOR_DAYS * guessed[guessed > 0].mean()
    overall = (read.sum() + prior) / (guessed.sum() + prior)
    # Scaled so that the nearest days have a weight of one.
    near_read, near_guessed = (
        gaussian_filter1d(one, _RATIO_DAYS, mode="constant") * _RATIO_DAYS * np.sqrt(2 * np.pi)
        for one in (read, guessed)
    )
    return np.asarray((near_read + overall * prior) / (near_guessed + prior))[day]


def _from_edges(
    series: TimeSeries, errors: Floats, rows: Rows, hourly_correlation: float
) -> tuple[Floats, Floats]:
    """Simple kriging of each row's error from the known ones before and after it.

    Returns
    -------
    The expected error, and the share of the errors' standard deviation that remains.
    """
    known = np.flatnonzero(np.isfinite(errors))
    rate = -np.log(_step_correlation(errors, series.step, hourly_correlation))
    far = 10_000 * DAY
    times = np.r_[series.middle[0] - far, series.middle[known], series.middle[-1] + far]
    edges, after = np.r_[0, errors[known], 0], known.searchsorted(rows) + 1

    def correlation(seconds: Floats) -> Floats:
        return np.exp(-rate * (np.abs(seconds) / series.step).clip(0.5) ** _DECAY_POWER)

    left, right = (correlation(series.middle[rows] - times[at]) for at in (after - 1, after))
    across = correlation(times[after] - times[after - 1])
    weights = np.array([left - across * right, right - across * left]) / (1 - across**2)
    explained = (weights[0] * left + weights[1] * right).clip(0, 0.99)
    return weights[0] * edges[after - 1] + weights[1] * edges[after], np.sqrt(1 - explained)


def _step_correlation(errors: Floats, step: int, hourly_correlation: float) -> float:
    """The correlation of each error with the next."""
    prior = hourly_correlation ** ((step / HOUR) ** _DECAY_POWER)
    is_pair = np.isfinite(errors[:-1] + errors[1:])
    first, second = errors[:-1][is_pair], errors[1:][is_pair]
    seen = 2 * (first @ second) / max(float(first @ first + second @ second), 1e-9)
    correlation = (first.size * seen + _PRIOR_ROWS * prior) / (first.size + _PRIOR_ROWS)
    return float(np.clip(correlation, 0.01, 0.98))


def _width_factor(errors: Floats) -> float:
    """By how much to widen one side of the intervals, given the errors in units of that side."""
    seen = max(float(np.quantile(errors, TAILS[1])), 0) if errors.size else 1
    return float((errors.size * seen + _PRIOR_ROWS) / (errors.size + _PRIOR_ROWS))
