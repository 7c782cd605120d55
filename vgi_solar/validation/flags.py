"""Boxplot outlier flags (Tukey, 1977) on one network's pairs.

The store's `pairs` view applies the same fences in SQL.
"""

from dataclasses import dataclass

import numpy as np

from vgi_solar.clock import Floats, Mask
from vgi_solar.validation.pairs import Months, Pairs
from vgi_solar.validation.statistics import defined_in_order, quantile_of

MILD_IQR = 1.5
EXTREME_IQR = 3.0

# Kind of error: the column that holds it, and the stem of its two flags.
ERROR_KINDS = {"absolute": ("error", "outlier_abs"), "relative": ("relative_error", "outlier_rel")}
FLAGS = ["outlier_abs", "outlier_abs_month", "outlier_rel", "outlier_rel_month"]


@dataclass(frozen=True)
class Fence:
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


def fences_of(errors: Floats, months: Months) -> Fences:
    """Each fence sees every pair, not the survivors of another."""
    listed = np.flatnonzero(np.bincount(months - months.min())) + months.min()
    return {None: _boxplot(errors)} | {int(m): _boxplot(errors[months == m]) for m in listed}


def own_fences(pairs: Pairs) -> dict[str, Fences]:
    """By kind of error, for a station that has no network to be judged in."""
    return {
        kind: fences_of(getattr(pairs, column), pairs.month)
        for kind, (column, _) in ERROR_KINDS.items()
    }


def beyond(pairs: Pairs, fences: dict[str, Fences], suffix: str = "") -> dict[str, Mask]:
    """By flag, the errors outside its fences; with the suffix `_extreme`, outside the far ones."""
    first = pairs.month.min()
    months = range(first, pairs.month.max() + 1)
    found = {}
    for kind, (column, stem) in ERROR_KINDS.items():
        errors, whole = getattr(pairs, column), fences[kind][None]
        monthly = [fences[kind].get(month, whole) for month in months]
        for flag, own, at in ((stem, [whole], 0), (f"{stem}_month", monthly, pairs.month - first)):
            lower, upper = (
                np.array([getattr(fence, bound + suffix) for fence in own]).take(at)
                for bound in ("lower", "upper")
            )
            found[flag] = (errors < lower) | (errors > upper)
    return found


def outliers(pairs: Pairs, fences: dict[str, Fences]) -> dict[str, Mask]:
    """The flags and `valid`. An undefined error is an outlier."""
    flags = beyond(pairs, fences)
    for flag in ("outlier_rel", "outlier_rel_month"):
        flags[flag] |= np.isnan(pairs.relative_error)
    return flags | {"valid": ~np.any(list(flags.values()), axis=0)}


def _boxplot(errors: Floats) -> Fence:
    """An undefined error stays out of the quartiles and the counts."""
    ordered = defined_in_order(errors)
    q1, median, q3 = (quantile_of(ordered, share) for share in (0.25, 0.5, 0.75))
    mild = q1 - MILD_IQR * (q3 - q1), q3 + MILD_IQR * (q3 - q1)
    far = q1 - EXTREME_IQR * (q3 - q1), q3 + EXTREME_IQR * (q3 - q1)
    n_beyond, n_extreme = (
        int(ordered.searchsorted(lower) + ordered.size - ordered.searchsorted(upper, "right"))
        for lower, upper in (mild, far)
    )
    return Fence(ordered.size, q1, median, q3, *mild, *far, n_beyond - n_extreme, n_extreme)
