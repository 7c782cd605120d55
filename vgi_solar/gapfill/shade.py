"""Narrow the fill of a shaded value by what the sensor read in the shade."""

import numpy as np

from vgi_solar.clock import Floats
from vgi_solar.gapfill.daylight import scale_of
from vgi_solar.series.timeseries import TimeSeries

# By clear-sky index, the largest likely share of the beam in GHI. It lies a little above the
# usual one of Erbs et al. (1982), which is nil under an overcast.
_INDEX, _BEAM_SHARE = (0.3, 0.9), (0.0, 0.9)
# The most diffuse light that an obstacle hides, and a sensor's error, as shares of the reading.
_HIDDEN_DIFFUSE, _READING_ERROR = 0.1, 0.01


def within_shade(filled: TimeSeries, shaded: Floats) -> TimeSeries:
    """Keep GHI and its bounds between the `shaded` reading, and that reading plus the beam.

    `shaded` is in W/m², and NaN on the rows to leave alone.
    """
    table = np.array([filled.ghi, *filled.bounds["ghi"]])
    beam = table * np.interp(table / scale_of(filled, "ghi"), _INDEX, _BEAM_SHARE)
    least = shaded * (1 + np.array([[0], [-_READING_ERROR], [_HIDDEN_DIFFUSE]]))
    value, low, high = table.clip(least, least + beam).round(2)
    narrowed = np.array([value, np.minimum(low, value), np.maximum(high, value)])
    ghi, *bounds = np.where(np.isfinite(narrowed) & (shaded > 0), narrowed, table)
    return filled.with_columns(
        {**filled.values, "ghi": ghi}, bounds={**filled.bounds, "ghi": np.array(bounds)}
    )
