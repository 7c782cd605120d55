"""How well a station's neighbours tell what it should read in sunshine.

Each error here is a standard error of the logarithm of that level, so 0.02 is about 2 %.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d

from vgi_solar.clock import Floats, Seconds
from vgi_solar.series.daily import median

# Well-kept pyranometers side by side differ this much (ISO 9060, class A).
_CALIBRATION = 0.013
# Clear skies differ with the air mass, by distance, and with the air above, by height.
_PER_KM, _PER_METRE_UP = 0.02 / 100, 0.04 / 1000
# An estimate rests mostly on about this many of its nearest stations.
NEAREST = 3
# The spread of the neighbours' gains, where they are too few to show it.
_UNKNOWN_SPREAD = 0.05
# Far apart, the light that haze takes differs by a share of itself: a small one for a region's
# usual haze, and all of it for smoke or dust, whose optical depth varies by a factor of two.
_USUAL_HAZE_SHARE, _EPISODE_SHARE, _HAZE_KM = 0.2, 1.0, 100.0
# Water vapour and thin cloud move a sunny day's index by this much without any haze.
_ORDINARY_LOSS = 0.04
# An episode reaches some valleys a week or two before the region, and leaves them as late.
_EPISODE_DAYS = 21
# Up to this, the brighter neighbours' lead over the median biased no station of KNMI's in 2022.
_CLOUDLESS_SPREAD = 0.04


@dataclass(frozen=True)
class Level:
    """The neighbours' level at one station.

    Attributes
    ----------
    km
        The mean distance to the nearest few of them.
    lasting_error
        From their spacing, their heights and their disagreement with each other.
    passing_errors
        By solar day, what haze and any change across the region add to it.
    cloud_bias
        By solar day, how far a station in the sun is above them when clouds cover some of them.
    doubt
        How they all depart from the clear sky, if no satellite or trusted network vouches for them.
    """

    km: float
    lasting_error: float
    passing_errors: pd.Series
    cloud_bias: pd.Series
    doubt: str | None = None


def lasting_error(km: Floats, climb_m: Floats, gains: Sequence[float]) -> float:
    """From the distances and heights of the neighbours, nearest first, and their own gains."""
    spread = 1.48 * np.median(np.abs(np.log(gains))) if len(gains) >= NEAREST else _UNKNOWN_SPREAD
    parts = [
        _CALIBRATION,
        _PER_KM * km[:NEAREST].mean(),
        _PER_METRE_UP * climb_m[:NEAREST].mean(),
        spread / np.sqrt(min(km.size, NEAREST)),
    ]
    return float(np.linalg.norm(parts))


def haze_error(km: float, sunny_index: Floats) -> Floats:
    """For each day, from the neighbours' clear-sky index on the sunny days around it."""
    loss = -np.log(np.nan_to_num(sunny_index, nan=1))
    usual = np.quantile(loss, 0.1)
    episode = maximum_filter1d(loss - usual - _ORDINARY_LOSS, _EPISODE_DAYS).clip(0)
    varying = _USUAL_HAZE_SHARE * max(usual - _ORDINARY_LOSS, 0) + _EPISODE_SHARE * episode
    return -np.expm1(-km / _HAZE_KM) * varying


def change_error(day: Seconds, ratios: Floats, window_days: int) -> Floats:
    """For each day, from how far the neighbours have parted from their usual ratios to each other.

    Two that leave their usual ratio together show that something regional has an edge among them.

    Parameters
    ----------
    day
        The solar day of each column, ascending.
    ratios
        A row for each neighbour: its ratio to their median in sunshine, and otherwise NaN.
    """
    is_known = np.isfinite(ratios)
    days, first = np.unique(day, return_index=True)
    counts = np.add.reduceat(is_known, first, axis=1, dtype=float)
    sums = np.add.reduceat(np.log(np.where(is_known, ratios, 1)), first, axis=1)
    is_sunny = counts.any(axis=0)
    if is_sunny.sum() < window_days // 2:
        return np.zeros(days.size)
    means = (sums / np.where(counts > 0, counts, np.nan))[:, is_sunny]
    padded = np.pad(means, [(0, 0), (window_days // 2,) * 2], constant_values=np.nan)
    running = median(sliding_window_view(padded, window_days, axis=1), window_days // 2)
    changes = np.sort((running - median(means)[:, None]).T, axis=1)
    count = np.isfinite(changes).sum(axis=1)
    is_told = count > NEAREST
    if not is_told.any():
        return np.zeros(days.size)
    # The second lowest and highest, so that one faulty neighbour is not taken for the region.
    width = changes[is_told, count[is_told] - 2] - changes[is_told, 1]
    # The usual width is the noise of a few days' weather.
    beyond_usual = np.sqrt((width**2 - np.median(width) ** 2).clip(0))
    return np.interp(days, days[is_sunny][is_told], beyond_usual / 2)


def cloud_bias(ratios: Floats) -> Floats:
    """For each time, the log ratio of the neighbours that are in the sun to their median.

    Under scattered cloud, a station is compared only when it is in the sun, and they are not.

    Parameters
    ----------
    ratios
        A row for each neighbour: its ratio to their median at bright times, and otherwise NaN.
    """
    logs = np.log(ratios)
    ordered = np.sort((logs - median(logs)[:, None]).T, axis=1)
    count = np.isfinite(ordered).sum(axis=1)
    return ordered[np.arange(count.size), 4 * count // 5] - _CLOUDLESS_SPREAD
