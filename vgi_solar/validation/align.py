"""Pair one station's readings with its satellite estimates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vgi_solar.clock import HOUR, MINUTE, Floats, Seconds
from vgi_solar.series.resample import (
    LONGEST_JOIN_S,
    MIN_COVERAGE,
    energy_over,
    finest,
    mean_over,
    overlaps,
    value_at,
)
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.validation.pairs import Pairs

# A local day has only 23 hours once a year.
_WHOLE_DAY_S = 23 * HOUR
_STUDY_STEP_S = 15 * MINUTE
# An hour of true solar time runs a second or two long, which does not make it a coarser step.
COARSER_FACTOR = 1.01


@dataclass(frozen=True)
class Candidates:
    """Intervals that could be compared. A side that does not cover one is NaN."""

    start: Seconds
    end: Seconds
    ground: Floats
    satellite: Floats
    real_satellite: Floats


@dataclass(frozen=True)
class Aligned:
    """The pairs of one station, and the starts of the candidates that each rule removed."""

    pairs: Pairs
    removed: dict[str, Seconds]


def by_interval(ground: TimeSeries, satellite: TimeSeries, real: TimeSeries) -> list[Candidates]:
    """Average the finer record over the intervals of the coarser."""
    ground = finest(ground)
    slot = np.median(satellite.duration) if len(satellite) else 0
    is_coarse = ground.duration > slot * COARSER_FACTOR
    fine, coarse = ground[~is_coarse], ground[is_coarse]

    slots = _during(satellite, fine)
    slots = slots[~overlaps(coarse, slots.start, slots.end)]
    coarse = _during(coarse, satellite)
    on_slots = _on_slots(slots, mean_over(fine, slots.start, slots.end), real)
    on_readings = Candidates(
        coarse.start,
        coarse.end,
        coarse.ghi,
        *_estimates_over(coarse, satellite, real),
    )
    return [on_slots, on_readings]


def by_stamp(ground: TimeSeries, satellite: TimeSeries, real: TimeSeries) -> list[Candidates]:
    """The 2011 study's rule: the ground at the instant when a quarter-hour slot ends."""
    slots = _during(satellite[satellite.end % _STUDY_STEP_S == 0], ground)
    frequent = ground[ground.duration <= LONGEST_JOIN_S]
    return [_on_slots(slots, value_at(frequent, slots.end), real)]


ALIGNMENTS = {"interval": by_interval, "stamp": by_stamp}


def align(
    ground: TimeSeries,
    satellite: TimeSeries,
    real: TimeSeries,
    alignment: str,
    sun_elevation: Callable[[Floats], Floats],
) -> Aligned:
    """Pair two records. `real` is the part of `satellite` that was observed, not filled in."""
    parts = ALIGNMENTS[alignment](ground, finest(satellite), finest(real))
    start, end, ground_value, any_estimate, real_estimate = (
        np.concatenate(columns) for columns in zip(*(vars(p).values() for p in parts), strict=True)
    )
    # The middle of a day or a month says nothing about its daylight.
    is_night = (sun_elevation((start + end) / 2) <= 0) & (end - start < _WHOLE_DAY_S)
    rules = {
        "night": is_night,
        "no_estimate": np.isnan(any_estimate),
        "unreliable": np.isnan(real_estimate),
        "no_reading": np.isnan(ground_value),
    }
    keep = np.ones(start.size, bool)
    removed = {}
    for rule, fails in rules.items():
        removed[rule] = start[keep & fails]
        keep &= ~fails

    rows = np.flatnonzero(keep)
    rows = rows[np.lexsort((end[rows], start[rows]))]
    return Aligned(Pairs(start[rows], end[rows], ground_value[rows], real_estimate[rows]), removed)


def _estimates_over(
    readings: TimeSeries, satellite: TimeSeries, real: TimeSeries
) -> tuple[Floats, Floats]:
    """The mean of all the estimates over each reading, and the mean that may be compared."""
    start, end = readings.start, readings.end
    of_all, of_real = mean_over(satellite, start, end), mean_over(real, start, end)
    # Over a day, a missing fifth could be half of the light. So the estimates must be complete,
    # and it is most of their energy, not of their time, that must have been observed.
    energy, covered = energy_over(satellite, start, end)
    of_day = np.where(covered == end - start, of_all, np.nan)
    is_observed = energy_over(real, start, end)[0] >= MIN_COVERAGE * energy
    is_long = end - start >= _WHOLE_DAY_S
    return np.where(is_long, of_day, of_all), np.where(
        is_long, np.where(is_observed, of_day, np.nan), of_real
    )


def _on_slots(slots: TimeSeries, ground: Floats, real: TimeSeries) -> Candidates:
    real_value = mean_over(real, slots.start, slots.end)
    return Candidates(slots.start, slots.end, ground, slots.ghi, real_value)


def _during(record: TimeSeries, other: TimeSeries) -> TimeSeries:
    """Time before the other record begins, or after it ends, is no loss worth counting."""
    if not len(other):
        return other
    return record[(record.end >= other.start[0]) & (record.start <= other.end.max())]
