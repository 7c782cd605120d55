"""Average a series over other intervals without inventing data."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgi_solar.clock import MINUTE, Floats, Mask, Seconds
from vgi_solar.series.timeseries import TimeSeries

# One 10-minute reading may be missing; a second makes it a gap.
LONGEST_JOIN_S = 20 * MINUTE
# The share of an interval that must be measured: four 10-minute readings of six are too few.
MIN_COVERAGE = 0.8


class _Segments(NamedTuple):
    """Straight segments that do not overlap: `value` at `start`, and `slope` per second."""

    start: Seconds
    end: Seconds
    value: Floats
    slope: Floats


def resample(
    series: TimeSeries,
    start: Seconds,
    end: Seconds,
    min_coverage: float = MIN_COVERAGE,
    names: Iterable[str] | None = None,
) -> TimeSeries:
    """The series' values, or those named, as means over other intervals; see `mean_over`."""
    means = {
        name: mean_over(series, start, end, name, min_coverage) for name in names or series.values
    }
    return TimeSeries(start, end, means, site=series.site)


def mean_over(
    series: TimeSeries,
    start: Seconds,
    end: Seconds,
    name: str = "ghi",
    min_coverage: float = MIN_COVERAGE,
) -> Floats:
    """The time-weighted mean of one value over each interval, whose bounds are Unix seconds.

    NaN where the series' own means cover less than `min_coverage` of the interval. There its
    instants are used, joined by straight lines, if they span the whole interval.
    """
    series = series.known(name)
    is_instant = series.duration == 0
    from_instants: Floats | float = np.nan
    if is_instant.any():
        instants, series = series[is_instant], series[~is_instant]
        from_instants = np.where(
            start == end,
            value_at(instants, start, name),
            _mean_of_instants(instants, start, end, name),
        )
    from_means, covered = _mean_of_means(series, start, end, name)
    is_covered = (covered > 0) & (covered >= min_coverage * (end - start))
    return np.where(is_covered, from_means, from_instants)


def value_at(series: TimeSeries, times: Seconds, name: str = "ghi") -> Floats:
    """Linear interpolation between the series' end stamps, or NaN in a gap."""
    if not len(series):
        return np.full(times.size, np.nan)
    stamps, first = np.unique(series.end, return_index=True)
    before = np.searchsorted(stamps, times, "right") - 1
    after = np.searchsorted(stamps, times, "left")
    inside = (before >= 0) & (after < stamps.size)
    joined = stamps.take(after, mode="clip") - stamps[before] <= LONGEST_JOIN_S
    return np.where(inside & joined, np.interp(times, stamps, series.values[name][first]), np.nan)


def coarsen(series: TimeSeries, step: int) -> TimeSeries:
    """Average the rows whose middles fall within each step [s]. Longer rows stay as they are.

    Unlike `resample`, it needs no coverage: each new row spans just the rows that it averages.
    """
    first = np.flatnonzero(np.r_[True, np.diff(series.middle // step) != 0])[: len(series)]
    if first.size == len(series):
        return series
    count = np.diff(first, append=len(series))
    means = {name: np.add.reduceat(values, first) / count for name, values in series.values.items()}
    end = np.maximum.reduceat(series.end, first)
    return TimeSeries(series.start[first], end, means, site=series.site)


def finest(series: TimeSeries) -> TimeSeries:
    """Where the series holds the same time at two steps, keep only the finer."""
    if (series.start[1:] >= series.end[:-1]).all():
        return series
    minutes = np.rint(series.duration / MINUTE)
    keep = series.duration == 0
    for step in np.unique(minutes):
        finer = series[keep & (series.duration > 0)]
        keep |= (minutes == step) & ~overlaps(finer, series.start, series.end)
    return series[keep]


def overlaps(series: TimeSeries, start: Seconds, end: Seconds) -> Mask:
    """Which intervals share some time with a row of the series."""
    reach = np.maximum.accumulate(series.end)
    return np.searchsorted(reach, start, "right") < np.searchsorted(series.start, end, "left")


def energy_over(
    series: TimeSeries, start: Seconds, end: Seconds, name: str = "ghi", longest_join: float = 0
) -> tuple[Floats, Floats]:
    """The J/m² of the series within each interval, and the seconds that it covers.

    Instants count only if they are at most `longest_join` seconds apart. Joined by straight lines,
    they are used in each interval that they cover better than the series' means do.
    """
    series = series.known(name)
    mean, covered = _mean_of_means(series[series.duration > 0], start, end, name)
    if longest_join:
        lines = _lines_between(series[series.duration == 0], name, longest_join)
        line_mean, line_covered = _average(lines, start, end)
        mean = np.where(line_covered > covered, line_mean, mean)
        covered = np.maximum(covered, line_covered)
    return mean * covered, covered


def group_means(values: Floats, group: NDArray[np.integer], min_groups: int = 0) -> Floats:
    """The mean of the known values in each group of whole rows, numbered from 0; NaN if none."""
    is_known = np.isfinite(values)
    count = np.bincount(group, is_known, min_groups)
    total = np.bincount(group, np.where(is_known, values, 0), min_groups)
    return total / np.where(count > 0, count, np.nan)


def _mean_of_means(
    means: TimeSeries, start: Seconds, end: Seconds, name: str
) -> tuple[Floats, Floats]:
    values = means.values[name]
    if (own := _own_rows(means, start, end)) is not None:
        return values[own], (end - start).astype(float)
    if not len(means) or (means.start[1:] < means.end[:-1]).any():
        reach = np.maximum.accumulate(means.end)
        # A logger's jitter makes neighbours overlap a little; count no second twice.
        own_start = np.maximum(means.start, np.r_[means.start[:1], reach[:-1]])
        rows = own_start < means.end
        segments = _Segments(own_start[rows], means.end[rows], values[rows], np.zeros(rows.sum()))
        return _average(segments, start, end)

    # An interval that is one of the series' own, as most are on a shared grid, needs no averaging.
    at = means.start.searchsorted(start).clip(max=len(means) - 1)
    mean, covered = values[at].astype(float, copy=False), (end - start).astype(float)
    rest = np.flatnonzero((means.start[at] != start) | (means.end[at] != end))
    segments = _Segments(means.start, means.end, values, np.zeros(len(means)))
    mean[rest], covered[rest] = _average(segments, start[rest], end[rest])
    return mean, covered


def _own_rows(means: TimeSeries, start: Seconds, end: Seconds) -> slice | None:
    """The commonest case, and the cheapest: the intervals are a run of the series' own."""
    first = int(means.start.searchsorted(start[0])) if start.size else 0
    own = slice(first, first + start.size)
    is_own = np.array_equal(means.start[own], start) and np.array_equal(means.end[own], end)
    return own if is_own and (means.start[1:] >= means.end[:-1]).all() else None


def _mean_of_instants(instants: TimeSeries, start: Seconds, end: Seconds, name: str) -> Floats:
    mean, covered = _average(_lines_between(instants, name, LONGEST_JOIN_S), start, end)
    return np.where(covered == end - start, mean, np.nan)


def _lines_between(instants: TimeSeries, name: str, longest_join: float) -> _Segments:
    times, values = instants.end, instants.values[name]
    spacing = np.diff(times)
    joined = (spacing > 0) & (spacing <= longest_join)
    slope = np.diff(values)[joined] / spacing[joined]
    return _Segments(times[:-1][joined], times[1:][joined], values[:-1][joined], slope)


def _average(segments: _Segments, start: Seconds, end: Seconds) -> tuple[Floats, Floats]:
    """The segments' time-weighted mean over each interval, and the seconds that they cover.

    Each overlap is summed apart, not as a difference of running totals, so that a reading of
    zero stays exactly zero.
    """
    first = np.searchsorted(segments.end, start, "right")
    count = np.maximum(np.searchsorted(segments.start, end, "left") - first, 0) * (end > start)
    interval = np.repeat(np.arange(start.size), count)
    at = np.arange(interval.size) + np.repeat(first - np.cumsum(count) + count, count)

    left = np.maximum(segments.start[at], start[interval])
    right = np.minimum(segments.end[at], end[interval])
    value = segments.value[at] + segments.slope[at] * ((left + right) / 2 - segments.start[at])
    covered = np.bincount(interval, right - left, start.size)
    mean = np.bincount(interval, value * ((right - left) / covered[interval]), start.size)
    return mean.astype(float), covered.astype(float)
