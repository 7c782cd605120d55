"""The measurements before a gap and after it.

Everything here looks only outwards from a gap. So an artificial gap can be placed around any
measured row for training, and that row's own value cannot leak into its predictors.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from vgi_solar.clock import Floats, Mask, Seconds
from vgi_solar.gapfill.daylight import Rows
from vgi_solar.series.timeseries import TimeSeries

# The distance to an edge that does not exist.
FAR_S = 10**9


@dataclass(frozen=True)
class Gaps:
    """Rows, each with the seconds back and forward to the nearest measurement it may use."""

    rows: Rows
    back: Seconds
    forward: Seconds

    @classmethod
    def around(cls, rows: Rows, is_known: Mask, series: TimeSeries) -> Self:
        """The real gaps at these rows."""
        times = series.middle[rows]
        known = np.r_[-np.inf, series.middle[is_known], np.inf]
        after = np.searchsorted(known, times)
        distances = np.minimum([times - known[after - 1], known[after] - times], FAR_S)
        return cls(rows, *distances.astype(np.int64))

    def __getitem__(self, chosen: Rows | Mask | slice) -> Self:
        return type(self)(self.rows[chosen], self.back[chosen], self.forward[chosen])

    def __len__(self) -> int:
        return self.rows.size


class Edges:
    """The last known row before each gap (`side` -1), or the first one after it (`side` 1)."""

    def __init__(self, gaps: Gaps, side: int, is_known: Mask, series: TimeSeries) -> None:
        self._side, self._series = side, series
        self._known = np.flatnonzero(is_known)
        times, here = series.middle[self._known], series.middle[gaps.rows]
        if side < 0:
            self._at = np.searchsorted(times, here - np.maximum(gaps.back, 1), "right") - 1
        else:
            self._at = np.searchsorted(times, here + np.maximum(gaps.forward, 1), "left")
        self.exists = (self._at >= 0) & (self._at < times.size)
        self.distance = np.nan_to_num(np.abs(self.value(series.middle) - here), nan=FAR_S).clip(1)

    def value(self, column: Floats | Seconds, beyond: int = 0) -> Floats:
        """A column's value at the edge, or `beyond` measurements further from the gap."""
        if not self._known.size:
            return np.full(self._at.size, np.nan)
        rows = self._known.take(self._at + beyond * self._side, mode="clip")
        return np.where(self.exists, column[rows], np.nan)

    def mean(self, column: Floats, weight: Floats, seconds: float) -> Floats:
        """The weighted mean over `seconds` of measured time, outwards from the edge."""
        values = column[self._known]
        weights = np.where(np.isnan(values), 0, weight[self._known])
        far = self._at + self._side * (self._series.rows_in(seconds) - 1)
        first, last = np.minimum(self._at, far), np.maximum(self._at, far) + 1

        def total(parts: Floats) -> Floats:
            sums = np.r_[0, parts.cumsum()]
            return sums.take(last, mode="clip") - sums.take(first, mode="clip")

        divisor = total(weights)
        is_defined = self.exists & (divisor > 1e-6)
        return total(np.nan_to_num(values) * weights) / np.where(is_defined, divisor, np.nan)

    def roughness(self, column: Floats, weight: Floats, seconds: float) -> Floats:
        """The mean change from one measurement to the next."""
        values = column[self._known]
        outer = values.take(np.arange(values.size) + self._side, mode="clip")
        change = np.full(column.size, np.nan)
        change[self._known] = np.abs(values - outer)
        return self.mean(change, weight, seconds)


def both_sides(gaps: Gaps, is_known: Mask, series: TimeSeries) -> tuple[Edges, Edges]:
    return Edges(gaps, -1, is_known, series), Edges(gaps, 1, is_known, series)


def kriged(
    sides: tuple[Edges, Edges], level: Floats, residuals: Sequence[Floats], memory_s: float
) -> tuple[Floats, Floats]:
    """`level` corrected by its residuals at the edges, and the share of its error variance left.

    This is simple kriging, with a correlation that falls to 1/e after `memory_s`.
    """
    before, after = (np.exp(-side.distance / memory_s) for side in sides)
    divisor = 1 - (before * after) ** 2
    shift = before * (1 - after**2) * np.nan_to_num(residuals[0])
    shift += after * (1 - before**2) * np.nan_to_num(residuals[1])
    return level + shift / divisor, (1 - before**2) * (1 - after**2) / divisor
