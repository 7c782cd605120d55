"""Counts and scores that sum up a quality control."""

import numpy as np
import pandas as pd

from vgi_solar.checks.outcomes import CHECKS
from vgi_solar.clock import DAY, Mask, to_datetimes
from vgi_solar.quality.centring import LEAST_DAYS, LEAST_SHIFT
from vgi_solar.quality.lujan import Fits

FLAGS = ["sound", "suspect", "rejected", "missing"]
# Faulty but working stations lose under 1 % of their GHI.
_SUSPICIOUS_SHARE = 0.1


def flag_counts(values: pd.DataFrame, names: list[str], by_day: Mask, absent: int) -> pd.DataFrame:
    """`absent` is the number of daylight intervals that have no row."""
    counts = pd.DataFrame(
        {name: values.loc[by_day, f"{name}_flag"].value_counts()[FLAGS] for name in names}
    ).T
    counts["missing"] += absent
    return counts.rename_axis(index="component", columns=None)


def test_counts(tests: pd.DataFrame, by_day: Mask) -> pd.DataFrame:
    counts = pd.DataFrame({name: tests.loc[by_day, name].value_counts() for name in tests}).T
    asks = [CHECKS[name].asks for name in tests]
    return counts[["pass", "fail", "na"]].assign(asks=asks).rename_axis(index="test", columns=None)


def closure(hours: pd.DataFrame) -> dict[str, float]:
    """Of DHI + DNI·cos z against GHI. The errors are in % of the mean GHI."""
    ghi, total = (
        hours.assign(total=hours["beam"] + hours["dhi"])[["ghi", "total"]].dropna().T.values
    )
    scores = dict.fromkeys(("r2", "slope", "rmse", "mbe"), np.nan)
    if ghi.size > 2 and np.ptp(ghi) > 0 and np.ptp(total) > 0 and ghi.mean() > 0:
        scores = {
            "r2": np.corrcoef(ghi, total)[0, 1] ** 2,
            "slope": np.polyfit(ghi, total, 1)[0],
            "rmse": 100 * np.sqrt(np.mean((total - ghi) ** 2)) / ghi.mean(),
            "mbe": 100 * np.mean(total - ghi) / ghi.mean(),
        }
    return {"n": ghi.size} | {name: float(score) for name, score in scores.items()}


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


def limitations(counts: pd.DataFrame, hours: pd.DataFrame, fits: Fits) -> list[str]:
    """`counts` is from `flag_counts`."""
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
