"""Adapt a satellite's clear-sky index to the stations around a place, by regression.

This is site adaptation (Polo et al., 2016), fitted to a region in place of one site.
"""

import numpy as np

from vgi_solar.clock import Floats, Mask

# The satellite as it is counts for this many sunny hours of readings.
_PRIOR_HOURS = 1.0
_SUNNY_W = 600.0


def adapted(
    satellite: Floats,
    clear: Floats,
    measured: Floats,
    weights: Floats,
    follows: Mask,
    day: np.ndarray,
) -> Floats:
    """The satellite's index with the errors that the stations share taken out.

    Parameters
    ----------
    satellite, clear, measured
        A row for each place and a column for each interval: the two indices, NaN where missing,
        and the clear sky's GHI [W/m²].
    weights
        How much each place counts in the fit, from 0 to 1.
    follows
        Whether each column is the interval after the column before it.
    day
        Each column's day, numbered from 0.
    """
    columns = np.arange(follows.size)
    before, after = (
        satellite[:, columns - follows],
        satellite[:, columns + np.r_[follows[1:], False]],
    )
    of_day = daily_means(satellite, clear, day)[:, day]
    height = clear / _SUNNY_W - 1
    index = satellite - 0.7
    # A bias that depends on the sky and the sun's height; and since a pixel's clouds are not
    # quite those over the sensor, a little of the hours around.
    terms = [np.ones_like(index), index, index**2, height, height * index]
    terms += [np.nan_to_num(other - satellite) for other in (before, after, of_day)]
    predictors = np.stack(terms, axis=-1)

    rows = np.isfinite(measured + satellite)
    scale = (clear / _SUNNY_W * np.sqrt(weights)[:, None])[rows]
    design, error = predictors[rows] * scale[:, None], (measured - satellite)[rows] * scale
    normal = design.T @ design + _PRIOR_HOURS * np.eye(len(terms))
    return satellite + predictors @ np.linalg.solve(normal, design.T @ error)


def daily_means(values: Floats, clear: Floats, day: np.ndarray) -> Floats:
    """Each row's mean by day, weighted by the clear sky; NaN for a day with no value."""
    first = np.flatnonzero(np.diff(day, prepend=-1))
    weights = np.where(np.isfinite(values), clear, 0)
    total = np.add.reduceat(weights, first, axis=1)
    weighted = np.add.reduceat(np.nan_to_num(values) * weights, first, axis=1)
    return weighted / np.where(total > 0, total, np.nan)
