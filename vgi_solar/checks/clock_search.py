"""Since when a record runs late: find the changes in the days' shapes, then measure each spell."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from vgi_solar.checks import clock_estimators
from vgi_solar.clock import HOUR, MINUTE, Floats, Seconds
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Averager, Sky

BY_CLOUDS, BY_TWILIGHT, BY_SHAPE = "passing clouds", "first and last light", "the day's shape"

_COARSE_S = np.arange(-11 * HOUR, 13 * HOUR, HOUR)
_FINE_S = np.arange(-60 * MINUTE, 61 * MINUTE, 10 * MINUTE)
# The power that readings are raised to, so that dawn weighs more than a passing cloud.
_COMPRESSION = 0.35
# A change of clock must explain this much misfit: about three days' worth of an hour's error.
_CHANGE_COST = 0.04
# Hourly estimates time a cloud no better than to 20 minutes.
CLOUD_STEP_S = 30 * MINUTE
# Of fewer days none may be clear, and their shape then errs by up to an hour.
_SHAPE_DAYS = 25
# The first and last light are a coarser clock, but one that a dull month does not upset.
_TWILIGHT_ERROR_S = 8 * MINUTE


@dataclass(frozen=True)
class Spell:
    """Solar days, both included, over which a record ran equally late."""

    first_day: int
    last_day: int
    late_s: float
    signs: tuple[str, ...] = (BY_SHAPE,)


def late_on(spells: Sequence[Spell], days: Seconds) -> Seconds:
    """How late the record runs on each of some days."""
    at = np.searchsorted([spell.first_day for spell in spells], days, "right") - 1
    return np.array([round(spell.late_s) for spell in spells]).take(at, mode="clip")


def rough_spells(record: TimeSeries, sky: Sky) -> list[Spell]:
    """To the hour, however wrong the zone."""
    days = sky.site.solar_day(record.middle)
    # Less each night's level, or a day with nothing but an offset would be moved into the sun.
    by_day = pd.Series(record.ghi).groupby(days)
    lowest, quartile = by_day.transform("min"), by_day.transform("quantile", 0.25)
    has_night = quartile - lowest <= 0.02 * (by_day.transform("max") - lowest)
    record = TimeSeries(
        record.start, record.end, {"ghi": record.ghi - (quartile * has_night).to_numpy()}
    )
    return _spells(record, days, sky.clear, _COARSE_S, 10 * _CHANGE_COST)


def spells(
    record: TimeSeries,
    rough: Sequence[Spell],
    sky: Sky,
    least_change_s: float,
    index: Floats | None = None,
    times_clouds: bool = False,
) -> list[Spell]:
    """`record` holds no offset and is scaled to about W/m²."""
    days = sky.site.solar_day(record.middle)
    candidates = np.unique([spell.late_s + _FINE_S for spell in rough]).astype(np.int64)
    seen = 1 if index is None else np.where(np.isnan(index), 1, index)
    expected = sky.averager(seen * sky.ghi)

    def measured(spell: Spell) -> Spell:
        within = (days >= spell.first_day) & (days <= spell.last_day)
        return _measured(
            spell, record[within], sky, index if times_clouds else None, least_change_s
        )

    found: list[Spell] = []
    for spell in map(measured, _spells(record, days, expected, candidates, _CHANGE_COST)):
        while found and abs(found[-1].late_s - spell.late_s) < least_change_s:
            earlier = found.pop()
            spell = measured(Spell(earlier.first_day, spell.last_day, earlier.late_s))
        found.append(spell)
    return found


def late_by_the_sun(record: TimeSeries, sky: Sky) -> float:
    """The constant lateness of a record that no tilt or shadow bends, such as a satellite's."""
    days = sky.site.solar_day(record.middle)
    hour = _COARSE_S[_misfits(record, days, sky.clear, _COARSE_S).sum(axis=0).argmin()]
    late_s = clock_estimators.by_shape(record, sky, hour + _FINE_S, may_lean=False) or 0.0
    if abs(late_s) < _TWILIGHT_ERROR_S:
        return late_s
    by_twilight = clock_estimators.by_twilight(record, sky, hour + _FINE_S)
    if by_twilight is not None:
        return late_s if abs(late_s - by_twilight) < _TWILIGHT_ERROR_S else by_twilight
    return late_s if np.unique(days).size >= _SHAPE_DAYS else float(hour * (abs(hour) > HOUR))


def _misfits(record: TimeSeries, days: Seconds, expected: Averager, shifts: Seconds) -> Floats:
    """By day and shift, one minus the cosine between the shapes read and expected."""
    day = np.unique(days, return_inverse=True)[1]
    read = np.maximum(record.ghi, 0) ** _COMPRESSION
    read_norm = np.bincount(day, read**2)
    misfits = np.empty((read_norm.size, shifts.size))
    for at, shift in enumerate(shifts):
        # Single precision, since the power is most of the cost.
        light = np.fmax(expected(record.start - shift, record.end - shift), 0).astype(np.float32)
        shape = light**_COMPRESSION
        norm = np.sqrt(read_norm * np.bincount(day, shape**2))
        misfits[:, at] = 1 - np.bincount(day, read * shape) / np.maximum(norm, 1e-12)
    return misfits


def _spells(
    record: TimeSeries, days: Seconds, expected: Averager, shifts: Seconds, change_cost: float
) -> list[Spell]:
    """The cheapest path of shifts through the days (Viterbi)."""
    misfits = _misfits(record, days, expected, shifts)
    # A few stray values in a day must not decide; nor a day that fits at no shift.
    count = np.unique(days, return_counts=True)[1]
    misfits *= np.minimum(count / np.median(count), 1)[:, None]
    misfits = np.minimum(misfits - misfits.min(axis=1, keepdims=True), change_cost / 1.5)
    costs = np.empty_like(misfits)
    # Between equal shifts, the smallest.
    cost = 1e-9 * np.abs(shifts) / HOUR
    for day, misfit in enumerate(misfits):
        cost = costs[day] = np.minimum(cost, cost.min() + change_cost) + misfit
    path = np.empty(len(costs), np.intp)
    state = costs[-1].argmin()
    for day in reversed(range(len(costs))):
        if costs[day, state] > costs[day].min() + change_cost:
            state = costs[day].argmin()
        path[day] = state
    listed = np.unique(days)
    bounds = np.r_[0, np.flatnonzero(np.diff(path)) + 1, path.size]
    return [Spell(listed[a], listed[b - 1], shifts[path[a]]) for a, b in pairwise(bounds)]


def _measured(
    spell: Spell, record: TimeSeries, sky: Sky, clouds: Floats | None, agreement_s: float
) -> Spell:
    shifts = round(spell.late_s) + _FINE_S
    signs = {BY_TWILIGHT: clock_estimators.by_twilight(record, sky, shifts)}
    # Clouds reach neighbours sooner or later, as the wind blows, so only a satellite times them.
    if clouds is not None:
        signs[BY_CLOUDS] = clock_estimators.by_clouds(record, sky, clouds, shifts)
    found = {sign: late for sign, late in signs.items() if late is not None}
    if not found:
        found = {BY_SHAPE: clock_estimators.by_shape(record, sky, shifts, may_lean=True) or 0.0}
    if np.ptp(list(found.values())) > 2 * agreement_s:
        # The station has the benefit of the doubt.
        found = dict([min(found.items(), key=lambda item: abs(item[1]))])
    return Spell(spell.first_day, spell.last_day, np.mean([*found.values()]).item(), tuple(found))
