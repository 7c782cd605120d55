"""The tables, scores and notes that report a quality control."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.checks.centring import LEAST_DAYS, LEAST_SHIFT
from vgi_solar.checks.outcomes import CHECKS, named
from vgi_solar.clock import DAY, MINUTE, Mask, to_datetimes
from vgi_solar.frames import COMPONENTS
from vgi_solar.quality.control import FLAGS, Flagged
from vgi_solar.quality.lujan import Fits
from vgi_solar.series.gaps import absent_daylight
from vgi_solar.series.scores import scores
from vgi_solar.series.timeseries import TimeSeries

# Faulty but working stations lose under 1 % of their GHI.
_SUSPICIOUS_SHARE = 0.1


@dataclass(frozen=True)
class Quality:
    """The result of `qc`.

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
    fits: Fits
    notes: list[str]

    @property
    def sound(self) -> pd.DataFrame:
        """``start``, ``end``, the three components with NaN where rejected, and ``clock_shift``."""
        kept = {
            name: self.values[name].mask(self.values[f"{name}_flag"] == "rejected")
            for name in COMPONENTS
        }
        return self.values[["start", "end"]].assign(**kept, clock_shift=self.values["clock_shift"])


def summarise(flagged: Flagged) -> Quality:
    """The result of `control.flag_series` as the tables that users get."""
    series, is_up = flagged.series, flagged.series.sky["elevation"] > 0
    tests = pd.DataFrame({test: named(outcomes) for test, outcomes in flagged.tests.items()})
    hours, days = _hour_table(flagged), clock_days(flagged.clock_days)
    counts = _flag_counts(series, is_up)
    return Quality(
        values=_value_table(flagged),
        tests=tests,
        summary=counts,
        test_summary=_test_counts(tests, is_up),
        hours=hours,
        closure=closure(hours[hours["passes"]]),
        clock=days,
        fits=flagged.fits,
        notes=clock_notes(days) + _limitations(counts, hours, flagged.fits),
    )


def closure(hours: pd.DataFrame) -> dict[str, float]:
    """The scores of DHI + DNI·cos z against GHI, over rows of `Quality.hours`; errors are in %."""
    hours = hours.dropna(subset=["ghi", "beam", "dhi"])
    ghi, total = hours["ghi"].to_numpy(), (hours["beam"] + hours["dhi"]).to_numpy()
    found = scores(total, ghi)
    if ghi.size < 3 or np.isnan(found["r"] + found["nrmse"]):
        return {"n": ghi.size} | dict.fromkeys(("r2", "slope", "rmse", "mbe"), np.nan)
    return {
        "n": ghi.size,
        "r2": found["r"] ** 2,
        "slope": float(np.polyfit(ghi, total, 1)[0]),
        "rmse": found["nrmse"],
        "mbe": found["nmbe"],
    }


def _value_table(flagged: Flagged) -> pd.DataFrame:
    series = flagged.series
    table = series.with_columns(status={}).to_frame()
    for name in COMPONENTS:
        table[f"{name}_flag"], table[f"{name}_reason"] = series.status[name], flagged.reasons[name]
    return table.assign(clock_shift=(series.true_middle - series.middle) // MINUTE)


def _hour_table(flagged: Flagged) -> pd.DataFrame:
    tests = {test: named(outcomes) for test, outcomes in flagged.hourly_tests.items()}
    flags = {f"{name}_flag": flag for name, flag in flagged.hours.status.items()}
    passes = np.all([flag.isin(["sound", "missing"]) for flag in flags.values()], axis=0)
    return flagged.hours.with_columns(status={}).to_frame().assign(**tests, **flags, passes=passes)


def _flag_counts(series: TimeSeries, is_up: Mask) -> pd.DataFrame:
    measured = [name for name in COMPONENTS if np.isfinite(series.values[name]).any()]
    counts = pd.DataFrame(
        {name: series.status[name][is_up].value_counts()[FLAGS] for name in measured}
    ).T
    counts["missing"] += absent_daylight(series)
    return counts.rename_axis(index="component", columns=None)


def _test_counts(tests: pd.DataFrame, is_up: Mask) -> pd.DataFrame:
    counts = pd.DataFrame({name: tests.loc[is_up, name].value_counts() for name in tests}).T
    asks = [CHECKS[name].asks for name in tests]
    return counts[["pass", "fail", "na"]].assign(asks=asks).rename_axis(index="test", columns=None)


def clock_days(days: pd.DataFrame) -> pd.DataFrame:
    dates = to_datetimes(days.index * DAY).tz_localize(None)
    return days.set_axis(dates).reset_index(names="date")


def clock_notes(days: pd.DataFrame) -> list[str]:
    notes = []
    for _, run in days.groupby((days["applied"].diff() != 0).cumsum()):
        shift, clear = int(run["applied"].iloc[0]), run["measured"].dropna()
        period = f"From {run['date'].iloc[0]:%Y-%m-%d} to {run['date'].iloc[-1]:%Y-%m-%d}"
        if shift:
            notes.append(
                f"{period} the stamps are {_how_far(shift)} the sun; they were tested as if "
                "corrected, and are given as they came, with the correction in clock_shift."
            )
        elif len(clear) and abs(off := round(clear.median())) >= LEAST_SHIFT:
            notes.append(
                f"{period}, clear days put the stamps {_how_far(off)} the sun, but too few "
                "days agree to correct them; check the zone, the stamp and the sensor's level."
            )
    if len(days) < LEAST_DAYS and not notes:
        notes.append("The record is too short to centre the clock.")
    elif days["measured"].isna().all() and not notes:
        notes.append("No day is clear from end to end, so only dawn and dusk checked the clock.")
    return notes


def _how_far(shift: int) -> str:
    return f"{abs(shift)} min {'behind' if shift > 0 else 'ahead of'}"


def _limitations(counts: pd.DataFrame, hours: pd.DataFrame, fits: Fits) -> list[str]:
    """Notes on what could not be tested."""
    notes, measured = [], list(counts.index)
    ghi = counts.drop(columns="missing").reindex(["ghi"]).iloc[0]
    if ghi["rejected"] > _SUSPICIOUS_SHARE * ghi.sum():
        notes.append(
            "So much rejected GHI is more often a wrong zone, position or unit than a faulty "
            "sensor; check those first."
        )
    if hours.empty:
        notes.append("No hour has 90 % of its GHI and the sun above 10°, for the hourly tests.")
        return notes
    if measured == ["ghi"]:
        notes.append(
            "With GHI alone no instrument checks another, so a wrong gain, dirt or shade can "
            "pass; `check` looks for those."
        )
    if "dni" in measured and not fits.envelopes:
        notes.append("The hours are too few to fit the Kn-Kt envelopes.")
    if len(measured) > 1 and all(bins.empty for bins in fits.bins.values()):
        notes.append("The hours are too few for the statistical test.")
    return notes
