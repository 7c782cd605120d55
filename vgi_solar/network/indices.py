"""A station's readings and estimates as clear-sky indices, on the hours or days of its network."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vgi_solar.checks.stuck import is_stuck
from vgi_solar.clock import DAY, HOUR, Floats, Seconds
from vgi_solar.series.resample import energy_over, finest
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.geometry import sun_over_sites
from vgi_solar.sky.site import Site

# Under a dimmer clear sky, an index shows the sensor's offset and the horizon, not the clouds.
MIN_CLEAR_W = 20.0
# An hour of true solar time runs a second or two long, and a local day has 23 to 25 hours.
LONGEST_HOUR_S, SHORTEST_DAY_S, LONGEST_DAY_S = 1.01 * HOUR, 23 * HOUR, 25 * HOUR
# The share of an interval's clear-sky energy that must be measured. An index stands for a whole
# hour better than the irradiance does, but a morning says little about its afternoon.
_MIN_COVERAGE = {HOUR: 0.5, DAY: 0.85}


class Intervals(NamedTuple):
    """Hours or days: every `step` seconds, starting `offset` seconds after midnight UTC."""

    step: int = HOUR
    offset: int = 0

    def start_of(self, times: Seconds) -> Seconds:
        """The start of the interval that holds each Unix time."""
        return times - (times - self.offset) % self.step

    def between(self, first: int, last: int) -> Seconds:
        """The starts of the intervals that overlap the time from `first` to `last`."""
        return np.arange(first - (first - self.offset) % self.step, last, self.step)


def clear_sky_indices(
    site: Site, readings: TimeSeries, estimates: TimeSeries, intervals: Intervals
) -> TimeSeries:
    """Reduce one station to what the network estimate needs.

    Parameters
    ----------
    readings, estimates
        GHI [W/m²] at any step; either may be empty. Stuck readings, and values over a longer
        time than the intervals, are left out.

    Returns
    -------
    The daylight intervals that have a value, with the indices ``measured`` and ``satellite`` and
    the ``clear`` sky's GHI [W/m²], in single precision since a whole network is held in memory.
    """
    readings, estimates = (_usable(series, intervals) for series in (readings, estimates))
    start = np.unique(intervals.start_of(np.r_[readings.middle, estimates.middle]))
    clear = _clear_sky(site, start, start + intervals.step)
    of_intervals = TimeSeries(start, start + intervals.step, {"clear": clear}, site=site)
    # A satellite's intervals are often the readings', and the readings' the network's.
    readings = _with_clear_sky(readings, [of_intervals])
    estimates = _with_clear_sky(estimates, [of_intervals, readings])
    if len(readings):
        readings = readings[~is_stuck(readings, readings.values["clear"])]
    start, clear = start[clear >= MIN_CLEAR_W], clear[clear >= MIN_CLEAR_W]
    values = {
        "measured": _index(readings, start, clear, intervals),
        "satellite": _index(estimates, start, clear, intervals),
        "clear": clear,
    }
    single = {name: column.astype(np.float32) for name, column in values.items()}
    series = TimeSeries(start, start + intervals.step, single, site=site)
    return series[np.isfinite(values["measured"]) | np.isfinite(values["satellite"])]


def _usable(series: TimeSeries, intervals: Intervals) -> TimeSeries:
    series = series.known()
    series = series[
        series.duration <= (LONGEST_HOUR_S if intervals.step == HOUR else LONGEST_DAY_S)
    ]
    return finest(series) if len(series) else series


def _with_clear_sky(series: TimeSeries, known: Sequence[TimeSeries]) -> TimeSeries:
    """With the value ``clear``, from the first of the `known` series that has all its intervals."""
    series = replace(series, site=known[0].site)
    for other in filter(len, known):
        rows = other.start.searchsorted(series.start).clip(max=len(other) - 1)
        if ((other.start[rows] == series.start) & (other.end[rows] == series.end)).all():
            return series.with_values(clear=other.values["clear"][rows])
    return series.with_values(clear=_clear_sky(series.position, series.start, series.end))


def _index(series: TimeSeries, start: Seconds, clear: Floats, intervals: Intervals) -> Floats:
    """The measured energy of each interval over the clear sky's during the same time."""
    if not len(series) or not start.size:
        return np.full(start.size, np.nan)
    # An instant stands for the time around it. A day's total belongs to one day, whatever the
    # zone in which it was summed.
    half = np.where(series.duration == 0, min(series.step, HOUR) // 2, 0)
    is_day = series.duration >= SHORTEST_DAY_S
    day = intervals.start_of(series.middle)
    first = np.where(is_day, day, series.start - half)
    own = TimeSeries(first, np.where(is_day, day + DAY, series.end + half), series.values).ordered()

    end = start + intervals.step
    measured, possible = (energy_over(own, start, end, name)[0] for name in ("ghi", "clear"))
    is_covered = possible >= _MIN_COVERAGE[intervals.step] * clear * intervals.step
    return measured / np.where(is_covered, possible, np.nan)


def _clear_sky(site: Site, start: Seconds, end: Seconds) -> Floats:
    return sun_over_sites(start, end, [site], ["ghi_clear"])["ghi_clear"][0]
