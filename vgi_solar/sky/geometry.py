"""The sun over each interval of a series, and the ratios that take it out of the irradiance."""

import numpy as np
import pandas as pd
from pvlib import atmosphere

from vgi_solar.clock import MINUTE, Floats, Seconds
from vgi_solar.sky import sun
from vgi_solar.sky.site import Site
from vgi_solar.sky.typical import solar_constant, typical_clear_sky

# Between the instants over which an interval is averaged.
_TICK_S = 5 * MINUTE
_MOST_TICKS = 288
# A prime, so that the samples of a gap keep no step with the days.
_MOST_SAMPLES = 10_007
# Below this there is no ratio to speak of, only the sensors' offsets.
_LEAST_DIVISOR_W = 1.0


def sun_over(start: Seconds, end: Seconds, site: Site) -> pd.DataFrame:
    """One row per interval, whose bounds are Unix seconds. An instant ends as it starts.

    Returns
    -------
    At the middle: ``elevation`` [°, unrefracted], ``azimuth`` [°], ``airmass`` (Kasten-Young, NaN
    at night), ``dni_extra`` [W/m²] and ``day``, the local solar day counted from 1970.
    As means over the interval: ``cos_zenith`` (0 at night), ``sunlit`` (the share with the sun
    up), and ``ghi_extra``, ``ghi_clear``, ``dni_clear`` and ``dhi_clear`` [W/m²].
    """
    middle = (start + end) // 2
    azimuth, elevation = site.sun_at(middle)
    times = ticks(start, end)
    up = sun.direction(times.ravel(), site.lat, site.lon)[2].clip(-1, 1)
    dni, dhi = typical_clear_sky(
        times.ravel(), np.degrees(np.arcsin(up)), site.lat, site.elevation_m
    )
    cos_zenith = np.maximum(up, 0)
    at_ticks = {
        "cos_zenith": cos_zenith,
        "sunlit": up > 0,
        "ghi_clear": dni * cos_zenith + dhi,
        "dni_clear": dni,
        "dhi_clear": dhi,
    }
    means = {name: values.reshape(times.shape).mean(axis=1) for name, values in at_ticks.items()}
    dni_extra = solar_constant(middle.astype(float))
    at_middle = {
        "day": site.solar_day(middle),
        "elevation": elevation,
        "azimuth": azimuth,
        "airmass": atmosphere.get_relative_airmass(90 - elevation),
        "dni_extra": dni_extra,
    }
    ghi_extra = dni_extra * means["cos_zenith"]
    return pd.DataFrame(at_middle | means | {"ghi_extra": ghi_extra}, copy=False)


def ticks(start: Seconds, end: Seconds) -> Floats:
    """A row of evenly spread instants for each interval."""
    usual = np.median(end - start) if start.size else 0
    count = int(np.clip(np.ceil(usual / _TICK_S), 1, _MOST_TICKS))
    return start[:, None] + (end - start)[:, None] * ((np.arange(count) + 0.5) / count)


def indices(values: pd.DataFrame, sky: pd.DataFrame) -> pd.DataFrame:
    """The ratios of ``ghi``, ``dni`` and ``dhi`` under a `sun_over` table; NaN in the dark.

    ``kt`` is GHI over its extraterrestrial value and ``kn`` the same for DNI. ``kd`` is DHI/GHI,
    ``kb`` the beam's share of GHI, and ``kdd`` = 1 − ``kb``, the diffuse share that DNI implies.
    """
    ghi, dni, dhi = (values[name].to_numpy() for name in ("ghi", "dni", "dhi"))
    kb = ratio(dni * sky["cos_zenith"].to_numpy(), ghi)
    columns = {
        "kt": ratio(ghi, sky["ghi_extra"].to_numpy()),
        "kn": dni / sky["dni_extra"].to_numpy(),
        "kd": ratio(dhi, ghi),
        "kb": kb,
        "kdd": 1 - kb,
    }
    return pd.DataFrame(columns, index=values.index, copy=False)


def ratio(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole >= _LEAST_DIVISOR_W, whole, np.nan)


def absent_daylight(rows: pd.DataFrame, step: int, site: Site) -> int:
    """How many intervals with the sun up have no row, between the first row and the last."""
    start, end = np.sort(rows["start"]), np.sort(rows["end"])
    reach = np.where(end > start, end, start + step)
    lacking = np.maximum(np.rint((start[1:] - reach[:-1]) / step).astype(np.int64), 0)
    # A long gap is sampled, so that a stray date costs nothing.
    samples = np.minimum(lacking, _MOST_SAMPLES)
    gap = np.repeat(np.arange(samples.size), samples)
    within = np.arange(gap.size) - np.repeat(samples.cumsum() - samples, samples)
    stands_for = lacking[gap] / samples[gap]
    times = reach[gap] + step * (within + 0.5) * stands_for
    return round(float(stands_for @ (site.sun_at(times)[1] > 0)))
