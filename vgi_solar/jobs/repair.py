"""Join the engines for one station: correction, then quality control, then filling.

These are pure functions. The result keeps the station's own intervals, so that it lines up with
the readings even where a clock was wrong.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from vgi_solar.clock import Floats, Mask
from vgi_solar.diagnosis.correction import corrected
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill import methods, physics
from vgi_solar.gapfill.daylight import scale_of
from vgi_solar.gapfill.filler import Filler, Options, prepare
from vgi_solar.gapfill.filling import FilledSeries, fill_series
from vgi_solar.gapfill.from_network import fill_from_network
from vgi_solar.gapfill.intervals import SIDES
from vgi_solar.network.indices import LONGEST_HOUR_S
from vgi_solar.quality.control import without_rejected
from vgi_solar.series.resample import mean_over
from vgi_solar.series.timeseries import TimeSeries

# The relative standard error of a rescaled value whose finding gives none: a satellite's level.
_LEVEL_ERROR = 0.05
# The standard error of a value moved in time, as a share of its steps to the values beside it.
_TIMING_ERROR = 0.35
# About a sensor's resolution and offset.
_OFFSET_ERROR_W = 1.0
# The half-width of a normal distribution's 90 % interval, in standard deviations.
_Z_90 = 1.645
_RESCALING = "gain|unit|drift|tilt"
_OF_REFERENCES = ("satellite", "neighbours", "satellite+neighbours")


def repaired(readings: TimeSeries, findings: pd.DataFrame, screen: bool = True) -> TimeSeries:
    """Correct a station's faults, and blank what cannot be corrected or quality control rejects.

    Parameters
    ----------
    readings
        ``ghi``, ``dni`` and ``dhi`` [W/m²] with a site, and a row for every step.
    findings
        The station's, as in `Diagnosis.findings`.
    screen
        Whether to run quality control.

    Returns
    -------
    The same rows, with each value's method in `status` and a corrected one's interval in `bounds`.
    """
    series = _corrected_on_own_rows(readings, findings)
    # At a wrong position, sound values would fail the tests.
    if screen and series.step <= LONGEST_HOUR_S and "position" not in set(findings["kind"]):
        series = without_rejected(series)
    status, bounds = {}, {}
    is_suspect = series.status["uncorrected"].notna() & series.is_day
    is_moved, is_scaled = (_has(series.status["ghi"], kinds) for kinds in ("clock", _RESCALING))
    for name in COMPONENTS:
        values = series.values[name]
        is_changed = np.isfinite(values) & (values != readings.values[name])
        conditions = {
            methods.UNFILLED: np.isnan(values),
            methods.SHIFTED: is_changed & is_moved & ~(is_scaled & (name == "ghi")),
            methods.CORRECTED: is_changed,
            methods.SUSPECT: is_suspect & (name == "ghi"),
        }
        status[name] = methods.as_status(conditions, methods.MEASURED)
        ends = _bounds(series, name, is_moved, is_scaled & (name == "ghi"))
        bounds[name] = np.where(is_changed, ends, np.nan)
    return series.with_columns(status=status, bounds=bounds)


def completed(sound: TimeSeries, estimate: TimeSeries) -> TimeSeries:
    """Fill a `repaired` series from the network estimate at its station, which may be empty.

    DNI and DHI are kept and filled only if they are measured.
    """
    measured = [name for name in COMPONENTS if np.isfinite(sound.values[name]).any()]
    has_parts = bool(set(measured) - {"ghi"}) and sound.step <= LONGEST_HOUR_S
    filled = _with_components(sound, estimate) if has_parts else methods.begin_fill(sound)
    fill_from_network(filled, estimate)
    filled = _with_corrections(methods.rounded(filled), sound)
    kept = {"ghi", *measured}
    columns = (filled.values, filled.status, filled.bounds)
    return filled.with_columns(*({n: one[n] for n in one if n in kept} for one in columns))


def fill_corrected(filler: Filler, findings: pd.DataFrame, screen: bool = True) -> FilledSeries:
    """`fill_series` after correcting a station by its findings. The filler must be unscreened."""
    sound = repaired(filler.series, findings, screen)
    result = fill_series(replace(filler, series=sound.with_columns(status={}, bounds={})))
    return replace(result, series=_with_corrections(result.series, sound))


def _with_corrections(filled: TimeSeries, sound: TimeSeries) -> TimeSeries:
    """The fill of a `repaired` series, with the methods and intervals of its corrected values."""
    status, bounds = {}, {}
    for name in COMPONENTS:
        is_given = np.isfinite(sound.values[name])
        codes = np.where(is_given, sound.status[name].codes, filled.status[name].codes)
        status[name] = pd.Categorical.from_codes(codes, list(methods.METHODS))
        # Rounded outwards, so that each value stays inside.
        low, high = 100 * sound.bounds[name]
        own = np.array([np.floor(low), np.ceil(high)]) / 100
        bounds[name] = np.where(is_given, own, filled.bounds[name])
    return filled.with_columns(status=status, bounds=bounds)


def _with_components(sound: TimeSeries, estimate: TimeSeries) -> TimeSeries:
    """The single station's filler, which uses DNI and DHI, with the estimate as its reference."""
    references = {methods.NETWORK: estimate.known()} if len(estimate.known()) else {}
    options = Options(max_days=len(sound), screen=False)
    filled, _ = prepare(sound, references, {}, options).fill()
    for name in COMPONENTS:
        filled.status[name][methods.filled_by(filled, name, *_OF_REFERENCES)] = methods.NETWORK
    return filled


def _corrected_on_own_rows(readings: TimeSeries, findings: pd.DataFrame) -> TimeSeries:
    """As `corrected` gives it, but on the readings' intervals.

    Each row takes its status, and the relative width of its interval, from the nearest.
    """
    is_read = np.isfinite([readings.values[name] for name in COMPONENTS]).any(axis=0)
    if findings.empty or not is_read.any():
        none = pd.Categorical.from_codes(np.full(len(readings), -1), pd.Index([], "str"))
        return readings.with_columns(status={"ghi": none, "uncorrected": none})
    true = corrected(readings[is_read], findings, readings.position)
    nearest = true[np.searchsorted((true.middle[:-1] + true.middle[1:]) / 2, readings.middle)]
    is_same = (nearest.start == readings.start) & (nearest.end == readings.end)
    is_between = ~is_same & _has(nearest.status["ghi"], "clock")
    values = {name: np.where(is_same, nearest.values[name], np.nan) for name in COMPONENTS}
    for name in COMPONENTS if is_between.any() else ():
        values[name][is_between] = _interpolated(true, readings, name)[is_between].round(1)
    spread = nearest.bounds["ghi"] / np.where(nearest.ghi > 0, nearest.ghi, np.nan)
    return readings.with_columns(values, nearest.status, {"ghi": spread * values["ghi"]})


def _interpolated(true: TimeSeries, target: TimeSeries, name: str) -> Floats:
    """A component on other intervals, at the same share of the clear sky."""

    def spans(series: TimeSeries) -> TimeSeries:
        half = np.where(series.duration == 0, target.step // 2, 0)
        return replace(series, start=series.start - half, end=series.end + half)

    clear = np.where(np.isnan(true.values[name]), np.nan, true.sky[f"{name}_clear"])
    source, wanted = spans(true.with_values(clear=clear)), spans(target)
    light, possible = (
        mean_over(source, wanted.start, wanted.end, one, min_coverage=0.5)
        for one in (name, "clear")
    )
    # Near night, the ratio would only magnify the sensor's offset.
    own = target.sky[f"{name}_clear"]
    return np.where(possible > _OFFSET_ERROR_W, light * own / possible.clip(_OFFSET_ERROR_W), light)


def _bounds(series: TimeSeries, name: str, is_moved: Mask, is_scaled: Mask) -> Floats:
    """The 90 % interval of each corrected value [W/m²], from the errors of scale and of timing."""
    values, scale = series.values[name], scale_of(series, name)
    given = np.abs(series.bounds.get(name, np.nan) - values)
    of_scale = np.where(np.isnan(given), _Z_90 * _LEVEL_ERROR * values, given) * is_scaled
    steps = np.nan_to_num(np.diff(values / scale, prepend=np.nan, append=np.nan))
    of_timing = _TIMING_ERROR * scale * np.hypot(steps[:-1], steps[1:]) * is_moved
    sides = np.hypot(of_scale, _Z_90 * np.hypot(of_timing, _OFFSET_ERROR_W))
    low, high = (values + SIDES * sides).clip(0, physics.ceiling(name, series, slice(None)))
    return np.array([np.minimum(low, values), np.maximum(high, values)])


def _has(kinds: pd.Categorical, pattern: str) -> Mask:
    """Which rows list a kind of fault that matches a regular expression."""
    return np.r_[kinds.categories.astype("str").str.contains(pattern), False][kinds.codes] > 0
