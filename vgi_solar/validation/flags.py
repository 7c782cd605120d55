"""Boxplot outlier flags (Tukey, 1977) on one network's pairs.

The store's `pairs` view applies the same fences in SQL.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vgi_solar.clock import Floats, Mask
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.validation.pairs import errors, month_runs, relative_errors
from vgi_solar.validation.statistics import quantile_of, sort_known

MILD_IQR = 1.5
EXTREME_IQR = 3.0


class ErrorKind(NamedTuple):
    of: Callable[[TimeSeries], Floats]
    # Its flag over the whole period. The monthly flag's name adds `_month`.
    flag: str


ERROR_KINDS = {
    "absolute": ErrorKind(errors, "outlier_abs"),
    "relative": ErrorKind(relative_errors, "outlier_rel"),
}
FLAGS = ["outlier_abs", "outlier_abs_month", "outlier_rel", "outlier_rel_month"]


@dataclass(frozen=True)
class Fence:
    """The boxplot of some errors. `n_mild` counts the outliers that are not extreme."""

    n: int
    q1: float
    median: float
    q3: float
    lower: float
    upper: float
    lower_extreme: float
    upper_extreme: float
    n_mild: int
    n_extreme: int


# For one kind of error, by month; None is the whole period.
Fences = dict[int | None, Fence]


def fences_of(stations: Iterable[TimeSeries], kind: str) -> tuple[Fences, Floats]:
    """The fences of one of `ERROR_KINDS` over some stations' pairs, and those errors, sorted.

    Every fence is taken from all the pairs, not from those that another fence lets through.
    An undefined error is left out. Each error is in memory only once, in 8 bytes.
    """
    # An `array` grows in place, whereas concatenating would need twice the memory.
    by_month: dict[int, array[float]] = defaultdict(lambda: array("d"))
    for pairs in stations:
        values = ERROR_KINDS[kind].of(pairs)
        for month, rows in month_runs(pairs):
            by_month[month].frombytes(values[rows].data.cast("B"))
    monthly: Fences = {}
    whole = array("d")
    for month in sorted(by_month):
        ordered = sort_known(np.frombuffer(by_month.pop(month)))
        monthly[month] = _boxplot(ordered)
        whole.frombytes(ordered.view(np.uint8).data)
    ordered = sort_known(np.frombuffer(whole))
    return {None: _boxplot(ordered), **monthly}, ordered


def own_fences(pairs: TimeSeries) -> dict[str, Fences]:
    """By kind of error, the fences of a station that is checked on its own."""
    return {kind: fences_of([pairs], kind)[0] for kind in ERROR_KINDS}


def outliers(pairs: TimeSeries, fences: Mapping[str, Fences]) -> dict[str, Mask]:
    """The `FLAGS` of each pair, and `valid` where it has none. An undefined error is an outlier."""
    flags = _outside(pairs, fences, lambda fence: (fence.lower, fence.upper))
    for flag in ("outlier_rel", "outlier_rel_month"):
        flags[flag] |= pairs.values["ground"] <= 0
    return flags | {"valid": ~np.any(list(flags.values()), axis=0)}


def is_extreme(pairs: TimeSeries, fences: Mapping[str, Fences]) -> Mask:
    """Which pairs are outside any of the four outer fences."""
    flags = _outside(pairs, fences, lambda fence: (fence.lower_extreme, fence.upper_extreme))
    return np.logical_or.reduce(list(flags.values()))


def _outside(
    pairs: TimeSeries,
    fences: Mapping[str, Fences],
    bounds: Callable[[Fence], tuple[float, float]],
) -> dict[str, Mask]:
    flags, runs = {}, month_runs(pairs)
    for kind, (errors_of, flag) in ERROR_KINDS.items():
        values = errors_of(pairs)
        for name, spans in ((flag, [(None, slice(None))]), (f"{flag}_month", runs)):
            flags[name] = np.empty(len(pairs), bool)
            for month, rows in spans:
                lower, upper = bounds(fences[kind][month])
                flags[name][rows] = (values[rows] < lower) | (values[rows] > upper)
    return flags


def _boxplot(ordered: Floats) -> Fence:
    q1, median, q3 = (quantile_of(ordered, share) for share in (0.25, 0.5, 0.75))
    inner = q1 - MILD_IQR * (q3 - q1), q3 + MILD_IQR * (q3 - q1)
    outer = q1 - EXTREME_IQR * (q3 - q1), q3 + EXTREME_IQR * (q3 - q1)
    n_outliers, n_extreme = (
        int(ordered.searchsorted(lower) + ordered.size - ordered.searchsorted(upper, "right"))
        for lower, upper in (inner, outer)
    )
    return Fence(ordered.size, q1, median, q3, *inner, *outer, n_outliers - n_extreme, n_extreme)
