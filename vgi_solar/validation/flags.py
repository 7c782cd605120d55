"""Boxplot outlier flags (Tukey, 1977) on one network's pairs."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from vgi_solar.clock import Floats, Mask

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


def flag(pairs: pd.DataFrame) -> tuple[pd.DataFrame, list[dict[str, object]]]:
    """Add the errors and flags to pairs with `ground`, `satellite` and `month`; list the fences.

    Each of the four tests sees every pair, not the survivors of another.
    """
    ground = pairs["ground"].where(pairs["ground"] > 0)
    pairs = pairs.assign(error=pairs["satellite"] - pairs["ground"])
    pairs["relative_error"] = 100 * pairs["error"] / ground

    periods = {None: np.arange(len(pairs)), **pairs.groupby("month", observed=True).indices}
    outliers = {name: np.zeros(len(pairs), bool) for name in FLAGS}
    extreme = np.zeros(len(pairs), bool)
    fences: list[dict[str, object]] = []
    for kind, (column, stem) in ERROR_KINDS.items():
        errors = pairs[column].to_numpy()
        for month, rows in periods.items():
            fence, is_outlier, is_extreme = _boxplot(errors[rows])
            outliers[f"{stem}_month" if month else stem][rows] = is_outlier
            extreme[rows] |= is_extreme
            fences.append({"error_kind": kind, "month": month, **asdict(fence)})
    valid = ~np.any(list(outliers.values()), axis=0)
    return pairs.assign(**outliers, extreme=extreme, valid=valid), fences


def _boxplot(errors: Floats) -> tuple[Fence, Mask, Mask]:
    """An undefined error stays out of the quartiles and the counts, but is an outlier."""
    defined = ~np.isnan(errors)
    q1, median, q3 = np.percentile(errors[defined], [25, 50, 75]) if defined.any() else [np.nan] * 3
    mild = q1 - MILD_IQR * (q3 - q1), q3 + MILD_IQR * (q3 - q1)
    far = q1 - EXTREME_IQR * (q3 - q1), q3 + EXTREME_IQR * (q3 - q1)
    is_beyond = (errors < mild[0]) | (errors > mild[1])
    is_extreme = (errors < far[0]) | (errors > far[1])
    n_mild, n_extreme = int((is_beyond & ~is_extreme).sum()), int(is_extreme.sum())
    fence = Fence(int(defined.sum()), q1, median, q3, *mild, *far, n_mild, n_extreme)
    return fence, is_beyond | ~defined, is_extreme
