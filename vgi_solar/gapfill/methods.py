"""The methods by which a value is filled, and how they are recorded in a series' `status`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from vgi_solar.clock import Floats, Mask
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill.daylight import Rows
from vgi_solar.series.timeseries import TimeSeries

MEASURED, NIGHT, CLOSURE, UNFILLED = "measured", "night", "closure", "unfilled"
CORRECTED, SHIFTED, SUSPECT, NETWORK = "corrected", "shifted", "suspect", "network"
METHODS = {
    MEASURED: "A sound measurement, unchanged",
    NIGHT: "Zero: the sun was down",
    CLOSURE: "From the other two components",
    "interpolation": "From the gap's edges",
    "satellite": "From the satellite and the gap's edges",
    "neighbours": "From the neighbours and the gap's edges",
    "satellite+neighbours": "From both, and the gap's edges",
    "from_dni": "From the measured DNI and the gap's edges",
    "from_dhi": "From the measured DHI, the gap's edges and any satellite or neighbours",
    "climatology": "From the days around, since this one has no data",
    "separation": "Split from GHI by a model fitted to the station",
    "dirint": "Split from GHI by DIRINT",
    "clear_edge": "The clear-day curve at sunrise or sunset",
    "horizon_line": "A straight line to zero at the horizon",
    "kd_model": "Split from GHI by the quadratic of the month and sky class",
    "donor": "Copied from a donor day",
    NETWORK: "From the network estimate and the gap's edges",
    CORRECTED: "A measurement, corrected for a diagnosed fault",
    SHIFTED: "A measurement, moved to its true time",
    SUSPECT: "A measurement with a diagnosed fault that has no correction, unchanged",
    UNFILLED: "Left empty",
}
_CODES = {name: code for code, name in enumerate(METHODS)}


def begin_fill(series: TimeSeries) -> TimeSeries:
    """A copy for `enter` to write into, with the measurements and with zeros for missing nights."""
    values = {name: series.values[name].copy() for name in COMPONENTS}
    status = {
        name: pd.Categorical.from_codes(
            np.where(np.isnan(own), _CODES[UNFILLED], _CODES[MEASURED]), list(METHODS)
        )
        for name, own in values.items()
    }
    night = np.flatnonzero(~series.is_day)
    bounds = {name: np.full((2, len(series)), np.nan) for name in COMPONENTS}
    filled = series.with_columns(values, status, bounds)
    for name in COMPONENTS:
        enter(filled, name, night, np.zeros(night.size), NIGHT, np.zeros((2, night.size)))
    return filled


def enter(
    filled: TimeSeries,
    name: str,
    rows: Rows,
    values: Floats,
    method: str,
    bounds: Floats | None = None,
) -> None:
    """Write estimates, in place, into those rows that are still empty. Nothing is overwritten."""
    is_new = np.isnan(filled.values[name][rows]) & np.isfinite(values)
    filled.values[name][rows[is_new]] = values[is_new]
    filled.status[name][rows[is_new]] = method
    if bounds is not None:
        filled.bounds[name][:, rows[is_new]] = bounds[:, is_new]


def as_status(conditions: Mapping[str, Mask], otherwise: str) -> pd.Categorical:
    """For each row, the first method whose condition holds."""
    codes = np.select(list(conditions.values()), [_CODES[m] for m in conditions], _CODES[otherwise])
    return pd.Categorical.from_codes(codes, list(METHODS))


def filled_by(filled: TimeSeries, name: str, *methods: str) -> Mask:
    """Where a component has one of these methods."""
    return np.isin(filled.status[name].codes, [_CODES[method] for method in methods])


def is_estimated(filled: TimeSeries, name: str) -> Mask:
    """Where a component was filled in daylight."""
    return ~filled_by(filled, name, MEASURED, NIGHT, UNFILLED)


def rounded(filled: TimeSeries) -> TimeSeries:
    """With the estimates to 0.01 W/m², each inside its interval. Measurements stay exact."""
    values, bounds = {}, {}
    for name, own in filled.values.items():
        low, high = filled.bounds[name]
        values[name] = np.where(is_estimated(filled, name), own.round(2), own)
        bounds[name] = np.round([np.minimum(low, own), np.maximum(high, own)], 2)
    return filled.with_columns(values, bounds=bounds)
