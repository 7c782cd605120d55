"""An interval for a year's total, from the signed errors of daily totals.

The study's cases hide more than most real gaps do, and one day at a time. So the errors here come
from copies of the station's own gaps, planted in sound days in the runs in which they came.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr

from vgi_solar.clock import HOUR, Floats, Mask
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill import planting
from vgi_solar.gapfill.days import Day
from vgi_solar.gapfill.fillers import Filler
from vgi_solar.gapfill.intervals import TAILS
from vgi_solar.gapfill.sheet import CLOSURE, Sheet
from vgi_solar.gapfill.timeline import Timeline

_ROUNDS = {"best": 2, "gter": 6}
# What it took to hold nine totals in ten, with outages planted in Lyngby's 2015 and 2017.
_WIDENING = {"best": 1.3, "gter": 1.0}
# Each round hides at most about this share of the sound days.
_HIDDEN_SHARE = 0.45
# A longer outage is cut into runs of this many days, which are taken as independent.
_LONGEST_RUN = 20
_ANALOGUES, _LEAST_TRIED, _RESAMPLES = 40, 8, 4000
_COLUMNS = ["component", "day", "run", "energy", "modelled", "closed", "error"]


def rounds(filler: Filler, n_sound: int) -> int:
    """A short record gets more, and they are quick."""
    return max(_ROUNDS[filler.method], round(_ANALOGUES / n_sound))


def copies(filler: Filler, days: Sequence[Day], sheet: Sheet, seed: int) -> Iterator[pd.DataFrame]:
    """For each round, the `exposure` of every planted day, with the error of its total."""
    line, random = filler.line, np.random.default_rng([seed, 1])
    sound = [day for day in days if day.is_complete]
    measured = [name for name in COMPONENTS if np.isfinite(line.index(name)).any()]
    shares = sum(sheet.is_estimated(name) for name in measured) * line.scale("ghi")
    sizes = {day.number: shares[day.rows].sum() / line.scale("ghi")[day.rows].sum() for day in days}
    gappy = [day for day in days if sizes[day.number] > 0]
    run_of = _runs(np.array([day.number for day in gappy], int))
    runs = [[gappy[n] for n in np.flatnonzero(run_of == run)] for run in np.unique(run_of)]
    # Large gaps carry the year's error, so they are tried most.
    weights = np.array([max(sizes[day.number] for day in run) ** 0.5 for run in runs])
    for number in range(rounds(filler, len(sound))):
        planted: list[tuple[Day, planting.Pattern]] = []
        labels, at = {}, int(random.integers(3))
        while runs and at < len(sound):
            run = runs[random.choice(len(runs), p=weights / weights.sum())][
                : max(len(sound) // 4, 1)
            ]
            for real, day in zip(run, sound[at:], strict=False):
                planted.append((day, planting.copy_of(real, day, line)))
                labels[day.number] = number * len(sound) + at
            at += len(run) + max(random.poisson(len(run) * (1 / _HIDDEN_SHARE - 1)), 1)
        hidden = planting.masks(planted, line)
        tried = exposure(filler.refill(hidden), hidden, line) if planted else _no_rows()
        yield tried.assign(run=tried["day"].map(labels))


def exposure(sheet: Sheet, chosen: dict[str, Mask], truth: Timeline) -> pd.DataFrame:
    """By component and day, what was filled among some rows.

    `energy` is the clear sky's over them, in Wh/m²; `modelled` and `closed` are shares of the
    day's; `error` is that of the total, over `energy`, where `truth` has values.
    """
    line, parts = sheet.line, []
    for name in COMPONENTS:
        energy = line.is_day * line.scale(name) * line.seconds / HOUR
        is_filled, is_closed = (
            chosen[name] & sheet.is_estimated(name),
            sheet.filled_by(name, CLOSURE),
        )
        error = (sheet.values[name] - truth.values[name].clip(0)) * line.seconds / HOUR
        columns = {
            "whole": energy,
            "energy": energy * is_filled,
            "modelled": energy * (is_filled & ~is_closed),
            "closed": energy * (is_filled & is_closed),
            "error": np.where(is_filled, error, 0),
        }
        daily = pd.DataFrame(columns).groupby(line.day).sum().query("energy > 0")
        daily[["modelled", "closed"]] = daily[["modelled", "closed"]].div(daily["whole"], axis=0)
        daily = daily.assign(error=daily["error"] / daily["energy"], component=name)
        parts.append(daily.reset_index(names="day").assign(run=_runs(daily.index.to_numpy())))
    return pd.concat(parts, ignore_index=True)[_COLUMNS]


def error_bounds(
    real: pd.DataFrame, tried: pd.DataFrame, method: str, seed: int
) -> tuple[float, float]:
    """The 5th and 95th percentile of the error of the real days' sum, in Wh/m².

    Each real day draws from the tried days whose gaps were most like its own. Days of one run err
    together as much as they did when tried, and all share the doubt about the mean error.
    """
    if real.empty:
        return 0.0, 0.0
    if len(tried) < _LEAST_TRIED:
        return np.nan, np.nan
    random = np.random.default_rng([seed, 2])
    distance = np.abs(_shape(real)[:, None] - _shape(tried)).sum(axis=2)
    # Among equals, the same season.
    apart = (real["day"].to_numpy()[:, None] - tried["day"].to_numpy() + 182) % 365 - 182
    nearest = np.argsort(distance + np.abs(apart) / 2000, axis=1, kind="stable")[:, :_ANALOGUES]
    pools = np.sort(tried["error"].to_numpy()[nearest], axis=1)

    together, run = _correlation(tried), np.unique(real["run"], return_inverse=True)[1]
    normal = np.sqrt(together) * random.standard_normal((_RESAMPLES, run.max() + 1))[:, run]
    normal += np.sqrt(1 - together) * random.standard_normal((_RESAMPLES, len(real)))
    ranks = np.minimum(ndtr(normal) * pools.shape[1], pools.shape[1] - 1).astype(np.intp)
    energy = real["energy"].to_numpy()
    sums = pools[np.arange(len(real)), ranks] @ energy

    # What each tried run adds to the expected sum; resampling the runs shows how sure that is.
    departures = tried["error"].to_numpy()[nearest] - pools.mean(axis=1, keepdims=True)
    tried_run = np.unique(tried["run"], return_inverse=True)[1][nearest]
    parts = np.bincount(tried_run.ravel(), (departures * energy[:, None] / pools.shape[1]).ravel())
    low, high = np.quantile(
        sums + random.standard_normal(_RESAMPLES) * np.linalg.norm(parts), TAILS
    )
    margin = (_WIDENING[method] - 1) * (high - low) / 2
    return low - margin, high + margin


def _shape(days: pd.DataFrame) -> Floats:
    return np.sqrt(days[["modelled", "closed"]].to_numpy(float))


def _correlation(tried: pd.DataFrame) -> float:
    """Between the errors of two days of one run."""
    weight = tried["modelled"] + tried["closed"]
    departure = (tried["error"] - np.average(tried["error"], weights=weight)) * weight
    of_run = departure.groupby(tried["run"])
    squares = (departure**2).groupby(tried["run"]).sum()
    most = (squares * (of_run.size() - 1)).sum()
    return float(np.clip((of_run.sum() ** 2 - squares).sum() / most, 0, 1)) if most > 0 else 0.0


def _runs(days: np.ndarray) -> np.ndarray:
    """A number for each run of consecutive days."""
    is_first = np.diff(days, prepend=days[:1] - 2) > 1
    position = np.arange(days.size) - np.flatnonzero(is_first)[is_first.cumsum() - 1]
    return (position % _LONGEST_RUN == 0).cumsum()


def _no_rows() -> pd.DataFrame:
    return pd.DataFrame(columns=_COLUMNS)
