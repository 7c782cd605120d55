"""The gap filling of Seville's GTER station: a correction for each case, or a donor day.

It departs from the study in one thing: sound measurements stay, even on a discarded day.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vgi_solar.clock import Floats
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill import closure, coefficients, learning, physics, planting, published
from vgi_solar.gapfill.coefficients import Coefficients
from vgi_solar.gapfill.corrections import Corrections, Draft
from vgi_solar.gapfill.days import DISCARDED, Day, days_of
from vgi_solar.gapfill.donors import Choice, Donors, borrowed
from vgi_solar.gapfill.intervals import SIDES, Estimates, Spread
from vgi_solar.gapfill.sheet import Sheet, by_known
from vgi_solar.gapfill.timeline import Rows, Timeline
from vgi_solar.gapfill.witnesses import Witness

_METHODS = ("interpolation", "clear_edge", "horizon_line", "kd_model", "donor")
# Rehearsals, each on another share of the sound days, so that the rest can be donors.
_ROUNDS, _MOST_EXAMPLES = 4, 10_000
# Half a 90 % interval of the clear-sky index of GHI, where it cannot be rehearsed.
_USUAL_REACH = {"interpolation": 0.2, "clear_edge": 0.2, "horizon_line": 0.3, "donor": 0.45}


@dataclass(frozen=True)
class Mended:
    sheet: Sheet
    coefficients: Coefficients
    # By the number of each discarded day; None where it had no target.
    choices: dict[int, Choice | None]


def fill_gter(
    line: Timeline,
    witnesses: Sequence[Witness],
    max_days: int,
    is_fitted: bool,
    with_bounds: bool = True,
) -> Mended:
    """`is_fitted` takes the station's own coefficients, as far as it has data for them."""
    sheet, days = Sheet(line), days_of(line)
    with learning.repeatable():
        closed = closure.close(sheet, with_bounds)
        used = coefficients.fitted(closed, days) if is_fitted else coefficients.SEVILLE
        donors = Donors(closed, days, witnesses, max_days)
        choices = {day.number: donors.choose(day) for day in days if day.case == DISCARDED}
        drafts = {name: Draft(closed.values[name].copy()) for name in ("ghi", "dni")}
        for day in days:
            if np.isnan([closed.values[name][day.rows] for name in drafts]).any():
                for name, draft in _drafted(day, closed, used, choices.get(day.number)).items():
                    drafts[name].values[day.rows] = draft.values
                    drafts[name].methods[day.rows] = draft.methods
        _enter(sheet, closed, drafts)
        if with_bounds:
            _bound(sheet, _rehearsed(line, days, witnesses, max_days, is_fitted))
    return Mended(sheet, used, choices)


def _drafted(
    day: Day, line: Timeline, used: Coefficients, choice: Choice | None
) -> dict[str, Draft]:
    ghi, dni = (Draft(line.values[name][day.rows]) for name in ("ghi", "dni"))
    corrections = Corrections(day, line)
    if day.case != DISCARDED:
        corrections.mend("ghi", ghi)
        corrections.straighten_low_sun(ghi)
        if not day.is_dni_bad:
            corrections.mend("dni", dni)
    elif choice and choice.donor:
        dni.offer(
            borrowed(line.values["dni"], choice.donor, day, line), "donor", np.isnan(ghi.values)
        )
        ghi.offer(borrowed(line.values["ghi"], choice.donor, day, line), "donor")
    corrections.split(ghi.values, dni, used)
    corrections.tame(dni, used)
    corrections.straighten_low_sun(dni)
    return {"ghi": ghi, "dni": dni}


def _enter(sheet: Sheet, closed: Timeline, drafts: dict[str, Draft]) -> None:
    """Made consistent with each other, and with any component that was measured."""
    for known, rows in (*by_known(closed, 1), *by_known(closed, 0)):
        rows = rows[np.isfinite(drafts["ghi"].values[rows])]
        guessed = {name: draft.values[rows] for name, draft in drafts.items()}
        given = {name: closed.values[name][rows] for name in known}
        for name, values in physics.completed(given, guessed, closed, rows).items():
            source = "ghi" if name == "ghi" or known in (("dni",), ("dhi",)) else "dni"
            for method in _METHODS:
                chosen = drafts[source].methods[rows] == method
                sheet.enter(name, rows[chosen], values[chosen], method)


def _rehearsed(
    line: Timeline, days: Sequence[Day], witnesses: Sequence[Witness], max_days: int, fits: bool
) -> list[Sheet]:
    """Fills of the study's cases, planted in the sound days."""
    random, cases = np.random.default_rng(0), planting.possible_cases(line)
    sound = [day for day in days if day.is_complete]
    sheets = []
    for first in range(min(_ROUNDS, len(sound))):
        planted = [
            (day, planting.pattern_of(random.choice(cases), day, line, random)[0])
            for day in sound[first::_ROUNDS]
        ]
        hidden = line.hiding(planting.masks(planted, line))
        sheets.append(fill_gter(hidden, witnesses, max_days, fits, with_bounds=False).sheet)
    return sheets


def _bound(sheet: Sheet, rehearsals: Sequence[Sheet]) -> None:
    for name in COMPONENTS:
        for method in _METHODS:
            rows = np.flatnonzero(sheet.filled_by(name, method))
            if rows.size and (spread := _spread(name, method, sheet.line, rehearsals)):
                bounds = spread.bounds(_estimates(name, sheet, rows)) * sheet.line.scale(name)[rows]
                sheet.bounds[name][:, rows] = bounds
            elif rows.size:
                sheet.bounds[name][:, rows] = _usual_bounds(name, method, sheet, rows)


def _spread(name: str, method: str, line: Timeline, rehearsals: Sequence[Sheet]) -> Spread | None:
    truth = line.index(name)
    tried = [np.flatnonzero(one.filled_by(name, method) & np.isfinite(truth)) for one in rehearsals]
    if not learning.is_enough(np.isin(np.arange(len(line)), np.concatenate([[], *tried])), line):
        return None
    thinning = sum(map(len, tried)) // _MOST_EXAMPLES + 1
    tried = [rows[::thinning] for rows in tried]
    parts = [_estimates(name, one, rows) for one, rows in zip(rehearsals, tried, strict=True)]
    return Spread(Estimates.joined(parts), name, np.concatenate(tried), line)


def _estimates(name: str, sheet: Sheet, rows: Rows) -> Estimates:
    line, ghi = sheet.line, sheet.values["ghi"][rows]
    is_guessed = sheet.is_estimated("ghi")[rows]
    predictors = [line.sky["elevation"][rows], ghi / line.scale("ghi")[rows], is_guessed]
    return Estimates.of(name, sheet.values[name][rows], {}, np.column_stack(predictors), line, rows)


def _usual_bounds(name: str, method: str, sheet: Sheet, rows: Rows) -> Floats:
    values = {other: sheet.values[other][rows] for other in COMPONENTS}
    if name != "ghi":
        return published.usual_bounds(values, sheet, rows)[name]
    reach = _USUAL_REACH[method] * sheet.line.scale(name)[rows]
    return (values[name] + SIDES * reach).clip(0, physics.ceiling(name, sheet.line, rows))
