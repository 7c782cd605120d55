"""An interval for a year's total, from the signed errors of daily totals.

The study's cases hide more than most real gaps do, and one day at a time. So the errors here come
from copies of the station's own gaps, planted in sound days in the runs in which they came.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr

from vgi_solar.clock import HOUR, Floats, Mask, Seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill.daylight import index_of, scale_of
from vgi_solar.gapfill.filler import Filler
from vgi_solar.gapfill.gter import planting
from vgi_solar.gapfill.gter.days import Day
from vgi_solar.gapfill.intervals import TAILS
from vgi_solar.gapfill.methods import CLOSURE, filled_by, is_estimated
from vgi_solar.series.timeseries import TimeSeries

_ROUNDS = {"best": 2, "gter": 6}
# Each round hides at most about this share of the sound days.
_HIDDEN_SHARE = 0.45
# A longer outage is cut into runs of this many days, which are taken as independent.
_LONGEST_RUN = 20
_NEAREST_DAYS, _MIN_TRIAL_DAYS, _RESAMPLES = 40, 8, 4000
WH_IN_KWH = 1000
_COLUMNS = ["component", "day", "run", "energy", "modelled", "closed", "error"]


def rounds(filler: Filler, n_sound: int) -> int:
    """The number of refills. A short record needs more to give enough trial days."""
    return max(_ROUNDS[filler.options.method], round(_NEAREST_DAYS / n_sound))


def copies(
    filler: Filler, days: Sequence[Day], filled: TimeSeries, seed: int
) -> Iterator[pd.DataFrame]:
    """For each round, the `filled_energy` of every planted day, with the error of its total."""
    series, random = filler.series, np.random.default_rng([seed, 1])
    sound = [day for day in days if day.is_complete]
    measured = [name for name in COMPONENTS if np.isfinite(index_of(series, name)).any()]
    clear = scale_of(series, "ghi")
    shares = sum(is_estimated(filled, name) for name in measured) * clear
    sizes = {day.number: shares[day.rows].sum() / clear[day.rows].sum() for day in days}
    gappy = [day for day in days if sizes[day.number] > 0]
    run_of = _runs(np.array([day.number for day in gappy], int))
    runs = [[gappy[n] for n in np.flatnonzero(run_of == run)] for run in np.unique(run_of)]
    # Large gaps carry the year's error, so they are planted most often.
    weights = np.array([max(sizes[day.number] for day in run) ** 0.5 for run in runs])
    for number in range(rounds(filler, len(sound))):
        planted: list[tuple[Day, planting.Pattern]] = []
        labels, at = {}, int(random.integers(3))
        while runs and at < len(sound):
            run = runs[random.choice(len(runs), p=weights / weights.sum())][
                : max(len(sound) // 4, 1)
            ]
            for real, day in zip(run, sound[at:], strict=False):
                planted.append((day, planting.copy_of(real, day, series)))
                labels[day.number] = number * len(sound) + at
            at += len(run) + max(random.poisson(len(run) * (1 / _HIDDEN_SHARE - 1)), 1)
        hidden = planting.masks(planted, series)
        trial = filled_energy(filler.refill(hidden), hidden, series) if planted else _no_rows()
        yield trial.assign(run=trial["day"].map(labels))


def totals(filled: TimeSeries, trials: pd.DataFrame, seed: int) -> pd.DataFrame:
    """By ``year`` and ``component``, the ``total`` with its ``low`` and ``high`` [kWh/m²].

    `trials` are the rows that `copies` gives. Totals leave out what stays unfilled.
    """
    real = filled_energy(filled, dict.fromkeys(COMPONENTS, filled.is_day), filled)
    years, rows = years_of(filled.day), []
    for year in np.unique(years[filled.is_day]):
        is_own = filled.is_day & (years == year)
        for name in COMPONENTS:
            total = np.nansum(filled.values[name][is_own].clip(0) * filled.seconds[is_own]) / HOUR
            gaps = real[(real["component"] == name) & (years_of(real["day"].to_numpy()) == year)]
            low, high = error_bounds(gaps, trials[trials["component"] == name], seed)
            rows.append((year, name, *(total - np.array([0, high, low])) / WH_IN_KWH))
    return pd.DataFrame(rows, columns=["year", "component", "total", "low", "high"]).round(3)


def years_of(days: Seconds) -> Seconds:
    """The calendar year of each day counted from 1970."""
    return days.astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970


def filled_energy(filled: TimeSeries, chosen: dict[str, Mask], series: TimeSeries) -> pd.DataFrame:
    """By component and day, what was filled among some rows.

    `energy` is the clear sky's over them, in Wh/m²; `modelled` and `closed` are shares of the
    day's; `error` is that of the total, over `energy`, where `series` has values.
    """
    parts = []
    for name in COMPONENTS:
        energy = series.is_day * scale_of(series, name) * series.seconds / HOUR
        is_filled, is_closed = (
            chosen[name] & is_estimated(filled, name),
            filled_by(filled, name, CLOSURE),
        )
        error = (filled.values[name] - series.values[name].clip(0)) * series.seconds / HOUR
        columns = {
            "whole": energy,
            "energy": energy * is_filled,
            "modelled": energy * (is_filled & ~is_closed),
            "closed": energy * (is_filled & is_closed),
            "error": np.where(is_filled, error, 0),
        }
        daily = pd.DataFrame(columns).groupby(series.day).sum().query("energy > 0")
        daily[["modelled", "closed"]] = daily[["modelled", "closed"]].div(daily["whole"], axis=0)
        daily = daily.assign(error=daily["error"] / daily["energy"], component=name)
        parts.append(daily.reset_index(names="day").assign(run=_runs(daily.index.to_numpy())))
    return pd.concat(parts, ignore_index=True)[_COLUMNS]


def error_bounds(real: pd.DataFrame, trial: pd.DataFrame, seed: int) -> tuple[float, float]:
    """The 5th and 95th percentile of the error of the real days' sum, in Wh/m².

    Each real day draws its error from the trial days whose gaps were most like its own. Errors
    within a run are as correlated as in the trials. Their mean, the filler's bias, counts only as
    far as it stands out from its own standard error.
    """
    if real.empty:
        return 0.0, 0.0
    if len(trial) < _MIN_TRIAL_DAYS:
        return np.nan, np.nan
    random = np.random.default_rng([seed, 2])
    distance = np.abs(_shape(real)[:, None] - _shape(trial)).sum(axis=2)
    # Among equals, the same season.
    apart = (real["day"].to_numpy()[:, None] - trial["day"].to_numpy() + 182) % 365 - 182
    nearest = np.argsort(distance + np.abs(apart) / 2000, axis=1, kind="stable")[:, :_NEAREST_DAYS]
    pools = np.sort(trial["error"].to_numpy()[nearest], axis=1)

    correlation, run = _correlation(trial), np.unique(real["run"], return_inverse=True)[1]
    normal = np.sqrt(correlation) * random.standard_normal((_RESAMPLES, run.max() + 1))[:, run]
    normal += np.sqrt(1 - correlation) * random.standard_normal((_RESAMPLES, len(real)))
    ranks = np.minimum(ndtr(normal) * pools.shape[1], pools.shape[1] - 1).astype(np.intp)
    energy = real["energy"].to_numpy()
    sums = pools[np.arange(len(real)), ranks] @ energy

    # Each trial run's contribution to the expected sum gives that sum's standard error.
    departures = trial["error"].to_numpy()[nearest] - pools.mean(axis=1, keepdims=True)
    trial_run = np.unique(trial["run"], return_inverse=True)[1][nearest]
    parts = np.bincount(trial_run.ravel(), (departures * energy[:, None] / pools.shape[1]).ravel())
    bias, variance = sums.mean(), parts @ parts
    # Most of a small bias is the trial days' weather, so it is shrunk (empirical Bayes).
    trust = 1 - variance / bias**2 if bias**2 > variance else 0.0
    biases = random.normal(trust * bias, np.sqrt(trust * variance), _RESAMPLES)
    low, high = np.quantile(sums - bias + biases, TAILS)
    return low, high


def _shape(days: pd.DataFrame) -> Floats:
    return np.sqrt(days[["modelled", "closed"]].to_numpy(float))


def _correlation(trial: pd.DataFrame) -> float:
    """The correlation between the errors of two days of one run."""
    weight = trial["modelled"] + trial["closed"]
    departure = (trial["error"] - np.average(trial["error"], weights=weight)) * weight
    of_run = departure.groupby(trial["run"])
    squares = (departure**2).groupby(trial["run"]).sum()
    most = (squares * (of_run.size() - 1)).sum()
    return float(np.clip((of_run.sum() ** 2 - squares).sum() / most, 0, 1)) if most > 0 else 0.0


def _runs(days: np.ndarray) -> np.ndarray:
    """A number for each run of consecutive days."""
    is_first = np.diff(days, prepend=days[:1] - 2) > 1
    position = np.arange(days.size) - np.flatnonzero(is_first)[is_first.cumsum() - 1]
    return (position % _LONGEST_RUN == 0).cumsum()


def _no_rows() -> pd.DataFrame:
    return pd.DataFrame(columns=_COLUMNS)
