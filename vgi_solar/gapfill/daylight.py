"""The daylight rows of a series: their clear-sky index, and which components they have."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from vgi_solar.clock import Floats, Mask, Seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.timeseries import TimeSeries

Rows = NDArray[np.intp]

# Near the horizon an index is a ratio of small numbers, so the clear sky counts as at least this.
_MIN_SCALE_W = {"ghi": 20.0, "dni": 100.0, "dhi": 20.0}


def scale_of(series: TimeSeries, name: str) -> Floats:
    """The divisor of a component's index [W/m²]: clear-sky DNI for DNI, and else clear-sky GHI."""
    return np.maximum(series.sky["dni_clear" if name == "dni" else "ghi_clear"], _MIN_SCALE_W[name])


def index_of(series: TimeSeries, name: str) -> Floats:
    """A component's clear-sky index; NaN at night and where it is missing."""
    return np.where(series.is_day, series.values[name] / scale_of(series, name), np.nan)


def sunlit_seconds(series: TimeSeries, rows: Rows | slice = slice(None)) -> Floats:
    """How long the sun is up in each row."""
    return series.seconds[rows] * series.sky["sunlit"][rows]


def by_known(series: TimeSeries, count: int) -> Iterator[tuple[tuple[str, ...], Rows]]:
    """Each combination of `count` components, with the daylight rows that have exactly those."""
    is_known = {name: np.isfinite(series.values[name]) for name in COMPONENTS}
    for known in combinations(COMPONENTS, count):
        matches = [is_known[name] == (name in known) for name in COMPONENTS]
        rows = np.flatnonzero(np.logical_and.reduce([series.is_day, *matches]))
        if rows.size:
            yield known, rows


def blank_days(series: TimeSeries, is_known: Mask) -> Seconds:
    """For each row, the length of its run of days with no known value; 0 if its day has one."""
    days = np.r_[series.day[0] - 1, np.unique(series.day[is_known]), series.day[-1] + 1]
    after = np.searchsorted(days, series.day)
    return np.where(days[after] == series.day, 0, days[after] - days[after - 1] - 1)


def runs(mask: Mask) -> tuple[Rows, Rows]:
    """The first row of each run of True, and the row after its last."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return changes[::2], changes[1::2]
