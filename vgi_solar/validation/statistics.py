"""The distribution of a network's errors, and the distances between its areas' errors."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd

from vgi_solar.clock import Floats

# The smallest sample in the Lilliefors tables.
_FEWEST_VALUES = 4
# The tables end at this p-value, whose critical D·√n is under 1.3.
_SMALLEST_P, _BEYOND_TABLE = 0.001, 2.0
# Values are taken this many at a time. SciPy's and statsmodels' own functions would make several
# copies of what may be 50 million.
_CHUNK = 2**16
_CURVE_KEYS = ["network", "group_by", "month", "sample"]


def sort_known(values: Floats) -> Floats:
    """Sort the values in place, and return those that are not NaN."""
    # Sorting is vectorised and so quicker than selecting, and it serves every quantile and count.
    values.sort()
    return values[: values.searchsorted(np.nan)]


def quantile_of(ordered: Floats, share: float) -> float:
    """`numpy.quantile` of sorted values, without its copy. NaN if there are none."""
    if not ordered.size:
        return np.nan
    below, fraction = divmod(share * (ordered.size - 1), 1)
    return float(np.quantile(ordered[int(below) : int(below) + 2], fraction))


def distribution(ordered: Floats) -> dict[str, float]:
    """Describe sorted values, none of them NaN.

    Returns
    -------
    ``n`` and, as far as there are enough values, ``mean``, ``median``, ``std``, ``skewness``,
    ``kurtosis`` (the excess), and the statistic ``lilliefors_d`` and p-value ``lilliefors_p`` of
    the Lilliefors (1967) test that they are normal.
    """
    n = ordered.size
    if not n:
        return {"n": 0}
    mean = float(ordered.mean())
    summary = {"n": n, "mean": mean, "median": quantile_of(ordered, 0.5)}
    chunks = [_moment_sums(ordered[at : at + _CHUNK] - mean) for at in range(0, n, _CHUNK)]
    m2, m3, m4 = np.sum(chunks, axis=0) / n
    if n > 1:
        summary["std"] = std = np.sqrt(m2 * n / (n - 1))
    if n >= _FEWEST_VALUES and not np.isclose(ordered[0], ordered[-1]):
        distance = _distance_from_normal(ordered, mean, std)
        summary |= {
            "skewness": m3 / m2**1.5,
            "kurtosis": m4 / m2**2 - 3,
            "lilliefors_d": distance,
            "lilliefors_p": _lilliefors_p(distance, n),
        }
    return summary


def _lilliefors_p(distance: float, n: int) -> float:
    # Real errors are nearly always beyond the table, and importing it takes over half a second.
    if distance * np.sqrt(n) > _BEYOND_TABLE:
        return _SMALLEST_P
    from statsmodels.stats._lilliefors import get_lilliefors_table

    return float(get_lilliefors_table("norm").prob(distance, n))


def _moment_sums(deviations: Floats) -> Floats:
    squares = deviations**2
    return np.array([squares.sum(), (squares * deviations).sum(), (squares**2).sum()])


def _distance_from_normal(ordered: Floats, mean: float, std: float) -> float:
    """The Kolmogorov-Smirnov statistic D."""
    n, normal = ordered.size, np.vectorize(NormalDist(mean, std).cdf)
    # Both curves rise, so their values at the ends of a run of rows bound the distance within it.
    # Only the few runs that could hold the largest are looked into.
    ends = np.r_[np.arange(0, n - 1, math.isqrt(n // 16) + 1), n - 1]
    at_ends = normal(ordered[ends])
    bounds = np.maximum(at_ends[1:] - ends[:-1] / n, (ends[1:] + 1) / n - at_ends[:-1])
    distance = 0.0
    for run in np.argsort(-bounds):
        if bounds[run] <= distance:
            break
        rows = np.arange(ends[run], ends[run + 1] + 1)
        gaps = normal(ordered[rows]) - rows / n
        distance = max(distance, gaps.max(), 1 / n - gaps.min())
    return float(distance)


def group_distances(area_errors: pd.DataFrame) -> pd.DataFrame:
    """For each two areas of a kind, the RMSE between their mean relative errors by hour [%].

    `n_hours` counts the hours that both areas have, which are the only ones compared.
    """
    rows = area_errors.dropna(subset=["hour", "mean_relative_error"])
    by_curve = rows.groupby([*_CURVE_KEYS, "group_id"], dropna=False)
    names = by_curve.size().index.to_frame(index=False)
    curves = np.full((len(names), 24), np.nan)
    curves[by_curve.ngroup(), rows["hour"].to_numpy(int)] = rows["mean_relative_error"]

    couples = [
        alike[np.array(np.triu_indices(alike.size, 1))]
        for alike in names.groupby(_CURVE_KEYS, dropna=False).indices.values()
    ]
    a, b = np.hstack([np.empty((2, 0), np.intp), *couples])
    n_hours, squares = np.zeros(a.size, np.int64), np.zeros(a.size)
    for at_hour in curves.T:
        difference = at_hour[a] - at_hour[b]
        n_hours += ~np.isnan(difference)
        squares += np.nan_to_num(difference) ** 2

    distances = names.iloc[a].rename(columns={"group_id": "group_a"})
    distances = distances.assign(
        group_b=names["group_id"].array[b],
        n_hours=n_hours,
        rmse=np.sqrt(squares / np.maximum(n_hours, 1)),
    )[n_hours > 0]
    keys = [*_CURVE_KEYS, "group_a", "group_b"]
    return distances.sort_values(keys, na_position="first", ignore_index=True)
