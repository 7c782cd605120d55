"""Detect a sensor that reads about zero in daylight, with or without noise.

GHI and DHI are never near zero for hours under a high sun. DNI is, under any overcast, so a dead
pyrheliometer shows only beside the other components. The thresholds are this project's own.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.checks import limits
from vgi_solar.checks.limits import SUN_UP_DEG
from vgi_solar.clock import HOUR, MINUTE, Floats, Mask, Seconds
from vgi_solar.series.runs import run_numbers, run_totals, runs_with
from vgi_solar.series.timeseries import TimeSeries

# No sky stays under these shares of the clear-sky GHI for so many seconds of daylight. Storms at
# Madrid and in southern Brazil kept it under the larger share for an afternoon.
_DEAD_SHARE = 0.01
_DARK_WINDOWS = ((0.002, 3 * HOUR), (_DEAD_SHARE, 12 * HOUR))
# A dead sensor rests at its night reading. A higher one than this is no longer near zero.
_MAX_OFFSET_W, _NIGHT_DEG = 20.0, -6.0
# Noise reaches this many standard deviations, within these limits.
_NOISE_SIGMAS, _MIN_NOISE_W, _MAX_NOISE_W = 5, 2.0, 40.0
# Higher values for no longer than this do not end a dead period.
_MAX_BURST_S = HOUR
# Under a dimmer clear sky, a sound sensor may read zero.
_MIN_CLEAR_W = 50.0
# A storm's darkness begins and ends with values under this, and lasts no longer than this.
_DIM_W, _MAX_STORM_S = 25.0, 2 * HOUR
# Half of WMO's threshold for sunshine, which leaves room for a loose wire's noise.
_BEAM_W = 60.0
# A shorter beam may be a spike.
_MIN_BEAM_S = 10 * MINUTE
# Thin cloud can give a bright sky and a weak beam, but not a DNI under this.
_ZERO_DNI_W = 10.0
# Under a lower sun, an overcast over snow can be as bright as the clear sky.
_HIGH_SUN_DEG, _MIN_SUNNY_S = 20.0, 2 * HOUR
# About three days of daylight with no beam, and no GHI to confirm the overcast.
_MAX_UNCONFIRMED_S = 30 * HOUR


def is_dead(series: TimeSeries, clear: Floats, name: str = "ghi", any_unit: bool = False) -> Mask:
    """Which readings of GHI or DHI belong to a dead period of at least three hours.

    Parameters
    ----------
    series
        In W/m², with a site, and with its `clock_shift` if the clock is wrong.
    clear
        The clear-sky GHI [W/m²] for each row, whichever component is tested.
    any_unit
        Whether the unit is in doubt. Small values that follow the sun are then not dead.

    Returns
    -------
    True from each period's first daylight to its last, with the nights between.
    """
    values, seconds = series.values[name], _seconds(series)
    elevation = series.position.sun_at(series.true_middle)[1]
    rows = np.flatnonzero(np.isfinite(values) & ((clear > 0) | (elevation > 0)))
    is_high, clear = elevation[rows] > SUN_UP_DEG, clear[rows]
    if not is_high.any():
        return np.zeros(len(series), bool)
    if any_unit:
        values = values / _unit(values[rows][is_high], clear[is_high])
    level = (values - _night_offset(values, elevation))[rows]

    is_certain = np.zeros(rows.size, bool)
    for share, length_s in _DARK_WINDOWS:
        # Clipped, so that an error code such as -999 does not cancel real light.
        excess = level[is_high].clip(-_MAX_OFFSET_W) - share * clear[is_high]
        is_certain[is_high] |= _in_dark_window(excess, seconds[rows][is_high], length_s)
    if not is_certain.any():
        return np.zeros(len(series), bool)
    is_low = level <= np.maximum(_DEAD_SHARE * clear, _noise(level[is_certain]))
    is_low |= _is_burst(~is_low, seconds[rows])
    dead = runs_with(is_low, is_certain)
    # The dusk before a period and the dawn after it are low too, but are not part of it.
    days = series.day[rows]
    dead &= np.isin(days, days[dead & (clear > _MIN_CLEAR_W)])
    if any_unit:
        dead &= ~_in_other_unit(values[rows], clear, dead)
    return _with_nights(dead, rows, values)


def dead_components(series: TimeSeries, is_faulty: Mapping[str, Mask]) -> dict[str, Mask]:
    """Where each of GHI, DNI and DHI is dead, or drops to zero for a shorter time.

    Parameters
    ----------
    series
        All three components [W/m²], with a site. One that was not measured is all NaN.
    is_faulty
        By component, values already known to be wrong, which say nothing about the beam.
    """
    dead = {
        name: is_dead(series, series.sky["ghi_clear"], name) | _is_dropout(series, name)
        for name in ("ghi", "dhi")
    }
    sound = series.masked({name: dead[name] | is_faulty[name] for name in dead})
    both_fail = (dead["ghi"] | is_faulty["ghi"]) & (dead["dhi"] | is_faulty["dhi"])
    return dead | {"dni": _is_dni_dead(sound, dead["ghi"] | both_fail, series.ghi)}


def _is_dropout(series: TimeSeries, name: str) -> Mask:
    """Darkness by day, unless it is like a storm's: brief, with a dim sky before and after."""
    values, elevation = series.values[name], series.sky["elevation"]
    is_dark = limits.is_dark(series.sky, values) & (elevation > 0)
    is_high = is_dark & (elevation > SUN_UP_DEG)
    is_sudden = np.fmax(np.r_[np.nan, values[:-1]], np.r_[values[1:], np.nan]) > _DIM_W
    is_long = run_totals(is_high, _seconds(series)) >= _MAX_STORM_S
    return runs_with(is_dark, is_high & (is_sudden | is_long))


def _is_dni_dead(sound: TimeSeries, is_ghi_dead: Mask, ghi_as_read: Floats) -> Mask:
    """No beam while the others show sunshine, or no beam for as long as they are dead."""
    values = sound.values["dni"]
    rows = np.flatnonzero(np.isfinite(values) & sound.is_day)
    dni, seconds, days = values[rows], _seconds(sound)[rows], sound.day[rows]
    is_low = dni <= _BEAM_W

    is_missed = _is_sunny(sound)[rows] & (dni <= _ZERO_DNI_W)
    is_missed &= run_totals(is_low, seconds * is_missed) >= _MIN_SUNNY_S
    # The overcast days before the first sunshine and after the last may be true zeros.
    missed_days = pd.Series(np.where(is_missed, days, np.nan)).groupby(run_numbers(is_low))
    is_between = (days >= missed_days.transform("min")) & (days <= missed_days.transform("max"))

    is_ghi_dead = is_ghi_dead[rows]
    is_unconfirmed = is_low & is_ghi_dead
    is_long = run_totals(is_unconfirmed, seconds) >= _MAX_UNCONFIRMED_S
    # A beam above the GHI proves that the pyrheliometer works while the pyranometer does not.
    shines = ~is_low & (dni * sound.sky["cos_zenith"][rows] > ghi_as_read[rows] + _ZERO_DNI_W)
    never_shines = is_unconfirmed & (run_totals(is_ghi_dead, seconds * shines) < _MIN_BEAM_S)
    # Beside a working DHI, a short absence of beam is believed unless it began with the GHI's.
    stops_too = runs_with(never_shines, np.r_[False, dni[:-1] > 2 * _BEAM_W][: dni.size])
    dead_together = stops_too | (never_shines & np.isnan(sound.values["dhi"][rows]))
    return _with_nights(is_between.to_numpy() | is_long | dead_together, rows, values)


def _is_sunny(series: TimeSeries) -> Mask:
    """Where GHI is near the clear sky's and any DHI is well under it."""
    index = series.ghi / np.maximum(series.sky["ghi_clear"], _MIN_CLEAR_W)
    dhi = series.values["dhi"]
    is_bright = np.where(np.isnan(dhi), index > 0.9, (index > 0.7) & (dhi < 0.6 * series.ghi))
    return is_bright & (series.sky["elevation"] > _HIGH_SUN_DEG)


def _seconds(series: TimeSeries) -> Seconds:
    return np.minimum(series.seconds, HOUR)


def _night_offset(values: Floats, elevation: Floats) -> Floats:
    """For each row, the higher of the median readings of the nights before and after it."""
    is_night = elevation < _NIGHT_DEG
    nights = pd.Series(np.where(is_night, values, np.nan))
    medians = nights.groupby(run_numbers(is_night)).transform("median")
    return np.nan_to_num(np.fmax(medians.ffill(), medians.bfill())).clip(0, _MAX_OFFSET_W)


def _in_dark_window(excess: Floats, seconds: Seconds, length_s: int) -> Mask:
    """Which rows lie in `length_s` seconds of readings whose mean `excess` is not above zero."""
    elapsed, total = np.r_[0, seconds.cumsum()], np.r_[0, (excess * seconds).cumsum()]
    after = np.searchsorted(elapsed, elapsed[:-1] + length_s)
    first = np.flatnonzero(after <= excess.size)
    first = first[total[after[first]] <= total[first]]
    opened, closed = (np.bincount(at, minlength=elapsed.size) for at in (first, after[first]))
    return (opened - closed).cumsum()[:-1] > 0


def _noise(level: Floats) -> float:
    """How high the noise reaches [W/m²], from the changes between readings."""
    # For Gaussian noise, nine changes in ten are under 2.33 standard deviations.
    sigma = np.quantile(np.abs(np.diff(level)), 0.9) / 2.33
    return float(np.clip(_NOISE_SIGMAS * sigma, _MIN_NOISE_W, _MAX_NOISE_W))


def _is_burst(is_lit: Mask, seconds: Seconds) -> Mask:
    run = run_numbers(is_lit)
    return is_lit & (run_totals(is_lit, seconds) <= _MAX_BURST_S) & (run > 0) & (run < run[-1])


def _follows_sun(values: Floats, clear: Floats) -> bool:
    """Whether values rise from about zero with the sun, beyond what chance would give."""
    low, high = np.quantile(values, [0.05, 0.95])
    if high <= 2 * abs(low) or np.ptp(clear) == 0:
        return False
    return bool(np.corrcoef(values, clear)[0, 1] > max(0.3, 2.5 / np.sqrt(values.size)))


def _unit(values: Floats, clear: Floats) -> float:
    """About what 1 W/m² reads. Small values that ignore the sun are noise, not a small unit."""
    bright = float(np.quantile(values / clear, 0.9))
    return bright if bright > 1 or (bright > 0 and _follows_sun(values, clear)) else 1.0


def _in_other_unit(values: Floats, clear: Floats, dead: Mask) -> Mask:
    """The runs of small values that follow the sun."""
    follows, run = np.zeros(dead.size, bool), run_numbers(dead)
    for number in np.unique(run[dead]):
        own = slice(*np.searchsorted(run, [number, number + 1]))
        follows[own] = _follows_sun(values[own], clear[own])
    return follows


def _with_nights(dead: Mask, rows: NDArray[np.intp], values: Floats) -> Mask:
    """From the daylight `rows` to all rows: a night is dead between two dead readings."""
    known = pd.Series(np.nan, range(values.size))
    known.iloc[rows] = dead.astype(float)
    return ((known.ffill() == 1) & (known.bfill() == 1)).to_numpy() & np.isfinite(values)
