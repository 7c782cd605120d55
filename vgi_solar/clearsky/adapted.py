"""REST2, corrected from the station's own earlier clear days.

For each component, ln(measured/modelled) is taken as a straight line in air mass: a level, as
from a sensor's calibration, and a slope, as from a wrong turbidity. Two such lines add up. The
lasting one averages about a month of clear days, and stays however old they grow. The passing one
fits what that leaves of the last few days, and fades as they recede, so it cannot go stale.

The form and its constants were chosen on Cabauw 2014, Qiqihar 2024, Lyngby 2016, and Palaiseau up
to 27 June 2024. The error there depends only weakly on the constants.
"""

from dataclasses import dataclass

import numpy as np

from vgi_solar.clearsky.feeds import midnight_of
from vgi_solar.clearsky.history import History
from vgi_solar.clock import DAY, MINUTE, Floats, Seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.conditions import Irradiance
from vgi_solar.sky.samples import Samples, Sky

BASE = "rest2"

# Each line's memory in days, and its pull towards no correction, in days of evidence.
_LASTING_DAYS, _LASTING_PULL = 30.0, 0.1
_PASSING_DAYS, _PASSING_PULL = 2.0, 0.3
# A day's samples err together, so no day counts for more than one. This much counts for half.
_HALF_A_DAYS_WORTH_S = 30 * MINUTE
# A logarithm this far from its day's median is a cloud or a spike, and is held there.
_FARTHEST = 0.3


@dataclass(frozen=True)
class _Evidence:
    """One component's normal equations of weighted least squares, a set for each day."""

    days: Seconds
    matrices: Floats
    vectors: Floats

    def line(self, day: int, before: int) -> Floats:
        """The level and slope for a day, from the days before another."""
        count = np.searchsorted(self.days, before)
        if not count:
            return np.zeros(2)
        days, matrices, vectors = self.days[:count], self.matrices[:count], self.vectors[:count]

        def solved(weights: Floats, pull: float, unexplained: Floats) -> Floats:
            matrix = np.tensordot(weights, matrices, 1) + pull * np.eye(2)
            return np.linalg.solve(matrix, weights @ unexplained)

        lasting = solved(np.exp((days - days[-1]) / _LASTING_DAYS), _LASTING_PULL, vectors)
        recency = np.exp((days - day) / _PASSING_DAYS)
        return lasting + solved(recency, _PASSING_PULL, vectors - matrices @ lasting)


Adaptation = dict[str, _Evidence]


def fit(history: History, atmosphere: Atmosphere) -> Adaptation:
    """Each day is modelled with what was known of the atmosphere by its end."""
    samples = history.samples
    modelled = Sky(samples, atmosphere, midnight_of(samples) + DAY).irradiance(BASE)
    return {
        name: _evidence(history, history.measured[name].to_numpy(), values)
        for name, values in zip(COMPONENTS, modelled, strict=True)
    }


def _evidence(history: History, measured: Floats, modelled: Floats) -> _Evidence:
    terms, is_usable = _terms(history.samples), (measured > 0) & (modelled > 1)
    days, matrices, vectors = [], [], []
    for day, rows in history.samples.days():
        at = rows.start + np.flatnonzero(is_usable[rows])
        if not at.size:
            continue
        error = np.log(measured[at] / modelled[at])
        error = error.clip(np.median(error) - _FARTHEST, np.median(error) + _FARTHEST)
        # By the square of the irradiance, which makes it least squares in W/m².
        weights, seconds = modelled[at] ** 2, history.seconds[at].sum()
        weighted = terms[at].T * (
            weights / weights.sum() * seconds / (seconds + _HALF_A_DAYS_WORTH_S)
        )
        days.append(day)
        matrices.append(weighted @ terms[at])
        vectors.append(weighted @ error)
    return _Evidence(np.array(days, np.int64), np.array(matrices), np.array(vectors))


def predict(
    adaptation: Adaptation, samples: Samples, base: Irradiance, before: Seconds
) -> Irradiance:
    """Correct `base`, each sample from the days before its day in `before`.

    A component that has not been measured follows from the others.
    """
    terms, result = _terms(samples), np.array(base)
    for day, rows in samples.days():
        cutoff = int(before[rows.start])
        factors = {
            name: np.exp(terms[rows] @ evidence.line(day, cutoff))
            for name, evidence in adaptation.items()
            if (evidence.days < cutoff).any()
        }
        ghi, dni, dhi = (values[rows] for values in base)
        overall = factors.get("ghi", 1.0)
        direct = factors.get("dni", overall)
        remainder = np.maximum(overall * ghi - direct * (ghi - dhi), 0)
        diffuse = factors["dhi"] * dhi if "dhi" in factors else remainder
        result[:, rows] = overall * ghi, direct * dni, diffuse
    return Irradiance(*result)


def _terms(samples: Samples) -> Floats:
    """One, and an air mass that is 0 with the sun at 35° and stops growing at 5°."""
    sine = np.maximum(samples.cos_zenith.mean(axis=1), np.sin(np.radians(5)))
    return np.column_stack([np.ones(sine.size), 1 / (sine + 0.1) - 1.5])
