"""The shape of a network's errors, and how far apart its areas are."""

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.diagnostic import lilliefors

from vgi_solar.clock import Floats

# The smallest sample in the Lilliefors tables.
_FEWEST_VALUES = 4


def distribution(relative_errors: Floats) -> dict[str, float]:
    """Moments of the errors, and the Lilliefors (1967) test that they are normal."""
    values = relative_errors[~np.isnan(relative_errors)]
    summary: dict[str, float] = {"n": values.size}
    if values.size:
        summary |= {"mean": values.mean(), "median": float(np.median(values))}
    if values.size > 1:
        summary["std"] = values.std(ddof=1)
    if values.size >= _FEWEST_VALUES and not np.allclose(values, values[0]):
        summary |= {"skewness": stats.skew(values), "kurtosis": stats.kurtosis(values)}
        summary["lilliefors_d"], summary["lilliefors_p"] = lilliefors(values, pvalmethod="table")
    return summary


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
