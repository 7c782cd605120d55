"""The GTER method's diffuse fractions and clear-sky cap: Seville's, or fitted to a station."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib.atmosphere import get_relative_airmass

from vgi_solar.clock import Floats, Seconds
from vgi_solar.gapfill.daylight import Rows
from vgi_solar.gapfill.gter.days import SKY_CLASSES, Day
from vgi_solar.series.timeseries import TimeSeries

# Below this the study draws a straight line instead of trusting its models.
LOW_SUN_DEG = 5.0
# Kd = ρ1·Kt² + ρ2·Kt + ρ3 (its equation 4.7), by month, for clear, cloudy and overcast days.
_SEVILLE_KD = np.array([
    [[0.5565, -1.687, 1.093], [0.8031, -2.254, 1.453], [-1.395, 0.1232, 1.022]],
    [[0.9407, -2.296, 1.340], [0.2054, -1.599, 1.350], [-1.094, -0.1017, 1.049]],
    [[0.6636, -1.948, 1.234], [0.2829, -1.700, 1.352], [-0.9648, -0.1226, 1.043]],
    [[0.5001, -1.622, 1.075], [0.9336, -2.350, 1.451], [-0.4673, -0.6693, 1.126]],
    [[0.7657, -2.095, 1.291], [0.3842, -1.771, 1.345], [-0.3125, -0.7993, 1.150]],
    [[0.6557, -2.014, 1.296], [0.4238, -1.881, 1.379], [-0.03367, -1.180, 1.232]],
    [[0.7721, -2.192, 1.369], [0.2621, -1.634, 1.284], [0.06205, -1.185, 1.188]],
    [[0.4852, -1.863, 1.268], [0.7417, -2.159, 1.411], [-0.04233, -1.119, 1.200]],
    [[0.6407, -1.951, 1.250], [0.4913, -1.894, 1.349], [-0.5784, -0.5487, 1.119]],
    [[1.327, -2.949, 1.596], [0.9419, -2.29, 1.401], [-0.9437, -0.2346, 1.059]],
    [[0.4964, -2.247, 1.531], [0.4037, -1.719, 1.282], [-0.9796, -0.2751, 1.062]],
    [[0.2416, -1.241, 0.925], [0.8649, -2.283, 1.424], [-1.369, 0.1332, 1.010]],
])  # fmt: skip
# A and B of DNI ≤ E0·A/(1 + B·m), as cubics in the day of the year (4.14 and 4.15).
_SEVILLE_A = (-5.0445e-10, 1.2143e-6, -3.9955e-4, 0.9092)
_SEVILLE_B = (-1.2199e-8, 2.7126e-6, 5.6153e-4, 0.2298)
# A quadratic needs a few days of its class; the cap, enough for some to have been very clear.
_MIN_DAYS, _MIN_ROWS, _MIN_CAP_DAYS = 3, 30, 60
_CAP_QUANTILE, _CAP_BINS = 0.99, 8


@dataclass(frozen=True)
class Coefficients:
    # By month from 0, and by class: ρ1, ρ2 and ρ3.
    kd: Floats
    # Polynomials in the day of the year, highest power first.
    a: tuple[float, ...]
    b: tuple[float, ...]
    # How many of the 36 quadratics are the station's own.
    n_own: int = 0

    def diffuse_fraction(self, kt: Floats, day: Day, series: TimeSeries) -> Floats:
        # A day whose class is unknown gets the middle one.
        sky_class = SKY_CLASSES.index(day.sky_class) if day.sky_class in SKY_CLASSES else 1
        return np.polyval(self.kd[_month(day, series), sky_class], kt).clip(0, 1)

    def cap(self, day: Day, series: TimeSeries) -> Floats:
        """The highest DNI that may be generated."""
        date = _northern_date(day, series)
        number = (date - date.astype("datetime64[Y]")).astype(int) + 1
        a, b = np.polyval(self.a, number), np.polyval(self.b, number)
        return series.sky["dni_extra"][day.rows] * a / (1 + b * _airmass(day.rows, series))


SEVILLE = Coefficients(_SEVILLE_KD, _SEVILLE_A, _SEVILLE_B)


def fitted(series: TimeSeries, days: Sequence[Day]) -> Coefficients:
    """Fit to the station. A month with too few days adds its neighbours, or keeps Seville's."""
    ghi, dni = series.values["ghi"], series.values["dni"]
    is_usable = (series.sky["elevation"] > LOW_SUN_DEG) & (ghi > 0) & np.isfinite(dni)
    measured = [(day, day.rows[is_usable[day.rows]]) for day in days if not day.is_dni_bad]
    months = np.array([_month(day, series) for day, _ in measured], int)
    classes = np.array([day.sky_class for day, _ in measured], str)
    table, n_own = _SEVILLE_KD.copy(), 0
    for month, column in np.ndindex(table.shape[:2]):
        apart = np.abs((months - month + 6) % 12 - 6)
        for months_around in (0, 1):
            chosen = np.flatnonzero((apart <= months_around) & (classes == SKY_CLASSES[column]))
            if chosen.size >= _MIN_DAYS:
                rows = np.concatenate([measured[n][1] for n in chosen])
                if rows.size >= _MIN_ROWS:
                    table[month, column], n_own = _quadratic(rows, series), n_own + 1
                    break
    a, b = _cap(np.flatnonzero(is_usable), series) or (_SEVILLE_A, _SEVILLE_B)
    return Coefficients(table, a, b, n_own)


def _quadratic(rows: Rows, series: TimeSeries) -> Floats:
    ghi = series.values["ghi"][rows]
    kd = (1 - series.values["dni"][rows] * series.sky["cos_zenith"][rows] / ghi).clip(0, 1)
    return np.linalg.lstsq(np.vander(ghi / series.sky["ghi_extra"][rows], 3), kd)[0]


def _cap(rows: Rows, series: TimeSeries) -> tuple[tuple[float], tuple[float]] | None:
    """A and B, from the highest DNI at each air mass, in which E0/DNI is linear."""
    if np.unique(series.day[rows]).size < _MIN_CAP_DAYS:
        return None
    airmass = pd.Series(_airmass(rows, series))
    bins: Seconds = pd.qcut(airmass.rank(method="first"), _CAP_BINS, labels=False)
    kn = pd.Series(series.values["dni"][rows] / series.sky["dni_extra"][rows])
    tops = kn.groupby(bins).quantile(_CAP_QUANTILE)
    if tops.min() <= 0:
        return None
    slope, intercept = np.polyfit(airmass.groupby(bins).median(), 1 / tops, 1)
    return ((1 / intercept,), (slope / intercept,)) if min(slope, intercept) > 0 else None


def _airmass(rows: Rows, series: TimeSeries) -> Floats:
    return get_relative_airmass(np.degrees(np.arccos(series.sky["cos_zenith"][rows])))


def _northern_date(day: Day, series: TimeSeries) -> np.datetime64:
    """South of the equator, Seville's seasons come half a year later."""
    return np.datetime64(day.number + (182 if series.position.lat < 0 else 0), "D")


def _month(day: Day, series: TimeSeries) -> int:
    return int(_northern_date(day, series).astype("datetime64[M]").astype(int) % 12)
