"""Fit a response that falls towards a low sun in all directions: a sensor's cosine error.

Left out of the model, it would look like a seasonal drift, or like shade all round the horizon.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import theilslopes

from vgi_solar.clock import Floats, Mask, Seconds
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.expectation import HIGH_SUN_DEG
from vgi_solar.series import daily

ELEVATIONS_DEG = np.array([5.0, 10, 15, 20, 25, 30, 40, 50, 60, 75, 90])
_SLANT_BANDS = 10
# Clouds only remove light, so a high quantile of the ratios shows the response in sunshine.
_TOP = 0.85
_LEAST_BAND_DAYS = 3
# The loss must show over the elevations that the record has, to this share of the tolerance.
_LEAST_SEEN = 0.8
# A cosine error is gradual. At a horizon's edge the ratio rises this much within two bands, to
# this share of its level under a high sun.
_EDGE_RISE, _EDGE_LEVEL, _EDGE_BAND_DEG = np.log(1.6), np.log(0.78), 3
# A band with this many values departs halfway from the straight line.
_HALF_WEIGHT_VALUES = 10
_OVERCAST_INDEX, _LEAST_OVERCAST_VALUES = 0.45, 50


@dataclass(frozen=True)
class Response:
    """What a sensor reads at each of `ELEVATIONS_DEG`, as a multiple of its gain.

    `overcast_share` is the part of the variation that remains without a beam: 0 for a pure cosine
    error, since diffuse light comes from the whole sky wherever the sun is.
    """

    sunny: Floats
    overcast_share: float = 0.0

    def at(self, elevation: Floats) -> Floats:
        return np.interp(elevation, ELEVATIONS_DEG, self.sunny)

    @property
    def overcast(self) -> Floats:
        elevation = np.arange(0.5, 90)
        isotropic = np.average(self.at(elevation), weights=np.sin(np.radians(2 * elevation)))
        return isotropic * (self.sunny / isotropic) ** self.overcast_share


def slant(elevation: Floats) -> Floats:
    """The scaled tangent of the zenith angle: 0 with the sun overhead, 1 at 15° up or lower."""
    return np.tan(np.radians(HIGH_SUN_DEG)) / np.tan(np.radians(elevation.clip(HIGH_SUN_DEG)))


def detect(light: Daylight, ratio: Floats, tolerance: float) -> Response | None:
    """A log response that is straight in `slant`, if it falls by more than the tolerance.

    `ratio` is that of station to reference, and NaN in dull weather.
    """
    log_ratio = np.log(np.where(light.is_steady & (ratio > 0), ratio, np.nan))
    log_ratio[light.elevation <= max(_horizon_deg(light, log_ratio), HIGH_SUN_DEG)] = np.nan
    band = np.rint(slant(light.elevation) * _SLANT_BANDS).astype(np.int64)
    bands, tops = _tops(light, band, log_ratio)
    if bands.size <= _SLANT_BANDS / 2:
        return None
    line = theilslopes(tops, bands / _SLANT_BANDS, alpha=0.8)
    seen = min(np.ptp(bands) / _SLANT_BANDS / _LEAST_SEEN, 1)
    if line.slope * seen > -tolerance or line.high_slope >= 0:
        return None
    return _normalised(np.exp(line.slope * slant(ELEVATIONS_DEG)), light)


def refined(response: Response, light: Daylight, residual: Floats, quantile: float) -> Response:
    """Bend a response to a quantile of the ratios of reading to model, which are NaN if unfit."""
    rows = residual > 0
    if not rows.any():
        return response
    nearest = np.abs(light.elevation[rows, None] - ELEVATIONS_DEG).argmin(axis=1)
    bands, levels = daily.grouped_quantiles(nearest, np.log(residual[rows]), quantile)
    count = np.bincount(nearest)[bands]
    bend = (levels - np.average(levels, weights=count)) * count / (count + _HALF_WEIGHT_VALUES)
    bend = np.interp(ELEVATIONS_DEG, ELEVATIONS_DEG[bands], bend)
    return _normalised(response.sunny * np.exp(bend), light)


def with_overcast(response: Response, light: Daylight, ratio: Floats, index: Floats) -> Response:
    """With `overcast_share` fitted where the reference's clear-sky `index` shows no beam."""
    rows = (index < _OVERCAST_INDEX) & (ratio > 0)
    sunny = np.log(response.at(light.elevation[rows]))
    if sunny.size < _LEAST_OVERCAST_VALUES or sunny.std() < 0.05:
        return response
    slope = np.polyfit(sunny, np.log(ratio[rows]).clip(-2, 1), 1)[0]
    return replace(response, overcast_share=float(np.clip(slope, 0, 1)))


def _normalised(sunny: Floats, light: Daylight) -> Response:
    """Scaled so that the gain alone is the error of a clear sky's total."""
    mean = np.average(Response(sunny).at(light.elevation), weights=light.clear)
    return Response(sunny / mean)


def _tops(light: Daylight, band: Seconds, log_ratio: Floats) -> tuple[Seconds, Floats]:
    """By band, the top of the brighter half of the day, as clouds and walls often darken one."""
    half = 2 * band + (light.beam[0] > 0)
    known = np.where(_is_seen_often(half, light.day, np.isfinite(log_ratio)), log_ratio, np.nan)
    halves, tops = daily.grouped_quantiles(half, known, _TOP)
    return daily.grouped_quantiles(halves // 2, tops, 1)


def _is_seen_often(group: Seconds, days: Seconds, is_known: Mask) -> Mask:
    size = group.max() + 1
    n_days = np.bincount(np.unique((days * size + group)[is_known]) % size, minlength=size)
    return n_days[group] >= _LEAST_BAND_DAYS


def _horizon_deg(light: Daylight, log_ratio: Floats) -> float:
    """The elevation under which the sun is hidden both morning and evening; 0 if there is none."""
    bands, tops = _tops(light, (light.elevation // _EDGE_BAND_DEG).astype(np.int64), log_ratio)
    if bands.size < 3:
        return 0.0
    rise = np.where(bands[2:] - bands[:-2] <= 3, tops[2:] - tops[:-2], 0)
    is_edge = (rise > _EDGE_RISE) & (tops[2:] > np.quantile(tops, 0.85) + _EDGE_LEVEL)
    return float(bands[2:][is_edge].max(initial=0) * _EDGE_BAND_DEG)
