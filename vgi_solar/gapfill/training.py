"""When a station has enough data to fit a model to, and how fits are kept repeatable."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from vgi_solar.clock import Mask
from vgi_solar.series.timeseries import TimeSeries

# With less, a model would learn a single period of weather.
_MIN_DAYS, _MIN_ROWS = 10, 150


def is_enough(usable: Mask, series: TimeSeries) -> bool:
    """Whether the usable rows are enough, and on enough days, to fit a model."""
    return usable.sum() >= _MIN_ROWS and np.unique(series.day[usable]).size >= _MIN_DAYS


@contextmanager
def repeatable() -> Iterator[None]:
    """Use one thread: results are then the same on any machine, and small fits run faster."""
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        yield
