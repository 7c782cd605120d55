"""Estimate the missing components of rows that are all in one situation.

Artificial gaps like the real ones are placed in the station's sound data. They train a correction
to the first guess, and its errors on days left out of the training give the intervals.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vgi_solar.clock import Floats, Mask
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill import physics
from vgi_solar.gapfill.best import learning
from vgi_solar.gapfill.best.learning import Ensemble
from vgi_solar.gapfill.best.predictors import Predictors, PredictorSource, Situation
from vgi_solar.gapfill.daylight import Rows, scale_of
from vgi_solar.gapfill.edges import Gaps
from vgi_solar.gapfill.intervals import ErrorModel, Estimates
from vgi_solar.gapfill.training import is_enough

# Examples are weighted by the clear sky to this power.
# Between 1, for the index's error, and 2, for the irradiance's: a low sun still counts.
_WEIGHT_POWER = 1.5


@dataclass(frozen=True)
class _Model:
    examples: Gaps
    ensemble: Ensemble


class Estimator:
    """GHI and DNI each have a model, where they are wanted; closure gives the rest."""

    def __init__(
        self, source: PredictorSource, situation: Situation, rows: Rows, with_bounds: bool
    ) -> None:
        self._source, self._situation, self._series = source, situation, source.series
        known, is_known = situation.known, source.is_known
        usable = is_known["ghi"] & is_known["dni"] if known else is_known["ghi"].copy()
        self.gaps = Gaps.around(rows, usable if known == "ghi" else is_known["ghi"], self._series)
        for kind in situation.references:
            usable &= np.isfinite(source.blended[kind])

        self._models: dict[str, _Model] = {}
        if known != "ghi":
            self._train("ghi", usable)
        if known in ("ghi", None):
            self._train("dni", usable & is_known["dni"])
        # With no model of DNI, the split is left to DIRINT.
        can_split = known in ("dni", "dhi") or "dni" in self._models
        self._names = [name for name in (COMPONENTS if can_split else ["ghi"]) if name != known]
        self._with_bounds = with_bounds
        self._error_models = self._calibrated() if with_bounds else {}

    def estimate(self, gaps: Gaps) -> dict[str, tuple[Floats, Floats | None]]:
        """By component, the values and two rows of bounds, in W/m²."""
        estimates = self._estimates(gaps, is_validation=False)
        scales = {name: scale_of(self._series, name)[gaps.rows] for name in estimates}
        bounds: dict[str, Floats] = {
            name: error_model.bounds(estimates[name]) * scales[name]
            for name, error_model in self._error_models.items()
        }
        if self._with_bounds and estimates and not bounds:
            bounds = self._default_bounds(gaps)
        return {
            name: (one.value * scales[name], bounds.get(name)) for name, one in estimates.items()
        }

    def _train(self, name: str, usable: Mask) -> None:
        if is_enough(usable, self._series):
            years = learning.years_of(usable, self._series)
            examples = learning.artificial_gaps(self.gaps, usable, years)
            predictors, rows = self._predictors(name, examples), examples.rows
            residual = self._source.index[name][rows] - predictors.guess
            weight = scale_of(self._series, name)[rows] ** _WEIGHT_POWER
            known = self._situation.known
            decay = learning.DECAY["measured" if known in ("ghi", "dni") else "unmeasured"]
            decay /= years**2
            ensemble = Ensemble(
                predictors.matrix(), residual, weight, self._series.day[rows], decay
            )
            self._models[name] = _Model(examples, ensemble)

    def _calibrated(self) -> dict[str, ErrorModel]:
        error_models = {}
        for model, trained in self._models.items():
            trial, rows = self._estimates(trained.examples, True), trained.examples.rows
            for name in self._names:
                if self._model_of(name) == model:
                    error_models[name] = ErrorModel(trial[name], name, rows, self._series)
        return error_models

    def _model_of(self, name: str) -> str:
        return "dni" if name != "ghi" and "dni" in self._models else "ghi"

    def _predictors(self, model: str, gaps: Gaps) -> Predictors:
        if self._situation.known == "ghi":
            return self._source.of_dni(gaps)
        of_ghi = self._source.of_ghi(gaps, self._situation)
        return of_ghi if model == "ghi" else self._source.of_dni_without_ghi(gaps, of_ghi)

    def _estimates(self, gaps: Gaps, is_validation: bool) -> dict[str, Estimates]:
        series, rows = self._series, gaps.rows
        guessed, matrices = {}, {}
        for model in dict.fromkeys(map(self._model_of, self._names)):
            predictors = self._predictors(model, gaps)
            index, matrices[model] = predictors.guess, predictors.matrix()
            if model in self._models:
                days = series.day[rows] if is_validation else None
                index = index + self._models[model].ensemble.predict(matrices[model], days)
            guessed[model] = index * scale_of(series, model)[rows]
        known, values = self._known(rows), self._completed(guessed, rows)
        return {
            name: Estimates.of(
                name, values[name], known, matrices[self._model_of(name)], series, rows
            )
            for name in self._names
        }

    def _default_bounds(self, gaps: Gaps) -> dict[str, Floats]:
        """For a station with too little data to measure its own errors."""
        rows = gaps.rows
        of_ghi, scale = (
            self._source.of_ghi(gaps, self._situation),
            scale_of(self._series, "ghi")[rows],
        )
        low, high = (
            self._completed(
                {"ghi": (of_ghi.guess + sign * of_ghi.default_half_width) * scale}, rows
            )
            for sign in (-1, 1)
        )
        return {name: np.array([low[name], high[name]]) for name in self._names}

    def _known(self, rows: Rows) -> dict[str, Floats]:
        name = self._situation.known
        return {name: self._series.values[name][rows]} if name else {}

    def _completed(self, guessed: Mapping[str, Floats], rows: Rows) -> dict[str, Floats]:
        guessed = {"dni": np.zeros(rows.size), **guessed}
        return physics.completed(self._known(rows), guessed, self._series, rows)
