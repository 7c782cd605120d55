"""Estimate the clear-sky index at some places from the stations around them.

From the ground alone, the index itself is kriged. With a satellite, the stations' departures
from it are (Journée and Bertrand, 2011; Lorenzo et al., 2017), on two scales: each day's mean,
which haze shifts over a whole region, and the rest, which only near stations share.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial.distance import cdist

from vgi_solar.clock import Floats, Mask
from vgi_solar.network.background import adapted, daily_means
from vgi_solar.network.kriging import Covariance, Kriged, best_model, krige, krige_with_motion

# The candidates for each neighbourhood and month. The first is taken where data is short.
_OF_INDEX = [Covariance(300, nugget, True) for nugget in (0.03, 0.01, 0.1, 0.3, 1.0)]
_OF_DAILY_DEPARTURE = [Covariance(*pair) for pair in product((200, 60), (0.3, 0.1, 1.0))]
_OF_HOURLY_DEPARTURE = [Covariance(*pair) for pair in product((40, 15, 120), (0.5, 0.1, 2.0))]
# The square roots of their sills, where too few stations test each other.
_INDEX_SD, _DAILY_DEPARTURE_SD, _HOURLY_DEPARTURE_SD = 0.33, 0.06, 0.09
# A satellite's value at a station errs as much as a reading some 40 km away.
_SATELLITE_NOISE = 0.15
# A station's weight in the satellite's adaptation falls to 1/e over this distance.
_ADAPTATION_KM = 200.0
# Fewer stations cannot show which way the clouds move.
_MIN_STATIONS_FOR_MOTION = 5
# Following the clouds explains part of what the still model takes for each station's own noise.
_NUGGET_LEFT_BY_MOTION = 0.4


@dataclass(frozen=True)
class Neighbourhood:
    """Tables with a row for each station and a column for each daylight interval.

    Attributes
    ----------
    km
        The stations' positions, as from `local_km`.
    measured, satellite
        Clear-sky indices, NaN where missing.
    clear
        The clear sky's GHI at the centre [W/m²], one row.
    follows
        Whether each column is the hour after the column before it.
    day
        Each column's solar day, numbered from 0.
    support_km
        How near a value must be for an estimate from the ground alone.
    """

    km: Floats
    measured: Floats
    satellite: Floats
    clear: Floats
    follows: Mask
    day: np.ndarray
    support_km: float


def interpolate(around: Neighbourhood, targets: Floats, satellite: Floats | None) -> Kriged:
    """The index at the targets, NaN where nothing supports it.

    Parameters
    ----------
    targets
        Positions as in `around.km`.
    satellite
        The satellite's own index at the one target, if it has any.
    """
    if satellite is None:
        return _from_ground(around, targets, _adapted_satellite(around))
    with_satellite = _from_satellite(around, targets, satellite)
    return _blended(with_satellite, _from_ground(around, targets), around.clear)


def _from_ground(around: Neighbourhood, targets: Floats, stand_ins: Floats | None = None) -> Kriged:
    """`stand_ins` are less certain values for where a station measured nothing."""
    values, noise = around.measured, np.zeros(around.measured.shape)
    if stand_ins is not None:
        noise[np.isnan(values)] = _SATELLITE_NOISE
        values = np.where(np.isnan(values), stand_ins, values)
    is_known = np.isfinite(values)
    is_supported = (cdist(targets[:, :2], around.km[:, :2]) <= around.support_km) @ is_known
    if not is_supported.any():
        nothing, untested = np.full(is_supported.shape, np.nan), np.full(values.shape, np.nan)
        return Kriged(nothing, nothing, untested, untested)

    model = best_model(values, around.clear, around.km, _OF_INDEX)
    both = krige(values, around.km, np.vstack([targets, around.km]), model, _INDEX_SD, noise)
    mean, at_stations = np.split(both.mean, [len(targets)])
    is_dense = is_known.sum(axis=0) >= _MIN_STATIONS_FOR_MOTION
    follows = (around.follows & np.r_[False, is_dense[:-1]])[is_dense]
    if follows.any():
        complete = np.where(is_known, values, at_stations)[:, is_dense]
        moving = model._replace(nugget=model.nugget * _NUGGET_LEFT_BY_MOTION)
        mean[:, is_dense] = krige_with_motion(complete, follows, around.km, targets, moving)
    return both._replace(
        mean=np.where(is_supported, mean, np.nan), variance=both.variance[: len(targets)]
    )


def _adapted_satellite(around: Neighbourhood, at_centre: Floats | None = None) -> Floats | None:
    """A row for each station, and a last one for the centre if it is given."""
    satellite, measured, km = around.satellite, around.measured, around.km
    if at_centre is not None:
        satellite, km = np.vstack([satellite, at_centre]), np.vstack([km, np.zeros(3)])
        measured = np.vstack([measured, np.full(at_centre.size, np.nan)])
    if np.isnan(satellite).all():
        return None
    weights = np.exp(-np.linalg.norm(km, axis=1) / _ADAPTATION_KM)
    clear = np.broadcast_to(around.clear, satellite.shape)
    return adapted(satellite, clear, measured, weights, around.follows, around.day)


def _from_satellite(around: Neighbourhood, target: Floats, satellite: Floats) -> Kriged:
    background = _adapted_satellite(around, satellite)
    assert background is not None
    departure = around.measured - background[:-1]
    daily = daily_means(departure, around.clear, around.day)
    rest = departure - daily[:, around.day]

    model = best_model(daily, np.ones(daily.shape[1]), around.km, _OF_DAILY_DEPARTURE)
    slow = krige(daily, around.km, target, model, _DAILY_DEPARTURE_SD)
    parts = [Kriged(*(table[:, around.day] for table in slow))]
    if around.day.size > daily.shape[1]:
        model = best_model(rest, around.clear, around.km, _OF_HOURLY_DEPARTURE)
        parts.append(krige(rest, around.km, target, model, _HOURLY_DEPARTURE_SD))
    total = Kriged(*(np.sum(tables, axis=0) for tables in zip(*parts, strict=True)))
    return total._replace(mean=background[-1:] + total.mean)


def _blended(with_satellite: Kriged, from_ground: Kriged, clear: Floats) -> Kriged:
    """The mix of the two that did best at the stations, or whichever has a value."""
    both = np.isfinite(with_satellite.error + from_ground.error)
    first = (with_satellite.error * clear)[both]
    change = (from_ground.error * clear)[both] - first
    if change.any():
        share = float(np.clip(-(first @ change) / (change @ change), 0, 1))
    else:
        # No station tests the satellite, so each counts by its own variance.
        shares = with_satellite.variance / (with_satellite.variance + from_ground.variance)
        share = float(np.median(shares[np.isfinite(shares)])) if np.isfinite(shares).any() else 0.0

    def mixed(one: Floats, other: Floats, has_one: Mask, has_other: Mask) -> Floats:
        either = np.where(has_one, one, other)
        return np.where(has_one & has_other, (1 - share) * one + share * other, either)

    at_target = np.isfinite(with_satellite.mean), np.isfinite(from_ground.mean)
    at_stations = np.isfinite(with_satellite.error), np.isfinite(from_ground.error)
    known = at_target, at_target, at_stations, at_stations
    tables = zip(with_satellite, from_ground, known, strict=True)
    return Kriged(*(mixed(one, other, *has) for one, other, has in tables))
