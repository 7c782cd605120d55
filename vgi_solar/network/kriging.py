"""Kriging among a few stations, for many times at once.

Positions are kilometres, with a row for each place. Values have a row for each station and a
column for each time. The leave-one-out errors come from the inverse covariance (Dubrule, 1983).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import cdist

from vgi_solar.clock import Floats, Mask

# A variance that makes kriging ignore a value, or estimate the mean from the data alone.
_UNKNOWN, _FREE_MEAN = 1e8, 100.0
# With fewer stations, their leave-one-out errors cannot choose a model.
_MIN_STATIONS_TO_FIT = 4
# How many errors the prior standard deviation counts for.
_PRIOR_ERRORS = 20


class Covariance(NamedTuple):
    """An exponential covariance with unit sill, and each station's own variance on top of it."""

    range_km: float
    nugget: float
    # Ordinary kriging if so. Otherwise the values are departures, which fade to zero far away.
    has_mean: bool = False

    def at(self, km: Floats) -> Floats:
        return np.exp(-km / self.range_km) + _FREE_MEAN * self.has_mean


class Kriged(NamedTuple):
    """Estimates at the targets, and how the same method did at each station left out."""

    mean: Floats
    variance: Floats
    # The value less its estimate, NaN where there is none; and the variance expected of that.
    error: Floats
    error_variance: Floats


def krige(
    values: Floats,
    stations: Floats,
    targets: Floats,
    model: Covariance,
    prior_sd: float,
    noise: Floats | float = 0.0,
) -> Kriged:
    """Estimate each column at the targets.

    Parameters
    ----------
    values
        NaN where a station has none.
    prior_sd
        The square root of the sill in the values' unit, for when there are too few errors.
    noise
        Further variance of single values, as a share of the sill. Few distinct levels are cheap.
    """
    is_known = np.isfinite(values)
    own = np.where(is_known, model.nugget + noise, _UNKNOWN)
    # Most times have the same stations reporting, and share one inverse.
    patterns, pattern = _distinct_columns(own)
    among, to_targets = model.at(cdist(stations, stations)), model.at(cdist(targets, stations))
    inverse = np.linalg.inv(among + patterns[:, :, None] * np.eye(len(stations)))
    dual = np.einsum("tij,jt->it", inverse[pattern], np.where(is_known, values, 0))
    explained = ((to_targets @ inverse) * to_targets).sum(axis=2)
    variance = model.at(np.zeros(1)) + model.nugget - explained[pattern].T

    error_variance = 1 / np.einsum("pii->ip", inverse)[:, pattern]
    is_tested = is_known & (is_known.sum(axis=0) > model.has_mean)
    error = np.where(is_tested, dual * error_variance, np.nan)
    standardised = (error**2 / error_variance)[is_tested]
    sill = (standardised.sum() + _PRIOR_ERRORS * prior_sd**2) / (standardised.size + _PRIOR_ERRORS)
    return Kriged(to_targets @ dual, sill * variance, error, sill * error_variance)


def best_model(
    values: Floats, weights: Floats, stations: Floats, models: Sequence[Covariance]
) -> Covariance:
    """The model with the least weighted leave-one-out error; the first if it cannot be told."""
    is_known = np.isfinite(values)
    if len(stations) < _MIN_STATIONS_TO_FIT or not is_known.any():
        return models[0]
    km = cdist(stations, stations)
    # Gaps take the mean of the other stations, which favours no model much.
    mean = np.nansum(values, axis=0) / np.maximum(is_known.sum(axis=0), 1)
    complete = np.where(is_known, values, mean)
    is_scored = is_known & (is_known.sum(axis=0) >= 0.7 * is_known.sum(axis=0).max())
    inverse = np.linalg.inv([one.at(km) + one.nugget * np.eye(len(km)) for one in models])
    error = inverse @ complete / np.einsum("mii->mi", inverse)[:, :, None]
    return models[int((error**2 * (is_scored * weights**2)).sum(axis=(1, 2)).argmin())]


def _distinct_columns(table: Floats) -> tuple[Floats, np.ndarray]:
    """The distinct columns, as rows, and which of them each column is."""
    rows = np.ascontiguousarray(table.T)
    if not len(table):
        return rows[:1], np.zeros(len(rows), np.intp)
    keys = rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first], which


def _cloud_motions() -> Floats:
    """No motion, and twelve directions at each of three speeds: km/h to the east and north."""
    turns = [
        (speed, (step + ring / 2) / 12)
        for ring, speed in enumerate((30, 60, 100))
        for step in range(12)
    ]
    moving = [speed * np.exp(2j * np.pi * turn) for speed, turn in turns]
    return np.array([[0, 0], *([one.real, one.imag] for one in moving)])


_MOTIONS = _cloud_motions()
# The three below gave the least error on KNMI's stations in 2022.
# Clouds change as much in an hour as they differ over this distance.
_KM_PER_HOUR_OF_CHANGE = 8.0
# An hourly mean averages the clouds along their path; this speed [km/h] doubles the range there.
_DOUBLING_SPEED = 33.0
# The hours over which the evidence for a motion is pooled, as a Gaussian's deviation.
_POOLED_HOURS = 3.0


def krige_with_motion(
    values: Floats, follows: Mask, stations: Floats, targets: Floats, model: Covariance
) -> Floats:
    """Estimate hourly values from the same hour, the one before and the one after.

    The clouds are taken as a field that drifts with the wind (Taylor's hypothesis).
    Each hour's estimate is the mean over `_MOTIONS`, weighted by their likelihoods around it.

    Parameters
    ----------
    values
        With no gaps.
    follows
        Whether each column is the hour after the column before it.
    """
    columns = np.arange(follows.size)
    before, after = columns - follows, columns + np.r_[follows[1:], False]
    lagged = np.vstack([values[:, before], values, values[:, after]])
    mean = lagged.mean(axis=0)
    lagged = (lagged - mean).astype(np.float32)

    hours = np.repeat([-1, 0, 1], len(stations))
    seen = _in_moving_frames(np.tile(stations, (3, 1)), hours)
    wanted = _in_moving_frames(targets, np.zeros(len(targets)))
    among = _covariances(seen, seen, model) + model.nugget * np.eye(hours.size, dtype=np.float32)
    dual = np.linalg.inv(among) @ lagged

    # With each hour's sill at its most likely value; the floor keeps a uniform sky finite.
    misfit = np.einsum("vit,it->vt", dual, lagged) + 1e-3
    deviance = hours.size * np.log(misfit) + np.linalg.slogdet(among)[1][:, None]
    deviance = gaussian_filter1d(deviance, _POOLED_HOURS, axis=1)
    weights = np.exp((deviance.min(axis=0) - deviance) / 2)
    dual *= (weights / weights.sum(axis=0))[:, None]
    return mean + np.tensordot(_covariances(wanted, seen, model), dual, ([0, 2], [0, 1]))


def _in_moving_frames(places: Floats, hours: Floats) -> Floats:
    """For each motion, each point's coordinates along the wind, across it, upwards and in time."""
    speed = np.hypot(*_MOTIONS.T)[:, None]
    bearing = np.arctan2(*_MOTIONS.T)[:, None]
    east, north, up = places.T
    along = east * np.sin(bearing) + north * np.cos(bearing) - speed * hours
    across = east * np.cos(bearing) - north * np.sin(bearing)
    parts = along / (1 + speed / _DOUBLING_SPEED), across, up, _KM_PER_HOUR_OF_CHANGE * hours
    return np.array(np.broadcast_arrays(*parts), np.float32)


def _covariances(rows: Floats, columns: Floats, model: Covariance) -> Floats:
    squares = sum((a[:, :, None] - b[:, None]) ** 2 for a, b in zip(rows, columns, strict=True))
    # The values are centred already, so their mean needs little further freedom.
    return np.exp(np.sqrt(squares) / -model.range_km) + 1
