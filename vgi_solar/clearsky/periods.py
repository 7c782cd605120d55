"""Find a station's clear readings, on which models are scored and forecasts are fitted.

Each day is tested with its own readings and earlier ones only, so that a forecast fitted to the
result has not seen the future.
"""

import warnings
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from vgi_solar.clearsky.run import ModelRun, apparent_sun
from vgi_solar.clock import HOUR, MINUTE, Floats, Mask, to_datetimes
from vgi_solar.errors import InputError
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.resample import group_means
from vgi_solar.series.steps import step_of
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.atmosphere import Atmosphere

# Nearer the horizon, the instruments' own errors and the skyline dominate.
HIGHEST_ZENITH = 85.0
# An instant counts for the time between that day's instants, up to this.
_LONGEST_SPACING_S = HOUR
# The two thresholds of the study of Seville's GTER station.
_PHOTOMETER_GAP_S = 10 * MINUTE
_SHARE_OF_ENVELOPE = 0.7
# The envelope is fitted to this many bands of the sine of the sun's elevation.
_BANDS = 20
# Of DNI over its extraterrestrial value: a band with less has seen only cloud, and more is a fault.
_CLOUDY_KN, _HIGHEST_KN = 0.2, 0.9
# pvlib has thresholds for steps up to this.
_COARSEST_MINUTES = 30
_FINE_WINDOW_MINUTES, _LONGEST_WINDOW_MINUTES = 10, 120


def clear_periods(series: TimeSeries, atmosphere: Atmosphere, rule: str) -> tuple[TimeSeries, str]:
    """The readings taken under a clear sky with the sun over 5°, and a sentence that counts them.

    Parameters
    ----------
    series
        With a site, and ``ghi``, ``dni`` and ``dhi`` [W/m²].
    rule
        One of `RULES`, or "auto" for the strictest that the data allow.

    Returns
    -------
    The series has the three components, NaN unless positive, and in ``seconds`` the time that each
    reading counts for.
    """
    series = series[_is_sun_high(series)]
    series = series.with_values(seconds=_seconds_counted(series))
    rule = _chosen_rule(rule, series, atmosphere)
    detect, description = RULES[rule]
    # Under a clear sky every component is well above zero, unless its sensor is off.
    is_clear = np.any([series.values[name] > 0 for name in COMPONENTS], axis=0)
    if is_clear.any():
        is_clear &= detect(series, atmosphere)
    clear = series[is_clear]
    return clear.masked({name: clear.values[name] <= 0 for name in COMPONENTS}), (
        f"{is_clear.sum():,} of {is_clear.size:,} samples with the sun over "
        f"{90 - HIGHEST_ZENITH:g}° {description} (--clear {rule})."
    )


def solar_days(series: TimeSeries) -> Iterator[tuple[int, slice]]:
    """Each solar day of a series, counted from 1970, and its rows."""
    days, firsts = np.unique(series.day, return_index=True)
    for day, rows in zip(days, pairwise([*firsts, len(series)]), strict=True):
        yield int(day), slice(*rows)


def _is_sun_high(series: TimeSeries) -> Mask:
    samples, sun = apparent_sun(series)
    return ~samples.any(sun.zenith >= HIGHEST_ZENITH)


def _seconds_counted(series: TimeSeries) -> Floats:
    """By each day's own step, since a logger's step may change."""
    spacing = np.empty(len(series))
    for _, rows in solar_days(series):
        spacing[rows] = min(step_of(series.start[rows], series.start[rows]), _LONGEST_SPACING_S)
    return np.where(series.duration > 0, series.duration, spacing)


def _local_clear_sky(series: TimeSeries) -> TimeSeries:
    """What `clear_sky` gives with no atmosphere: REST2 with the site's usual turbidity.

    The default clear sky is that of clean air. Against it, half of a cloudless but usually dusty
    day at Niamey would fail the DNI test.
    """
    return ModelRun(series, Atmosphere()).irradiance("rest2")


def _by_aerosol(series: TimeSeries, atmosphere: Atmosphere) -> Mask:
    """A sun photometer publishes a value only when no cloud hides the sun."""
    times = atmosphere.aerosol_times("aeronet")
    times = times if times.size else atmosphere.aerosol_times("table")
    if not times.size:
        raise InputError(
            "--clear aerosol needs a sun photometer's measurements; give them with --atmosphere."
        )
    ends_run = np.diff(times) > _PHOTOMETER_GAP_S
    firsts, lasts = times[np.r_[True, ends_run]], times[np.r_[ends_run, True]]
    run = np.searchsorted(firsts, series.start, "right") - 1
    return (run >= 0) & (series.end <= lasts[run]) & (firsts[run] < lasts[run])


def _by_dni(series: TimeSeries, atmosphere: Atmosphere) -> Mask:
    """Compare DNI with an envelope: the curve of `gter` through the site's clearest days so far.

    The envelope is never below the local clear sky, or a record's first dull days would pass.
    """
    if np.isnan(series.values["dni"]).all():
        raise InputError("--clear dni needs a column of DNI; use --clear ghi.")
    samples, sun = apparent_sun(series)
    sine, top = samples.mean(sun.cos_zenith), samples.mean(np.asarray(sun.dni_extra))
    kn, envelope = series.values["dni"] / top, _local_clear_sky(series).values["dni"] / top
    band = np.minimum(sine * _BANDS, _BANDS - 1).astype(int)
    by_day = pd.Series(kn).groupby([series.day, band]).median()
    highest = by_day.where(by_day < _HIGHEST_KN).unstack().cummax().ffill()
    for day, rows in solar_days(series):
        envelope[rows] = np.fmax(envelope[rows], _fitted_envelope(highest.loc[day], sine[rows]))
    return (kn > _SHARE_OF_ENVELOPE * envelope) & (kn < 1)


def _fitted_envelope(highest: pd.Series, sine: Floats) -> Floats:
    """Fit Kn = A/(1 + B/sin h) to each band's highest Kn; 1/Kn is a straight line in 1/sin h."""
    highest = highest[(highest > _CLOUDY_KN) & (highest >= highest.cummax())]
    if len(highest) < 3:
        return np.full(sine.size, np.nan)
    slope, intercept = np.polyfit(_BANDS / (highest.index + 0.5), 1 / highest, 1, w=highest**2)
    return 1 / np.maximum(intercept + slope / sine, 1 / _HIGHEST_KN)


def _by_ghi(series: TimeSeries, atmosphere: Atmosphere) -> Mask:
    """The detector of Reno and Hansen (2016, Renewable Energy 90, 520), a day at a time."""
    series = series.with_values(ghi_clear=_local_clear_sky(series).ghi)
    is_clear, steps = np.zeros(len(series), bool), []
    for _, rows in solar_days(series):
        if len(day := series[rows]) > 1:
            steps.append(max(round(step_of(day.middle, day.middle) / MINUTE), 1))
            if steps[-1] <= _COARSEST_MINUTES:
                is_clear[rows] = _reno_hansen(day, steps[-1] * MINUTE)
    if steps and min(steps) > _COARSEST_MINUTES:
        raise InputError(
            f"Clear periods cannot be told from GHI at steps over {_COARSEST_MINUTES} minutes; "
            "give finer values, or DNI, or only clear rows and --clear all."
        )
    # The detector rescales the clear sky to the day, so an even overcast can pass it.
    return is_clear & (series.ghi > _SHARE_OF_ENVELOPE * series.values["ghi_clear"])


def _reno_hansen(day: TimeSeries, step: int) -> Mask:
    """pvlib's detector needs a regular grid, at least a window long, with NaN in the gaps."""
    from pvlib.clearsky import detect_clearsky

    cell = (day.middle - day.middle.min() + step // 2) // step
    size = max(cell.max(), _LONGEST_WINDOW_MINUTES) + 1
    table = pd.DataFrame(
        {name: group_means(day.values[name], cell, size) for name in ("ghi", "ghi_clear")},
        to_datetimes(step * np.arange(size)).tz_convert(None).as_unit("ns"),
    )
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        found = detect_clearsky(
            table["ghi"],
            table["ghi_clear"],
            # The authors' limits are for one minute; those of Jordan and Hansen (2023) for more.
            infer_limits=step > MINUTE,
            window_length=_FINE_WINDOW_MINUTES,
        )
    return found.to_numpy()[cell]


def _all_clear(series: TimeSeries, atmosphere: Atmosphere) -> Mask:
    return np.ones(len(series), bool)


# The choices of `--clear`: each one's detector, and what its clear readings have in common.
RULES: dict[str, tuple[Callable[[TimeSeries, Atmosphere], Mask], str]] = {
    "aerosol": (_by_aerosol, "lie between aerosol measurements at most 10 minutes apart"),
    "dni": (_by_dni, "have a DNI over 0.7 of the site's envelope"),
    "ghi": (_by_ghi, "pass pvlib's detector of clear GHI"),
    "all": (_all_clear, "were taken as clear, untested"),
}


def _chosen_rule(asked: str, series: TimeSeries, atmosphere: Atmosphere) -> str:
    if asked in RULES:
        return asked
    if asked != "auto":
        raise InputError(f"--clear cannot be '{asked}'; use auto, {', '.join(RULES)}.")
    if atmosphere.aerosol_times("aeronet").size and _by_aerosol(series, atmosphere).any():
        return "aerosol"
    return "dni" if (series.values["dni"] > 0).any() else "ghi"
