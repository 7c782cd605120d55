"""Values that jump more than clouds can make them, or stand still while the sun moves."""

import numpy as np
import pandas as pd

from vgi_solar.clock import MINUTE, Floats, Mask
from vgi_solar.diagnosis.stuck import is_stuck
from vgi_solar.frames import COMPONENTS
from vgi_solar.quality.hours import LEAST_ELEVATION_DEG
from vgi_solar.quality.outcomes import Outcomes, judged
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site

# As shares of the extraterrestrial value. A cloud can take a clear sky's whole beam from one value
# to the next, and no more; the diffuse comes from all of the sky, and changes less.
_LARGEST_STEP = {"ghi": 0.8, "dni": 0.85, "dhi": 0.35}
# Consoles repeat a value for some minutes, and a dull sky may give the same one three times.
_LEAST_RUN_S, _LEAST_RUN_VALUES = 30 * MINUTE, 4
# A run is stuck if the sun should have moved it by this many of its last digit, and this many W/m².
_LEAST_MOVE_DIGITS, _LEAST_MOVE_W = 15, 5.0
# Without a beam, a pyrheliometer rests at its offset for days.
NO_BEAM_W = 10.0


def steps(table: pd.DataFrame, step: int) -> dict[str, Outcomes]:
    is_high = table["elevation"] > LEAST_ELEVATION_DEG
    follows = is_high & table["start"].diff().between(1, 1.5 * step)
    found = {}
    for name in COMPONENTS:
        jump = (table[name] / table["dni_extra" if name == "dni" else "ghi_extra"]).diff().abs()
        found[f"{name}_step"] = judged(jump <= _LARGEST_STEP[name], follows & jump.notna())
    return found


def persistence(table: pd.DataFrame, step: int, site: Site) -> dict[str, Outcomes]:
    found = {}
    for name in COMPONENTS:
        applies = (table[name] > (NO_BEAM_W if name == "dni" else 0)) & (table["elevation"] > 0)
        is_still = _repeats(table[name].to_numpy(), table[f"{name}_clear"].to_numpy(), step)
        if name == "ghi":
            is_still |= _flickers(table, site)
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


def _flickers(table: pd.DataFrame, site: Site) -> Mask:
    """The diagnosis's test for GHI, which also knows a frozen value with a little noise on it."""
    rows = np.flatnonzero(table["ghi"].notna())
    is_still = np.zeros(len(table), bool)
    start, end, ghi = (table[name].to_numpy()[rows] for name in ("start", "end", "ghi"))
    record = TimeSeries(start, end, {"ghi": ghi})
    is_still[rows] = is_stuck(record, site)
    return is_still
