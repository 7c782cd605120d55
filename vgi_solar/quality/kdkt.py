"""Fit and rank a station's hourly models of the diffuse fraction."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vgi_solar.clock import DAY, Floats
from vgi_solar.errors import InputError
from vgi_solar.quality.control import flag_series
from vgi_solar.quality.curves import FAMILIES, ORGILL_HOLLANDS, SEVILLE, Piecewise
from vgi_solar.quality.hours import hour_of, hourly_ratios
from vgi_solar.series.scores import scores
from vgi_solar.series.timeseries import TimeSeries

TARGETS = {"kd": "Kd", "kdd": "KdD"}
# Whole days are held out together, since their hours share a sky.
_FOLDS = 5


@dataclass(frozen=True)
class KdKt:
    """The result of `kdkt`.

    Attributes
    ----------
    models
        One row per ``target`` ("kd" from DHI, "kdd" from DNI) and ``model``, best first: ``rank``,
        ``is_fitted``, ``n`` hours, ``resnorm`` (the sum of squared residuals), ``rmse``, ``mbe``,
        ``rmse_unseen`` (on days left out of the fit) and ``formula``.
    hours
        ``start``, ``end``, ``kt``, ``kd`` and ``kdd`` of the hours used.
    curves
        By target and model, a function from Kt to the diffuse fraction.
    notes
        What could not be fitted, and why.
    """

    models: pd.DataFrame
    hours: pd.DataFrame
    curves: dict[tuple[str, str], Piecewise]
    notes: list[str]

    def predict(self, kt: ArrayLike, model: str | None = None, target: str | None = None) -> Floats:
        """The diffuse fraction at each Kt: by default the best model's, for Kd if there is DHI."""
        target = target or self.models["target"].iloc[0]
        known = list(self.models["model"][self.models["target"] == target])
        if not known or (model and model not in known):
            listed = ", ".join("/".join(key) for key in self.curves)
            raise InputError(f"There is no model {target}/{model or 'any'}; use one of {listed}.")
        return self.curves[target, model or known[0]](kt)


def fit_models(series: TimeSeries) -> KdKt:
    """Fit and rank the models on a series' sound hours. It is as for `control.flag_series`."""
    if np.isnan([series.values["dni"], series.values["dhi"]]).all():
        raise InputError(
            "A Kd-Kt model is fitted to measured DHI or DNI, and the series has only GHI; "
            "add a dhi or a dni column, or use `fill` to estimate them."
        )
    sound = flag_series(series).sound
    hours = hourly_ratios(sound, hour_of(sound))[0]
    hours = hours.with_columns({name: hours.values[name] for name in ("kt", *TARGETS)})
    hours = hours[np.isfinite(hours.values["kd"]) | np.isfinite(hours.values["kdd"])]
    if not len(hours):
        raise InputError(
            "No hour has the sun above 10°, a sound GHI and a sound DHI or DNI; "
            "check the position and the zone, and see what `qc` rejects."
        )

    rows, curves, notes = [], {}, []
    for target, label in TARGETS.items():
        own = hours.known(target)
        for name, curve, score in _scored(own, target) if len(own) else ():
            curves[target, name] = curve
            names = {"target": target, "model": name, "is_fitted": name in FAMILIES}
            rows.append(names | score | {"formula": str(curve)})
        if len(own) and (unfitted := [name for name in FAMILIES if (target, name) not in curves]):
            notes.append(
                f"{label}: {len(own):,} hours are too few, or too much alike, "
                f"for these fits: {', '.join(unfitted)}."
            )
    models = pd.DataFrame(rows).sort_values(["target", "resnorm"], ignore_index=True)
    models.insert(1, "rank", models.groupby("target").cumcount() + 1)
    return KdKt(models, hours.to_frame(), curves, notes)


def _scored(hours: TimeSeries, target: str) -> Iterator[tuple[str, Piecewise, dict[str, float]]]:
    kt, kd = hours.values["kt"], hours.values[target]
    fold = hours.start // DAY % _FOLDS
    for name, fit in FAMILIES.items():
        if curve := fit(kt, kd):
            unseen = np.full(kt.size, np.nan)
            for hidden in (fold == number for number in range(_FOLDS)):
                if other := fit(kt[~hidden], kd[~hidden]):
                    unseen[hidden] = other(kt[hidden])
            yield name, curve, _scores(curve(kt), unseen, kd)
    published = {f"seville_{name}": curve for name, curve in SEVILLE[target].items()}
    for name, curve in (published | {"orgill_hollands": ORGILL_HOLLANDS}).items():
        yield name, curve, _scores(curve(kt), curve(kt), kd)


def _scores(fitted: Floats, unseen: Floats, kd: Floats) -> dict[str, float]:
    found = scores(fitted, kd)
    return {
        "n": found["n"],
        "resnorm": found["n"] * found["rmse"] ** 2,
        "rmse": found["rmse"],
        "mbe": found["mbe"],
        # A score over only some of the folds would not compare with the other models'.
        "rmse_unseen": np.nan if np.isnan(unseen).any() else scores(unseen, kd)["rmse"],
    }
