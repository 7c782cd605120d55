"""90 % intervals, from the errors that the same filler made on values it had not seen.

This is split conformal prediction with normalised errors: trees predict the size of each error,
and the quantiles of error over size set the bounds.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from vgi_solar.clock import Floats
from vgi_solar.gapfill import physics
from vgi_solar.gapfill.daylight import Rows, index_of, scale_of
from vgi_solar.series.timeseries import TimeSeries

if TYPE_CHECKING:
    from sklearn.ensemble import HistGradientBoostingRegressor

COVERAGE = 0.9
TAILS = ((1 - COVERAGE) / 2, (1 + COVERAGE) / 2)
# Times a half-width, the offsets of the low and the high bound.
SIDES = np.array([[-1.0], [1.0]])
# Quantiles are taken by level of the estimate, since errors are skewed in opposite directions
# under dull and bright skies.
_LEVELS, _ROWS_A_LEVEL = 8, 300
# In clear-sky index: about a logger's resolution.
_MIN_ERROR = 0.001
# The factors tried for the final calibration of the width.
_FACTORS = np.geomspace(0.5, 2, 41)
# Near the horizon, errors are small and mostly the sensors' offsets.
_LOW_SUN_DEG, _LOW_SUN_WEIGHT = 5.0, 0.1
# The most by which negative readings raise the coverage aimed at.
_MAX_ALLOWANCE = 0.03


@dataclass(frozen=True)
class Estimates:
    """Estimates as clear-sky indices, with their upper limit and the predictors of their error."""

    value: Floats
    highest: Floats
    predictors: Floats

    @classmethod
    def of(
        cls,
        name: str,
        values: Floats,
        known: Mapping[str, Floats],
        predictors: Floats,
        series: TimeSeries,
        rows: Rows,
    ) -> Self:
        scale = scale_of(series, name)[rows]
        index = values / scale
        matrix = np.column_stack([index.astype(np.float32), np.nan_to_num(predictors, nan=-9)])
        return cls(index, physics.highest(name, known, series, rows) / scale, matrix)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def within(self, offsets: Floats) -> Floats:
        low, high = (self.value + offsets).clip(0, self.highest)
        return np.array([np.minimum(low, self.value), np.maximum(high, self.value)])


class ErrorModel:
    """Predicts intervals. It is fitted to `trial` estimates of measurements that were hidden."""

    def __init__(self, trial: Estimates, name: str, rows: Rows, series: TimeSeries) -> None:
        read, days = index_of(series, name)[rows], series.day[rows]
        truth = read.clip(0)
        error = truth - trial.value
        # Trees underestimate the errors they were fitted to, so each half predicts the other's.
        is_odd = np.unique(days, return_inverse=True)[1] % 2 == 1
        self._halves, size = [], np.empty(error.size)
        for half in (is_odd, ~is_odd):
            self._halves.append(_trees().fit(trial.predictors[half], np.sqrt(abs(error[half]))))
            size[~half] = _size(self._halves[-1], trial.predictors[~half])

        count = np.clip(error.size // _ROWS_A_LEVEL, 1, _LEVELS)
        groups = np.array_split(np.argsort(trial.value, kind="stable"), count)
        self._levels = [np.median(trial.value[group]) for group in groups]
        self._tails = np.transpose([np.quantile((error / size)[group], TAILS) for group in groups])

        # Limits, and exact zeros of DNI, move the coverage; one factor restores it.
        offsets = self._offsets(trial, size)
        candidates = (trial.within(factor * offsets) for factor in _FACTORS)
        weight = np.where(series.sky["elevation"][rows] > _LOW_SUN_DEG, 1, _LOW_SUN_WEIGHT)
        coverage = np.average(
            [(low <= truth) & (truth <= high) for low, high in candidates], 1, weight
        )
        # An offset puts some readings of no light below zero, where no interval reaches. Aim
        # halfway between counting them as missed, and as the zeros that they stand for.
        target_coverage = COVERAGE + min(np.average(read < 0, weights=weight) / 2, _MAX_ALLOWANCE)
        self._tails *= _FACTORS[np.abs(coverage - target_coverage).argmin()]

    def bounds(self, wanted: Estimates) -> Floats:
        """Two rows, low and high."""
        size = np.mean([_size(trees, wanted.predictors) for trees in self._halves], axis=0)
        return wanted.within(self._offsets(wanted, size))

    def _offsets(self, some: Estimates, size: Floats) -> Floats:
        return size * np.array([np.interp(some.value, self._levels, tail) for tail in self._tails])


def _size(trees: "HistGradientBoostingRegressor", predictors: Floats) -> Floats:
    """The expected size of the error. The fit is to its square root, to resist outliers."""
    return trees.predict(predictors).clip(0) ** 2 + _MIN_ERROR


def _trees() -> "HistGradientBoostingRegressor":
    from sklearn.ensemble import HistGradientBoostingRegressor

    return HistGradientBoostingRegressor(
        learning_rate=0.2,
        max_iter=30,
        max_leaf_nodes=12,
        min_samples_leaf=40,
        max_bins=31,
        early_stopping=False,
        random_state=0,
    )
