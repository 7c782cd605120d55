"""Fit gain, tilt and shade together, on sunny periods.

The model of a reading is

    gain(day) × cosine error(sun) × reference × (diffuse share + beam share × tilt × not shaded).

Each factor is fitted in turn with the others fixed, so that one fault is not reported as another.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.stats import theilslopes

from vgi_solar.checks.screening import STEP_S
from vgi_solar.clock import HOUR, Floats, Mask, Seconds
from vgi_solar.diagnosis import shade, tilt, trends
from vgi_solar.diagnosis.expectation import HIGH_SUN_DEG, Expectation
from vgi_solar.diagnosis.findings import Tolerances
from vgi_solar.series import daily
from vgi_solar.series.steps import adjacent
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky

LEAST_SUNNY_DAYS = 5
_LOWEST_SUN_DEG = 5.0
# The share of full sunshine that a reference must show for a calibration, and for a shadow.
_SUNNY, _BRIGHT = 0.88, 0.78
# In sunshine, the clear-sky index stays this close to the mean of the values beside it.
_STEADY = 0.04
# A day's gain needs this much sunshine, and two values.
_LEAST_SUNNY_S = HOUR
_ZENITH_BANDS = 10
# Against the clear sky, the share of its envelope from which a steady reading counts as sunny.
# One for each round of the fit: loose until the tilt is known, then tight.
_NEAR_ENVELOPE = (0.65, 0.8, 0.85)


@dataclass(frozen=True)
class Daylight:
    """A station's means with the sun up, on true time, with the sun and the clear sky for each.

    Attributes
    ----------
    step_s
        The step of the readings before they were averaged.
    scale
        About what the station reads for 1 W/m².
    clear
        The clear-sky GHI [W/m²].
    beam
        Rows east, north and up: the clear beam on a plane facing that way, as a share of `clear`.
    is_steady
        Whether the clear-sky index is smooth there, at any level.
    """

    series: TimeSeries
    step_s: float
    day: Seconds
    scale: Floats
    azimuth: Floats
    elevation: Floats
    clear: Floats
    beam: Floats
    is_steady: Mask

    @property
    def is_high(self) -> Mask:
        return self.elevation > HIGH_SUN_DEG


@dataclass(frozen=True)
class Fit:
    """The model, fitted against one reference.

    Attributes
    ----------
    tilts, tilt_deg
        The tilts beyond the tolerance, and the largest angle whether or not it is.
    expected, tilt_factor, cosine_factor
        By row of the daylight: the reference's GHI [W/m²], and two factors of the model.
    """

    expectation: Expectation
    log_gain: list[trends.Piece]
    tilts: list[tilt.Tilt]
    tilt_deg: float
    shadows: list[shade.Shadow]
    expected: Floats
    tilt_factor: Floats
    cosine_factor: Floats

    @property
    def n_sunny_days(self) -> int:
        return sum(piece.n_days for piece in self.log_gain)


def daylight(
    means: TimeSeries, sky: Sky, scale_on: Callable[[Seconds], Floats], step_s: float
) -> Daylight:
    """Select the daylight from screened means on true time. `scale_on` takes solar days."""
    azimuth, elevation = sky.site.sun_at(means.middle)
    is_up = elevation > _LOWEST_SUN_DEG
    series = means[is_up]
    day, clear = sky.site.solar_day(series.middle), sky.clear(series.start, series.end)
    index = series.ghi / clear
    before, after = adjacent(series.middle, index)
    return Daylight(
        series=series,
        step_s=step_s,
        day=day,
        scale=scale_on(day),
        azimuth=azimuth[is_up],
        elevation=elevation[is_up],
        clear=clear,
        beam=sky.beam(series.start, series.end) / clear,
        is_steady=np.abs(index - (before + after) / 2) < _STEADY * index,
    )


def fit(light: Daylight, expectation: Expectation, tolerances: Tolerances) -> Fit | None:
    """Fit the model; None if the reference and the station share too few sunny days."""
    series = light.series
    expected = expectation.ghi(series.start, series.end)
    ratio = series.ghi / np.where(expected > 0, expected, np.nan)
    is_reference_sunny, is_reference_bright = (
        expectation.is_brighter(share, series.start, series.end) for share in (_SUNNY, _BRIGHT)
    )
    # An overcast sky is steady too, and in a dull month it would set the ratio at a low sun.
    is_fair = is_reference_bright if expectation.has_clouds else _is_on_bright_day(light, ratio)
    fair_ratio = np.where(is_fair, ratio, np.nan)
    cosine = _cosine_factor(light, fair_ratio, tolerances.low_sun)
    tilted: Floats = np.ones(len(series))
    is_shaded = np.zeros(len(series), bool)

    for turn, nearness in enumerate(_NEAR_ENVELOPE):
        gain = np.where(light.is_high & ~is_shaded, ratio / tilted / cosine, np.nan)
        is_sunny = is_reference_sunny & light.is_steady & (gain > 0)
        if not expectation.has_clouds:
            envelope = daily.on_days(daily.envelope(light.day, gain), light.day, np.nan)
            is_sunny &= gain > nearness * envelope
        # A higher quantile until the shadows are known, as most of a winter's day may be shaded.
        log_gain = _log_gain(light, gain, is_sunny, quantile=0.5 if turn else 0.75)
        if not log_gain:
            return None
        if turn == len(_NEAR_ENVELOPE) - 1:
            break
        fitted = tilt.fit(ratio[is_sunny], log_gain, light.beam[:, is_sunny], light.day[is_sunny])
        tilts = [one for one in fitted if one.is_beyond(tolerances.tilt_deg)]
        tilted = tilt.response(tilts, light.beam, light.day)
        steps = np.exp(trends.steps(log_gain, light.day))
        cosine = _cosine_factor(light, fair_ratio / tilted / steps, tolerances.low_sun)
        calibrated = ratio / np.exp(trends.curve(log_gain, light.day)) / cosine
        shadows = _shadows(light, calibrated, tilted, is_reference_bright, expectation.has_clouds)
        is_shaded = shade.is_within(shadows, light.azimuth, light.elevation, light.day)
    tilt_deg = max(one.angle_deg for one in fitted)
    return Fit(expectation, log_gain, tilts, tilt_deg, shadows, expected, tilted, cosine)


def _is_on_bright_day(light: Daylight, index: Floats) -> Mask:
    index = np.where(light.is_high, index, np.nan)
    highs = daily.quantile_by(light.day, index, 0.8)
    return np.isin(light.day, highs.index[highs > _BRIGHT * daily.envelope(light.day, index)])


def _cosine_factor(light: Daylight, ratio: Floats, tolerance: float) -> Floats:
    """The loss towards a low sun in all directions, which would look like a seasonal drift.

    It is fitted to the highest ratios, since such a sensor never looks sunny at a low sun, and to
    the brighter half of the day, since clouds and walls often darken one half.
    """
    slant = tilt.slant(light.beam)
    is_usable = light.is_high & light.is_steady & (ratio > 0)
    band = np.rint(slant[is_usable] * _ZENITH_BANDS).astype(np.int64)
    is_morning = light.beam[0, is_usable] > 0
    halves = daily.quantile_by(2 * band + is_morning, np.log(ratio[is_usable]), 0.85)
    tops = daily.quantile_by(halves.index.to_numpy() // 2, halves.to_numpy(), 1)
    if len(tops) <= _ZENITH_BANDS / 2:
        return np.ones(ratio.size)
    line = theilslopes(tops, tops.index / _ZENITH_BANDS, alpha=0.8)
    response = np.exp(line.slope * slant * (line.slope < -tolerance and line.high_slope < 0))
    return response / np.average(response, weights=light.clear)


def _log_gain(light: Daylight, gain: Floats, is_sunny: Mask, quantile: float) -> list[trends.Piece]:
    """Straight pieces through the sunny days' log gains; none if those days are too few."""
    days, at, count = np.unique(light.day[is_sunny], return_inverse=True, return_counts=True)
    seconds = np.bincount(at, np.maximum(light.series.duration[is_sunny], STEP_S))
    is_enough = (count >= 2) & (seconds >= _LEAST_SUNNY_S)
    if is_enough.sum() < LEAST_SUNNY_DAYS:
        return []
    by_day = daily.quantile_by(light.day[is_sunny], np.log(gain[is_sunny]), quantile).to_numpy()
    return trends.pieces(days[is_enough], by_day[is_enough])


def _shadows(
    light: Daylight, ratio: Floats, tilt_factor: Floats, is_sunny: Mask, has_clouds: bool
) -> list[shade.Shadow]:
    """`ratio` is that of station to reference, corrected for gain and cosine error."""
    diffuse = 1 - light.beam[2]
    beam = tilt_factor - diffuse
    # A sensor tilted away from the sun has too little beam for its loss to show.
    received = np.where(beam > shade.LEAST_BEAM, (ratio - diffuse) / np.maximum(beam, 1e-9), np.nan)
    if not has_clouds:
        is_sunny = shade.is_on_sunny_day(light.day, np.where(light.is_high, received, np.nan))
    samples = shade.BeamSamples(
        light.azimuth,
        light.elevation,
        light.day,
        np.where(is_sunny, received, np.nan),
        light.beam[2] * light.clear,
        light.clear,
    )
    return shade.shadows(samples, has_clouds)
