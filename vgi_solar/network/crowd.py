"""Tell whether stations that agree with each other may be wrong together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vgi_solar.series.daily import median
from vgi_solar.series.timeseries import TimeSeries

# The clear sky's GHI [W/m²] under a low sun and under a high one.
_SUN_HEIGHTS = {"low": (150, 350), "high": (500, np.inf)}
# The default clear sky is a clean one: haze puts sound sensors below it, but nothing far above.
_PLAUSIBLE_SUNNY_INDEX = {"low": (0.65, 1.3), "high": (0.85, 1.15)}
_PLAUSIBLE_SHARE_OF_SATELLITE = (0.85, 1.15)
_MIN_VALUES = 30
# Where this many stations often exceed this index, the median is no longer that of sound sensors.
_IMPOSSIBLE_INDEX, _IMPOSSIBLE_SHARE, _MIN_IMPOSSIBLE = 1.35, 0.25, 3


class Brightness(NamedTuple):
    """A station's sunny clear-sky index under each sun, and its total over the satellite's."""

    low: float
    high: float
    of_satellite: float


def brightness(indices: TimeSeries) -> Brightness:
    """From a station's `clear_sky_indices`; NaN where it has too few values."""
    measured, satellite, clear = (
        indices.values[name] for name in ("measured", "satellite", "clear")
    )
    sunny = []
    for dimmest, brightest in _SUN_HEIGHTS.values():
        index = measured[(clear > dimmest) & (clear < brightest) & np.isfinite(measured)]
        sunny.append(float(np.quantile(index, 0.95)) if index.size >= _MIN_VALUES else np.nan)
    both = np.isfinite(measured + satellite)
    share = np.nan
    if both.sum() >= _MIN_VALUES and satellite[both].any():
        share = float(measured[both] @ clear[both] / (satellite[both] @ clear[both]))
    return Brightness(sunny[0], sunny[1], share)


def doubt(stations: Sequence[Brightness]) -> str | None:
    """What the typical one reads, if it is far from the clear sky and no satellite agrees."""
    typical = Brightness(*median(np.reshape(stations, (-1, 3)).T).tolist())
    lowest, highest = _PLAUSIBLE_SHARE_OF_SATELLITE
    if lowest <= typical.of_satellite <= highest:
        return None
    doubts = [
        f"{index:.2f} of a clear sky in sunshine under a {height} sun"
        for height, (lowest, highest) in _PLAUSIBLE_SUNNY_INDEX.items()
        if (index := getattr(typical, height)) < lowest or index > highest
    ]
    high = np.array([one.high for one in stations if np.isfinite(one.high)])
    n_impossible = (high > _IMPOSSIBLE_INDEX).sum()
    if not doubts and n_impossible >= max(_MIN_IMPOSSIBLE, _IMPOSSIBLE_SHARE * high.size):
        doubts.append(f"more than any sky gives at {n_impossible} of {high.size} stations")
    if doubts and np.isfinite(typical.of_satellite):
        doubts.append(f"{typical.of_satellite:.2f} of the satellite")
    return " and ".join(doubts) or None
