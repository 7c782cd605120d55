"""Carry one station's record onto other intervals without inventing data."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from vgi_solar.clock import MINUTE, Floats, Mask, Seconds

# One 10-minute reading may be missing; a second makes it a gap.
LONGEST_JOIN_S = 20 * MINUTE
LEAST_COVER = 0.8


@dataclass(frozen=True)
class Record:
    """Values in W/m² over intervals, ordered by start and end. An instant ends as it starts."""

    start: Seconds
    end: Seconds
    value: Floats

    @classmethod
    def of(cls, start: Seconds, end: Seconds, value: Floats) -> Self:
        """From rows in any order; missing values are left out."""
        if (start[1:] > start[:-1]).all() and np.isfinite(value).all():
            return cls(start, end, value)
        order = np.lexsort((end, start))
        return cls(start, end, value)[order[np.isfinite(value[order])]]

    def __getitem__(self, rows: Mask | NDArray[np.intp]) -> Self:
        return type(self)(self.start[rows], self.end[rows], self.value[rows])

    def __len__(self) -> int:
        return self.start.size

    @property
    def duration(self) -> Seconds:
        return self.end - self.start


def mean_over(record: Record, start: Seconds, end: Seconds) -> Floats:
    """The record's mean over each interval, or NaN where it covers too little of it.

    The record's own means come first, and its instants fill what they leave.
    """
    is_instant = record.duration == 0
    from_instants: Floats | float = np.nan
    if is_instant.any():
        instants, record = record[is_instant], record[~is_instant]
        from_instants = np.where(
            start == end, value_at(instants, start), _mean_of_instants(instants, start, end)
        )
    from_means, covered = _mean_of_means(record, start, end)
    is_covered = (covered > 0) & (covered >= LEAST_COVER * (end - start))
    return np.where(is_covered, from_means, from_instants)


def value_at(record: Record, times: Seconds) -> Floats:
    """Linear interpolation between the record's end stamps, or NaN in a gap."""
    if not len(record):
        return np.full(times.size, np.nan)
    stamps, first = np.unique(record.end, return_index=True)
    before = np.searchsorted(stamps, times, "right") - 1
    after = np.searchsorted(stamps, times, "left")
    inside = (before >= 0) & (after < stamps.size)
    joined = stamps.take(after, mode="clip") - stamps[before] <= LONGEST_JOIN_S
    return np.where(inside & joined, np.interp(times, stamps, record.value[first]), np.nan)


def finest(record: Record) -> Record:
    """Where the record holds the same time at two steps, keep only the finer."""
    reach = np.maximum.accumulate(record.end)
    if (record.start[1:] >= reach[:-1]).all():
        return record
    minutes = np.rint(record.duration / MINUTE)
    keep = record.duration == 0
    for step in np.unique(minutes):
        finer = record[keep & (record.duration > 0)]
        keep |= (minutes == step) & ~overlaps(finer, record.start, record.end)
    return record[keep]


def overlaps(record: Record, start: Seconds, end: Seconds) -> Mask:
    """Which intervals share some time with a row of the record."""
    reach = np.maximum.accumulate(record.end)
    return np.searchsorted(reach, start, "right") < np.searchsorted(record.start, end, "left")


def energy_over(record: Record, start: Seconds, end: Seconds) -> tuple[Floats, Floats]:
    """The J/m² of the record's means within each interval, and the seconds that they cover."""
    mean, covered = _mean_of_means(record[record.duration > 0], start, end)
    return mean * covered, covered


def _mean_of_means(means: Record, start: Seconds, end: Seconds) -> tuple[Floats, Floats]:
    if (own := _own_rows(means, start, end)) is not None:
        return means.value[own], (end - start).astype(float)
    # A logger's jitter makes neighbours overlap a little; count no second twice.
    reach = np.maximum.accumulate(means.end)
    own_start = np.maximum(means.start, np.r_[means.start[:1], reach[:-1]])
    pieces = Record(own_start, means.end, means.value)[own_start < means.end]
    return _average(pieces, np.zeros(len(pieces)), start, end)


def _own_rows(means: Record, start: Seconds, end: Seconds) -> slice | None:
    """The commonest case, and the cheapest: the intervals are a run of the record's own."""
    first = int(means.start.searchsorted(start[0])) if start.size else 0
    own = slice(first, first + start.size)
    is_own = np.array_equal(means.start[own], start) and np.array_equal(means.end[own], end)
    return own if is_own and (means.start[1:] >= means.end[:-1]).all() else None


def _mean_of_instants(instants: Record, start: Seconds, end: Seconds) -> Floats:
    lines = Record(instants.end[:-1], instants.end[1:], instants.value[:-1])
    joined = (lines.duration > 0) & (lines.duration <= LONGEST_JOIN_S)
    slope = np.diff(instants.value)[joined] / lines.duration[joined]
    mean, covered = _average(lines[joined], slope, start, end)
    return np.where(covered == end - start, mean, np.nan)


def _average(pieces: Record, slope: Floats, start: Seconds, end: Seconds) -> tuple[Floats, Floats]:
    """Time-weighted means of straight pieces that do not overlap, and the seconds they cover.

    Each overlap is summed apart, not as a difference of running totals, so that a reading of
    zero stays exactly zero.
    """
    first = np.searchsorted(pieces.end, start, "right")
    count = np.maximum(np.searchsorted(pieces.start, end, "left") - first, 0) * (end > start)
    interval = np.repeat(np.arange(start.size), count)
    piece = np.arange(interval.size) + np.repeat(first - np.cumsum(count) + count, count)

    left = np.maximum(pieces.start[piece], start[interval])
    right = np.minimum(pieces.end[piece], end[interval])
    value = pieces.value[piece] + slope[piece] * ((left + right) / 2 - pieces.start[piece])
    covered = np.bincount(interval, right - left, start.size)
    mean = np.bincount(interval, value * ((right - left) / covered[interval]), start.size)
    return mean.astype(float), covered.astype(float)
