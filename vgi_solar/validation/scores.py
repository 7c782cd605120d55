"""Error scores by month, hour and sample.

Every score is a function of a few sums, and sums add up. So the pairs are read once, into sums
by station, month and hour, and each coarser grouping is made from those.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from vgi_solar.clock import Floats, Mask
from vgi_solar.validation.pairs import Pairs, month_names

SCORES = [
    "n", "mbe", "mae", "rmse", "nmbe", "nrmse", "r", "mean_relative_error", "rms_relative_error",
]  # fmt: skip

_SUMS = ["n", "e", "abs_e", "e2", "g", "s", "g2", "s2", "gs", "n_rel", "rel", "rel2"]
# A variance this small beside the mean square is rounding error: the series is constant.
_FLAT = 1e-12


def sums(pairs: Pairs, is_valid: Mask) -> Floats:
    """For one station, a row of month, hour, validity and the sums for each that has pairs."""
    error, ground, satellite = pairs.error, pairs.ground, pairs.satellite
    is_defined = ground > 0
    relative = np.where(is_defined, pairs.relative_error, 0)
    terms = [
        None, error, np.abs(error), error**2, ground, satellite, ground**2, satellite**2,
        ground * satellite, is_defined, relative, relative**2,
    ]  # fmt: skip
    first = pairs.month.min()
    cell = ((pairs.month - first) * 24 + pairs.hour) * 2 + is_valid
    totals = np.array([np.bincount(cell, term) for term in terms], float)
    cells = np.flatnonzero(totals[0])
    return np.vstack([first + cells // 48, cells // 2 % 24, cells % 2, totals[:, cells]]).T


def tabulated(sums_of: Mapping[str, Floats]) -> pd.DataFrame:
    """The stations' `sums` by station, month, hour and sample."""
    columns = ["month", "hour", "valid", *_SUMS]
    rows = pd.DataFrame(np.vstack([np.empty((0, len(columns))), *sums_of.values()]), None, columns)
    rows = rows.astype({"hour": int, "n": int}).assign(
        station=pd.Series(list(sums_of), dtype="str").array.repeat([*map(len, sums_of.values())]),
        month=pd.Series(month_names(rows["month"].to_numpy(np.int32))).astype("str"),
    )
    samples = [rows.assign(sample="all"), rows[rows["valid"] == 1].assign(sample="valid")]
    return _added(pd.concat(samples), ["station", "month", "hour", "sample"])


def score(totals: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Scores of each group over everything, by month, by hour, and by both. Null means all."""
    keys = [*by, "month", "hour", "sample"]
    finest = _added(totals, keys)
    monthly, hourly = (_added(finest, [*by, time, "sample"]) for time in ("month", "hour"))
    parts = [_added(monthly, [*by, "sample"]), monthly, hourly, finest]
    total = pd.concat(parts).astype({"month": "str", "hour": "Int64"})
    total = total.sort_values(keys, na_position="first", ignore_index=True)
    return pd.concat([total[keys], _from_sums(total)], axis=1)


def _added(totals: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return totals.groupby(keys, sort=False)[_SUMS].sum().reset_index()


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
