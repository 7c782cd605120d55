"""Fill the gaps of one station's frame."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, HOUR, dated, rfc3339
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill import donors
from vgi_solar.gapfill.days import Day, days_of
from vgi_solar.gapfill.fillers import MAX_DAYS, Filler, Others, filler_of
from vgi_solar.gapfill.gter import Mended
from vgi_solar.gapfill.sheet import MEASURED, UNFILLED, Sheet
from vgi_solar.gapfill.timeline import LONGEST_HOLE_S, runs
from vgi_solar.gapfill.witnesses import NEIGHBOURS, SATELLITE, testimony


@dataclass(frozen=True)
class Filled:
    """The outcome of `fill`.

    Attributes
    ----------
    values
        One row per interval, from the first given to the last: ``start``, ``end``, and for each of
        ``ghi``, ``dni`` and ``dhi`` its value [W/m²], its ``_method`` and, if it was filled, the
        ``_low`` and ``_high`` ends of a 90 % interval.
    days
        One row per solar ``date``: ``sky_class``, ``case``, ``fractal_dimension``, ``kt``, and each
        component's total [Wh/m²] with the ``_filled`` and ``_unfilled`` shares of its daylight.
        The GTER method adds ``target``, ``target_from``, ``donor`` and ``donor_error``.
    unfilled
        ``start`` and ``end`` of each stretch that stays empty.
    notes
        What was assumed, and any warnings.
    """

    values: pd.DataFrame
    days: pd.DataFrame
    unfilled: pd.DataFrame
    notes: list[str]

    @property
    def summary(self) -> pd.DataFrame:
        """How many values of each component came from each method."""
        counts = {name: self.values[f"{name}_method"].value_counts() for name in COMPONENTS}
        table = pd.DataFrame(counts).sort_index().rename_axis("method")
        return table[table.any(axis=1)].reset_index().astype({"method": "str"})


def fill(
    ground: pd.DataFrame,
    lat: float,
    lon: float,
    elevation: float | None = None,
    *,
    satellite: Others = None,
    neighbours: Others = None,
    method: Literal["best", "gter"] = "best",
    coefficients: Literal["own", "seville"] = "own",
    max_days: int = MAX_DAYS,
    screen: bool = True,
) -> Filled:
    """Complete one station's GHI, DNI and DHI. No sound measurement is changed.

    Parameters
    ----------
    ground, lat, lon, elevation
        As for `qc`. A gap is a NaN, or an absent row.
    satellite
        ``start``, ``end`` and ``ghi`` [W/m²] at the station, or several such frames by product.
    neighbours
        The same from stations nearby: frames by name, or one frame with a ``station`` column.
    method
        ``best`` fits models to the station's own sound data; ``gter`` is the Seville study's.
    coefficients
        For ``gter``: the station's ``own``, as far as it has data for them, or ``seville``'s.
    max_days
        The longest run of whole days to fill when no instrument, satellite or neighbour saw them.
    screen
        Whether to run `qc` first, and treat what it rejects as missing. To choose its options,
        pass its `Quality.sound` as `ground` instead.
    """
    filler = filler_of(
        ground, (lat, lon, elevation), {SATELLITE: satellite, NEIGHBOURS: neighbours},
        method=method, coefficients=coefficients, max_days=max_days, screen=screen,
    )  # fmt: skip
    return filled_by(filler, *filler.fill())


def filled_by(filler: Filler, sheet: Sheet, mended: Mended | None) -> Filled:
    days = days_of(filler.line)
    table = day_table(days, sheet)
    notes = [*filler.notes, *_notes(filler, sheet)]
    if mended:
        table = table.join(_donor_table(days, mended))
        notes += _gter_notes(table, mended, filler)
    return Filled(dated(sheet.frame()), table, _unfilled(sheet), notes)


def day_table(days: Sequence[Day], sheet: Sheet) -> pd.DataFrame:
    line = sheet.line
    table = pd.DataFrame(
        [(day.sky_class, day.label, day.fractal_dimension, day.kt) for day in days],
        index=[day.number for day in days],
        columns=["sky_class", "case", "fractal_dimension", "kt"],
    ).astype({"sky_class": "str", "case": "str", "fractal_dimension": float, "kt": float})
    sums = {"daylight": line.sunlit_seconds}
    for name, values in sheet.values.items():
        sums[name] = np.where(line.is_day, values.clip(0), 0) * line.seconds / HOUR
        sums[f"{name}_filled"] = sheet.is_estimated(name) * line.sunlit_seconds
        sums[f"{name}_unfilled"] = np.isnan(values) * line.sunlit_seconds
    daily = pd.DataFrame(sums).groupby(line.day).sum(skipna=False).loc[table.index]
    shares = daily.columns.str.endswith("filled")
    daily.loc[:, shares] = daily.loc[:, shares].div(daily["daylight"], axis=0)
    table.insert(0, "date", to_dates(table.index))
    table = table.join(daily.drop(columns="daylight")).reset_index(drop=True)
    return table.round(dict.fromkeys(table.select_dtypes(float), 4) | dict.fromkeys(COMPONENTS, 1))


def _donor_table(days: Sequence[Day], mended: Mended) -> pd.DataFrame:
    choices = [mended.choices.get(day.number) for day in days]
    return pd.DataFrame(
        {
            "target": np.round([one.target if one else np.nan for one in choices], 1),
            "target_from": pd.array([one and one.source for one in choices], "str"),
            "donor": to_dates(
                [one.donor.number if one and one.donor else np.nan for one in choices]
            ),
            "donor_error": np.round([one.error if one else np.nan for one in choices], 4),
        }
    )


def to_dates(numbers: Sequence[float]) -> pd.DatetimeIndex:
    return pd.to_datetime(np.array(numbers, float), unit="D").as_unit("s")


def _unfilled(sheet: Sheet) -> pd.DataFrame:
    """A night does not end a stretch."""
    line = sheet.line
    lit = np.flatnonzero(line.is_day)
    is_empty = np.any([sheet.filled_by(name, UNFILLED) for name in COMPONENTS], axis=0)
    first, after = runs(is_empty[lit])
    holes = np.flatnonzero(line.start[1:] - line.end[:-1] > LONGEST_HOLE_S)
    stretches = {
        "start": np.r_[line.start[lit[first]], line.end[holes]],
        "end": np.r_[line.end[lit[after - 1]], line.start[holes + 1]],
    }
    return dated(pd.DataFrame(stretches).sort_values("start", ignore_index=True))


def _notes(filler: Filler, sheet: Sheet) -> Iterator[str]:
    line = filler.line
    for at in np.flatnonzero(line.start[1:] - line.end[:-1] > LONGEST_HOLE_S):
        yield (
            f"No rows were made from {rfc3339(line.end[at])} to {rfc3339(line.start[at + 1])}, "
            f"a hole of over {LONGEST_HOLE_S // DAY} days; check those two dates."
        )
    if sheet.filled_by("dni", "dirint").any():
        yield (
            "There is too little sound DNI or DHI to fit a separation model, so DIRINT was used; "
            "its intervals come from other stations."
        )
    if filler.method == "best" and filler.witnesses:
        heard = testimony(filler.witnesses, line)
        for kind in {one.kind: None for one in filler.witnesses if one.kind not in heard}:
            yield (
                f"Warning: the {kind} did not follow this station's sky, and went unused; "
                "check the position and the zone."
            )
    if not sheet.filled_by("ghi", MEASURED)[line.is_day].any():
        yield "Warning: no sound GHI falls in daylight; check the position and the zone."


def _gter_notes(table: pd.DataFrame, mended: Mended, filler: Filler) -> Iterator[str]:
    if filler.coefficients == "own" and (own := mended.coefficients.n_own) < 36:
        yield f"{own} of the 36 quadratics for Kd are the station's own; the rest are Seville's."
    if missed := (table["donor_error"].abs() > donors.TOLERANCE).sum():
        yield f"Days whose donor misses its target by over {donors.TOLERANCE:.0%}: {missed:,}."
    if lacking := (table["target"].notna() & table["donor"].isna()).sum():
        yield f"Days with no sound day within five days of their date to be a donor: {lacking:,}."
