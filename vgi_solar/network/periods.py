"""From interpolated clear-sky indices to GHI by hour, day or month, with its intervals."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vgi_solar.clock import DAY, HOUR, Floats, Seconds
from vgi_solar.network.indices import LONGEST_DAY_S, MIN_CLEAR_W
from vgi_solar.network.kriging import Kriged
from vgi_solar.network.uncertainty import bounds_of

# Dawn and dusk take the index of the nearest estimated hour, if it is this near.
_TWILIGHT_S = 2 * HOUR
# The share of a day's or a month's clear-sky energy that must be estimated.
_MIN_COVERAGE = 0.9
# Errors are correlated, so the variance of a mean of n falls only as n to this power. It matters
# only where no station tests the means.
_AVERAGING_POWER = -0.45
# The stations that test a mean have had their lasting errors taken out, and helped to fit it.
# Without this, daily intervals held only 85 % in Thailand from January to April 2023.
_WIDENING_OF_MEANS = 1.08
# Even with cloud enhancement, an hour is no brighter than this share of the clear sky.
_HIGHEST_INDEX = 1.4


class Interpolated(NamedTuple):
    """One neighbourhood's month.

    Attributes
    ----------
    start, step
        All its intervals, nights too, in Unix seconds.
    clear
        The clear sky's GHI [W/m²] at each target over each of them.
    used
        The daylight intervals with data, which are the columns of the other two.
    at_stations
        Each station's leave-one-out estimate of the index.
    """

    start: Seconds
    step: int
    clear: Floats
    used: NDArray[np.intp]
    kriged: Kriged
    at_stations: Floats


def over_periods(month: Interpolated, edges: Seconds) -> Floats:
    """Three tables of targets by periods: GHI, and its interval's low and high ends [W/m²]."""
    length = int(np.diff(edges).max())
    if length == month.step:
        indices = np.array([month.kriged.mean, *bounds_of(month.kriged, month.at_stations)])
        wanted = month.start.searchsorted(edges[:-1])
        return _in_watts(_on_all_intervals(month, indices), month.clear)[:, :, wanted]
    before = after = edges[:0]
    if length <= LONGEST_DAY_S:
        # All the month's days test the intervals, not only those that were asked for.
        before = np.arange(edges[0] - DAY, month.start[0] - 1, -DAY)[::-1]
        after = np.arange(edges[-1] + DAY, month.start[-1] + month.step + 1, DAY)
    all_edges = np.r_[before, edges, after]
    middle = month.start[:, None] + month.step // 2
    is_within = (middle >= all_edges[:-1]) & (middle < all_edges[1:])
    return _means(month, is_within.astype(float))[:, :, before.size : before.size + edges.size - 1]


def _on_all_intervals(month: Interpolated, table: Floats) -> Floats:
    """From the used intervals to all. Twilight takes the nearest value, and so does a night."""
    used = month.start[month.used]
    nearest = np.searchsorted((used[:-1] + used[1:]) / 2, month.start)
    reach = np.select([month.clear == 0, month.clear < 2 * MIN_CLEAR_W], [DAY, _TWILIGHT_S], 0)
    return np.where(np.abs(used[nearest] - month.start) <= reach, table[..., nearest], np.nan)


def _means(month: Interpolated, is_within: Floats) -> Floats:
    """`is_within` has a row for each interval and a column for each period."""
    kriged, used = month.kriged, month.used

    def at_targets(table: Floats) -> Floats:
        return _weighted_means(_on_all_intervals(month, table), month.clear, is_within)

    def at_stations(table: Floats) -> Floats:
        tested = np.where(np.isnan(kriged.error), np.nan, table)
        return _weighted_means(tested, month.clear.max(axis=0)[used], is_within[used])

    averaging = np.maximum(is_within[used].sum(axis=0), 1) ** _AVERAGING_POWER
    means = Kriged(
        at_targets(kriged.mean),
        at_targets(np.sqrt(kriged.variance)) ** 2 * averaging,
        at_stations(kriged.error),
        at_stations(np.sqrt(kriged.error_variance)) ** 2 * averaging,
    )
    half_widths = bounds_of(means, at_stations(month.at_stations)) - means.mean
    indices = np.array([means.mean, *(means.mean + _WIDENING_OF_MEANS * half_widths)])
    return _in_watts(indices, month.clear @ is_within / np.maximum(is_within.sum(axis=0), 1))


def _weighted_means(table: Floats, clear: Floats, is_within: Floats) -> Floats:
    weights = np.where(np.isfinite(table), clear, 0)
    total = weights @ is_within
    is_covered = (total > 0) & (total >= _MIN_COVERAGE * (clear @ is_within))
    return np.nan_to_num(table) * weights @ is_within / np.where(is_covered, total, np.nan)


def _in_watts(indices: Floats, clear: Floats) -> Floats:
    ghi, low, high = indices.clip(0, _HIGHEST_INDEX) * clear
    return np.array([ghi, np.minimum(low, ghi), np.maximum(high, ghi)])
