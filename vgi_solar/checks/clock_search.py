"""Find the periods in which a logger's clock is wrong, and by how much.

The days are first split into periods of constant offset, by how well each day's curve matches the
expected one at each trial offset. Each period is then measured by `clock_estimators`, and each
change is dated by twilight. Offsets are in seconds, and positive if the stamps are late.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from vgi_solar.checks import clock_estimators as estimators
from vgi_solar.clock import HOUR, MINUTE, Floats, Seconds
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Averager, Sky

BY_CLOUDS, BY_TWILIGHT, BY_SHAPE = "passing clouds", "first and last light", "the day's shape"
# The largest offset that passes as sound, as `benchmarks/diagnosis` derives it.
TOLERANCE_S = 12 * MINUTE
# Hourly estimates time a cloud no better than to 20 minutes.
LONGEST_CLOUD_STEP_S = 30 * MINUTE

_COARSE_S = np.arange(-11 * HOUR, 13 * HOUR, HOUR)
_FINE_S = np.arange(-60 * MINUTE, 61 * MINUTE, 10 * MINUTE)
# Readings are raised to this power, so that dawn weighs more than a passing cloud.
_COMPRESSION = 0.35
# The misfit that a change of offset must remove: about three days' worth of an hour's error.
_CHANGE_COST = 0.04
# A tilt of 3° moves the day's shape by a quarter of an hour, so the shape alone proves less.
_SHAPE_DOUBT = 1.4
# Over fewer days, one cloudy morning moves an estimate.
_SURE_DAYS = 10
# Of fewer days none may be clear, and their shape then errs by up to an hour.
_SHAPE_DAYS = 25
_TWILIGHT_ERROR_S = 8 * MINUTE
# Wrong zones and stamps give round offsets. Each unit, and how near an estimate is rounded to it.
_ROUND_OFFSETS_S = ((HOUR, 7 * MINUTE), (15 * MINUTE, 4 * MINUTE))


@dataclass(frozen=True)
class ClockPeriod:
    """Solar days, by the stamps and both included, with one offset; and the methods behind it."""

    first_day: int
    last_day: int
    offset_s: float
    methods: tuple[str, ...] = (BY_SHAPE,)
    # An offset of the day's shape that clouds could explain, and which is therefore not applied.
    unconfirmed_s: float = 0.0

    @property
    def n_days(self) -> int:
        return self.last_day - self.first_day + 1

    def threshold_s(self, tolerance_s: float = TOLERANCE_S) -> float:
        """The tolerance, widened if the period is short or only its shape was measured."""
        brevity = max(_SURE_DAYS / self.n_days, 1)
        doubt = _SHAPE_DOUBT * brevity if self.methods == (BY_SHAPE,) else brevity**0.5
        return tolerance_s * doubt

    def error_min(self, tolerance_s: float = TOLERANCE_S) -> int:
        """The clock error to report, in minutes late; 0 if the offset is within the threshold."""
        if abs(self.offset_s) <= self.threshold_s(tolerance_s):
            return 0
        # Clouds are timed to about a minute, which needs no rounding.
        for unit, reach in () if BY_CLOUDS in self.methods else _ROUND_OFFSETS_S:
            nearest = unit * round(self.offset_s / unit)
            if nearest and abs(self.offset_s - nearest) <= reach:
                return nearest // MINUTE
        return round(self.offset_s / MINUTE)


def errors_only(periods: Sequence[ClockPeriod]) -> list[ClockPeriod]:
    """The periods with each offset replaced by the error to report."""
    return [replace(period, offset_s=period.error_min() * MINUTE) for period in periods]


def offset_on(periods: Sequence[ClockPeriod], days: Seconds) -> Seconds:
    """The offset on each solar day. A period holds until the next begins."""
    at = np.searchsorted([period.first_day for period in periods], days, "right") - 1
    return np.array([round(period.offset_s) for period in periods]).take(at, mode="clip")


def coarse_periods(series: TimeSeries, sky: Sky) -> list[ClockPeriod]:
    """The offsets to the nearest hour, in any zone. GHI may be in any unit, with any zero."""
    days = sky.site.solar_day(series.middle)
    # Subtract the night's level, or a day that holds nothing else would be moved into daylight.
    by_day = pd.Series(series.ghi).groupby(days)
    lowest, quartile = by_day.transform("min"), by_day.transform("quantile", 0.25)
    has_night = quartile - lowest <= 0.02 * (by_day.transform("max") - lowest)
    series = series.with_values(ghi=series.ghi - (quartile * has_night).to_numpy())
    return _segmented(series, days, sky.clear, _COARSE_S, 10 * _CHANGE_COST)


def fine_periods(
    series: TimeSeries,
    sky: Sky,
    coarse: Sequence[ClockPeriod],
    tolerance_s: float = TOLERANCE_S,
    index: Floats | None = None,
    use_clouds: bool = False,
) -> list[ClockPeriod]:
    """Split a series into periods, and measure the offset of each.

    Parameters
    ----------
    series
        GHI in about W/m², zero at night, with no stuck values.
    coarse
        From `coarse_periods`. The search stays within an hour of these.
    tolerance_s
        Consecutive periods whose offsets differ by less are merged.
    index
        A reference's clear-sky index at `sky.times`, if there is one.
    use_clouds
        Whether that reference is fine and near enough to time the passing clouds by.
    """
    days = sky.site.solar_day(series.middle)
    offsets = np.unique([period.offset_s + _FINE_S for period in coarse]).astype(np.int64)
    expected = sky.clear if index is None else sky.averager(np.nan_to_num(index, nan=1) * sky.ghi)

    def measured(period: ClockPeriod) -> ClockPeriod:
        within = series[(days >= period.first_day) & (days <= period.last_day)]
        return _measured(period, within, sky, index if use_clouds else None, tolerance_s)

    found: list[ClockPeriod] = []
    for period in map(measured, _segmented(series, days, expected, offsets, _CHANGE_COST)):
        while found and abs(found[-1].offset_s - period.offset_s) < tolerance_s:
            earlier = found.pop()
            period = measured(replace(earlier, last_day=period.last_day))
        found.append(period)
    for at in range(len(found) - 1):
        found[at : at + 2] = _redated(found[at], found[at + 1], series, sky)
    return found


def constant_offset(series: TimeSeries, sky: Sky) -> float:
    """The one offset of GHI [W/m²] that has no tilt or shade, such as a satellite's."""
    days = sky.site.solar_day(series.middle)
    hour = _COARSE_S[_misfits(series, days, sky.clear, _COARSE_S).sum(axis=0).argmin()]
    by_shape = estimators.by_shape(series, sky, hour + _FINE_S, may_tilt=False) or 0.0
    by_shape *= not estimators.may_be_clouds(series, sky, by_shape)
    if abs(by_shape) < _TWILIGHT_ERROR_S:
        return by_shape
    # Twilight is less precise than the shape, but a dull month does not mislead it.
    by_twilight = estimators.by_twilight(series, sky, hour + _FINE_S)
    if by_twilight is not None:
        return by_shape if abs(by_shape - by_twilight) < _TWILIGHT_ERROR_S else by_twilight
    return by_shape if np.unique(days).size >= _SHAPE_DAYS else float(hour * (abs(hour) > HOUR))


def _misfits(series: TimeSeries, days: Seconds, expected: Averager, offsets: Seconds) -> Floats:
    """By day and offset, the cosine distance between the measured and the expected curve."""
    day = np.unique(days, return_inverse=True)[1]
    read = np.maximum(series.ghi, 0) ** _COMPRESSION
    read_norm = np.bincount(day, read**2)
    misfits = np.empty((read_norm.size, offsets.size))
    for at, offset in enumerate(offsets):
        # Single precision, since the power is most of the cost.
        light = np.fmax(expected(series.start - offset, series.end - offset), 0).astype(np.float32)
        shape = light**_COMPRESSION
        norm = np.sqrt(read_norm * np.bincount(day, shape**2))
        misfits[:, at] = 1 - np.bincount(day, read * shape) / np.maximum(norm, 1e-12)
    return misfits


def _segmented(
    series: TimeSeries, days: Seconds, expected: Averager, offsets: Seconds, change_cost: float
) -> list[ClockPeriod]:
    """The sequence of daily offsets with the least misfit and changes, by Viterbi's algorithm."""
    misfits = _misfits(series, days, expected, offsets)
    listed, count = np.unique(days, return_counts=True)
    # Down-weight days with few readings, and cap each day so that none alone causes a change.
    misfits *= np.minimum(count / np.median(count), 1)[:, None]
    misfits = np.minimum(misfits - misfits.min(axis=1, keepdims=True), change_cost / 1.5)
    costs = np.empty_like(misfits)
    # Ties go to the smallest offset.
    cost = 1e-9 * np.abs(offsets) / HOUR
    for day, misfit in enumerate(misfits):
        cost = costs[day] = np.minimum(cost, cost.min() + change_cost) + misfit
    path = np.empty(len(costs), np.intp)
    state = costs[-1].argmin()
    for day in reversed(range(len(costs))):
        if costs[day, state] > costs[day].min() + change_cost:
            state = costs[day].argmin()
        path[day] = state
    bounds = np.r_[0, np.flatnonzero(np.diff(path)) + 1, path.size]
    return [ClockPeriod(listed[a], listed[b - 1], offsets[path[a]]) for a, b in pairwise(bounds)]


def _measured(
    period: ClockPeriod, series: TimeSeries, sky: Sky, index: Floats | None, tolerance_s: float
) -> ClockPeriod:
    """With the mean offset by twilight and by clouds or, failing both, that by the shape."""
    offsets = round(period.offset_s) + _FINE_S
    estimates = {BY_TWILIGHT: estimators.by_twilight(series, sky, offsets)}
    if index is not None:
        estimates[BY_CLOUDS] = estimators.by_clouds(series, sky, offsets, index)
    found = {method: offset for method, offset in estimates.items() if offset is not None}
    if not found:
        found = {BY_SHAPE: estimators.by_shape(series, sky, offsets, may_tilt=True) or 0.0}
        if estimators.may_be_clouds(series, sky, found[BY_SHAPE]):
            return ClockPeriod(period.first_day, period.last_day, 0.0, (BY_SHAPE,), found[BY_SHAPE])
    if np.ptp(list(found.values())) > 2 * tolerance_s:
        # Where the two disagree, take the smaller, to avoid a false alarm.
        found = dict([min(found.items(), key=lambda item: abs(item[1]))])
    offset_s = np.mean([*found.values()]).item()
    return ClockPeriod(period.first_day, period.last_day, offset_s, tuple(found))


def _redated(
    earlier: ClockPeriod, later: ClockPeriod, series: TimeSeries, sky: Sky
) -> tuple[ClockPeriod, ClockPeriod]:
    """Move a change to the day that fits twilight best, since clouds blur the days' shapes."""
    if BY_TWILIGHT not in earlier.methods or BY_TWILIGHT not in later.methods:
        return earlier, later
    days = sky.site.solar_day(series.middle)
    rows = (days >= earlier.first_day) & (days <= later.last_day)
    listed, day = np.unique(days[rows], return_inverse=True)
    before, after = (
        estimators.twilight_misfit(series[rows], sky, period.offset_s)
        for period in (earlier, later)
    )
    costs = np.bincount(day, before - after).cumsum()[:-1]
    last = (costs + 1e-6 * np.abs(listed[:-1] - earlier.last_day)).argmin()
    return replace(earlier, last_day=listed[last]), replace(later, first_day=listed[last + 1])
