"""Measure the error of a fill, by hiding sound days and filling them again."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.errors import InputError
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill import annual
from vgi_solar.gapfill.daylight import sunlit_seconds
from vgi_solar.gapfill.filler import Filler
from vgi_solar.gapfill.filling import day_table, to_dates
from vgi_solar.gapfill.gter import planting, study
from vgi_solar.gapfill.gter.days import Day, days_of
from vgi_solar.series.timeseries import TimeSeries

# With fewer, hiding half of them leaves too little to fill from.
_MIN_SOUND_DAYS = 6


@dataclass(frozen=True)
class Uncertainty:
    """The result of `uncertainty`.

    Attributes
    ----------
    annual
        One row per ``year`` and ``component``, in kWh/m²: the ``total`` after filling, over so many
        ``days``; ``low`` and ``high``, its 90 % interval; and the study's own figure, from the
        ``study_median`` and the ``study_p90`` RMSEr, which understates it. ``filled`` and
        ``unfilled`` are shares of the daylight.
    errors
        One row per ``component``, ``case``, ``sky_class`` and ``measure``, with the ``n``,
        ``median``, ``std``, ``p90`` and ``max`` of its size. The measures are the ``error``
        [Wh/m²] and ``relative_error`` [%] of the daily total, ``rmse`` [W/m²] and ``rmser`` [%].
    trials
        One row per hidden day and component, with those measures; errors are filled less measured.
    cases
        Each case's ``days`` at the station, and its ``chance`` of being drawn.
    notes
        What was assumed, and any warnings.
    """

    annual: pd.DataFrame
    errors: pd.DataFrame
    trials: pd.DataFrame
    cases: pd.DataFrame
    notes: list[str]


def assess(
    filler: Filler, seed: int, on_step: Callable[[int], None] = lambda total: None
) -> Uncertainty:
    """The errors of filling a station from `filler.prepare`, by day and by year.

    `seed` decides the random draws. `on_step` is called after each refill, with their total number.
    """
    if seed < 0:
        raise InputError(f"The seed is {seed}; give a whole number, from 0.")
    days = days_of(filler.series)
    sound = [day for day in days if day.is_complete]
    if len(sound) < _MIN_SOUND_DAYS:
        raise InputError(
            f"The study hides sound days, and needs {_MIN_SOUND_DAYS}; this series has "
            f"{len(sound)} with no gap over 30 minutes. Give a longer one."
        )
    series, method = filler.series, filler.options.method
    steps = study.DRAWS * study.FOLDS[method] + annual.rounds(filler, len(sound))

    def gathered(parts: Iterator[pd.DataFrame]) -> pd.DataFrame:
        found = []
        for part in parts:
            found.append(part)
            on_step(steps)
        return pd.concat([part for part in found if len(part)] or found, ignore_index=True)

    filled, cases = filler.fill(with_bounds=False)[0], study.frequencies(days, series)
    trials = gathered(study.trials(series, filler.refill, study.FOLDS[method], sound, cases, seed))
    copies = gathered(annual.copies(filler, days, filled, seed))
    errors = study.tables(trials)
    years = _years(days, filled, errors, annual.totals(filled, copies, seed))
    trials = trials.sort_values(["draw", "date"], kind="stable", ignore_index=True)
    notes = [*filler.notes, *_notes(years, trials, cases)]
    return Uncertainty(years, errors, trials.assign(date=to_dates(trials["date"])), cases, notes)


def _years(
    days: Sequence[Day], filled: TimeSeries, errors: pd.DataFrame, totals: pd.DataFrame
) -> pd.DataFrame:
    """`annual.totals` with the days counted, the study's figure and the filled shares."""
    table, possible, rows = day_table(days, filled), planting.possible_cases(filled), []
    daylight = np.array([sunlit_seconds(filled, day.rows).sum() for day in days])
    for year, own in table.groupby(table["date"].dt.year):
        for name in COMPONENTS:
            gappy = [(days[n], own[name][n]) for n in own.index[own[f"{name}_filled"] > 0]]
            median, p90 = study.annual_figure(errors, name, gappy, possible)
            row = {"year": year, "component": name, "days": len(own)}
            for key, value in {"study_median": median, "study_p90": p90}.items():
                row[key] = round(value / annual.WH_IN_KWH, 3)
            for key in ("filled", "unfilled"):
                row[key] = round(np.average(own[f"{name}_{key}"], weights=daylight[own.index]), 4)
            rows.append(row)
    years = totals.merge(pd.DataFrame(rows))
    years.insert(2, "days", years.pop("days"))
    return years


def _notes(years: pd.DataFrame, trials: pd.DataFrame, cases: pd.DataFrame) -> Iterator[str]:
    if cases["days"].sum() < study.MIN_GAPPY_DAYS:
        yield "The station has few days with gaps, so cases were drawn mostly at Seville's rates."
    if len(unknown := years["component"][years["low"].isna()].unique()):
        names = " and ".join(name.upper() for name in unknown)
        yield f"There is no interval for {names}: too little is measured to test a fill against."
    if years["unfilled"].any():
        yield "Warning: some daylight stays unfilled; the totals and intervals leave it out."
    if left := len(trials[trials["error"].isna()].drop_duplicates(["draw", "date"])):
        yield f"Hidden days that could not be filled again, and are not in the tables: {left:,}."
