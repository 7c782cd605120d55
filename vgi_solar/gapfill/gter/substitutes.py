"""A sound day to replace a discarded one, chosen by the total that the day should have had.

Users know it by the study's name, the donor.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vgi_solar.clock import DAY, HOUR, Floats
from vgi_solar.gapfill.daylight import Rows, blank_days, index_of, scale_of
from vgi_solar.gapfill.gter.days import Day
from vgi_solar.network.references import INDEX, Reference
from vgi_solar.series.timeseries import TimeSeries

# The study's: the days to each side of the date, and how near the target a total must come.
_WINDOWS, TOLERANCE = (3, 5), 0.05
_YEAR_DAYS = 365.2425
# The share of a day's clear-sky energy that must be covered to estimate its total: by a
# reference, and by the station's own readings.
_REFERENCE_COVERAGE, _OWN_COVERAGE = 0.8, 0.5
# Days in common, without which a reference is neither ranked nor scaled.
_MIN_COMMON = 3


@dataclass(frozen=True)
class Substitute:
    # Where the target came from, and its value in Wh/m².
    source: str
    target: float
    day: Day | None
    # That day's total over the target, less 1.
    error: float


class Substitutes:
    def __init__(
        self,
        series: TimeSeries,
        days: Sequence[Day],
        references: Sequence[Reference],
        max_days: int,
    ) -> None:
        self._series, self._days, self._max_days = series, days, max_days
        self._numbers = np.array([day.number for day in days])
        self._is_sound = np.array([day.is_complete for day in days], bool)
        self._energy = scale_of(series, "ghi") * series.seconds / HOUR
        self._clear = np.array([self._energy[day.rows].sum() for day in days])
        index = index_of(series, "ghi")
        self._blank = blank_days(series, np.isfinite(index))
        self._own, self._partial = self._totals(index, _OWN_COVERAGE), self._totals(index, 0)
        self._references = self._ranked(references)

    def choose(self, day: Day) -> Substitute | None:
        """The best substitute; None if nothing indicates what the day's total was."""
        at = int(np.searchsorted(self._numbers, day.number))
        apart = np.abs(np.rint((self._numbers - day.number + 183) % _YEAR_DAYS - 183))
        source, target = self._target(at)
        if not target > 0:
            return None
        choice = Substitute(source, target, None, np.nan)
        for window in _WINDOWS:
            near = np.flatnonzero(
                self._is_sound & (apart <= window) & (self._numbers != day.number)
            )
            if near.size:
                errors = self._own[near] / target - 1
                best = np.abs(errors).argmin()
                choice = Substitute(source, target, self._days[near[best]], float(errors[best]))
            if abs(choice.error) <= TOLERANCE:
                break
        return choice

    def _target(self, at: int) -> tuple[str, float]:
        for name, totals in (*self._references, ("its own readings", self._own)):
            if np.isfinite(totals[at]):
                return name, totals[at]
        around = np.abs(self._numbers - self._numbers[at]) <= self._max_days
        indices = (self._partial / self._clear)[around & np.isfinite(self._partial)]
        if not indices.size or self._blank[self._days[at].rows[0]] > self._max_days:
            return "", np.nan
        return "the days around", indices.mean() * self._clear[at]

    def _ranked(self, references: Sequence[Reference]) -> list[tuple[str, Floats]]:
        """The references' daily totals, scaled to the station's, in order of their error."""
        scored = []
        for reference in references:
            totals, error = self._totals(reference.index.values[INDEX], _REFERENCE_COVERAGE), np.inf
            common = self._is_sound & (totals > 0)
            if common.sum() >= _MIN_COMMON:
                totals *= self._own[common].sum() / totals[common].sum()
                error = np.mean((totals - self._own)[common] ** 2)
            scored.append((error, reference.name, totals))
        return [(name, totals) for _, name, totals in sorted(scored, key=lambda one: one[0])]

    def _totals(self, index: Floats, min_coverage: float) -> Floats:
        def mean(rows: Rows) -> float:
            energy, is_seen = self._energy[rows], np.isfinite(index[rows])
            if energy[is_seen].sum() <= min_coverage * energy.sum():
                return np.nan
            return float(np.average(index[rows][is_seen], weights=energy[is_seen]))

        return np.array([mean(day.rows) for day in self._days]) * self._clear


def copied(values: Floats, substitute: Day, day: Day, series: TimeSeries) -> Floats:
    """The substitute day's values at the same times of day."""
    shift = (day.number - substitute.number) * DAY
    sun_time = series.true_middle[substitute.rows] + shift
    is_known = np.isfinite(values[substitute.rows])
    if not is_known.any():
        return np.full(day.rows.size, np.nan)
    times = series.true_middle[day.rows]
    return np.interp(times, sun_time[is_known], values[substitute.rows][is_known])
