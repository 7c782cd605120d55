"""Tables of error scores by month, hour and sample.

A station's pairs are read once, into the sums of `series.scores` by month and hour. Every coarser
grouping, in time or in space, is made by adding those.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import Floats, Mask
from vgi_solar.series import scores
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.validation.pairs import hours, months

SCORES = [
    "n", "mbe", "mae", "rmse", "nmbe", "nrmse", "r", "mean_relative_error", "rms_relative_error",
]  # fmt: skip
SAMPLES = ["all", "valid"]

# By month, an array indexed by `scores.SUMS`, by hour and by `SAMPLES`.
MonthlySums = dict[int, Floats]


def monthly_sums(pairs: TimeSeries, is_valid: Mask) -> MonthlySums:
    """The sums of one station, for each month in which it has pairs."""
    if not len(pairs):
        return {}
    month = months(pairs)
    first = int(month.min())
    shape = int(month.max()) - first + 1, 24, len(SAMPLES)
    group = ((month - first) * 24 + hours(pairs)) * 2 + is_valid
    sums = scores.sums(pairs.values["satellite"], pairs.values["ground"], group, math.prod(shape))
    sums = sums.reshape(-1, *shape)
    # So far the first sample has only the outliers.
    sums[..., 0] += sums[..., 1]
    return {first + at: sums[:, at].copy() for at in range(shape[0]) if sums[0, at].any()}


def added(stations: Iterable[MonthlySums]) -> MonthlySums:
    """The sums of several stations together."""
    total: MonthlySums = {}
    for station in stations:
        for month, sums in station.items():
            total[month] = total.get(month, 0) + sums
    return total


def score_table(groups: pd.DataFrame, sums: Iterable[MonthlySums]) -> pd.DataFrame:
    """Score each group over everything, by month, by hour, and by month and hour.

    Parameters
    ----------
    groups, sums
        A row that names each station or area, and its sums in the same order.

    Returns
    -------
    The columns of `groups`, ``month`` (YYYY-MM), ``hour``, ``sample`` and the `SCORES`, wherever
    there are pairs. A null month or hour stands for all of them.
    """
    # The first part has no rows, and gives the columns their types when there is no group.
    parts = [_scored({}), *map(_scored, sums)]
    owner = np.repeat(np.arange(len(groups)), [part["n"].size for part in parts[1:]])
    columns = {name: np.concatenate([part.pop(name) for part in parts]) for name in [*parts[0]]}
    codes, distinct = pd.factorize(columns["month"])
    hour = columns["hour"]
    columns |= {
        "month": pd.array(distinct.astype(str), "str").take(codes, allow_fill=True),
        "hour": pd.arrays.IntegerArray(hour, hour < 0),
        "sample": pd.array(SAMPLES, "str").take(columns["sample"]),
        "n": columns["n"].astype(np.int64),
    }
    names = {name: groups[name].array.take(owner) for name in groups}
    return pd.DataFrame(names | columns, copy=False)


def _scored(sums: MonthlySums) -> dict[str, NDArray[Any]]:
    """One group's rows, in order. NaT stands for all months, and -1 for all hours."""
    listed = sorted(sums)
    table = np.zeros((len(scores.SUMS), 1 + len(listed), 1 + 24, len(SAMPLES)))
    for at, month in enumerate(listed, 1):
        table[:, at, 1:] = sums[month]
    table[:, :, 0] = table.sum(axis=2)
    table[:, 0] = table.sum(axis=1)
    month_at, hour_at, sample = np.nonzero(table[0])
    found = scores.from_sums(dict(zip(scores.SUMS, table[:, table[0] > 0], strict=True)))
    labels = np.array([None, *listed], "M8[M]")
    keys = {"month": labels[month_at], "hour": hour_at - 1, "sample": sample}
    return keys | {name: found[name] for name in SCORES}
