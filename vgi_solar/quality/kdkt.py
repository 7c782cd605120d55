"""Fit and rank a station's hourly models of the diffuse fraction."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vgi_solar.clock import DAY, Floats, dated
from vgi_solar.errors import InputError
from vgi_solar.quality.control import qc
from vgi_solar.quality.curves import FAMILIES, ORGILL_HOLLANDS, SEVILLE, Piecewise
from vgi_solar.quality.hours import hour_of, hour_table
from vgi_solar.series.inputs import centred, checked_rows, checked_site
from vgi_solar.sky.geometry import sun_over

TARGETS = {"kd": "Kd", "kdd": "KdD"}
# Whole days are held out together, since their hours share a sky.
_FOLDS = 5


@dataclass(frozen=True)
class KdKt:
    """The outcome of `kdkt`.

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


def kdkt(ground: pd.DataFrame, lat: float, lon: float, elevation: float | None = None) -> KdKt:
    """Fit four families of hourly Kd-Kt models, and rank them beside the published ones.

    The hours are those with the sun above 10°, after `qc` has centred the clock and taken out
    what it rejects. The arguments are those of `qc`; the series needs ``dhi`` or ``dni``.
    """
    site = checked_site(lat, lon, elevation)
    if checked_rows(ground)[["dni", "dhi"]].isna().all(axis=None):
        raise InputError(
            "A Kd-Kt model is fitted to measured DHI or DNI, and the series has only GHI; "
            "add a dhi or a dni column, or use `fill` to estimate them."
        )
    sound = checked_rows(qc(ground, lat, lon, elevation).sound, ["clock_shift"])
    rows = centred(sound, sound["clock_shift"].to_numpy(np.int64))
    sky = pd.DataFrame(sun_over(rows["start"].to_numpy(), rows["end"].to_numpy(), site))
    hours = hour_table(rows, sky, hour_of(rows, site), site)[["start", "end", "kt", *TARGETS]]
    hours = hours.dropna(subset=list(TARGETS), how="all").reset_index(drop=True)
    if hours.empty:
        raise InputError(
            "No hour has the sun above 10°, a sound GHI and a sound DHI or DNI; "
            "check the position and the zone, and see what `qc` rejects."
        )

    scores, curves, notes = [], {}, []
    for target, label in TARGETS.items():
        own = hours.dropna(subset=target)
        for name, curve, score in _scored(own, target) if len(own) else ():
            curves[target, name] = curve
            names = {"target": target, "model": name, "is_fitted": name in FAMILIES}
            scores.append(names | score | {"formula": str(curve)})
        if len(own) and (unfitted := [name for name in FAMILIES if (target, name) not in curves]):
            notes.append(
                f"{label}: {len(own):,} hours are too few, or too much alike, "
                f"for these fits: {', '.join(unfitted)}."
            )
    models = pd.DataFrame(scores).sort_values(["target", "resnorm"], ignore_index=True)
    models.insert(1, "rank", models.groupby("target").cumcount() + 1)
    return KdKt(models, dated(hours), curves, notes)


def _scored(hours: pd.DataFrame, target: str) -> Iterator[tuple[str, Piecewise, dict[str, float]]]:
    kt, kd = hours["kt"].to_numpy(), hours[target].to_numpy()
    fold = hours["start"].to_numpy() // DAY % _FOLDS
    for name, fit in FAMILIES.items():
        if curve := fit(kt, kd):
            unseen = np.full(kt.size, np.nan)
            for hidden in (fold == number for number in range(_FOLDS)):
                if other := fit(kt[~hidden], kd[~hidden]):
                    unseen[hidden] = other(kt[hidden])
            yield name, curve, _scores(curve(kt) - kd, unseen - kd)
    published = {f"seville_{name}": curve for name, curve in SEVILLE[target].items()}
    for name, curve in (published | {"orgill_hollands": ORGILL_HOLLANDS}).items():
        yield name, curve, _scores(curve(kt) - kd, curve(kt) - kd)


def _scores(errors: Floats, unseen_errors: Floats) -> dict[str, float]:
    return {
        "n": errors.size,
        "resnorm": float(errors @ errors),
        "rmse": float(np.sqrt(np.mean(errors**2))),
        "mbe": float(errors.mean()),
        "rmse_unseen": float(np.sqrt(np.mean(unseen_errors**2))),
    }
