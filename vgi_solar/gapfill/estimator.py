"""Estimate the missing components of rows that are all in one situation.

The gaps are first rehearsed on the station's own sound data. That trains a correction to the first
guess, and its errors on days kept from the training give the intervals.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vgi_solar.clock import Floats, Mask
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill import learning, physics
from vgi_solar.gapfill.edges import Gaps
from vgi_solar.gapfill.intervals import Estimates, Spread
from vgi_solar.gapfill.learning import Committee
from vgi_solar.gapfill.predictors import Evidence, Predictors, Situation
from vgi_solar.gapfill.timeline import Rows

# Between 1, for the index's error, and 2, for the irradiance's: a low sun still counts.
_WEIGHT_POWER = 1.5


@dataclass(frozen=True)
class _Learnt:
    rehearsal: Gaps
    committee: Committee


class Estimator:
    """GHI and DNI each have a model, where they are wanted; closure gives the rest."""

    def __init__(
        self, evidence: Evidence, situation: Situation, rows: Rows, with_bounds: bool
    ) -> None:
        self._evidence, self._situation, self._line = evidence, situation, evidence.line
        known, is_known = situation.known, evidence.is_known
        usable = is_known["ghi"] & is_known["dni"] if known else is_known["ghi"].copy()
        self.gaps = Gaps.around(rows, usable if known == "ghi" else is_known["ghi"], self._line)
        for kind in situation.witnesses:
            usable &= np.isfinite(evidence.heard[kind])

        self._learnt: dict[str, _Learnt] = {}
        if known != "ghi":
            self._learn("ghi", usable)
        if known in ("ghi", None):
            self._learn("dni", usable & is_known["dni"])
        # With no model of DNI, the split is left to a published one.
        can_split = known in ("dni", "dhi") or "dni" in self._learnt
        self._names = [name for name in (COMPONENTS if can_split else ["ghi"]) if name != known]
        self._with_bounds = with_bounds
        self._spreads = self._calibrated() if with_bounds else {}

    def estimate(self, gaps: Gaps) -> dict[str, tuple[Floats, Floats | None]]:
        """By component, the values and two rows of bounds, in W/m²."""
        estimates = self._estimates(gaps, is_rehearsal=False)
        scales = {name: self._line.scale(name)[gaps.rows] for name in estimates}
        bounds: dict[str, Floats] = {
            name: spread.bounds(estimates[name]) * scales[name]
            for name, spread in self._spreads.items()
        }
        if self._with_bounds and estimates and not bounds:
            bounds = self._usual_bounds(gaps)
        return {
            name: (one.value * scales[name], bounds.get(name)) for name, one in estimates.items()
        }

    def _learn(self, name: str, usable: Mask) -> None:
        if learning.is_enough(usable, self._line):
            richness = learning.richness_of(usable, self._line)
            rehearsal = learning.imagined(self.gaps, usable, richness)
            predictors, rows = self._predictors(name, rehearsal), rehearsal.rows
            miss = self._evidence.index[name][rows] - predictors.guess
            weight = self._line.scale(name)[rows] ** _WEIGHT_POWER
            decay = learning.DECAY["seen" if self._situation.known in ("ghi", "dni") else "unseen"]
            decay /= richness**2
            committee = Committee(predictors.matrix(), miss, weight, self._line.day[rows], decay)
            self._learnt[name] = _Learnt(rehearsal, committee)

    def _calibrated(self) -> dict[str, Spread]:
        spreads = {}
        for model, learnt in self._learnt.items():
            tried, rows = self._estimates(learnt.rehearsal, True), learnt.rehearsal.rows
            for name in self._names:
                if self._model_of(name) == model:
                    spreads[name] = Spread(tried[name], name, rows, self._line)
        return spreads

    def _model_of(self, name: str) -> str:
        return "dni" if name != "ghi" and "dni" in self._learnt else "ghi"

    def _predictors(self, model: str, gaps: Gaps) -> Predictors:
        if self._situation.known == "ghi":
            return self._evidence.of_dni(gaps)
        of_ghi = self._evidence.of_ghi(gaps, self._situation)
        return of_ghi if model == "ghi" else self._evidence.of_dni_alone(gaps, of_ghi)

    def _estimates(self, gaps: Gaps, is_rehearsal: bool) -> dict[str, Estimates]:
        line, rows = self._line, gaps.rows
        guessed, matrices = {}, {}
        for model in dict.fromkeys(map(self._model_of, self._names)):
            predictors = self._predictors(model, gaps)
            index, matrices[model] = predictors.guess, predictors.matrix()
            if model in self._learnt:
                days = line.day[rows] if is_rehearsal else None
                index = index + self._learnt[model].committee.predict(matrices[model], days)
            guessed[model] = index * line.scale(model)[rows]
        known, values = self._known(rows), self._completed(guessed, rows)
        return {
            name: Estimates.of(
                name, values[name], known, matrices[self._model_of(name)], line, rows
            )
            for name in self._names
        }

    def _usual_bounds(self, gaps: Gaps) -> dict[str, Floats]:
        """For a station with too little data to rehearse on."""
        rows = gaps.rows
        of_ghi, scale = self._evidence.of_ghi(gaps, self._situation), self._line.scale("ghi")[rows]
        low, high = (
            self._completed({"ghi": (of_ghi.guess + sign * of_ghi.usual_reach) * scale}, rows)
            for sign in (-1, 1)
        )
        return {name: np.array([low[name], high[name]]) for name in self._names}

    def _known(self, rows: Rows) -> dict[str, Floats]:
        name = self._situation.known
        return {name: self._line.values[name][rows]} if name else {}

    def _completed(self, guessed: Mapping[str, Floats], rows: Rows) -> dict[str, Floats]:
        guessed = {"dni": np.zeros(rows.size), **guessed}
        return physics.completed(self._known(rows), guessed, self._line, rows)
