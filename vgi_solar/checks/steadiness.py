"""The step and persistence tests: values that change too much, or too little."""

import numpy as np

from vgi_solar.checks.limits import SUN_UP_DEG
from vgi_solar.checks.outcomes import Outcomes, judged
from vgi_solar.checks.stuck import is_stuck
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.timeseries import TimeSeries

# As shares of the extraterrestrial value. A cloud can remove the whole beam from one value
# to the next, and no more. The diffuse comes from the whole sky, and changes less.
_LARGEST_STEP = {"ghi": 0.8, "dni": 0.85, "dhi": 0.35}
# Without a beam, a pyrheliometer rests at its offset for days.
NO_BEAM_W = 10.0


def steps(series: TimeSeries) -> dict[str, Outcomes]:
    """The outcomes of the step tests, by test. `series` has a site and all three components."""
    sky, spacing = series.sky, np.diff(series.start, prepend=series.start[0])
    follows = (sky["elevation"] > SUN_UP_DEG) & (spacing > 0) & (spacing <= 1.5 * series.step)
    found = {}
    for name in COMPONENTS:
        extra = sky["dni_extra" if name == "dni" else "ghi_extra"]
        clearness = series.values[name] / np.where(extra > 0, extra, np.nan)
        jump = np.abs(np.diff(clearness, prepend=np.nan))
        found[f"{name}_step"] = judged(jump <= _LARGEST_STEP[name], follows & np.isfinite(jump))
    return found


def persistence(series: TimeSeries) -> dict[str, Outcomes]:
    """The outcomes of the persistence tests, by test. `series` is as for `steps`."""
    sky, found = series.sky, {}
    for name in COMPONENTS:
        values = series.values[name]
        applies = (values > (NO_BEAM_W if name == "dni" else 0)) & (sky["elevation"] > 0)
        stuck = is_stuck(series, sky[f"{name}_clear"], name)
        found[f"{name}_persistence"] = judged(~stuck, applies)
    return found
