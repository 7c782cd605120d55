"""The intervals that a series has no row for."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vgi_solar.clock import DAY, Seconds
from vgi_solar.errors import InputError
from vgi_solar.series.timeseries import TimeSeries

# A longer gap gets no rows: one stray date would otherwise add decades of them.
LONGEST_GAP_S = 400 * DAY
# Nearly 23 years of minutes, which take some 10 GB of memory to fill.
_MAX_ROWS = 12_000_000
# A row is absent if this share of a step is free, so that a logger's jitter makes no gap.
_MIN_FREE_SHARE = 0.7
# A prime, so that the samples of a long gap do not fall at the same times each day.
_MAX_SAMPLES = 10_007


def with_gaps(series: TimeSeries) -> TimeSeries:
    """The series with a row of NaN for each absent step, in gaps of up to `LONGEST_GAP_S`.

    A new row takes the clock shift of the row before it. Status and bounds are dropped.
    """
    first, absent = _absent(series.start, series.end, series.step)
    absent[series.start[1:] - first > LONGEST_GAP_S] = 0
    if not absent.any():
        return series.with_columns(status={}, bounds={})
    if (total := len(series) + absent.sum()) > _MAX_ROWS:
        raise InputError(
            f"The completed series would have {total:,} rows, over the limit of "
            f"{_MAX_ROWS:,}; fill a few years at a time."
        )
    source, offset = _expand(np.r_[absent, 0] + 1)
    rows, is_new = replace(series, status={}, bounds={})[source], offset > 0
    start = rows.start.copy()
    start[is_new] = first[source[is_new]] + (offset[is_new] - 1) * series.step
    return replace(
        rows,
        start=start,
        end=np.where(is_new, start + series.step * (rows.duration > 0), rows.end),
        values={name: np.where(is_new, np.nan, values) for name, values in rows.values.items()},
    )


def absent_daylight(series: TimeSeries) -> int:
    """How many steps with the sun up have no row, between the first row and the last."""
    true = series.on_true_time()
    first, absent = _absent(np.sort(true.start), np.sort(true.end), series.step)
    # A long gap is sampled, so that a stray date costs nothing.
    samples = np.minimum(absent, _MAX_SAMPLES)
    gap, offset = _expand(samples)
    steps_each = absent[gap] / samples[gap]
    times = first[gap] + series.step * (offset + 0.5) * steps_each
    return round(float(steps_each @ (series.position.sun_at(times)[1] > 0)))


def _absent(start: Seconds, end: Seconds, step: int) -> tuple[Seconds, NDArray[np.intp]]:
    """After each row but the last: when the next is due, and how many rows are absent."""
    due = np.where(end > start, end, start + step)[:-1]
    return due, np.floor((start[1:] - due) / step + 1 - _MIN_FREE_SHARE).clip(0).astype(np.intp)


def _expand(counts: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each index repeated `counts` times, and the number of each repeat, from 0."""
    source = np.repeat(np.arange(counts.size), counts)
    return source, np.arange(source.size) - (counts.cumsum() - counts)[source]
