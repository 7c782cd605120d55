"""Fit gain, tilt and shade together, on sunny periods.

The model of a reading is

    gain(day) × cosine error(sun) × reference × (diffuse share + beam share × tilt × not shaded).

Each factor is fitted in turn with the others fixed, so that one fault is not reported as another.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.checks.screening import STEP_S
from vgi_solar.clock import HOUR, Floats, Mask
from vgi_solar.diagnosis import low_sun, shade, tilt, trends
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.expectation import Expectation
from vgi_solar.diagnosis.findings import Tolerances
from vgi_solar.series import daily

LEAST_SUNNY_DAYS = 5
# The share of full sunshine that a reference must show for a calibration, and for a shadow.
_SUNNY, _BRIGHT = 0.88, 0.78
# A day's gain needs this much sunshine, and two values.
_LEAST_SUNNY_S = HOUR
# Against the clear sky, the share of its envelope from which a steady reading counts as sunny.
# One for each round of the fit: loose until the tilt is known, then tight.
_NEAR_ENVELOPE = (0.65, 0.8, 0.85)


@dataclass(frozen=True)
class Fit:
    """The model, fitted against one reference.

    Attributes
    ----------
    daily_log_gain, log_gain
        On each sunny day, and as straight pieces through those.
    tilts, tilt_deg
        The tilts beyond the tolerance, and the largest angle whether or not it is.
    response
        The response by the sun's elevation, if it is beyond the tolerance.
    expected, tilt_factor, cosine_factor
        By row of the daylight: the reference's GHI [W/m²], and two factors of the model.
    """

    expectation: Expectation
    daily_log_gain: pd.Series
    log_gain: list[trends.Piece]
    tilts: list[tilt.Tilt]
    tilt_deg: float
    shadows: list[shade.Shadow]
    response: low_sun.Response | None
    expected: Floats
    tilt_factor: Floats
    cosine_factor: Floats

    @property
    def n_sunny_days(self) -> int:
        return sum(piece.n_days for piece in self.log_gain)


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
    response = low_sun.detect(light, fair_ratio, tolerances.low_sun)
    tilted: Floats = np.ones(len(series))
    is_shaded = np.zeros(len(series), bool)

    for turn, nearness in enumerate(_NEAR_ENVELOPE):
        cosine = _cosine_factor(response, light)
        gain = np.where(light.is_high & ~is_shaded, ratio / tilted / cosine, np.nan)
        is_sunny = is_reference_sunny & light.is_steady & (gain > 0)
        if not expectation.has_clouds:
            envelope = daily.on_days(daily.envelope(light.day, gain), light.day, np.nan)
            is_sunny &= gain > nearness * envelope
        # A higher quantile until the shadows are known, as most of a winter's day may be shaded.
        by_day = _daily_log_gain(light, gain, is_sunny, quantile=0.5 if turn else 0.75)
        if len(by_day) < LEAST_SUNNY_DAYS:
            return None
        log_gain = trends.pieces(by_day.index.to_numpy(), by_day.to_numpy())
        if turn == len(_NEAR_ENVELOPE) - 1:
            break
        fitted = tilt.fit(ratio[is_sunny], log_gain, light.beam[:, is_sunny], light.day[is_sunny])
        tilts = [one for one in fitted if one.is_beyond(tolerances.tilt_deg)]
        tilted = tilt.response(tilts, light.beam, light.day)
        steps = np.exp(trends.steps(log_gain, light.day))
        response = low_sun.detect(light, fair_ratio / tilted / steps, tolerances.low_sun)
        level = np.exp(trends.curve(log_gain, light.day))
        if response:
            residual = fair_ratio / level / tilted / response.at(light.elevation)
            residual[is_shaded | ~light.is_steady] = np.nan
            # Without clouds in the reference, some of the steady values are not sunny.
            quantile = 0.5 if expectation.has_clouds else 0.7
            response = low_sun.refined(response, light, residual, quantile)
        calibrated = ratio / level / _cosine_factor(response, light)
        shadows = _shadows(light, calibrated, tilted, is_reference_bright, expectation.has_clouds)
        is_shaded = shade.is_within(shadows, light.azimuth, light.elevation, light.day)
    tilt_deg = max(one.angle_deg for one in fitted)
    if response and expectation.has_clouds:
        response = low_sun.with_overcast(response, light, ratio / level, expected / light.clear)
    return Fit(
        expectation, by_day, log_gain, tilts, tilt_deg, shadows, response, expected, tilted, cosine
    )


def _cosine_factor(response: low_sun.Response | None, light: Daylight) -> Floats:
    return response.at(light.elevation) if response else np.ones(light.day.size)


def _is_on_bright_day(light: Daylight, index: Floats) -> Mask:
    index = np.where(light.is_high, index, np.nan)
    highs = daily.quantile_by(light.day, index, 0.8)
    return np.isin(light.day, highs.index[highs > _BRIGHT * daily.envelope(light.day, index)])


def _daily_log_gain(light: Daylight, gain: Floats, is_sunny: Mask, quantile: float) -> pd.Series:
    """By solar day, on those with enough sunshine."""
    at, count = np.unique(light.day[is_sunny], return_inverse=True, return_counts=True)[1:]
    seconds = np.maximum(light.series.duration[is_sunny], max(light.step_s, STEP_S))
    is_enough = (count >= 2) & (np.bincount(at, seconds) >= _LEAST_SUNNY_S)
    return daily.quantile_by(light.day[is_sunny], np.log(gain[is_sunny]), quantile)[is_enough]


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
