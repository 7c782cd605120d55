"""The forecast of Seville's GTER station: the curves of the last clear day, carried forward.

DNI = E0·A/(1 + B/sin α) and GHI = E0·C·(sin α)^D, where α is the sun's height.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from vgi_solar.clearsky.history import History
from vgi_solar.clock import HOUR, Floats, Seconds
from vgi_solar.sky.conditions import Irradiance
from vgi_solar.sky.samples import Samples

# The study's 720 samples of 5 seconds.
_LEAST_CLEAR_S = HOUR


def _dni(sine: Floats, a: Floats, b: Floats) -> Floats:
    return a * sine / (sine + b)


def _ghi(sine: Floats, c: Floats, d: Floats) -> Floats:
    return c * sine**d


# Each curve, its parameters, their first guess and their bounds. An hour of low sun hardly fixes
# two parameters, so the bounds, which are this project's, keep noon within what a sky can give.
_CURVES: dict[str, tuple[Callable[..., Floats], list[str], list[float], list[list[float]]]] = {
    "ghi": (_ghi, ["C", "D"], [0.8, 1.15], [[0.1, 1.0], [1.1, 1.6]]),
    "dni": (_dni, ["A", "B"], [0.85, 0.2], [[0.1, 0.01], [1.2, 2.0]]),
}


def fit(history: History, only_last: bool = False) -> pd.DataFrame:
    """A, B, C and D by solar day; NaN where a component had under an hour of clear samples."""
    days = list(history.samples.days())
    fitted = pd.DataFrame(np.nan, [day for day, _ in days], list("ABCD"))
    for name, (_, parameters, _, _) in _CURVES.items():
        measured = history.measured[name].to_numpy()
        for day, rows in reversed(days):
            at = rows.start + np.flatnonzero(~np.isnan(measured[rows]))
            if history.seconds[at].sum() >= _LEAST_CLEAR_S and at.size >= len(parameters):
                clearness = measured[at] / history.samples.dni_extra[at, 0]
                fitted.loc[day, parameters] = _fitted(
                    name, history.samples.cos_zenith[at], clearness
                )
                if only_last:
                    break
    return fitted


def _fitted(name: str, sine: Floats, clearness: Floats) -> Floats:
    curve, _, guess, bounds = _CURVES[name]
    return least_squares(lambda p: curve(sine, *p).mean(axis=1) - clearness, guess, bounds=bounds).x


def predict(fitted: pd.DataFrame, samples: Samples, before: Seconds) -> Irradiance:
    """Each sample from the last fit before its day in `before`; NaN where there is none."""
    latest = np.vstack([np.full(4, np.nan), fitted.ffill()])[np.searchsorted(fitted.index, before)]
    a, b, c, d = latest.T[:, :, None]
    ghi = samples.dni_extra * _ghi(samples.cos_zenith, c, d)
    dni = samples.dni_extra * _dni(samples.cos_zenith, a, b)
    dhi = np.maximum(ghi - dni * samples.cos_zenith, 0)
    return Irradiance(ghi.mean(axis=1), dni.mean(axis=1), dhi.mean(axis=1))
