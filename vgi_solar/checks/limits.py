"""Physical limits on GHI, DNI and DHI, and comparisons between them.

From Long and Dutton (2002), BSRN's recommended tests, and Forstinger et al. (2021), IEA PVPS
Task 16. `sky` always holds the columns of `TimeSeries.sky`.
"""

from collections.abc import Mapping

import numpy as np

from vgi_solar.checks.outcomes import Outcomes, judged
from vgi_solar.clock import Floats, Mask
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.timeseries import TimeSeries

# Under a lower sun, a dim sky can hold a sound sensor at zero or at one value.
SUN_UP_DEG = 10.0
# ISO 9060 allows its lowest class of pyranometer this offset under a clear night sky.
LOWEST_OFFSET_W = -30.0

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


def highest(sky: Mapping[str, Floats], name: str, limit: str) -> Floats:
    """BSRN's upper limit [W/m²] for a component: "possible", or "rare" for extremely rare."""
    factor, power, margin = _HIGHEST[limit][name]
    return factor * sky["dni_extra"] * sky["cos_zenith"] ** power + margin


def is_dark(sky: Mapping[str, Floats], values: Floats) -> Mask:
    """Where GHI or DHI [W/m²] is lower than any daytime sky gives."""
    return values <= _DARKEST_KT * sky["ghi_extra"]


def closure_tolerance(sky: Mapping[str, Floats]) -> Floats:
    """The share by which GHI may differ from DHI + DNI·cos z."""
    return np.where(sky["elevation"] > _LOW_SUN_DEG, 0.08, 0.15)


def of_each_value(series: TimeSeries) -> dict[str, Outcomes]:
    """The outcomes of the limit tests, by test. `series` has a site and all three components."""
    sky, found = series.sky, {}
    for name in COMPONENTS:
        values = series.values[name]
        for limit, lowest in _LOWEST_W.items():
            is_within = (values >= lowest) & (values <= highest(sky, name, limit))
            found[f"{name}_{limit}"] = judged(is_within, np.isfinite(values))
    for name in ("ghi", "dhi"):
        values = series.values[name]
        applies = np.isfinite(values) & (sky["elevation"] > SUN_UP_DEG)
        found[f"{name}_daylight"] = judged(~is_dark(sky, values), applies)
    return found


def between_components(series: TimeSeries) -> dict[str, Outcomes]:
    """The outcomes of the comparisons, by test. `series` has a site and all three components."""
    sky = series.sky
    ghi, dni, dhi = (series.values[name] for name in COMPONENTS)
    beam = dni * sky["cos_zenith"]
    total = beam + dhi

    def comparable(other: Floats) -> Mask:
        # Either may be the bright one, so that a sensor under snow is still tested.
        return (np.maximum(ghi, other) > _LEAST_COMPARED_W) & (sky["elevation"] > _DUSK_DEG)

    most_diffuse = np.where(sky["elevation"] > _LOW_SUN_DEG, 1.05, 1.10)
    kt = ghi / np.where(sky["elevation"] > 5, sky["ghi_extra"], np.nan)
    return {
        "closure": judged(abs(ghi - total) <= closure_tolerance(sky) * total, comparable(total)),
        "diffuse_ratio": judged(dhi < most_diffuse * ghi, comparable(dhi)),
        "beam_ratio": judged(beam < ghi, comparable(beam)),
        # Forstinger's two ratios to a rough clear sky, solved for Kt and for Kn.
        "dni_tracker": judged(dni / sky["dni_extra"] >= 0.017, np.isfinite(dni) & (kt > 0.533)),
        "dhi_tracker": judged(dhi < 0.96 * ghi, np.isfinite(dhi) & (kt > 0.6) & (ghi > 150)),
    }
