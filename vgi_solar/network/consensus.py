"""Keep each station's faults out of its neighbours' estimates.

A station is compared with the median of its neighbours in sunshine, when sound sensors agree to
a few percent. A lasting gain is divided out. Hours of the day that are always off, as under a
shadow or a wrong clock, are left out, and so are dead days and impossible values.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.ndimage import percentile_filter

from vgi_solar.clock import DAY, HOUR, Floats, Mask, Seconds
from vgi_solar.network import crowd, level
from vgi_solar.network.level import Level
from vgi_solar.network.stations import NEIGHBOUR_KM, Network, local_km
from vgi_solar.series.daily import grouped_quantiles, median, on_days

# Enough for a median that three faulty neighbours do not move; and the fewest that outvote one.
_MOST_VOTERS, _MIN_VOTERS = 9, 3
# Between two stations that disagree, a third can tell which is off.
_MIN_VOTERS_FOR_LEVEL = 2
# Two listings this near, whose bright values differ by less at the median, are one sensor.
_DUPLICATE_KM, _DUPLICATE_DIFFERENCE, _DUPLICATE_VALUES = 5.0, {HOUR: 0.005, DAY: 0.001}, 20
# Sunshine: the neighbours' index is within this share of their usual highest, and above this.
_SUNNY_SHARE, _SUNNY_INDEX = 0.85, 0.55
# In sunshine an hour's index is this near to the mean of the hours beside it.
_STEADY = 0.06
# Running medians take this many sunny days, so a fault of under half as many goes unnoticed.
_WINDOW_DAYS = 13
# A gain is corrected beyond this many standard errors of the neighbours' level, and beyond the
# second the sensor is left out.
_GAIN_ERRORS, _MAX_GAIN = 2.5, 1.6
# An hour of the day that is off by this factor on most sunny days has no sound reading.
_MAX_HOURLY_FACTOR = 1.3
# A day this much darker than the neighbours' is a dead or covered sensor; thick fog gives twice it.
_DEAD_RATIO = 0.08
# Above this index an hour's mean is impossible, once the sun is well up [W/m² of clear sky].
_MAX_INDEX, _WELL_UP_W = 1.5, 100.0
# Where this share of a day's clear-sky energy is left out, the rest goes too.
_MAX_LEFT_OUT = 0.4


@dataclass(frozen=True)
class Comparison:
    """One station against its neighbours, for each of its rows.

    Attributes
    ----------
    reference
        The neighbours' median clear-sky index; NaN where too few have one.
    gain
        The station's lasting ratio to it in sunshine; 1 if that is unknown.
    sunny_days
        How many days the gain rests on.
    passing_errors
        As in `Level`.
    """

    reference: Floats
    is_sunny: Mask
    gain: Floats
    sunny_days: int
    passing_errors: pd.Series


def screened(network: Network, trusted: Collection[str] = ()) -> Network:
    """Correct or leave out the readings that would mislead a neighbour.

    Parameters
    ----------
    trusted
        Stations that set the level. The others near them are scaled to agree with them.

    Returns
    -------
    The network with its sound readings, its `duplicates`, `gains` and `levels`.
    """
    network = replace(network, duplicates=_duplicates(network))
    measuring = [
        one
        for one, series in network.indices.items()
        if np.isfinite(series.values["measured"]).any()
    ]
    voters = {station: _voters(network, station, trusted) for station in measuring}
    brightness = {one: crowd.brightness(network.indices[one]) for one in measuring}
    sound, levels = network, {}
    # The second pass has neighbours whose own faults are already out.
    for is_last in (False, True):
        compared = {one: _compare(network, sound, one, *voters[one]) for one in measuring}
        gains = {one: float(np.median(c.gain)) for one, c in compared.items() if c.sunny_days}
        indices = dict(network.indices)
        for station, comparison in compared.items():
            others, min_voters = voters[station]
            lasting = _lasting_error(network, station, others, gains)
            errors = np.hypot(lasting, comparison.passing_errors)
            tolerances = errors * (0 if min_voters == 1 else _GAIN_ERRORS)
            measured = _sound_readings(network, station, comparison, tolerances)
            indices[station] = indices[station].with_values(measured=measured.astype(np.float32))
            if is_last and len(others) >= min(min_voters, _MIN_VOTERS_FOR_LEVEL):
                near = network.candidates(network.site(station), station)
                region = [one for one in near if one in brightness]
                is_vouched_for = others[0] in trusted
                levels[station] = Level(
                    _spacing_km(network, station, others),
                    lasting,
                    comparison.passing_errors,
                    _cloud_bias(sound, station, others),
                    None if is_vouched_for else crowd.doubt([brightness[one] for one in region]),
                )
        sound = replace(network, indices=indices)
    return replace(sound, gains=gains, levels=levels)


def _duplicates(network: Network) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for station, series in network.indices.items():
        km = network.candidates(network.site(station), station)
        near = [other for other in km if km[other] <= _DUPLICATE_KM]
        own = series.values["measured"] * series.values["clear"]
        for other in near:
            ghi = np.prod(
                [network.table(name, [other], series.start)[0] for name in ("measured", "clear")],
                axis=0,
            )
            is_bright = (own > _WELL_UP_W) & (ghi > _WELL_UP_W)
            if is_bright.sum() >= _DUPLICATE_VALUES:
                ratio = np.log(own[is_bright] / ghi[is_bright])
                # One of the listings may apply a factor of its own.
                if (
                    np.median(np.abs(ratio - np.median(ratio)))
                    < _DUPLICATE_DIFFERENCE[network.intervals.step]
                ):
                    found.setdefault(station, set()).add(other)
    return found


def _voters(network: Network, station: str, trusted: Collection[str]) -> tuple[list[str], int]:
    """The stations to compare one with, and how many of them must have a value."""
    series = network.indices[station]
    candidates = network.candidates(network.site(station), station)

    def measuring(stations: Collection[str]) -> list[str]:
        return network.having("measured", stations, series.start[0], series.end[-1], _MOST_VOTERS)

    of_trusted = measuring([other for other in candidates if other in trusted])
    if station in trusted:
        return of_trusted, _MIN_VOTERS
    return (of_trusted, 1) if of_trusted else (measuring(candidates), _MIN_VOTERS)


def _compare(
    network: Network, sound: Network, station: str, voters: list[str], min_voters: int
) -> Comparison:
    series = network.indices[station]
    own, satellite, clear = (series.values[name] for name in ("measured", "satellite", "clear"))
    votes = sound.table("measured", voters, series.start)
    between = np.zeros(votes.shape)
    if np.isfinite(satellite).any():
        # The satellite tells how the clouds differ between the two places.
        between = np.nan_to_num(satellite - sound.table("satellite", voters, series.start))
        votes += between
        if len(voters) < _MIN_VOTERS and min_voters > 1:
            votes, min_voters = np.vstack([votes, satellite]), 1
    reference = median(votes.T, min_voters)

    day = network.site(station).solar_day(series.middle)
    is_high = _is_high(clear, day)
    is_sunny = _is_sunny(reference, day, is_high)
    is_used = is_sunny & is_high & (own > 0)
    is_cloudless = is_sunny & is_high
    if network.intervals.step == HOUR:
        is_used &= _is_steady(own)
        is_cloudless = is_high & (reference > _SUNNY_INDEX) & _is_steady(reference)
    ratio = own / np.where(is_used, reference, np.nan)
    gain = np.nan_to_num(_running(day, ratio, 0.5, 50, _WINDOW_DAYS), nan=1)

    unadjusted = network.table("measured", voters, series.start) + between
    ratios = np.where(np.isfinite(votes[: len(voters)]), unadjusted, np.nan)
    ratios /= np.where(is_sunny & is_high, reference, np.nan)
    is_telling = (ratios > 1 / _MAX_GAIN) & (ratios < _MAX_GAIN)
    hazy_index = _running(day, np.where(is_cloudless, reference, np.nan), 0.5, 65, _WINDOW_DAYS)
    days, first = np.unique(day, return_index=True)
    passing_errors = np.hypot(
        level.haze_error(_spacing_km(network, station, voters), hazy_index[first]),
        level.change_error(day, np.where(is_telling, ratios, np.nan), _WINDOW_DAYS),
    )
    n_days = np.unique(day[is_used]).size
    return Comparison(reference, is_sunny, gain, n_days, pd.Series(passing_errors, days))


def _cloud_bias(network: Network, station: str, voters: list[str]) -> pd.Series:
    series = network.indices[station]
    day, clear = network.site(station).solar_day(series.middle), series.values["clear"]
    votes = network.table("measured", voters, series.start)
    middle = np.where(_is_high(clear, day), median(votes.T), np.nan)
    rows = _is_sunny(middle, day)
    bias = np.full(day.size, np.nan)
    bias[rows] = level.cloud_bias(np.where(votes > 0, votes, np.nan)[:, rows] / middle[rows])
    days, first = np.unique(day, return_index=True)
    return pd.Series(np.nan_to_num(_running(day, bias, 0.5, 50, _WINDOW_DAYS)[first]).clip(0), days)


def _is_high(clear: Floats, day: Seconds) -> Mask:
    return clear >= 0.5 * _spread(np.maximum, clear, day)


def _is_sunny(index: Floats, day: Seconds, is_high: Mask | bool = True) -> Mask:
    usual_highest = _running(day, np.where(is_high, index, np.nan), 0.75, 80, 31)
    return (index > _SUNNY_SHARE * usual_highest) & (index > _SUNNY_INDEX)


def _is_steady(index: Floats) -> Mask:
    beside = np.r_[np.nan, (index[:-2] + index[2:]) / 2, np.nan][: index.size]
    return np.abs(index - beside) < _STEADY * index


def _distances_km(network: Network, station: str, voters: list[str]) -> Floats:
    if not voters:
        return np.array([NEIGHBOUR_KM])
    places = local_km([network.site(one) for one in voters], network.site(station))
    return np.linalg.norm(places, axis=1)


def _spacing_km(network: Network, station: str, voters: list[str]) -> float:
    return float(_distances_km(network, station, voters)[: level.NEAREST].mean())


def _lasting_error(
    network: Network, station: str, voters: list[str], gains: Mapping[str, float]
) -> float:
    heights = np.array([network.site(one).elevation_m for one in voters or [station]])
    return level.lasting_error(
        _distances_km(network, station, voters),
        heights - network.site(station).elevation_m,
        [gains[one] for one in voters if one in gains],
    )


def _sound_readings(
    network: Network, station: str, comparison: Comparison, tolerances: pd.Series
) -> Floats:
    series, gain = network.indices[station], comparison.gain
    own, clear = series.values["measured"], series.values["clear"]
    day = network.site(station).solar_day(series.middle)
    index = own / np.where(np.abs(np.log(gain)) > on_days(tolerances, day, 0), gain, 1)
    is_faulty = np.abs(np.log(gain)) > np.log(_MAX_GAIN)
    is_faulty |= index > _MAX_INDEX * np.maximum(_WELL_UP_W / clear, 1)

    if network.intervals.step == HOUR:
        ratio = own / gain / np.where(comparison.is_sunny, comparison.reference, np.nan)
        hour = series.start % DAY
        for one in np.unique(hour):
            rows = np.flatnonzero(hour == one)
            usual = _smoothed(day[rows], ratio[rows], day[rows], 50, 2 * _WINDOW_DAYS + 1)
            is_faulty[rows] |= (usual < 1 / _MAX_HOURLY_FACTOR) | (usual > _MAX_HOURLY_FACTOR)

    weight = np.where(np.isfinite(own), clear, 0)
    # Where no neighbour says otherwise, the sky is taken as overcast.
    expected = np.nan_to_num(comparison.reference, nan=0.2)
    measured, expected, left_out, total = (
        _spread(np.add, weight * part, day)
        for part in (np.nan_to_num(index), expected, is_faulty, 1)
    )
    is_faulty |= (measured < _DEAD_RATIO * expected) | (left_out > _MAX_LEFT_OUT * total)
    return np.where(is_faulty, np.nan, np.maximum(index, 0))


def _spread(reduce: np.ufunc, values: Floats, day: Seconds) -> Floats:
    """Each day's sum or maximum, on each of its rows."""
    is_first = np.diff(day, prepend=day[0] - 1) > 0
    return reduce.reduceat(values, np.flatnonzero(is_first))[is_first.cumsum() - 1]


def _running(day: Seconds, values: Floats, of_day: float, percentile: int, days: int) -> Floats:
    """On each row, a running percentile of the days' quantiles."""
    return _smoothed(*grouped_quantiles(day, values, of_day), day, percentile, days)


def _smoothed(day: Seconds, values: Floats, on: Seconds, percentile: int, days: int) -> Floats:
    """A running percentile of daily values, carried to the days `on`; NaN from under three."""
    is_known = np.isfinite(values)
    if is_known.sum() < 3:
        return np.full(on.size, np.nan)
    day, values = day[is_known], values[is_known]
    if values.size <= days:
        return np.full(on.size, np.sort(values)[values.size * percentile // 100])
    smooth = percentile_filter(values, percentile, days, mode="reflect")
    return smooth[np.searchsorted((day[:-1] + day[1:]) / 2, on)]
