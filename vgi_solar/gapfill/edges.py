"""What was measured before a gap and after it.

Everything here looks only outwards from a gap. A gap can therefore be imagined around any measured
row, to learn from, without the row itself showing through.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from vgi_solar.clock import Floats, Mask, Seconds
from vgi_solar.gapfill.timeline import Rows, Timeline

# The distance to an edge that does not exist.
FAR_S = 10**9


@dataclass(frozen=True)
class Gaps:
    """Rows, each with the seconds back and forward to the nearest measurement it may use."""

    rows: Rows
    back: Seconds
    forward: Seconds

    @classmethod
    def around(cls, rows: Rows, is_known: Mask, line: Timeline) -> Self:
        """The real ones."""
        times = line.middle[rows]
        known = np.r_[-np.inf, line.middle[is_known], np.inf]
        after = np.searchsorted(known, times)
        distances = np.minimum([times - known[after - 1], known[after] - times], FAR_S)
        return cls(rows, *distances.astype(np.int64))

    def __getitem__(self, chosen: Rows | Mask | slice) -> Self:
        return type(self)(self.rows[chosen], self.back[chosen], self.forward[chosen])

    def __len__(self) -> int:
        return self.rows.size


class Edges:
    """One side of each of some gaps, in a series that is known on some rows."""

    def __init__(self, gaps: Gaps, side: int, is_known: Mask, line: Timeline) -> None:
        self._side, self._line = side, line
        self._known = np.flatnonzero(is_known)
        times, here = line.middle[self._known], line.middle[gaps.rows]
        if side < 0:
            self._at = np.searchsorted(times, here - np.maximum(gaps.back, 1), "right") - 1
        else:
            self._at = np.searchsorted(times, here + np.maximum(gaps.forward, 1), "left")
        self.exists = (self._at >= 0) & (self._at < times.size)
        self.distance = np.nan_to_num(np.abs(self.value(line.middle) - here), nan=FAR_S).clip(1)

    def value(self, series: Floats | Seconds, beyond: int = 0) -> Floats:
        """At the edge, or so many measurements further from the gap."""
        if not self._known.size:
            return np.full(self._at.size, np.nan)
        rows = self._known.take(self._at + beyond * self._side, mode="clip")
        return np.where(self.exists, series[rows], np.nan)

    def mean(self, series: Floats, weight: Floats, seconds: float) -> Floats:
        """Over that much measured time, outwards from the edge."""
        values = series[self._known]
        weights = np.where(np.isnan(values), 0, weight[self._known])
        far = self._at + self._side * (self._line.rows_in(seconds) - 1)
        first, last = np.minimum(self._at, far), np.maximum(self._at, far) + 1

        def total(parts: Floats) -> Floats:
            sums = np.r_[0, parts.cumsum()]
            return sums.take(last, mode="clip") - sums.take(first, mode="clip")

        divisor = total(weights)
        is_defined = self.exists & (divisor > 1e-6)
        return total(np.nan_to_num(values) * weights) / np.where(is_defined, divisor, np.nan)

    def roughness(self, series: Floats, weight: Floats, seconds: float) -> Floats:
        """The mean change from one measurement to the next."""
        values = series[self._known]
        outer = values.take(np.arange(values.size) + self._side, mode="clip")
        change = np.full(series.size, np.nan)
        change[self._known] = np.abs(values - outer)
        return self.mean(change, weight, seconds)


def both_sides(gaps: Gaps, is_known: Mask, line: Timeline) -> tuple[Edges, Edges]:
    return Edges(gaps, -1, is_known, line), Edges(gaps, 1, is_known, line)


def bridged(
    sides: tuple[Edges, Edges], level: Floats, misses: Sequence[Floats], memory_s: float
) -> tuple[Floats, Floats]:
    """A level moved by how far it missed at the edges, and the share of its error variance left.

    This is simple kriging, with a correlation that falls to 1/e after `memory_s`.
    """
    before, after = (np.exp(-side.distance / memory_s) for side in sides)
    divisor = 1 - (before * after) ** 2
    shift = before * (1 - after**2) * np.nan_to_num(misses[0])
    shift += after * (1 - before**2) * np.nan_to_num(misses[1])
    return level + shift / divisor, (1 - before**2) * (1 - after**2) / divisor
