"""Limits on each value, and comparisons of the components, at the series' own step.

From Long and Dutton (2002), BSRN's recommended tests, and Forstinger et al. (2021), IEA PVPS
Task 16. Each function takes a table with the components and the columns of `geometry.sun_over`.
"""

import numpy as np
import pandas as pd

from vgi_solar.frames import COMPONENTS
from vgi_solar.quality.hours import LEAST_ELEVATION_DEG
from vgi_solar.quality.outcomes import Outcomes, judged

_LOWEST_W = {"possible": -4, "rare": -2}
# The highest value is factor · E0 · (cos z)^power + margin.
_HIGHEST = {
    "possible": {"ghi": (1.5, 1.2, 100), "dni": (1.0, 0.0, 0), "dhi": (0.95, 1.2, 50)},
    "rare": {"ghi": (1.2, 1.2, 50), "dni": (0.95, 0.2, 10), "dhi": (0.75, 1.2, 30)},
}
# Dimmer than this, the sensors' offsets decide a comparison.
_LEAST_COMPARED_W = 50.0
_LOW_SUN_DEG, _DUSK_DEG = 15.0, -3.0
# A tenth of the Kt under the darkest storms: what is left is a dead sensor or a zero for a gap.
_DARKEST_KT = 0.001


def highest(table: pd.DataFrame, name: str, limit: str) -> pd.Series:
    factor, power, margin = _HIGHEST[limit][name]
    return factor * table["dni_extra"] * table["cos_zenith"] ** power + margin


def is_dark(table: pd.DataFrame, name: str) -> pd.Series:
    return table[name] <= _DARKEST_KT * table["ghi_extra"]


def closure_tolerance(table: pd.DataFrame) -> pd.Series:
    return pd.Series(np.where(table["elevation"] > _LOW_SUN_DEG, 0.08, 0.15), table.index)


def of_each_value(table: pd.DataFrame) -> dict[str, Outcomes]:
    found = {}
    for name in COMPONENTS:
        values = table[name]
        for limit, lowest in _LOWEST_W.items():
            is_within = values.between(lowest, highest(table, name, limit))
            found[f"{name}_{limit}"] = judged(is_within, values.notna())
    for name in ("ghi", "dhi"):
        applies = table[name].notna() & (table["elevation"] > LEAST_ELEVATION_DEG)
        found[f"{name}_daylight"] = judged(~is_dark(table, name), applies)
    return found


def between_components(table: pd.DataFrame) -> dict[str, Outcomes]:
    ghi, dni, dhi = (table[name] for name in COMPONENTS)
    beam = dni * table["cos_zenith"]
    total = beam + dhi

    def comparable(other: pd.Series) -> pd.Series:
        # Either side may be the bright one: a sensor under snow must not escape for being dim.
        return (np.maximum(ghi, other) > _LEAST_COMPARED_W) & (table["elevation"] > _DUSK_DEG)

    most_diffuse = np.where(table["elevation"] > _LOW_SUN_DEG, 1.05, 1.10)
    kt = ghi / table["ghi_extra"]
    is_high = table["elevation"] > 5
    return {
        "closure": judged(
            (ghi - total).abs() <= closure_tolerance(table) * total, comparable(total)
        ),
        "diffuse_ratio": judged(dhi < most_diffuse * ghi, comparable(dhi)),
        "beam_ratio": judged(beam < ghi, comparable(beam)),
        # Forstinger's two ratios to a rough clear sky, solved for Kt and for Kn.
        "dni_tracker": judged(
            dni / table["dni_extra"] >= 0.017, dni.notna() & is_high & (kt > 0.533)
        ),
        "dhi_tracker": judged(dhi < 0.96 * ghi, dhi.notna() & is_high & (kt > 0.6) & (ghi > 150)),
    }
