"""Quality control of one station's series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.checks import limits, steadiness
from vgi_solar.checks.outcomes import CHECKS, FAILED, PASSED, UNTESTED, Outcomes, named
from vgi_solar.clock import Mask, Seconds, dated
from vgi_solar.frames import COMPONENTS
from vgi_solar.quality import lujan, rejection, summary
from vgi_solar.quality.centring import centre
from vgi_solar.quality.hours import hour_of, hour_table
from vgi_solar.quality.rejection import Rejections
from vgi_solar.series.inputs import centred, checked_rows, checked_site, step_of
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.geometry import absent_daylight

# An hour stands if it loses no more of a component than it may lack.
_MOST_REJECTED_SHARE = 0.1


@dataclass(frozen=True)
class Quality:
    """The outcome of `qc`.

    Attributes
    ----------
    values
        One row per interval of the input, in time order: ``start``, ``end``, ``ghi``, ``dni`` and
        ``dhi`` as they were given. Each component has a ``_flag``, which is "sound", "suspect" (it
        fails a test, but is kept), "rejected" or "missing", and the ``_reason`` for a rejection.
        ``clock_shift`` is the minutes to add to the stamps for them to agree with the sun.
    tests
        For the same rows, a column per test: "pass", "fail" or "na".
    summary, test_summary
        How many daylight values have each flag, by component; and each outcome, by test.
    hours
        The hourly means with the sun above 10°, their ratios, the hourly tests, each component's
        ``_flag``, and whether the hour ``passes``: no hourly test failed, and nothing was rejected.
    closure
        DHI + DNI·cos z against GHI over the passing hours: ``n``, ``r2``, ``slope``, and ``rmse``
        and ``mbe`` in % of the mean GHI.
    clock
        By ``date``, the shift ``measured`` if the day is clear, and the shift ``applied`` [min].
    fits
        The station's ``envelopes``, Kt ``bins``, and ``sigmoids`` for "kd" and "kdd".
    notes
        What was corrected, and what could not be tested.
    """

    values: pd.DataFrame
    tests: pd.DataFrame
    summary: pd.DataFrame
    test_summary: pd.DataFrame
    hours: pd.DataFrame
    closure: dict[str, float]
    clock: pd.DataFrame
    fits: lujan.Fits
    notes: list[str]

    @property
    def sound(self) -> pd.DataFrame:
        """``start``, ``end``, the three components with NaN where rejected, and ``clock_shift``."""
        kept = {
            name: self.values[name].mask(self.values[f"{name}_flag"] == "rejected")
            for name in COMPONENTS
        }
        return self.values[["start", "end"]].assign(**kept, clock_shift=self.values["clock_shift"])


def qc(
    ground: pd.DataFrame,
    lat: float,
    lon: float,
    elevation: float | None = None,
    *,
    strict: bool = False,
    centre_clock: bool = True,
) -> Quality:
    """Test each value of one station's GHI, DNI and DHI. No value or stamp is changed.

    Parameters
    ----------
    ground
        ``start``, ``end`` and ``ghi`` [W/m²], and optionally ``dni`` and ``dhi``, as from
        `read_series` or `to_intervals`, at a step of an hour or less.
    lat, lon, elevation
        In degrees, north and east positive, and metres; by default, from a coarse map.
    strict
        Reject every daylight value that fails a test, as the Luján study does. By default, only
        failures that weather does not explain reject a value.
    centre_clock
        Whether to look for runs of days with a wrong clock, and test them as if corrected.
    """
    site, rows = checked_site(lat, lon, elevation), checked_rows(ground)
    clock = centre(rows, site, apply=centre_clock)
    table, step = centred(rows, clock.shift), step_of(rows)
    components = {name: rows[name].to_numpy() for name in COMPONENTS}
    series = TimeSeries(table["start"].to_numpy(), table["end"].to_numpy(), components, site=site)
    table = table.assign(**series.sky)
    hour, by_day = hour_of(table, site), (table["elevation"] > 0).to_numpy()
    measured = [name for name in COMPONENTS if rows[name].notna().any()]

    tests, rejections = _at_own_step(series, table, hour, step)
    hours = hour_table(table, table, hour, site)
    is_spoilt = {name: _in_many(_any(rejections[name]), hour, hours.index) for name in COMPONENTS}
    hourly_tests, fits = lujan.run(hours, is_spoilt, site)
    hours_judged = _judged_hours(hours, hourly_tests, is_spoilt)
    tests |= _spread(hourly_tests, hours.index, hour, table)
    tests = {name: tests[name] for name in CHECKS if set(CHECKS[name].about) <= set(measured)}

    values = _judged_values(rows, tests, rejections, by_day & strict)
    days = summary.clock_days(clock.days)
    counts = summary.flag_counts(values, measured, by_day, absent_daylight(table, step, site))
    outcomes = pd.DataFrame({name: named(one) for name, one in tests.items()})
    return Quality(
        values=values.assign(clock_shift=clock.shift),
        tests=outcomes,
        summary=counts,
        test_summary=summary.test_counts(outcomes, by_day),
        hours=hours_judged,
        closure=summary.closure(hours_judged[hours_judged["passes"]]),
        clock=days,
        fits=fits,
        notes=summary.clock_notes(days) + summary.limitations(counts, hours, fits),
    )


def _at_own_step(
    series: TimeSeries, table: pd.DataFrame, hour: Seconds, step: int
) -> tuple[dict[str, Outcomes], Rejections]:
    tests = limits.of_each_value(series) | limits.between_components(series)
    tests |= steadiness.steps(series) | steadiness.persistence(series)
    alone = rejection.of_each_value(table, tests, step)
    # A value that is plainly wrong is no witness against the others.
    rest = table.assign(**{name: table[name].mask(_any(alone[name])) for name in COMPONENTS})
    compared = rejection.between_components(rest, tests, hour, step)
    return tests, {name: alone[name] | compared[name] for name in COMPONENTS}


def _any(masks: dict[str, Mask]) -> Mask:
    return np.any(list(masks.values()), axis=0)


def _in_many(is_rejected: Mask, hour: Seconds, hours: pd.Index) -> Mask:
    shares = np.bincount(hour, is_rejected) / np.bincount(hour)
    return shares[hours] > _MOST_REJECTED_SHARE


def _spread(
    hourly: dict[str, Outcomes], hours: pd.Index, hour: Seconds, table: pd.DataFrame
) -> dict[str, Outcomes]:
    """Each value takes its hour's outcome."""
    found = {}
    for test, outcomes in hourly.items():
        by_hour = np.full(hour.max() + 1, UNTESTED, np.int8)
        by_hour[hours] = outcomes
        found[test] = by_hour[hour]
        found[test][table[CHECKS[test].about[0]].isna()] = UNTESTED
    return found


def _failures(
    tests: dict[str, Outcomes], name: str, is_rejected: dict[str, Mask]
) -> dict[str, Mask]:
    """A comparison with a rejected value casts no doubt on this one."""
    found = {}
    for test, outcomes in tests.items():
        if name in (about := CHECKS[test].about):
            is_excused = np.any([is_rejected[other] for other in about if other != name], axis=0)
            found[test.removeprefix(f"{name}_")] = (outcomes == FAILED) & ~is_excused
    if name == "ghi" and "closure" in tests:
        # Over snow and on mountains the sky outshines the model, as the other two then confirm.
        found["clear_sky"] &= tests["closure"] != PASSED
    return found


def _judged_values(
    rows: pd.DataFrame, tests: dict[str, Outcomes], rejections: Rejections, is_strict: Mask
) -> pd.DataFrame:
    values = dated(rows)
    is_rejected = {name: _any(rejections[name]) for name in COMPONENTS}
    for name in COMPONENTS:
        failures = _failures(tests, name, is_rejected)
        reasons = dict(rejections[name])
        for test, fails in failures.items():
            reasons[test] = reasons.get(test, False) | (fails & is_strict & ~is_rejected[name])
        values[f"{name}_flag"] = _flagged(
            {"missing": rows[name].isna(), "rejected": _any(reasons), "suspect": _any(failures)}
        )
        first = np.select(list(reasons.values()), np.arange(len(reasons), dtype=np.int8), -1)
        values[f"{name}_reason"] = pd.Categorical.from_codes(first, list(reasons))
    return values


def _flagged(worst_first: dict[str, Mask]) -> pd.Categorical:
    conditions = [np.asarray(mask, bool) for mask in worst_first.values()]
    codes = np.select(conditions, [summary.FLAGS.index(flag) for flag in worst_first], 0)
    return pd.Categorical.from_codes(codes, summary.FLAGS)


def _judged_hours(
    hours: pd.DataFrame, tests: dict[str, Outcomes], is_spoilt: dict[str, Mask]
) -> pd.DataFrame:
    flags = {
        f"{name}_flag": _flagged(
            {
                "missing": hours[name].isna(),
                "rejected": is_spoilt[name],
                "suspect": _any(_failures(tests, name, is_spoilt)),
            }
        )
        for name in COMPONENTS
    }
    passes = np.all([flag.isin(["sound", "missing"]) for flag in flags.values()], axis=0)
    outcomes = {name: named(one) for name, one in tests.items()}
    return dated(hours).assign(**outcomes, **flags, passes=passes).reset_index(drop=True)
