"""Values that jump more than clouds can make them, or stand still while the sun moves."""

import numpy as np

from vgi_solar.checks.limits import SUN_UP_DEG
from vgi_solar.checks.outcomes import Outcomes, judged
from vgi_solar.checks.stuck import is_stuck
from vgi_solar.clock import MINUTE, Floats, Mask
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.timeseries import TimeSeries

# As shares of the extraterrestrial value. A cloud can take a clear sky's whole beam from one value
# to the next, and no more; the diffuse comes from all of the sky, and changes less.
_LARGEST_STEP = {"ghi": 0.8, "dni": 0.85, "dhi": 0.35}
# Consoles repeat a value for some minutes, and a dull sky may give the same one three times.
_LEAST_RUN_S, _LEAST_RUN_VALUES = 30 * MINUTE, 4
# A run is stuck if the sun should have moved it by this many of its last digit, and this many W/m².
_LEAST_MOVE_DIGITS, _LEAST_MOVE_W = 15, 5.0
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
    """The outcomes of the stuck test, by component's test. `series` is as for `steps`."""
    sky, found = series.sky, {}
    for name in COMPONENTS:
        values = series.values[name]
        applies = (values > (NO_BEAM_W if name == "dni" else 0)) & (sky["elevation"] > 0)
        is_still = _repeats(values, sky[f"{name}_clear"], series.step)
        if name == "ghi" and series.site:
            rows = np.isfinite(values)
            late = 0 if series.clock_shift is None else -series.clock_shift[rows]
            is_still[rows] |= is_stuck(series[rows], series.site, late)
        found[f"{name}_persistence"] = judged(~is_still, applies)
    return found


def _repeats(values: Floats, clear: Floats, step: int) -> Mask:
    """Runs of one value that the clear sky, scaled to it, would have left."""
    is_still, rows = np.zeros(values.size, bool), np.flatnonzero(np.isfinite(values))
    if not rows.size:
        return is_still
    values, clear = values[rows], clear[rows]
    first = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    count = np.diff(first, append=values.size)
    low, high = np.minimum.reduceat(clear, first), np.maximum.reduceat(clear, first)
    move = values[first] * (1 - low / np.maximum(high, 1e-9))
    is_long = count >= max(_LEAST_RUN_VALUES, _LEAST_RUN_S / step)
    least_move = max(_LEAST_MOVE_DIGITS * _resolution(values), _LEAST_MOVE_W)
    is_still[rows] = np.repeat(is_long & (move > least_move), count)
    return is_still


def _resolution(values: Floats) -> float:
    """The usual distance between neighbouring levels, which a few odd values do not change."""
    levels = np.unique(values)
    return float(np.median(np.diff(levels))) if levels.size > 1 else 0.0
