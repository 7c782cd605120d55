"""A clock's corrections by day, with the shift that each clear day shows by itself.

The corrections come from `clock_search`. The daily shifts are only reported, as a second opinion:
they follow CIEMAT's method as the Seville study applies it, which slides the GHI along the
extraterrestrial curve until its largest Kt is smallest. A tilted sensor misleads that method.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vgi_solar.checks.clock_search import errors_only, offset_on
from vgi_solar.checks.limits import SUN_UP_DEG
from vgi_solar.checks.screening import hourly_or_finer, screen, solar_days
from vgi_solar.clock import DAY, HOUR, MINUTE, Floats, Seconds
from vgi_solar.series.resample import coarsen
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky
from vgi_solar.sky.sampling import SAMPLE_STEP_S
from vgi_solar.sky.site import Site
from vgi_solar.sky.sun import dni_extra

# A shorter period is never corrected.
LEAST_DAYS = 3
# In minutes. A clear day's shift is good to 5 or 10, and sound stations have lone days at 15.
LEAST_SHIFT = 20
_SLIDE_MIN, _REACH_MIN = 5, 90
# A clear day has this share of the clear sky's light, and a curve this smooth.
_CLEAR_SHARE, _MOST_ROUGHNESS = 0.75, 0.05


@dataclass(frozen=True)
class Centring:
    """The minutes to add to a series' stamps.

    Attributes
    ----------
    shift
        For each row.
    days
        By solar day: the shift `measured` if the day is clear, else NaN, and the shift `applied`.
    """

    shift: Seconds
    days: pd.DataFrame


def centre(series: TimeSeries, apply: bool = True) -> Centring:
    """Check the clock of a series with a site by its GHI [W/m²]. Unless `apply`, shifts are 0."""
    site, readings, days = series.position, hourly_or_finer(series), solar_days(series)
    shift, measured = np.zeros(len(series), np.int64), pd.Series(dtype=float)
    if len(readings):
        screened = screen(readings)
        if apply:
            errors = errors_only(screened.clock())
            errors = [p if p.n_days >= LEAST_DAYS else replace(p, offset_s=0) for p in errors]
            shift = -offset_on(errors, days) // MINUTE
        # In a wrong zone, the site's midnight may fall in the logger's daytime.
        zone_s = HOUR * round(_centroid_shift(readings.middle, readings.ghi, site) / 60)
        days = site.solar_day(series.middle + zone_s)
        measured = _clear_day_shifts(coarsen(readings, _SLIDE_MIN * MINUTE), screened.sky, zone_s)
    applied = pd.Series(shift).groupby(days).quantile(0.5, interpolation="lower")
    table = pd.DataFrame({"measured": measured, "applied": applied}, applied.index)
    return Centring(shift, table)


def _centroid_shift(middle: Seconds, ghi: Floats, site: Site) -> float:
    """The minutes from the circular mean time of the light to mean noon."""
    turns = (middle + site.lon * DAY / 360) / DAY - 0.5
    return float(-np.angle(ghi.clip(0, 1400) @ np.exp(2j * np.pi * turns)) / np.pi * 12 * 60)


def _clear_day_shifts(series: TimeSeries, sky: Sky, zone_s: int) -> pd.Series:
    """The shift in minutes, indexed by the solar days that are clear."""
    extraterrestrial = sky.averager(dni_extra(sky.times) * sky.up.clip(0))
    elevation = sky.averager(sky.elevation)
    days, step, found = sky.site.solar_day(series.middle + zone_s), series.step, {}
    for day, rows in pd.Series(days).groupby(days).indices.items():
        own = series[rows]
        rough = _SLIDE_MIN * round(_centroid_shift(own.middle, own.ghi, sky.site) / _SLIDE_MIN)
        if not _is_clear(own.shifted(rough * MINUTE), sky, day, max(step, _SLIDE_MIN * MINUTE)):
            continue
        shifts = rough + np.arange(-_REACH_MIN, _REACH_MIN + 1, _SLIDE_MIN)
        moved = own.start + shifts[:, None] * MINUTE, own.end + shifts[:, None] * MINUTE
        is_high = elevation(*moved) > SUN_UP_DEG
        kt = np.divide(own.ghi, extraterrestrial(*moved), np.zeros(is_high.shape), where=is_high)
        best = np.where(is_high.any(axis=1), kt.max(axis=1), np.inf).argmin()
        if 0 < best < shifts.size - 1:
            found[day] = shifts[best]
    return pd.Series(found, dtype=float)


def _is_clear(series: TimeSeries, sky: Sky, day: int, step: int) -> bool:
    """Whether one day's readings, roughly centred, are complete, bright and smooth."""
    samples = slice(*np.searchsorted(sky.times, [sky.site.midnight(day + n) for n in (0, 1)]))
    high_s = (sky.elevation[samples] > SUN_UP_DEG).sum() * SAMPLE_STEP_S
    high = series[sky.site.sun_at(series.middle)[1] > SUN_UP_DEG]
    if high_s < 3 * HOUR or len(high) < max(4, 0.9 * high_s // step):
        return False
    index = high.ghi / sky.clear(high.start, high.end)
    level = np.median(index)
    return bool(level >= _CLEAR_SHARE and _roughness(index) <= _MOST_ROUGHNESS * level)


def _roughness(index: Floats) -> float:
    """The largest departure from a parabola, which absorbs haze and the remaining shift."""
    x = np.linspace(-1, 1, index.size)
    weight = 1.1 - x**2
    smooth = np.polyval(np.polyfit(x, index, 2, w=weight), x)
    return float(np.max(np.abs(index - smooth) * weight))
