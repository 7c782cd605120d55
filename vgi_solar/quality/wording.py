"""The results as sentences and tables, shared by the commands, the pages and the HTTP process."""

import numpy as np
import pandas as pd

from vgi_solar.quality.summary import Quality, closure

REASONS = {
    "possible": "beyond what is physically possible",
    "daylight": "dead or dark in daylight",
    "persistence": "stuck",
    "rare": "too bright to be a cloud's doing",
    "tracker": "off the sun, or unshaded",
    "closure": "at odds with the other two components",
    "diffuse_ratio": "less than the diffuse",
    "beam_ratio": "less than the beam",
}
_DAYS_NAMED = 3
_RANKING = {
    "rank": "Rank",
    "model": "Model",
    "resnorm": "RESNORM",
    "rmse": "RMSE",
    "mbe": "MBE",
    "rmse_unseen": "RMSE, unseen days",
}


def measured_values(quality: Quality) -> pd.DataFrame:
    """The values, flags and reasons of the components that were measured, and the clock."""
    names = quality.summary.index
    columns = [f"{name}{suffix}" for suffix in ("", "_flag", "_reason") for name in names]
    return quality.values[[*columns, "clock_shift"]]


def flag_shares(quality: Quality) -> pd.DataFrame:
    """The percentage of daylight values with each flag, by component."""
    counts = quality.summary
    shares = (100 * counts).div(counts.sum(axis=1), axis=0)
    shares = shares.rename(columns=lambda flag: f"{flag.capitalize()}, %")
    shares.insert(0, "Daylight values", counts.sum(axis=1))
    return shares.rename(index=str.upper).reset_index(names="Component")


def failures(quality: Quality) -> pd.DataFrame:
    """The tests that failed, with how often."""
    failed = quality.test_summary[quality.test_summary["fail"] > 0]
    columns = {
        "Failed": failed["fail"],
        "% of tested": 100 * failed["fail"] / (failed["fail"] + failed["pass"]),
        "It asks": failed["asks"],
    }
    return pd.DataFrame(columns).reset_index(names="Test")


def rejections(quality: Quality) -> list[str]:
    """A sentence for each component and reason for rejection, with its dates."""
    lines, values = [], quality.values
    for name in quality.summary.index:
        for reason, times in values["start"].groupby(values[f"{name}_reason"], observed=True):
            days = times.dt.floor("D").value_counts()
            named = ", ".join(f"{day:%Y-%m-%d}" for day in sorted(days.index[:_DAYS_NAMED]))
            when = named if len(days) <= _DAYS_NAMED else f"{len(days):,} days, most on {named}"
            why = REASONS.get(reason, "failing that test")
            lines.append(f"Rejected {len(times):,} {name.upper()} as {why} ({reason}): {when}.")
    return lines or ["Nothing was rejected."]


def scores(quality: Quality) -> list[str]:
    """Sentences on the passing hours, their closure and the fitted sigmoids."""
    passes = quality.hours["passes"]
    if passes.empty:
        return []
    lines = [
        f"{passes.sum():,} of {passes.size:,} hours ({100 * passes.mean():.1f} %) with the sun "
        "above 10° pass every hourly test."
    ]
    is_kept = (quality.hours.filter(like="_flag") != "rejected").all(axis=1)
    closures = {"pass": quality.closure, "are not rejected": closure(quality.hours[is_kept])}
    lines += [
        f"Closure of the {one['n']:,} that {which}: R² {one['r2']:.4f}, slope {one['slope']:.3f}, "
        f"RMSE {one['rmse']:.1f} %, MBE {one['mbe']:+z.1f} %."
        for which, one in closures.items()
        if np.isfinite(one["r2"])
    ]
    names = {"kd": "Kd", "kdd": "1 - Kb"}
    return lines + [f"{names[key]} = {curve}" for key, curve in quality.fits.sigmoids.items()]


def ranking(models: pd.DataFrame) -> pd.DataFrame:
    """`KdKt.models` with headings for display."""
    return models[list(_RANKING)].rename(columns=_RANKING)
