"""Fill a prepared station, and describe the result by day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, HOUR, rfc3339
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill.blending import blend
from vgi_solar.gapfill.daylight import Rows, runs, sunlit_seconds
from vgi_solar.gapfill.filler import Filler
from vgi_solar.gapfill.gter import substitutes
from vgi_solar.gapfill.gter.days import Day, days_of
from vgi_solar.gapfill.gter.fill import GterChoices
from vgi_solar.gapfill.methods import MEASURED, UNFILLED, filled_by, is_estimated, rounded
from vgi_solar.series.gaps import LONGEST_GAP_S
from vgi_solar.series.timeseries import TimeSeries


@dataclass(frozen=True)
class FilledSeries:
    """The result of `fill_series`.

    Attributes
    ----------
    series
        GHI, DNI and DHI [W/m²] at every step, with methods in `status` and intervals in `bounds`.
    unfilled
        The periods that stay empty, with no values.
    days, notes
        As in `vgi_solar.Filled`.
    """

    series: TimeSeries
    days: pd.DataFrame
    unfilled: TimeSeries
    notes: list[str]


def fill_series(filler: Filler) -> FilledSeries:
    """Complete the GHI, DNI and DHI of a station from `filler.prepare`."""
    filled, choices = filler.fill()
    days = days_of(filler.series)
    table = day_table(days, filled)
    notes = [*filler.notes, *_notes(filler, filled)]
    if choices:
        table = table.join(_substitute_table(days, choices))
        notes += _gter_notes(table, choices, filler)
    return FilledSeries(rounded(filled), table, _unfilled(filled), notes)


def day_table(days: Sequence[Day], filled: TimeSeries) -> pd.DataFrame:
    """Each day's class and case, its totals [Wh/m²], and the filled shares of its daylight."""
    table = pd.DataFrame(
        [(day.sky_class, day.label, day.fractal_dimension, day.kt) for day in days],
        index=[day.number for day in days],
        columns=["sky_class", "case", "fractal_dimension", "kt"],
    ).astype({"sky_class": "str", "case": "str", "fractal_dimension": float, "kt": float})
    sums = {"daylight": sunlit_seconds(filled)}
    for name, values in filled.values.items():
        sums[name] = np.where(filled.is_day, values.clip(0), 0) * filled.seconds / HOUR
        sums[f"{name}_filled"] = is_estimated(filled, name) * sunlit_seconds(filled)
        sums[f"{name}_unfilled"] = np.isnan(values) * sunlit_seconds(filled)
    daily = pd.DataFrame(sums).groupby(filled.day).sum(skipna=False).loc[table.index]
    shares = daily.columns.str.endswith("filled")
    daily.loc[:, shares] = daily.loc[:, shares].div(daily["daylight"], axis=0)
    table.insert(0, "date", to_dates(table.index))
    table = table.join(daily.drop(columns="daylight")).reset_index(drop=True)
    return table.round(dict.fromkeys(table.select_dtypes(float), 4) | dict.fromkeys(COMPONENTS, 1))


def _substitute_table(days: Sequence[Day], choices: GterChoices) -> pd.DataFrame:
    found = [choices.substitutes.get(day.number) for day in days]
    return pd.DataFrame(
        {
            "target": np.round([one.target if one else np.nan for one in found], 1),
            "target_from": pd.array([one and one.source for one in found], "str"),
            "donor": to_dates([one.day.number if one and one.day else np.nan for one in found]),
            "donor_error": np.round([one.error if one else np.nan for one in found], 4),
        }
    )


def to_dates(numbers: Sequence[float]) -> pd.DatetimeIndex:
    """The dates of days counted from 1970."""
    return pd.to_datetime(np.array(numbers, float), unit="D").as_unit("s")


def _unfilled(filled: TimeSeries) -> TimeSeries:
    """The periods with empty daylight or no rows. A night does not end one."""
    lit = np.flatnonzero(filled.is_day)
    is_empty = np.any([filled_by(filled, name, UNFILLED) for name in COMPONENTS], axis=0)
    first, after = runs(is_empty[lit])
    before = _before_long_gaps(filled)
    start = np.r_[filled.start[lit[first]], filled.end[before]]
    end = np.r_[filled.end[lit[after - 1]], filled.start[before + 1]]
    return TimeSeries(start, end, {}).ordered()


def _before_long_gaps(series: TimeSeries) -> Rows:
    return np.flatnonzero(series.start[1:] - series.end[:-1] > LONGEST_GAP_S)


def _notes(filler: Filler, filled: TimeSeries) -> Iterator[str]:
    series = filler.series
    for at in _before_long_gaps(series):
        yield (
            f"No rows were made from {rfc3339(series.end[at])} to {rfc3339(series.start[at + 1])}, "
            f"a hole of over {LONGEST_GAP_S // DAY} days; check those two dates."
        )
    if filled_by(filled, "dni", "dirint").any():
        yield (
            "There is too little sound DNI or DHI to fit a separation model, so DIRINT was used; "
            "its intervals come from other stations."
        )
    if filler.options.method == "best" and filler.references:
        blended = blend(filler.references, series)
        for kind in {one.kind: None for one in filler.references if one.kind not in blended}:
            yield (
                f"Warning: the {kind} did not follow this station's sky, and went unused; "
                "check the position and the zone."
            )
    if not filled_by(filled, "ghi", MEASURED)[series.is_day].any():
        yield "Warning: no sound GHI falls in daylight; check the position and the zone."


def _gter_notes(table: pd.DataFrame, choices: GterChoices, filler: Filler) -> Iterator[str]:
    if filler.options.coefficients == "own" and (own := choices.coefficients.n_own) < 36:
        yield f"{own} of the 36 quadratics for Kd are the station's own; the rest are Seville's."
    if missed := (table["donor_error"].abs() > substitutes.TOLERANCE).sum():
        yield f"Days whose donor misses its target by over {substitutes.TOLERANCE:.0%}: {missed:,}."
    if lacking := (table["target"].notna() & table["donor"].isna()).sum():
        yield f"Days with no sound day within five days of their date to be a donor: {lacking:,}."
