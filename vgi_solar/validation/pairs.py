"""A station's pairs: a `TimeSeries` with the values ``ground`` and ``satellite`` [W/m²].

A pair belongs to the UTC month and hour of its middle.
"""

from itertools import pairwise, starmap

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import DAY, HOUR, Floats, Seconds
from vgi_solar.series.timeseries import TimeSeries

PAIR_VALUES = ("ground", "satellite")
# Months since January 1970.
Months = NDArray[np.int64]


def errors(pairs: TimeSeries) -> Floats:
    """Satellite minus ground, in W/m²."""
    return pairs.values["satellite"] - pairs.values["ground"]


def relative_errors(pairs: TimeSeries) -> Floats:
    """In percent of the ground value; NaN where that is not above zero."""
    ground = pairs.values["ground"]
    return 100 * errors(pairs) / np.where(ground > 0, ground, np.nan)


def hours(pairs: TimeSeries) -> Seconds:
    """Each pair's hour, from 0 to 23."""
    return pairs.middle // HOUR - 24 * (pairs.middle // DAY)


def months(pairs: TimeSeries) -> Months:
    """Each pair's month."""
    runs = month_runs(pairs)
    lengths = [rows.stop - rows.start for _, rows in runs]
    return np.array([month for month, _ in runs], np.int64).repeat(lengths)


def month_runs(pairs: TimeSeries) -> list[tuple[int, slice]]:
    """Each run of consecutive pairs in one month: the month, and the rows."""
    if not len(pairs):
        return []
    # Calendar arithmetic is slow, so it is done once for each day.
    day = pairs.middle // DAY
    first = np.r_[0, np.flatnonzero(day[1:] != day[:-1]) + 1]
    month = day[first].astype("M8[D]").astype("M8[M]").astype(np.int64)
    is_new = np.r_[True, month[1:] != month[:-1]]
    runs = starmap(slice, pairwise([*first[is_new].tolist(), len(pairs)]))
    return list(zip(month[is_new].tolist(), runs, strict=True))


def month_names(month: Months) -> pd.Categorical:
    """As YYYY-MM."""
    codes, distinct = pd.factorize(month, sort=True)
    return pd.Categorical.from_codes(codes, distinct.astype("M8[M]").astype(str))
