"""A sound day to stand in for a discarded one, chosen by the total that the day should have had."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vgi_solar.clock import DAY, Floats
from vgi_solar.gapfill.days import Day
from vgi_solar.gapfill.timeline import Rows, Timeline, blank_days
from vgi_solar.gapfill.witnesses import Witness

# The study's: the days to each side of the date, and how near the target a total must come.
_WINDOWS, TOLERANCE = (3, 5), 0.05
_YEAR_DAYS = 365.2425
# The share of a day's clear-sky energy that gives its total: of a witness, and of its own.
_WITNESS_COVER, _OWN_COVER = 0.8, 0.5
# Days in common, without which a witness is neither ranked nor scaled.
_LEAST_COMMON = 3


@dataclass(frozen=True)
class Choice:
    # Where the target came from, and its value in Wh/m².
    source: str
    target: float
    donor: Day | None
    # The donor's total over the target, less 1.
    error: float


class Donors:
    def __init__(
        self, line: Timeline, days: Sequence[Day], witnesses: Sequence[Witness], max_days: int
    ) -> None:
        self._line, self._days, self._max_days = line, days, max_days
        self._numbers = np.array([day.number for day in days])
        self._is_sound = np.array([day.is_complete for day in days], bool)
        self._energy = line.scale("ghi") * line.seconds / 3600
        self._clear = np.array([self._energy[day.rows].sum() for day in days])
        index = line.index("ghi")
        self._blank = blank_days(line, np.isfinite(index))
        self._own, self._glimpsed = self._totals(index, _OWN_COVER), self._totals(index, 0)
        self._witnesses = self._ranked(witnesses)

    def choose(self, day: Day) -> Choice | None:
        """None if nothing says what the day's total was."""
        at = int(np.searchsorted(self._numbers, day.number))
        apart = np.abs(np.rint((self._numbers - day.number + 183) % _YEAR_DAYS - 183))
        source, target = self._target(at)
        if not target > 0:
            return None
        choice = Choice(source, target, None, np.nan)
        for window in _WINDOWS:
            near = np.flatnonzero(
                self._is_sound & (apart <= window) & (self._numbers != day.number)
            )
            if near.size:
                errors = self._own[near] / target - 1
                best = np.abs(errors).argmin()
                choice = Choice(source, target, self._days[near[best]], float(errors[best]))
            if abs(choice.error) <= TOLERANCE:
                break
        return choice

    def _target(self, at: int) -> tuple[str, float]:
        for name, totals in (*self._witnesses, ("its own readings", self._own)):
            if np.isfinite(totals[at]):
                return name, totals[at]
        around = np.abs(self._numbers - self._numbers[at]) <= self._max_days
        indices = (self._glimpsed / self._clear)[around & np.isfinite(self._glimpsed)]
        if not indices.size or self._blank[self._days[at].rows[0]] > self._max_days:
            return "", np.nan
        return "the days around", indices.mean() * self._clear[at]

    def _ranked(self, witnesses: Sequence[Witness]) -> list[tuple[str, Floats]]:
        """Their daily totals scaled to the station's, the one that errs least first."""
        scored = []
        for witness in witnesses:
            totals, error = self._totals(witness.index, _WITNESS_COVER), np.inf
            common = self._is_sound & (totals > 0)
            if common.sum() >= _LEAST_COMMON:
                totals *= self._own[common].sum() / totals[common].sum()
                error = np.mean((totals - self._own)[common] ** 2)
            scored.append((error, witness.name, totals))
        return [(name, totals) for _, name, totals in sorted(scored, key=lambda one: one[0])]

    def _totals(self, index: Floats, least_cover: float) -> Floats:
        def mean(rows: Rows) -> float:
            energy, is_seen = self._energy[rows], np.isfinite(index[rows])
            if energy[is_seen].sum() <= least_cover * energy.sum():
                return np.nan
            return float(np.average(index[rows][is_seen], weights=energy[is_seen]))

        return np.array([mean(day.rows) for day in self._days]) * self._clear


def borrowed(values: Floats, donor: Day, day: Day, line: Timeline) -> Floats:
    """The donor's values at the same times of day."""
    shift = (day.number - donor.number) * DAY
    sun_time = line.middle[donor.rows] - line.late[donor.rows] + shift
    is_known = np.isfinite(values[donor.rows])
    if not is_known.any():
        return np.full(day.rows.size, np.nan)
    times = line.middle[day.rows] - line.late[day.rows]
    return np.interp(times, sun_time[is_known], values[donor.rows][is_known])
