"""Quality control of one station's series: correct the clock, test each value and flag it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.checks import limits, steadiness
from vgi_solar.checks.centring import centre
from vgi_solar.checks.outcomes import CHECKS, FAILED, PASSED, UNTESTED, Outcomes
from vgi_solar.clock import MINUTE, Mask
from vgi_solar.frames import COMPONENTS
from vgi_solar.quality import lujan, rejection
from vgi_solar.quality.hours import hour_of, hourly_ratios
from vgi_solar.quality.rejection import Rejections
from vgi_solar.series.resample import group_means
from vgi_solar.series.timeseries import TimeSeries

FLAGS = ["sound", "suspect", "rejected", "missing"]
# An hour may have as much of a component rejected as it may have missing.
_MAX_REJECTED_SHARE = 0.1


@dataclass(frozen=True)
class Flagged:
    """The result of `flag_series`.

    Attributes
    ----------
    series
        The values and stamps as given, with each value's flag in `status`, and the `clock_shift`.
    reasons
        By component, the test that rejected each value.
    tests
        By test, each row's outcome. Tests of a component that was not measured are left out.
    hours, hourly_tests
        The same for the hours of `hours.hourly_ratios`.
    clock_days
        By solar day, the shift ``measured`` and the shift ``applied`` [min].
    fits
        What the hourly tests fitted to the station.
    """

    series: TimeSeries
    reasons: Mapping[str, pd.Categorical]
    tests: Mapping[str, Outcomes]
    hours: TimeSeries
    hourly_tests: Mapping[str, Outcomes]
    clock_days: pd.DataFrame
    fits: lujan.Fits

    @property
    def sound(self) -> TimeSeries:
        """The series with NaN in place of the rejected values."""
        flags = self.series.status
        return self.series.masked({name: flags[name] == "rejected" for name in flags})


def flag_series(series: TimeSeries, strict: bool = False, centre_clock: bool = True) -> Flagged:
    """Test each value, and flag it as sound, suspect, rejected or missing.

    Parameters
    ----------
    series
        ``ghi``, ``dni`` and ``dhi`` [W/m²] with a site, at a step of an hour or less. A component
        that was not measured is all NaN. Any `clock_shift` is replaced.
    strict, centre_clock
        As for `vgi_solar.qc`.
    """
    clock = centre(series, apply=centre_clock)
    series = replace(series, clock_shift=clock.shift * MINUTE)
    hour = hour_of(series)

    tests = _tests_of_values(series)
    rejections = rejection.find(series, tests, hour)
    for name in ("ghi", "dhi"):
        # Noise lifts some of a dead sensor's values over the limit of darkness.
        outcomes = tests[f"{name}_daylight"]
        outcomes[rejections[name]["daylight"] & (outcomes == PASSED)] = FAILED
    is_rejected = {name: _any(rejections[name]) for name in COMPONENTS}

    hours, numbers = hourly_ratios(series, hour)
    is_hour_rejected = {
        name: group_means(rows.astype(float), hour)[numbers] > _MAX_REJECTED_SHARE
        for name, rows in is_rejected.items()
    }
    hourly_tests, fits = lujan.run(hours, is_hour_rejected)
    hours = _with_flags(hours, is_hour_rejected, _failures(hourly_tests, is_hour_rejected))

    tests |= _by_row(hourly_tests, numbers, hour, series)
    measured = {name for name in COMPONENTS if np.isfinite(series.values[name]).any()}
    tests = {test: tests[test] for test in CHECKS if set(CHECKS[test].about) <= measured}
    failures = _failures(tests, is_rejected)
    is_strict = strict & (series.sky["elevation"] > 0)
    reasons = {
        name: _first_reason(rejections[name], failures[name], is_strict & ~is_rejected[name])
        for name in COMPONENTS
    }
    series = _with_flags(series, {name: reasons[name].notna() for name in COMPONENTS}, failures)
    return Flagged(series, reasons, tests, hours, hourly_tests, clock.days, fits)


def without_rejected(series: TimeSeries) -> TimeSeries:
    """`Flagged.sound` for a series whose clock is right, without the tests that only flag."""
    rejections = rejection.find(series, _tests_of_values(series), hour_of(series))
    return series.masked({name: _any(rejections[name]) for name in COMPONENTS})


def _tests_of_values(series: TimeSeries) -> dict[str, Outcomes]:
    tests = limits.of_each_value(series) | limits.between_components(series)
    return tests | steadiness.steps(series) | steadiness.persistence(series)


def _any(masks: Mapping[str, Mask]) -> Mask:
    return np.any(list(masks.values()), axis=0)


def _by_row(
    hourly: Mapping[str, Outcomes],
    numbers: NDArray[np.intp],
    hour: NDArray[np.intp],
    series: TimeSeries,
) -> dict[str, Outcomes]:
    """Give each value the outcome of its hour. `numbers` are the hours that were tested."""
    found = {}
    for test, outcomes in hourly.items():
        by_hour = np.full(hour.max() + 1, UNTESTED, np.int8)
        by_hour[numbers] = outcomes
        found[test] = by_hour[hour]
        found[test][np.isnan(series.values[CHECKS[test].about[0]])] = UNTESTED
    return found


def _failures(tests: Mapping[str, Outcomes], is_rejected: Mapping[str, Mask]) -> Rejections:
    """By component, where each of its tests failed. A comparison with a rejected value is void."""
    found: Rejections = {name: {} for name in COMPONENTS}
    for test, outcomes in tests.items():
        about = CHECKS[test].about
        for name in about:
            is_void = np.any([is_rejected[other] for other in about if other != name], axis=0)
            found[name][test.removeprefix(f"{name}_")] = (outcomes == FAILED) & ~is_void
    if "closure" in tests:
        # Over snow and on mountains GHI exceeds the clear-sky model, and closure confirms it.
        found["ghi"]["clear_sky"] &= tests["closure"] != PASSED
    return found


def _first_reason(
    rejections: Mapping[str, Mask], failures: Mapping[str, Mask], is_strict: Mask
) -> pd.Categorical:
    """The first test that rejects each value. Where `is_strict`, any failure rejects."""
    reasons = dict(rejections)
    for test, fails in failures.items():
        reasons[test] = reasons.get(test, False) | (fails & is_strict)
    first = np.select(list(reasons.values()), np.arange(len(reasons), dtype=np.int8), -1)
    return pd.Categorical.from_codes(first, list(reasons))


def _with_flags(
    series: TimeSeries, is_rejected: Mapping[str, Mask], failures: Rejections
) -> TimeSeries:
    codes = [FLAGS.index(flag) for flag in ("missing", "rejected", "suspect")]
    status = {}
    for name in COMPONENTS:
        conditions = [np.isnan(series.values[name]), is_rejected[name], _any(failures[name])]
        status[name] = pd.Categorical.from_codes(np.select(conditions, codes, 0), FLAGS)
    return series.with_columns(status=status)
