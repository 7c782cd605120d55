"""The third component from the other two, with the station's own closure error as its interval."""

import numpy as np

from vgi_solar.clock import Floats
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill import physics
from vgi_solar.gapfill.daylight import Rows, by_known, scale_of
from vgi_solar.gapfill.intervals import SIDES, ErrorModel, Estimates
from vgi_solar.gapfill.methods import CLOSURE, begin_fill, enter
from vgi_solar.gapfill.training import is_enough
from vgi_solar.series.timeseries import TimeSeries

# For a station that never measures all three: about the closure error of first-class instruments.
_SHARE_OF_GHI, _OFFSET_W = 0.03, 3.0
_MAX_EXAMPLES = 12_000


def close(series: TimeSeries, with_bounds: bool = True) -> tuple[TimeSeries, TimeSeries]:
    """Begin a fill with the rows that have two components, by GHI = DHI + DNI·cos z.

    Returns
    -------
    The fill so far, and a copy of its values for later steps to treat as measured.
    """
    filled = begin_fill(series)
    is_whole = series.is_day & np.isfinite(sum(series.values.values()))
    for known, rows in by_known(series, 2):
        (name,) = set(COMPONENTS) - set(known)
        wanted, scale = _estimates(name, series, rows), scale_of(series, name)
        bounds: Floats | None = None
        if with_bounds and is_enough(is_whole, series):
            trial = np.random.default_rng(0).permutation(np.flatnonzero(is_whole))[:_MAX_EXAMPLES]
            error_model = ErrorModel(_estimates(name, series, trial), name, trial, series)
            bounds = error_model.bounds(wanted) * scale[rows]
        elif with_bounds:
            bounds = _default_bounds(name, wanted.value * scale[rows], series, rows)
        enter(filled, name, rows, wanted.value * scale[rows], CLOSURE, bounds)
    return filled, series.with_values(**{name: own.copy() for name, own in filled.values.items()})


def _estimates(name: str, series: TimeSeries, rows: Rows) -> Estimates:
    known = {other: series.values[other][rows] for other in COMPONENTS if other != name}
    value = physics.completed(known, {}, series, rows)[name]
    predictors = [series.sky[angle][rows] for angle in ("elevation", "azimuth")]
    predictors += [values / scale_of(series, other)[rows] for other, values in known.items()]
    return Estimates.of(name, value, known, np.column_stack(predictors), series, rows)


def _default_bounds(name: str, value: Floats, series: TimeSeries, rows: Rows) -> Floats:
    half_width = (
        _SHARE_OF_GHI * np.abs(value if name == "ghi" else series.values["ghi"][rows]) + _OFFSET_W
    )
    if name == "dni":
        half_width /= series.sky["cos_zenith"][rows].clip(1e-6)
    return (value + SIDES * half_width).clip(0, physics.ceiling(name, series, rows))
