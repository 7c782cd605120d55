"""Which of a station's samples were taken under a clear sky.

A day is judged on its own data and on earlier days', never on later ones, so that a forecast may
learn from the verdict.
"""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from pvlib.clearsky import detect_clearsky

from vgi_solar.clock import MINUTE, Floats, Mask, to_datetimes
from vgi_solar.errors import InputError
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.samples import Samples, Sky

# The Seville study's two rules.
_PHOTOMETER_GAP_S = 10 * MINUTE
_SHARE_OF_ENVELOPE = 0.7
# Bands of the sine of the sun's height, in which the envelope is traced.
_BANDS = 20
# No atmosphere lets more of the beam through; a reading above it is a fault.
_CLEAREST = 0.9
# pvlib has thresholds for steps up to this.
_COARSEST_MINUTES = 30
_FINE_WINDOW_MINUTES, _LONGEST_WINDOW_MINUTES = 10, 120


def by_aerosol(samples: Samples, measured: pd.DataFrame, atmosphere: Atmosphere) -> Mask:
    """A sun photometer publishes a value only when no cloud hides the sun."""
    times = atmosphere.aerosol_times("aeronet")
    times = times if times.size else atmosphere.aerosol_times("table")
    if not times.size:
        raise InputError(
            "--clear aerosol needs a sun photometer's measurements; give them with --atmosphere."
        )
    ends_run = np.diff(times) > _PHOTOMETER_GAP_S
    firsts, lasts = times[np.r_[True, ends_run]], times[np.r_[ends_run, True]]
    run = np.searchsorted(firsts, samples.start, "right") - 1
    return (run >= 0) & (samples.end <= lasts[run]) & (firsts[run] < lasts[run])


def by_dni(samples: Samples, measured: pd.DataFrame, atmosphere: Atmosphere) -> Mask:
    """The envelope is GTER's curve through the site's clearest days so far.

    It is never below the typical clear sky, or a record's first dull days would pass.
    """
    if measured["dni"].isna().all():
        raise InputError("--clear dni needs a column of DNI; use --clear ghi.")
    sine, top = samples.cos_zenith.mean(axis=1), samples.dni_extra[:, 0]
    clearness = measured["dni"].to_numpy() / top
    envelope = Sky(samples, Atmosphere()).irradiance("rest2").dni / top
    band = np.minimum(sine * _BANDS, _BANDS - 1).astype(int)
    by_day = pd.Series(clearness).groupby([samples.day, band]).median()
    best = by_day.where(by_day < _CLEAREST).unstack().cummax().ffill()
    for day, rows in samples.days():
        envelope[rows] = np.fmax(envelope[rows], _traced(best.loc[day], sine[rows]))
    return (clearness > _SHARE_OF_ENVELOPE * envelope) & (clearness < 1)


def _traced(best: pd.Series, sine: Floats) -> Floats:
    """Kn = A/(1 + B/sin α) is a straight line in the reciprocals."""
    # A band that has seen only cloud would drag the line down.
    best = best[(best > 0.2) & (best >= best.cummax())]
    if len(best) < 3:
        return np.full(sine.size, np.nan)
    slope, intercept = np.polyfit(_BANDS / (best.index + 0.5), 1 / best, 1, w=best**2)
    return 1 / np.maximum(intercept + slope / sine, 1 / _CLEAREST)


def by_ghi(samples: Samples, measured: pd.DataFrame, atmosphere: Atmosphere) -> Mask:
    """Reno and Hansen's (2016) detector, through pvlib, a day at a time."""
    ghi, typical = measured["ghi"].to_numpy(), Sky(samples, Atmosphere()).irradiance("rest2").ghi
    is_clear, steps = np.zeros(ghi.size, bool), []
    for _, rows in samples.days():
        if (times := samples.middle[rows]).size > 1:
            steps.append(max(round(np.median(np.diff(times)) / MINUTE), 1))
            if steps[-1] <= _COARSEST_MINUTES:
                is_clear[rows] = _detected(times, ghi[rows], typical[rows], steps[-1])
    if steps and min(steps) > _COARSEST_MINUTES:
        raise InputError(
            f"Clear periods cannot be told from GHI at steps over {_COARSEST_MINUTES} minutes; "
            "give finer values, or DNI, or only clear rows and --clear all."
        )
    # The detector rescales the clear sky to the day, and so can take an even overcast for it.
    return is_clear & (ghi > _SHARE_OF_ENVELOPE * typical)


def _detected(times: Floats, ghi: Floats, typical: Floats, minutes: int) -> Mask:
    """The detector needs a regular grid, on which a gap is NaN."""
    slot = ((times - times[0]) / (minutes * MINUTE) + 0.5).astype(int)
    grid = np.arange(max(slot[-1], _LONGEST_WINDOW_MINUTES) + 1)
    means = pd.DataFrame({"ghi": ghi, "typical": typical}).groupby(slot).mean().reindex(grid)
    means.index = to_datetimes(grid * minutes * MINUTE).as_unit("ns")
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        found = detect_clearsky(
            means["ghi"],
            means["typical"],
            # The authors' own limits are for one minute; Jordan and Hansen's (2023) for more.
            infer_limits=minutes > 1,
            window_length=_FINE_WINDOW_MINUTES,
        )
    return found.to_numpy()[slot]


def all_clear(samples: Samples, measured: pd.DataFrame, atmosphere: Atmosphere) -> Mask:
    return np.ones(len(measured), bool)


RULES: dict[str, tuple[Callable[[Samples, pd.DataFrame, Atmosphere], Mask], str]] = {
    "aerosol": (by_aerosol, "lie between aerosol measurements at most 10 minutes apart"),
    "dni": (by_dni, "have a DNI over 0.7 of the site's envelope"),
    "ghi": (by_ghi, "pass pvlib's detector of clear GHI"),
    "all": (all_clear, "were taken as clear, untested"),
}


def chosen_rule(
    asked: str, samples: Samples, measured: pd.DataFrame, atmosphere: Atmosphere
) -> str:
    """`auto` is the strictest evidence at hand."""
    if asked in RULES:
        return asked
    if asked != "auto":
        raise InputError(f"--clear cannot be '{asked}'; use auto, {', '.join(RULES)}.")
    if atmosphere.aerosol_times("aeronet").size and by_aerosol(samples, measured, atmosphere).any():
        return "aerosol"
    return "dni" if (measured["dni"] > 0).any() else "ghi"
