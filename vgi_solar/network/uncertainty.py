"""90 % intervals of the network estimate, from its errors at the stations that it left out."""

import numpy as np
from scipy.ndimage import convolve1d
from scipy.special import ndtri

from vgi_solar.clock import Floats
from vgi_solar.network.kriging import Kriged

_TAILS = np.array([0.05, 0.95])
# Errors are skewed: under a dark sky the truth can only be brighter, and in sunshine darker.
_SKY_EDGES, _SKY_CENTRES = np.array([0.35, 0.65, 0.88]), np.array([0.2, 0.5, 0.77, 0.95])
# How many errors the month's typical scale counts for at one time, and the normal distribution
# in a class of sky.
_PRIOR_OF_SCALE, _PRIOR_OF_SHAPE = 3.0, 20.0
# An hour's errors say something about those of the hours beside it.
_ADJACENT = [0.5, 1.0, 0.5]


def bounds_of(kriged: Kriged, at_stations: Floats) -> Floats:
    """The low and high ends of each estimate's interval, as two tables like `kriged.mean`.

    The kriging variance tells how the error grows with distance. The stations' errors at the same
    time tell how broken the sky is, and those under a similar sky give the distribution's shape.

    Parameters
    ----------
    at_stations
        The leave-one-out estimates of the clear-sky index that `kriged.error` belongs to.
    """
    is_tested = np.isfinite(kriged.error)
    standardised = np.where(is_tested, kriged.error / np.sqrt(kriged.error_variance), 0)
    squares, counts = (
        convolve1d(table, _ADJACENT, axis=1) for table in (standardised**2, 1.0 * is_tested)
    )
    typical = (squares.sum() + _PRIOR_OF_SHAPE) / (counts.sum() + _PRIOR_OF_SHAPE)
    square = squares.sum(axis=0) + _PRIOR_OF_SCALE * typical
    count = counts.sum(axis=0) + _PRIOR_OF_SCALE
    # Each station is judged by the others' errors, as the targets are.
    scaled = (standardised / np.sqrt((square - squares) / (count - counts)))[is_tested]

    sky = np.digitize(at_stations[is_tested], _SKY_EDGES)
    quantiles = np.array([_tails(scaled[sky == one]) for one in range(_SKY_CENTRES.size)])
    deviation = np.sqrt(kriged.variance * square / count)
    factors = np.array([np.interp(kriged.mean, _SKY_CENTRES, tail) for tail in quantiles.T])
    return kriged.mean + factors * deviation


def _tails(errors: Floats) -> Floats:
    normal = ndtri(_TAILS)
    if not errors.size:
        return normal
    trust = errors.size / (errors.size + _PRIOR_OF_SHAPE)
    return trust * np.quantile(errors, _TAILS) + (1 - trust) * normal
