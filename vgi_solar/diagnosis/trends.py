"""Segment a daily series into level and sloping straight pieces."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from vgi_solar.clock import Floats, Seconds

# In squared log ratio, the misfit that a cut must remove: six sunny days that are 10 % off.
_CUT_COST = 0.06
# And at least this many times the days' own scatter, for noisy records.
_CUT_VARIANCES = 30
# Snow on the sensor, or a satellite misled by it, seldom lasts three sunny days.
_MEDIAN_DAYS = 5
_LEAST_SLOPE_DAYS = 10
# Across a gap of this share of its length, a slope cannot be told from a step.
_WIDEST_GAP = 0.45
# A smaller jump between pieces may be a bend of one smooth curve.
_LEAST_STEP = 0.1


@dataclass(frozen=True)
class Piece:
    """A straight run of the series, between two of its days, both included."""

    first_day: int
    last_day: int
    first: float
    last: float
    n_days: int


def pieces(days: Seconds, values: Floats) -> list[Piece]:
    """The optimal partition (Jackson et al., 2005), where a slope costs half a cut."""
    smooth = ndimage.median_filter(values, _MEDIAN_DAYS, mode="mirror")
    scatter = 1.48 * np.median(np.abs(np.diff(values))) / np.sqrt(2) if values.size > 1 else 0
    cut_cost = max(_CUT_COST, _CUT_VARIANCES * scatter**2)
    if smooth.var() * smooth.size <= cut_cost / 2:
        # Neither a slope nor a cut could pay for itself, as in most sound records.
        level = float(np.median(values))
        return [Piece(days[0], days[-1], level, level, days.size)]
    x = (days - days[0]).astype(float)
    terms = np.array([np.ones(x.size), x, smooth, x * x, x * smooth, smooth**2])
    totals = np.pad(terms.cumsum(axis=1), ((0, 0), (1, 0)))

    best, chosen, widest = np.zeros(x.size + 1), [], np.zeros(x.size)
    for end in range(1, x.size + 1):
        n, sx, sy, sxx, sxy, syy = totals[:, end, None] - totals[:, :end]
        covariance = sxy - sx * sy / n
        slope = covariance / np.maximum(sxx - sx**2 / n, 1e-9)
        # From each start, the widest gap up to this end.
        widest[: end - 1] = np.maximum(widest[: end - 1], x[end - 1] - x[end - 2])
        may_slope = (n >= _LEAST_SLOPE_DAYS) & (widest[:end] < _WIDEST_GAP * (x[end - 1] - x[:end]))
        saved = np.where(may_slope, slope * covariance - cut_cost / 2, 0)
        costs = best[:end] + syy - sy**2 / n - np.maximum(saved, 0) + cut_cost
        start = costs.argmin()
        best[end] = costs[start]
        chosen.append((start, slope[start] if saved[start] > 0 else 0.0))

    found, end = [], x.size
    while end:
        start, slope = chosen[end - 1]
        run = x[start:end]
        first, last = np.median(values[start:end] - slope * run) + slope * run[[0, -1]]
        found.append(Piece(days[start], days[end - 1], first, last, end - start))
        end = start
    return found[::-1]


def curve(found: list[Piece], days: Seconds) -> Floats:
    """The pieces' value on any days. Between two pieces, the nearer one's end value holds."""
    return np.interp(days, *knots(found))


def knots(found: list[Piece]) -> Floats:
    """Two rows, days and values, between which `curve` is straight."""
    points: list[tuple[float, float]] = [
        (day, value) for p in found for day, value in ((p.first_day, p.first), (p.last_day, p.last))
    ]
    for earlier, later in pairwise(found):
        cut = first_day_after(earlier, later)
        points += [(cut - 0.6, earlier.last), (cut - 0.4, later.first)]
    return np.array(sorted(points)).T


def steps(found: list[Piece], days: Seconds) -> Floats:
    """The sum of the sudden changes up to each day."""
    total = np.zeros(days.size)
    for earlier, later in pairwise(found):
        if abs(jump := later.first - earlier.last) >= _LEAST_STEP:
            total += jump * (days >= first_day_after(earlier, later))
    return total


def first_day_after(earlier: Piece, later: Piece) -> int:
    """The date given to a change: midway through the cloudy days between two pieces."""
    return (earlier.last_day + later.first_day + 1) // 2
