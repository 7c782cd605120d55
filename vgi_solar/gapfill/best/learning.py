"""Learn the errors of the first guess, from artificial gaps in a station's sound data."""

import numpy as np
from sklearn.neural_network import MLPRegressor

from vgi_solar.clock import Floats, Mask, Seconds
from vgi_solar.gapfill.edges import Gaps
from vgi_solar.series.timeseries import TimeSeries

# Examples: enough for the quantiles of the error, and no more than improve the fit.
_MIN_EXAMPLES, _MAX_EXAMPLES, _FOR_EACH_WANTED, _FROM_EACH_ROW = 4_000, 30_000, 30, 8
_MEMBERS, _YEAR_DAYS = 5, 367
_LAYERS, _PASSES, _BATCH = (64, 32), 10, 256
# The weight decay. It is higher where neither GHI nor DNI was measured, since the target is then
# mostly noise.
DECAY = {"measured": 0.3, "unmeasured": 1.2}
# The members' mean is less noisy than any one of them, so it is shrunk less, by this factor.
_MEAN_GAIN = 1.1
# Predictors are held within this many standard deviations, so that no network extrapolates far.
_MAX_DEVIATIONS = 4


def years_of(usable: Mask, series: TimeSeries) -> float:
    """The years of usable data, from 1 to 2. More years allow more examples and less decay."""
    return float(np.clip(np.unique(series.day[usable]).size / _YEAR_DAYS, 1, 2))


def artificial_gaps(like: Gaps, usable: Mask, years: float) -> Gaps:
    """Usable rows, each placed as far from its edges as some row of the real gaps is."""
    random = np.random.default_rng(0)
    pool = np.flatnonzero(usable)
    count = min(
        np.clip(_FOR_EACH_WANTED * len(like), _MIN_EXAMPLES, round(years * _MAX_EXAMPLES)),
        _FROM_EACH_ROW * pool.size,
    )
    # Half the draws are by gap and not by row, or one long outage would outweigh the short gaps.
    _, gap, lengths = np.unique(np.cumsum(np.diff(like.rows, prepend=-2) > 1), False, True, True)
    chances = (1 / len(like) + 1 / (lengths[gap] * lengths.size)) / 2
    drawn = like[random.choice(len(like), count, p=chances)]
    return Gaps(np.resize(random.permutation(pool), count), drawn.back, drawn.forward)


class Ensemble:
    """Small neural networks. Each leaves out a fifth of the days, on which it can be tested."""

    def __init__(
        self, predictors: Floats, target: Floats, weight: Floats, days: Seconds, decay: float
    ) -> None:
        known = np.ma.masked_invalid(predictors)
        self._centre = known.mean(axis=0).filled(0).astype(np.float32)
        self._deviation = known.std(axis=0).filled(0).astype(np.float32) + 1e-3
        self._unit = float(target.std()) + 1e-6
        self._days = np.unique(days)
        inputs, outputs = self._scaled(predictors), (target / self._unit).astype(np.float32)
        weight = (weight / weight.mean()).astype(np.float32)
        fold = self._fold(days)
        self._members = [
            MLPRegressor(
                hidden_layer_sizes=_LAYERS,
                alpha=decay,
                batch_size=int(np.clip(len(target) // 25, 16, _BATCH)),
                learning_rate_init=0.002,
                max_iter=_PASSES,
                shuffle=False,  # the examples were drawn in a random order
                random_state=n,
            ).fit(inputs[fold != n], outputs[fold != n], sample_weight=weight[fold != n])
            for n in range(_MEMBERS)
        ]
        # Shrunk to what holds on unseen days, the correction seldom makes a guess worse.
        self._shrinkage = 1.0
        unseen = self.predict(predictors, days)
        self._shrinkage = np.clip(
            (weight * unseen) @ target / ((weight * unseen) @ unseen + 1e-9), 0, 1
        )

    def predict(self, predictors: Floats, days: Seconds | None = None) -> Floats:
        """The members' mean or, given each row's day, that of the member that left it out."""
        inputs = self._scaled(predictors)
        if days is None:
            outputs = np.mean([one.predict(inputs) for one in self._members], axis=0, dtype=float)
        else:
            fold, outputs = self._fold(days), np.zeros(days.size)
            for n in np.unique(fold):
                outputs[fold == n] = self._members[n].predict(inputs[fold == n])
        shrinkage = min(self._shrinkage * _MEAN_GAIN, 1) if days is None else self._shrinkage
        return outputs * self._unit * shrinkage

    def _fold(self, days: Seconds) -> Seconds:
        return np.searchsorted(self._days, days) % _MEMBERS

    def _scaled(self, predictors: Floats) -> Floats:
        return np.nan_to_num((predictors - self._centre) / self._deviation).clip(
            -_MAX_DEVIATIONS, _MAX_DEVIATIONS
        )
