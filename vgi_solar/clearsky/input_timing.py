"""How recent the atmospheric inputs of a model may be: the choices of `--feed`.

Each gives, for every interval of a series, the Unix time by which an input must have been known.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vgi_solar.clock import DAY, HOUR, Floats
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.atmosphere import Atmosphere


class InputTiming(NamedTuple):
    known_by: Callable[[TimeSeries, Atmosphere], Floats]
    description: str


def start_of_day(series: TimeSeries) -> Floats:
    """Unix seconds of the mean solar midnight that begins each interval's day."""
    return series.day * float(DAY) + series.position.midnight(0)


def _nearest(series: TimeSeries, atmosphere: Atmosphere) -> Floats:
    return np.full(len(series), np.inf)


def _midnight(series: TimeSeries, atmosphere: Atmosphere) -> Floats:
    return np.minimum(start_of_day(series), series.start)


def _first(series: TimeSeries, atmosphere: Atmosphere) -> Floats:
    """Midnight's inputs are used until the day's first aerosol measurement."""
    # A photometer comes first, since a model such as CAMS has values all night.
    times = atmosphere.aerosol_times("aeronet")
    times = np.r_[times if times.size else atmosphere.aerosol_times(), np.inf]
    midnight = _midnight(series, atmosphere)
    first = times[np.searchsorted(times, midnight)]
    return np.where(first <= series.start, first, midnight)


def _three_hourly(series: TimeSeries, atmosphere: Atmosphere) -> Floats:
    return series.start - (series.start - start_of_day(series)) % (3 * HOUR)


def _last(series: TimeSeries, atmosphere: Atmosphere) -> Floats:
    return series.start.astype(float)


INPUT_TIMINGS = {
    "nearest": InputTiming(_nearest, "the nearest inputs, before or after"),
    "midnight": InputTiming(_midnight, "the last inputs before midnight"),
    "first": InputTiming(_first, "the day's first aerosol measurement"),
    "three-hourly": InputTiming(_three_hourly, "the last inputs before each third hour"),
    "last": InputTiming(_last, "the last inputs before each sample"),
}
