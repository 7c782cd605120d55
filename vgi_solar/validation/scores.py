"""Error scores by month, hour and sample.

Every score is a function of a few sums, and sums add up. So the pairs are read once, into sums
by station, month and hour, and each coarser grouping is made from those.
"""

import numpy as np
import pandas as pd

SCORES = [
    "n", "mbe", "mae", "rmse", "nmbe", "nrmse", "r", "mean_relative_error", "rms_relative_error",
]  # fmt: skip

_SUMS = ["n", "e", "abs_e", "e2", "g", "s", "g2", "s2", "gs", "n_rel", "rel", "rel2"]
_BREAKDOWNS: list[list[str]] = [[], ["month"], ["hour"], ["month", "hour"]]
# A variance this small beside the mean square is rounding error: the series is constant.
_FLAT = 1e-12


def sums(pairs: pd.DataFrame) -> pd.DataFrame:
    """The sums of flagged pairs, by station, month, hour and sample."""
    error, ground, satellite = pairs["error"], pairs["ground"], pairs["satellite"]
    relative = pairs["relative_error"]
    terms = pd.DataFrame(
        {
            "n": 1,
            "e": error,
            "abs_e": error.abs(),
            "e2": error**2,
            "g": ground,
            "s": satellite,
            "g2": ground**2,
            "s2": satellite**2,
            "gs": ground * satellite,
            "n_rel": relative.notna(),
            "rel": relative,
            "rel2": relative**2,
        }
    )
    keys = [pairs[key] for key in ("station", "month", "hour", "valid")]
    totals = terms.groupby(keys, observed=True).sum().reset_index()
    totals = totals.astype({"station": "str", "month": "str"})
    samples = [totals.assign(sample="all"), totals[totals["valid"]].assign(sample="valid")]
    return pd.concat(samples, ignore_index=True).drop(columns="valid")


def score(totals: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Scores of each group over everything, by month, by hour, and by both. Null means all."""
    parts = [
        totals.groupby([*by, *times, "sample"])[_SUMS].sum().reset_index() for times in _BREAKDOWNS
    ]
    keys = [*by, "month", "hour", "sample"]
    total = pd.concat(parts).astype({"month": "str", "hour": "Int64"})
    total = total.sort_values(keys, na_position="first", ignore_index=True)
    return pd.concat([total[keys], _from_sums(total)], axis=1)


def _from_sums(total: pd.DataFrame) -> pd.DataFrame:
    mean = total[_SUMS].div(total["n"], axis=0)
    rmse = np.sqrt(mean["e2"])
    mean_ground = mean["g"].where(mean["g"] > 0)
    n_relative = total["n_rel"].where(total["n_rel"] > 0)

    def spread(x: str) -> pd.Series:
        variance = mean[f"{x}2"] - mean[x] ** 2
        return np.sqrt(variance.where(variance > _FLAT * mean[f"{x}2"]))

    covariance = mean["gs"] - mean["g"] * mean["s"]
    return pd.DataFrame(
        {
            "n": total["n"],
            "mbe": mean["e"],
            "mae": mean["abs_e"],
            "rmse": rmse,
            "nmbe": 100 * mean["e"] / mean_ground,
            "nrmse": 100 * rmse / mean_ground,
            "r": (covariance / (spread("g") * spread("s"))).clip(-1, 1),
            "mean_relative_error": total["rel"] / n_relative,
            "rms_relative_error": np.sqrt(total["rel2"] / n_relative),
        }
    )
