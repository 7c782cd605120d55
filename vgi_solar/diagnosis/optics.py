"""Weigh gain, tilt and shade together, on the moments when the sun shone.

The model of a reading is

    gain(day) × cosine error(sun) × witness × (diffuse share + beam share × tilt × not shaded).

Each factor is fitted in turn with the others held, so that none is blamed for another's symptom.
"""

from dataclasses import dataclass

import numpy as np
from scipy.stats import theilslopes

from vgi_solar.checks.screening import STEP_S
from vgi_solar.clock import Floats, Mask, Seconds
from vgi_solar.diagnosis import shade, tilt, trends
from vgi_solar.diagnosis.expectation import HIGH_SUN_DEG, Witness
from vgi_solar.diagnosis.findings import Tolerances
from vgi_solar.series import daily
from vgi_solar.series.steps import adjacent
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky

LEAST_SUNNY_DAYS = 5
_LOWEST_SUN_DEG = 5.0
# The share of full sunshine that a witness must see to calibrate by, and to cast a shadow.
_SUNNY, _BRIGHT = 0.88, 0.78
# A day's ratio needs this long in the sun, and two values.
_LEAST_SUNNY_S = 3600
_BANDS = 10
_STEADY = 0.04
# With no witness to the clouds, how near its envelope a steady reading must be to count as sunny:
# loosely before a tilt is allowed for, then tightly.
_NEAR_ENVELOPE = (0.65, 0.8, 0.85)


@dataclass(frozen=True)
class Daylight:
    """A station's slots with the sun up, on true time, and the clear sky over each."""

    record: TimeSeries
    day: Seconds
    azimuth: Floats
    elevation: Floats
    clear: Floats
    # Rows east, north and up: the beam on a plane facing that way, as a share of `clear`.
    beam: Floats
    is_steady: Mask

    @property
    def is_high(self) -> Mask:
        return self.elevation > HIGH_SUN_DEG


@dataclass(frozen=True)
class Optics:
    witness: Witness
    # Of the logarithm of the gain.
    pieces: list[trends.Piece]
    # Those beyond the tolerance, and the largest angle whether it is or not.
    tilts: list[tilt.Tilt]
    lean_deg: float
    shadows: list[shade.Shadow]
    # By slot: what the witness saw, and the factors of the tilt and of the cosine error.
    seen: Floats
    leaning: Floats
    cosine: Floats

    @property
    def n_sunny_days(self) -> int:
        return sum(piece.n_days for piece in self.pieces)


def daylight(record: TimeSeries, sky: Sky) -> Daylight:
    azimuth, elevation = sky.site.sun_at(record.middle)
    is_up = elevation > _LOWEST_SUN_DEG
    record = record[is_up]
    times, clear = record.middle, sky.clear(record.start, record.end)
    return Daylight(
        record,
        sky.site.solar_day(times),
        azimuth[is_up],
        elevation[is_up],
        clear,
        sky.beam(record.start, record.end) / clear,
        _is_steady(times, record.ghi / clear),
    )


def _is_steady(times: Seconds, index: Floats) -> Mask:
    """Where a clear-sky index runs smoothly, at any level."""
    before, after = adjacent(times, index)
    return np.abs(index - (before + after) / 2) < _STEADY * index


def weigh(light: Daylight, witness: Witness, tolerances: Tolerances) -> Optics | None:
    """None if the witness and the station share too few sunny days."""
    record = light.record
    seen = witness.ghi(record.start, record.end)
    ratio = record.ghi / np.where(seen > 0, seen, np.nan)
    is_sunny_there, is_bright_there = (
        witness.is_brighter(least, record.start, record.end) for least in (_SUNNY, _BRIGHT)
    )
    leaning: Floats = np.ones(len(record))
    # Overcast is steady too, and in a dull month it would be all that a low sun shows.
    is_fair = is_bright_there if witness.sees_clouds else _is_on_bright_day(light, ratio)
    fair_ratio = np.where(is_fair, ratio, np.nan)
    cosine = _cosine_error(light, fair_ratio, tolerances.low_sun)
    is_shaded = np.zeros(len(record), bool)

    for turn, nearness in enumerate(_NEAR_ENVELOPE):
        index = np.where(light.is_high & ~is_shaded, ratio / leaning / cosine, np.nan)
        is_sunny = is_sunny_there & light.is_steady & (index > 0)
        if not witness.sees_clouds:
            level = daily.on_days(daily.envelope(light.day, index), light.day, np.nan)
            is_sunny &= index > nearness * level
        # Until the shadows are known, most of a winter's day may lie in one.
        pieces = _gains(light, index, is_sunny, quantile=0.5 if turn else 0.75)
        if not pieces:
            return None
        if turn == len(_NEAR_ENVELOPE) - 1:
            break
        fitted = tilt.fit(ratio[is_sunny], pieces, light.beam[:, is_sunny], light.day[is_sunny])
        tilts = [one for one in fitted if one.is_beyond(tolerances.tilt_deg)]
        leaning = tilt.response(tilts, light.beam, light.day)
        steps = np.exp(trends.steps(pieces, light.day))
        cosine = _cosine_error(light, fair_ratio / leaning / steps, tolerances.low_sun)
        levelled = ratio / np.exp(trends.curve(pieces, light.day))
        shadows = _shadows(light, levelled / cosine, leaning, is_bright_there, witness)
        is_shaded = shade.is_within(shadows, light.azimuth, light.elevation, light.day)
    lean_deg = max(one.angle_deg for one in fitted)
    return Optics(witness, pieces, tilts, lean_deg, shadows, seen, leaning, cosine)


def _is_on_bright_day(light: Daylight, index: Floats) -> Mask:
    index = np.where(light.is_high, index, np.nan)
    highs = daily.quantile_by(light.day, index, 0.8)
    return np.isin(light.day, highs.index[highs > _BRIGHT * daily.envelope(light.day, index)])


def _cosine_error(light: Daylight, ratio: Floats, tolerance: float) -> Floats:
    """The loss towards a low sun in every direction, which would pass for a drift with the seasons.

    It is read from the highest ratios, as such a sensor's low sun never looks sunny otherwise;
    and from the brighter half of the day, as clouds and walls favour one.
    """
    lowness = tilt.lowness(light.beam)
    is_usable = light.is_high & light.is_steady & (ratio > 0)
    band = np.rint(lowness[is_usable] * _BANDS).astype(np.int64)
    halves = daily.quantile_by(
        2 * band + (light.beam[0, is_usable] > 0), np.log(ratio[is_usable]), 0.85
    )
    tops = daily.quantile_by(halves.index.to_numpy() // 2, halves.to_numpy(), 1)
    if len(tops) <= _BANDS / 2:
        return np.ones(ratio.size)
    fit = theilslopes(tops, tops.index / _BANDS, alpha=0.8)
    response = np.exp(fit.slope * lowness * (fit.slope < -tolerance and fit.high_slope < 0))
    return response / np.average(response, weights=light.clear)


def _gains(light: Daylight, index: Floats, is_sunny: Mask, quantile: float) -> list[trends.Piece]:
    days, at, count = np.unique(light.day[is_sunny], return_inverse=True, return_counts=True)
    seconds = np.bincount(at, np.maximum(light.record.duration[is_sunny], STEP_S))
    is_enough = (count >= 2) & (seconds >= _LEAST_SUNNY_S)
    if is_enough.sum() < LEAST_SUNNY_DAYS:
        return []
    by_day = daily.quantile_by(light.day[is_sunny], np.log(index[is_sunny]), quantile).to_numpy()
    return trends.pieces(days[is_enough], by_day[is_enough])


def _shadows(
    light: Daylight, levelled: Floats, response: Floats, is_sunny: Mask, witness: Witness
) -> list[shade.Shadow]:
    diffuse = 1 - light.beam[2]
    beam = response - diffuse
    # A sensor tilted away from the sun has little beam to lose.
    received = np.where(
        beam > shade.LEAST_BEAM, (levelled - diffuse) / np.maximum(beam, 1e-9), np.nan
    )
    if not witness.sees_clouds:
        is_sunny = shade.is_on_sunny_day(light.day, np.where(light.is_high, received, np.nan))
    sightings = shade.Sightings(
        light.azimuth,
        light.elevation,
        light.day,
        np.where(is_sunny, received, np.nan),
        light.beam[2] * light.clear,
        light.clear,
    )
    return shade.shadows(sightings, witness.sees_clouds)
