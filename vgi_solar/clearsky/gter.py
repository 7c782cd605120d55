"""The forecast method of Seville's GTER station: the last clear day's curves, carried forward.

DNI = E₀·A/(1 + B/sin h) and GHI = E₀·C·(sin h)^D, where h is the sun's elevation and E₀ the
extraterrestrial irradiance.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from vgi_solar.clearsky.periods import solar_days
from vgi_solar.clearsky.run import apparent_sun
from vgi_solar.clock import HOUR, Floats, Seconds
from vgi_solar.series.timeseries import TimeSeries

# The method asks for 720 clear readings of 5 seconds.
_LEAST_CLEAR_S = HOUR


class _Curve(NamedTuple):
    # Irradiance over E₀, from sin h and the two parameters.
    formula: Callable[[Floats, Floats, Floats], Floats]
    parameters: list[str]
    first_guess: list[float]
    bounds: list[list[float]]


# The bounds are this project's. An hour of low sun hardly determines two parameters, and without
# them the curve could reach an impossible value at noon.
_CURVES = {
    "ghi": _Curve(
        lambda sine, c, d: c * sine**d, ["C", "D"], [0.8, 1.15], [[0.1, 1.0], [1.1, 1.6]]
    ),
    "dni": _Curve(
        lambda sine, a, b: a * sine / (sine + b), ["A", "B"], [0.85, 0.2], [[0.1, 0.01], [1.2, 2.0]]
    ),
}


def fit(clear: TimeSeries, only_last: bool = False) -> pd.DataFrame:
    """A, B, C and D by solar day, from the result of `periods.clear_periods`.

    NaN where a component has under an hour of clear readings. With `only_last`, each component is
    fitted only on its last day that has enough.
    """
    days = list(solar_days(clear))
    fitted = pd.DataFrame(np.nan, [day for day, _ in days], list("ABCD"))
    for name, curve in _CURVES.items():
        for day, rows in reversed(days):
            readings = clear[rows].known(name)
            is_enough = readings.values["seconds"].sum() >= _LEAST_CLEAR_S
            if is_enough and len(readings) >= len(curve.parameters):
                fitted.loc[day, curve.parameters] = _fit_day(readings, name)
                if only_last:
                    break
    return fitted


def _fit_day(readings: TimeSeries, name: str) -> Floats:
    curve, (samples, sun) = _CURVES[name], apparent_sun(readings)
    clearness = readings.values[name] / samples.mean(np.asarray(sun.dni_extra))

    def residuals(parameters: Floats) -> Floats:
        return samples.mean(curve.formula(sun.cos_zenith, *parameters)) - clearness

    return least_squares(residuals, curve.first_guess, bounds=curve.bounds).x


def predict(fitted: pd.DataFrame, series: TimeSeries, before: Seconds) -> TimeSeries:
    """``ghi``, ``dni`` and ``dhi`` [W/m²] over a series' intervals, from the result of `fit`.

    Each interval uses the last fit earlier than its solar day in `before`; NaN if there is none.
    """
    samples, sun = apparent_sun(series)
    latest = np.vstack([np.full(4, np.nan), fitted.ffill()])[np.searchsorted(fitted.index, before)]
    a, b, c, d = map(samples.repeat, latest.T)
    sine = np.maximum(sun.cos_zenith, 0)
    ghi = sun.dni_extra * _CURVES["ghi"].formula(sine, c, d)
    dni = sun.dni_extra * _CURVES["dni"].formula(sine, a, b)
    values = {"ghi": ghi, "dni": dni, "dhi": np.maximum(ghi - dni * sine, 0)}
    return series.with_columns({name: samples.mean(one) for name, one in values.items()})
