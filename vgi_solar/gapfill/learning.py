"""Learn, from gaps imagined in a station's own sound data, how its first guesses err."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from threadpoolctl import threadpool_limits

from vgi_solar.clock import Floats, Mask, Seconds
from vgi_solar.gapfill.edges import Gaps
from vgi_solar.gapfill.timeline import Timeline

# With less, a model learns one spell of weather.
_LEAST_DAYS, _LEAST_ROWS = 10, 150
# Examples: enough for the quantiles of the error, and no more than improve the fit.
_FEWEST, _MOST, _FOR_EACH_WANTED, _FROM_EACH_ROW = 4_000, 30_000, 30, 8
_MEMBERS, _YEAR_DAYS = 5, 367
_LAYERS, _PASSES, _BATCH = (64, 32), 10, 256
# The weight decay. Most of what an unseen sky does is noise, which a network must not learn.
DECAY = {"seen": 0.3, "unseen": 1.2}
# The members' mean is steadier than any one of them, and so earns this much more trust.
_MEAN_TRUST = 1.1
# Predictors are held within this many standard deviations, so that no network extrapolates far.
_REACH = 4


@contextmanager
def repeatable() -> Iterator[None]:
    """One thread: sums come out the same on any number of cores, and small fits run faster."""
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        yield


def is_enough(usable: Mask, line: Timeline) -> bool:
    return usable.sum() >= _LEAST_ROWS and np.unique(line.day[usable]).size >= _LEAST_DAYS


def richness_of(usable: Mask, line: Timeline) -> float:
    """From 1, for a year or less, to 2: more weather bears more examples, and needs less decay."""
    return float(np.clip(np.unique(line.day[usable]).size / _YEAR_DAYS, 1, 2))


def imagined(like: Gaps, usable: Mask, richness: float) -> Gaps:
    """Usable rows, each placed as far from its edges as some row of the real gaps is."""
    random = np.random.default_rng(0)
    pool = np.flatnonzero(usable)
    count = min(
        np.clip(_FOR_EACH_WANTED * len(like), _FEWEST, round(richness * _MOST)),
        _FROM_EACH_ROW * pool.size,
    )
    # Half the draws go by gap and not by row, or one long outage would drown the short ones.
    _, gap, lengths = np.unique(np.cumsum(np.diff(like.rows, prepend=-2) > 1), False, True, True)
    chances = (1 / len(like) + 1 / (lengths[gap] * lengths.size)) / 2
    drawn = like[random.choice(len(like), count, p=chances)]
    return Gaps(np.resize(random.permutation(pool), count), drawn.back, drawn.forward)


class Committee:
    """Small neural networks, each kept from a share of the days, on which it can then be tested."""

    def __init__(
        self, predictors: Floats, target: Floats, weight: Floats, days: Seconds, decay: float
    ) -> None:
        known = np.ma.masked_invalid(predictors)
        self._centre = known.mean(axis=0).filled(0).astype(np.float32)
        self._spread = known.std(axis=0).filled(0).astype(np.float32) + 1e-3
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
        # What does not hold on unseen days is dropped, so the first guess is seldom made worse.
        self._trust = 1.0
        unseen = self.predict(predictors, days)
        self._trust = np.clip(
            (weight * unseen) @ target / ((weight * unseen) @ unseen + 1e-9), 0, 1
        )

    def predict(self, predictors: Floats, days: Seconds | None = None) -> Floats:
        """The members' mean or, given each row's day, the word of the one that never saw it."""
        inputs = self._scaled(predictors)
        if days is None:
            outputs = np.mean([one.predict(inputs) for one in self._members], axis=0, dtype=float)
        else:
            fold, outputs = self._fold(days), np.zeros(days.size)
            for n in np.unique(fold):
                outputs[fold == n] = self._members[n].predict(inputs[fold == n])
        trust = min(self._trust * _MEAN_TRUST, 1) if days is None else self._trust
        return outputs * self._unit * trust

    def _fold(self, days: Seconds) -> Seconds:
        return np.searchsorted(self._days, days) % _MEMBERS

    def _scaled(self, predictors: Floats) -> Floats:
        return np.nan_to_num((predictors - self._centre) / self._spread).clip(-_REACH, _REACH)
