"""Fill each day by the correction for its case, or from a substitute day.

Unlike the study, it keeps the sound measurements of a discarded day.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vgi_solar.clock import Floats
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill import closure, dirint, physics
from vgi_solar.gapfill.daylight import Rows, by_known, index_of, scale_of
from vgi_solar.gapfill.gter import coefficients, planting
from vgi_solar.gapfill.gter.coefficients import Coefficients
from vgi_solar.gapfill.gter.corrections import Component, Corrections
from vgi_solar.gapfill.gter.days import DISCARDED, Day, days_of
from vgi_solar.gapfill.gter.substitutes import Substitute, Substitutes, copied
from vgi_solar.gapfill.intervals import SIDES, ErrorModel, Estimates
from vgi_solar.gapfill.methods import enter, filled_by, is_estimated
from vgi_solar.gapfill.training import is_enough, repeatable
from vgi_solar.network.references import Reference
from vgi_solar.series.timeseries import TimeSeries

_METHODS = ("interpolation", "clear_edge", "horizon_line", "kd_model", "donor")
# Trial fills. Each hides another share of the sound days, so that the rest can be substitutes.
_ROUNDS, _MAX_EXAMPLES = 4, 10_000
# Half a 90 % interval of the clear-sky index of GHI, where there are too few trials to measure it.
_DEFAULT_HALF_WIDTH = {"interpolation": 0.2, "clear_edge": 0.2, "horizon_line": 0.3, "donor": 0.45}


@dataclass(frozen=True)
class GterChoices:
    """What the method used to fill a series."""

    coefficients: Coefficients
    # By the number of each discarded day; None where it had no target.
    substitutes: dict[int, Substitute | None]


def fill_gter(
    series: TimeSeries,
    references: Sequence[Reference],
    max_days: int,
    is_fitted: bool,
    with_bounds: bool = True,
) -> tuple[TimeSeries, GterChoices]:
    """Fill a series, and return it with each value's method and interval.

    Parameters
    ----------
    references
        On the series' rows.
    max_days
        The longest run of days to fill that have no data from any instrument or reference.
    is_fitted
        Whether to fit the coefficients to the station, as far as it has data, or use Seville's.
    """
    days = days_of(series)
    with repeatable():
        filled, closed = closure.close(series, with_bounds)
        used = coefficients.fitted(closed, days) if is_fitted else coefficients.SEVILLE
        substitutes = Substitutes(closed, days, references, max_days)
        choices = {day.number: substitutes.choose(day) for day in days if day.case == DISCARDED}
        components = {name: Component(closed.values[name].copy()) for name in ("ghi", "dni")}
        for day in days:
            if np.isnan([closed.values[name][day.rows] for name in components]).any():
                for name, component in _corrected_day(
                    day, closed, used, choices.get(day.number)
                ).items():
                    components[name].values[day.rows] = component.values
                    components[name].methods[day.rows] = component.methods
        _enter(filled, closed, components)
        if with_bounds:
            _add_bounds(filled, series, _trial_fills(series, days, references, max_days, is_fitted))
    return filled, GterChoices(used, choices)


def _corrected_day(
    day: Day, series: TimeSeries, used: Coefficients, choice: Substitute | None
) -> dict[str, Component]:
    ghi, dni = (Component(series.values[name][day.rows]) for name in ("ghi", "dni"))
    corrections = Corrections(day, series)
    if day.case != DISCARDED:
        corrections.fill_short_gaps("ghi", ghi)
        corrections.straighten_low_sun(ghi)
        if not day.is_dni_bad:
            corrections.fill_short_gaps("dni", dni)
    elif choice and choice.day:
        dni.fill_missing(
            copied(series.values["dni"], choice.day, day, series), "donor", np.isnan(ghi.values)
        )
        ghi.fill_missing(copied(series.values["ghi"], choice.day, day, series), "donor")
    corrections.split(ghi.values, dni, used)
    corrections.limit_dni(dni, used)
    corrections.straighten_low_sun(dni)
    return {"ghi": ghi, "dni": dni}


def _enter(filled: TimeSeries, closed: TimeSeries, components: dict[str, Component]) -> None:
    """Enter GHI and DNI, made consistent with each other and with any measured component."""
    for known, rows in (*by_known(closed, 1), *by_known(closed, 0)):
        rows = rows[np.isfinite(components["ghi"].values[rows])]
        guessed = {name: component.values[rows] for name, component in components.items()}
        given = {name: closed.values[name][rows] for name in known}
        for name, values in physics.completed(given, guessed, closed, rows).items():
            source = "ghi" if name == "ghi" or known in (("dni",), ("dhi",)) else "dni"
            for method in _METHODS:
                chosen = components[source].methods[rows] == method
                enter(filled, name, rows[chosen], values[chosen], method)


def _trial_fills(
    series: TimeSeries,
    days: Sequence[Day],
    references: Sequence[Reference],
    max_days: int,
    fits: bool,
) -> list[TimeSeries]:
    """Fills of the study's cases, planted in the sound days."""
    random, cases = np.random.default_rng(0), planting.possible_cases(series)
    sound = [day for day in days if day.is_complete]
    trials = []
    for first in range(min(_ROUNDS, len(sound))):
        planted = [
            (day, planting.pattern_of(random.choice(cases), day, series, random)[0])
            for day in sound[first::_ROUNDS]
        ]
        hidden = series.masked(planting.masks(planted, series))
        trials.append(fill_gter(hidden, references, max_days, fits, with_bounds=False)[0])
    return trials


def _add_bounds(filled: TimeSeries, series: TimeSeries, trials: Sequence[TimeSeries]) -> None:
    for name in COMPONENTS:
        for method in _METHODS:
            rows = np.flatnonzero(filled_by(filled, name, method))
            if rows.size and (error_model := _error_model(name, method, series, trials)):
                bounds = (
                    error_model.bounds(_estimates(name, filled, rows))
                    * scale_of(filled, name)[rows]
                )
                filled.bounds[name][:, rows] = bounds
            elif rows.size:
                filled.bounds[name][:, rows] = _default_bounds(name, method, filled, rows)


def _error_model(
    name: str, method: str, series: TimeSeries, trials: Sequence[TimeSeries]
) -> ErrorModel | None:
    truth = index_of(series, name)
    trial = [np.flatnonzero(filled_by(one, name, method) & np.isfinite(truth)) for one in trials]
    if not is_enough(np.isin(np.arange(len(series)), np.concatenate([[], *trial])), series):
        return None
    thinning = sum(map(len, trial)) // _MAX_EXAMPLES + 1
    trial = [rows[::thinning] for rows in trial]
    parts = [_estimates(name, one, rows) for one, rows in zip(trials, trial, strict=True)]
    return ErrorModel(Estimates.joined(parts), name, np.concatenate(trial), series)


def _estimates(name: str, filled: TimeSeries, rows: Rows) -> Estimates:
    ghi = filled.values["ghi"][rows]
    is_guessed = is_estimated(filled, "ghi")[rows]
    predictors = [filled.sky["elevation"][rows], ghi / scale_of(filled, "ghi")[rows], is_guessed]
    return Estimates.of(
        name, filled.values[name][rows], {}, np.column_stack(predictors), filled, rows
    )


def _default_bounds(name: str, method: str, filled: TimeSeries, rows: Rows) -> Floats:
    values = {other: filled.values[other][rows] for other in COMPONENTS}
    if name != "ghi":
        return dirint.default_bounds(values, filled, rows)[name]
    half_width = _DEFAULT_HALF_WIDTH[method] * scale_of(filled, name)[rows]
    return (values[name] + SIDES * half_width).clip(0, physics.ceiling(name, filled, rows))
