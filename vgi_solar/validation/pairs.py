"""A station's pairs: a `TimeSeries` with the values ``ground`` and ``satellite`` [W/m²].

A pair belongs to the UTC month and hour of its middle.
"""

from itertools import pairwise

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
    # Calendar arithmetic is slow, so it is done once for each day.
    day = pairs.middle // DAY
    first, last = (day.min(), day.max()) if day.size else (0, 0)
    by_day = np.arange(first, last + 1).astype("M8[D]").astype("M8[M]").astype(np.int64)
    return by_day[day - first]


def month_runs(pairs: TimeSeries) -> list[tuple[int, slice]]:
    """Each run of consecutive pairs in one month: the month, and the rows."""
    month = months(pairs)
    edges = [0, *(np.flatnonzero(month[1:] != month[:-1]) + 1).tolist(), month.size]
    return [(int(month[a]), slice(a, b)) for a, b in pairwise(edges) if a < b]


def month_names(month: Months) -> pd.Categorical:
    """As YYYY-MM."""
    codes, distinct = pd.factorize(month, sort=True)
    return pd.Categorical.from_codes(codes, distinct.astype("M8[M]").astype(str))
