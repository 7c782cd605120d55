"""The shape of a network's errors, and how far apart its areas are."""

import numpy as np
import pandas as pd
from scipy.special import ndtr
from statsmodels.stats._lilliefors import get_lilliefors_table

from vgi_solar.clock import Floats

# The smallest sample in the Lilliefors tables.
_FEWEST_VALUES = 4
# SciPy's and statsmodels' own functions make several copies of what may be 50 million values.
_PIECE = 2**16


def defined_in_order(values: Floats) -> Floats:
    # With SIMD, sorting is quicker than selecting, and then every quantile and count is free.
    ordered = np.sort(values)
    return ordered[: ordered.searchsorted(np.nan)]


def quantile_of(ordered: Floats, share: float) -> float:
    """As numpy's, to the last digit; NaN if there are no values."""
    if not ordered.size:
        return np.nan
    below, part = divmod(share * (ordered.size - 1), 1)
    return float(np.quantile(ordered[int(below) : int(below) + 2], part))


def distribution(relative_errors: Floats) -> dict[str, float]:
    """Moments of the errors, and the Lilliefors (1967) test that they are normal."""
    values = defined_in_order(relative_errors)
    n = values.size
    if not n:
        return {"n": 0}
    mean = float(values.mean())
    summary = {"n": n, "mean": mean, "median": quantile_of(values, 0.5)}
    pieces = [_moment_sums(values[at : at + _PIECE] - mean) for at in range(0, n, _PIECE)]
    m2, m3, m4 = np.sum(pieces, axis=0) / n
    if n > 1:
        summary["std"] = std = np.sqrt(m2 * n / (n - 1))
    if n >= _FEWEST_VALUES and not np.isclose(values[0], values[-1]):
        distance = _distance_from_normal(values, mean, std)
        summary |= {
            "skewness": m3 / m2**1.5,
            "kurtosis": m4 / m2**2 - 3,
            "lilliefors_d": distance,
            "lilliefors_p": float(get_lilliefors_table("norm").prob(distance, n)),
        }
    return summary


def _moment_sums(deviations: Floats) -> Floats:
    squares = deviations**2
    return np.array([squares.sum(), (squares * deviations).sum(), (squares**2).sum()])


def _distance_from_normal(ordered: Floats, mean: float, std: float) -> float:
    """Kolmogorov and Smirnov's D."""
    n, distance = ordered.size, 0.0
    for at in range(0, n, _PIECE):
        normal = ndtr((ordered[at : at + _PIECE] - mean) / std)
        gaps = normal - np.arange(at, at + normal.size) / n
        distance = max(distance, gaps.max(), 1 / n - gaps.min())
    return float(distance)


def group_distances(area_errors: pd.DataFrame) -> pd.DataFrame:
    """For each two areas of a kind, the RMSE between their hourly mean relative errors."""
    shared = ["network", "group_by", "month", "sample"]
    curves = area_errors.dropna(subset=["hour", "mean_relative_error"])
    curves = curves[[*shared, "hour", "group_id", "mean_relative_error"]]
    both = curves.merge(curves, on=[*shared, "hour"], suffixes=("_a", "_b"))
    both = both[both["group_id_a"] < both["group_id_b"]]
    both = both.rename(columns={"group_id_a": "group_a", "group_id_b": "group_b"})
    both["square"] = (both["mean_relative_error_a"] - both["mean_relative_error_b"]) ** 2

    keys = [*shared, "group_a", "group_b"]
    distances = both.groupby(keys, dropna=False)["square"].agg(n_hours="size", rmse="mean")
    distances["rmse"] **= 0.5
    return distances.reset_index().sort_values(keys, na_position="first", ignore_index=True)
