"""Choose the intervals over which a station is compared, and average both series over them."""

from collections.abc import Callable

import numpy as np

from vgi_solar.clock import HOUR, MINUTE, Floats, Mask
from vgi_solar.series.resample import (
    LONGEST_JOIN_S,
    MIN_COVERAGE,
    energy_over,
    finest,
    mean_over,
    overlaps,
    value_at,
)
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.validation.pairs import PAIR_VALUES

# A local day has 23 hours when the clocks go forward.
_WHOLE_DAY_S = 23 * HOUR
_STUDY_STEP_S = 15 * MINUTE
# An hour of true solar time can be a second or two longer, which does not make it a coarser step.
_COARSER_FACTOR = 1.01


def by_interval(ground: TimeSeries, satellite: TimeSeries, reliable: TimeSeries) -> TimeSeries:
    """Average the finer series over the intervals of the coarser."""
    ground = finest(ground)
    satellite_step = np.median(satellite.duration) if len(satellite) else 0
    is_coarse = ground.duration > satellite_step * _COARSER_FACTOR
    fine = ground[~is_coarse] if is_coarse.any() else ground
    estimates = _during(satellite, fine)
    if not is_coarse.any():
        return _over_estimates(estimates, mean_over(fine, estimates.start, estimates.end), reliable)

    coarse = ground[is_coarse]
    estimates = estimates[~overlaps(coarse, estimates.start, estimates.end)]
    parts = [
        _over_estimates(estimates, mean_over(fine, estimates.start, estimates.end), reliable),
        _over_readings(_during(coarse, satellite), satellite, reliable),
    ]
    return TimeSeries.joined(parts).ordered()


def by_stamp(ground: TimeSeries, satellite: TimeSeries, reliable: TimeSeries) -> TimeSeries:
    """The 2011 study's rule: the ground value at the instant when a quarter-hour estimate ends."""
    estimates = _during(satellite[satellite.end % _STUDY_STEP_S == 0], ground)
    frequent = ground[ground.duration <= LONGEST_JOIN_S]
    return _over_estimates(estimates, value_at(frequent, estimates.end), reliable)


# Each gives the intervals that could be compared, with the values `ground`, `satellite` (from the
# reliable estimates) and `any_estimate` (from all of them). NaN means too little coverage.
ALIGNMENTS = {"interval": by_interval, "stamp": by_stamp}


def align(
    ground: TimeSeries,
    satellite: TimeSeries,
    min_reliability: float,
    alignment: str,
    is_sun_up: Callable[[Floats], Mask],
) -> tuple[TimeSeries, dict[str, int]]:
    """Pair one station's readings with its estimates.

    Parameters
    ----------
    min_reliability
        Estimates less reliable than this are not compared.
    alignment
        A key of `ALIGNMENTS`.
    is_sun_up
        Tells, for Unix times, whether the sun is above the station's horizon.

    Returns
    -------
    The pairs, and by rule, the number of intervals that it was the first to remove.
    """
    if alignment == "interval":
        satellite = _with_sparse_instants_as_means(satellite)
    reliable = finest(satellite.reliable(min_reliability))
    candidates = ALIGNMENTS[alignment](ground, finest(satellite), reliable)
    values = candidates.values
    is_day = is_sun_up((candidates.start + candidates.end) / 2)
    rules = {
        # The middle of a day or a month says nothing about its daylight.
        "night": ~is_day & (candidates.duration < _WHOLE_DAY_S),
        "no_estimate": np.isnan(values["any_estimate"]),
        "unreliable": np.isnan(values["satellite"]),
        "no_reading": np.isnan(values["ground"]),
    }
    is_kept, removed = np.ones(len(candidates), bool), {}
    for rule, fails in rules.items():
        removed[rule] = int(np.count_nonzero(is_kept & fails))
        is_kept &= ~fails
    return candidates.with_columns({name: values[name] for name in PAIR_VALUES})[is_kept], removed


def _with_sparse_instants_as_means(satellite: TimeSeries) -> TimeSeries:
    """A satellite's half-hourly or hourly images are too far apart to be joined by lines.

    Each is a mean over a pixel, and so stands for the step around it better than a reading would.
    """
    if not len(satellite) or satellite.duration.any():
        return satellite
    if not LONGEST_JOIN_S < (step := satellite.step) <= HOUR:
        return satellite
    start = satellite.start - step // 2
    return TimeSeries(start, start + step, satellite.values)


def _over_estimates(estimates: TimeSeries, ground: Floats, reliable: TimeSeries) -> TimeSeries:
    satellite = mean_over(reliable, estimates.start, estimates.end)
    values = {"ground": ground, "satellite": satellite, "any_estimate": estimates.ghi}
    return TimeSeries(estimates.start, estimates.end, values)


def _over_readings(readings: TimeSeries, satellite: TimeSeries, reliable: TimeSeries) -> TimeSeries:
    start, end = readings.start, readings.end
    any_mean, reliable_mean = mean_over(satellite, start, end), mean_over(reliable, start, end)
    if (is_daily := readings.duration >= _WHOLE_DAY_S).any():
        # A missing fifth of a day could hold half of its light. So the estimates must be complete,
        # and most of their energy, not of their time, must be reliable.
        energy, covered = energy_over(satellite, start, end)
        is_reliable = energy_over(reliable, start, end)[0] >= MIN_COVERAGE * energy
        any_mean[is_daily & (covered != end - start)] = np.nan
        reliable_mean[is_daily] = np.where(is_reliable, any_mean, np.nan)[is_daily]
    values = {"ground": readings.ghi, "satellite": reliable_mean, "any_estimate": any_mean}
    return TimeSeries(start, end, values)


def _during(series: TimeSeries, other: TimeSeries) -> TimeSeries:
    """The rows within the other series' period. Those outside it are not counted as removed."""
    if not len(other):
        return other
    is_within = (series.end >= other.start[0]) & (series.start <= other.end.max())
    return series if is_within.all() else series[is_within]
