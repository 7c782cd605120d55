"""Put values whose clock was corrected back on their station's usual intervals."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from vgi_solar.clock import Floats
from vgi_solar.gapfill.daylight import index_of, scale_of
from vgi_solar.series.resample import mean_over
from vgi_solar.series.timeseries import TimeSeries

# Under a dimmer clear sky [W/m²], a ratio to it would only magnify the sensor's offset.
_MIN_CLEAR_W = 1.0
# A moved value's standard error, as a share of the steps in clear-sky index around it: for the
# error of the shift itself, and for falling midway between two intervals. `benchmarks/filled`
# tests them.
_SHIFT_ERROR, _MIDWAY_ERROR = 0.2, 0.6
# Even a clear sky's index steps by about this much, as the model and the shift are not exact.
_MIN_STEP = 0.03


def retimed(true: TimeSeries, target: TimeSeries, name: str, offset: Floats) -> Floats:
    """A component [W/m²] on the target's intervals, at the same share of the clear sky.

    `offset` is each target row's distance to the nearest row of `true`, in steps.
    """

    def spans(series: TimeSeries) -> TimeSeries:
        half = np.where(series.duration == 0, target.step // 2, 0)
        return replace(series, start=series.start - half, end=series.end + half)

    clear = np.where(np.isnan(true.values[name]), np.nan, true.sky[f"{name}_clear"])
    source, wanted = spans(true.with_values(clear=clear)), spans(target)
    light, possible = (
        mean_over(source, wanted.start, wanted.end, one, 0.5) for one in (name, "clear")
    )
    own = target.sky[f"{name}_clear"]
    index = light / np.where(possible > _MIN_CLEAR_W, possible, np.nan)
    # Averaging two rows smooths; this second difference makes the interpolation cubic.
    curvature = np.nan_to_num(np.diff(index, 2, prepend=np.nan, append=np.nan))
    sharpened = (index - _midway(offset) / 8 * curvature).clip(index / 2, index * 1.25)
    return np.where(index > 0, sharpened * own, light)


def timing_error(series: TimeSeries, name: str, offset: Floats) -> Floats:
    """The standard error [W/m²] that being moved by a clock's correction gives each value."""
    steps = np.nan_to_num(np.diff(index_of(series, name), prepend=np.nan, append=np.nan))
    usual = np.sqrt(uniform_filter1d(steps[:-1] ** 2 + steps[1:] ** 2, 3) / 2 + _MIN_STEP**2)
    return (_SHIFT_ERROR + _MIDWAY_ERROR * _midway(offset)) * usual * scale_of(series, name)


def _midway(offset: Floats) -> Floats:
    """From 0 on a row to 1 midway between two."""
    part = offset.clip(0, 0.5)
    return 4 * part * (1 - part)
