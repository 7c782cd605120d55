"""Summaries that take any number of values, a batch at a time, in bounded memory."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.clock import Floats
from vgi_solar.series import scores
from vgi_solar.validation.flags import MILD_IQR

# Finer than any figure shows. It leaves at most 9,000 distinct values per power of ten.
_DIGITS, _DECIMALS = 4, 2
# In W/m². Only brief cloud enhancement exceeds the sunlight above the atmosphere.
DENSITY_EDGES = np.arange(0, 1401, 10)


@dataclass(frozen=True)
class Box:
    """Tukey's boxplot. A whisker ends at the last value inside its fence."""

    q1: float
    median: float
    q3: float
    low_whisker: float
    high_whisker: float


class Histogram:
    """How often each value occurs, to four significant digits and at most two decimals."""

    def __init__(self) -> None:
        self._counts = pd.Series([], index=pd.Index([], dtype=float), dtype=float)

    def add(self, values: Floats) -> None:
        """Count a batch of values. Those that are not finite are ignored."""
        values = values[np.isfinite(values)]
        whole_digits = np.floor(np.log10(np.maximum(np.abs(values), 1))) + 1
        scale = 10.0 ** np.minimum(_DIGITS - whole_digits, _DECIMALS)
        distinct, counts = np.unique(np.round(values * scale) / scale, return_counts=True)
        self._counts = self._counts.add(pd.Series(counts, distinct), fill_value=0).sort_index()

    @property
    def values(self) -> Floats:
        """The distinct values, in ascending order."""
        return self._counts.index.to_numpy()

    @property
    def counts(self) -> Floats:
        return self._counts.to_numpy()

    @property
    def n(self) -> int:
        return int(self.counts.sum())

    def quantile(self, share: float) -> float:
        """The quantile at `share` (0 to 1), linearly interpolated like the outlier fences."""
        rank = share * (self.n - 1)
        ranks = [np.floor(rank), np.ceil(rank)]
        below, above = self.values[np.searchsorted(self.counts.cumsum(), ranks, side="right")]
        return float(below + (rank - ranks[0]) * (above - below))

    def box(self) -> Box:
        q1, median, q3 = map(self.quantile, (0.25, 0.5, 0.75))
        reach = MILD_IQR * (q3 - q1)
        inside = self.values[(self.values >= q1 - reach) & (self.values <= q3 + reach)]
        return Box(q1, median, q3, inside.min(initial=q1), inside.max(initial=q3))

    def percent_in(self, edges: Floats) -> Floats:
        """The percentage of all values in each bin. Values beyond the edges are in none.

        A value on an edge is split between both bins. Loggers give whole numbers, and the many
        errors of exactly zero would otherwise look like a bias.
        """
        upwards = np.histogram(self.values, edges, weights=self.counts)[0]
        downwards = np.histogram(-self.values, -edges[::-1], weights=self.counts)[0][::-1]
        return 50 * (upwards + downwards) / self.n


class Scatter:
    """Pairs of ground and satellite GHI [W/m²] counted on a grid, with their scores."""

    def __init__(self) -> None:
        self.counts = np.zeros((DENSITY_EDGES.size - 1,) * 2)
        self._sums = np.zeros((len(scores.SUMS), 1))

    def add(self, ground: Floats, satellite: Floats) -> None:
        # A thermopile reads slightly below zero at dawn; count that as zero.
        on_grid = np.maximum(ground, 0), np.maximum(satellite, 0)
        self.counts += np.histogram2d(*on_grid, bins=[DENSITY_EDGES, DENSITY_EDGES])[0]
        self._sums += scores.sums(satellite, ground, np.zeros(ground.size, np.intp), 1)

    @property
    def n(self) -> int:
        return round(self._score("n"))

    @property
    def mbe(self) -> float:
        return self._score("mbe")

    @property
    def rmse(self) -> float:
        return self._score("rmse")

    def _score(self, name: str) -> float:
        return scores.from_sums(dict(zip(scores.SUMS, self._sums, strict=True)))[name].item()
