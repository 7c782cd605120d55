"""REST2, corrected from the station's own earlier clear days. The method is this project's.

For each component, ln(measured/modelled) is fitted as a straight line in air mass. The intercept
absorbs a sensor's calibration error, and the slope a wrong turbidity. The correction is the sum of
two such lines. The long-term one averages about a month of clear days, and is kept however old
they are. The short-term one fits the remaining error of the last few days, and decays to zero.

The form and its constants were chosen on Cabauw 2014, Qiqihar 2024, Lyngby 2016, and Palaiseau up
to 27 June 2024. The error there depends only weakly on the constants.
"""

from dataclasses import dataclass

import numpy as np

from vgi_solar.clearsky.input_timing import start_of_day
from vgi_solar.clearsky.periods import solar_days
from vgi_solar.clearsky.run import ModelRun, apparent_sun
from vgi_solar.clock import DAY, MINUTE, Floats, Seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.atmosphere import Atmosphere

BASE_MODEL = "rest2"

# Each line's time constant, and its ridge penalty as a number of days that show no error.
_LONG_TERM_DAYS, _LONG_TERM_RIDGE = 30.0, 0.1
_SHORT_TERM_DAYS, _SHORT_TERM_RIDGE = 2.0, 0.3
# Errors within a day are correlated, so a day's weight is at most 1. This much clear time gives ½.
_HALF_WEIGHT_S = 30 * MINUTE
# A log ratio further than this from its day's median is a cloud or a spike, and is clipped.
_LARGEST_DEVIATION = 0.3


@dataclass(frozen=True)
class DailyFits:
    """One component's normal equations of weighted least squares, a set for each solar day."""

    days: Seconds
    matrices: Floats
    vectors: Floats

    def line(self, day: int, before: int) -> Floats | None:
        """The intercept and slope for `day`, from the days earlier than `before`, if any."""
        count = np.searchsorted(self.days, before)
        if not count:
            return None
        days, matrices, vectors = self.days[:count], self.matrices[:count], self.vectors[:count]

        def solved(weights: Floats, ridge: float, unexplained: Floats) -> Floats:
            matrix = np.tensordot(weights, matrices, 1) + ridge * np.eye(2)
            return np.linalg.solve(matrix, weights @ unexplained)

        long_term = solved(np.exp((days - days[-1]) / _LONG_TERM_DAYS), _LONG_TERM_RIDGE, vectors)
        recency = np.exp((days - day) / _SHORT_TERM_DAYS)
        return long_term + solved(recency, _SHORT_TERM_RIDGE, vectors - matrices @ long_term)


def fit(clear: TimeSeries, atmosphere: Atmosphere) -> dict[str, DailyFits]:
    """Each component's errors, from the result of `periods.clear_periods`.

    Each day is modelled with what was known of the atmosphere by its end.
    """
    modelled = ModelRun(clear, atmosphere, start_of_day(clear) + DAY).irradiance(BASE_MODEL)
    terms = _regressors(clear)
    return {name: _daily_fits(clear, name, modelled.values[name], terms) for name in COMPONENTS}


def _daily_fits(clear: TimeSeries, name: str, modelled: Floats, terms: Floats) -> DailyFits:
    measured = clear.values[name]
    is_usable = (measured > 0) & (modelled > 1)
    days, matrices, vectors = [], [], []
    for day, rows in solar_days(clear):
        at = rows.start + np.flatnonzero(is_usable[rows])
        if not at.size:
            continue
        error = np.log(measured[at] / modelled[at])
        median = np.median(error)
        error = error.clip(median - _LARGEST_DEVIATION, median + _LARGEST_DEVIATION)
        # Weighting by the square of the irradiance makes it least squares in W/m².
        weights, seconds = modelled[at] ** 2, clear.values["seconds"][at].sum()
        weighted = terms[at].T * (weights / weights.sum() * seconds / (seconds + _HALF_WEIGHT_S))
        days.append(day)
        matrices.append(weighted @ terms[at])
        vectors.append(weighted @ error)
    return DailyFits(np.array(days, np.int64), np.array(matrices), np.array(vectors))


def predict(fits: dict[str, DailyFits], base: TimeSeries, before: Seconds) -> TimeSeries:
    """Correct `base`, the output of `BASE_MODEL` [W/m²], with the result of `fit`.

    Each interval uses the days earlier than its solar day in `before`. A component that has not
    been measured follows from the others.
    """
    terms, result = _regressors(base), np.array([base.values[name] for name in COMPONENTS])
    for day, rows in solar_days(base):
        factors = {
            name: np.exp(terms[rows] @ line)
            for name, daily in fits.items()
            if (line := daily.line(day, int(before[rows.start]))) is not None
        }
        ghi, dni, dhi = result[:, rows]
        overall = factors.get("ghi", 1.0)
        direct = factors.get("dni", overall)
        remainder = np.maximum(overall * ghi - direct * (ghi - dhi), 0)
        diffuse = factors["dhi"] * dhi if "dhi" in factors else remainder
        result[:, rows] = overall * ghi, direct * dni, diffuse
    return base.with_columns(dict(zip(COMPONENTS, result, strict=True)))


def _regressors(series: TimeSeries) -> Floats:
    """A constant, and an air mass that is 0 with the sun at 35° and stops growing below 5°."""
    samples, sun = apparent_sun(series)
    sine = np.maximum(samples.mean(np.maximum(sun.cos_zenith, 0)), np.sin(np.radians(5)))
    return np.column_stack([np.ones(sine.size), 1 / (sine + 0.1) - 1.5])
