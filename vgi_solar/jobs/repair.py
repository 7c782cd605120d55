"""Join the engines for one station: correction, then quality control, then filling.

These are pure functions. The result keeps the station's own intervals, so that it lines up with
the readings even where a clock was wrong.
"""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from vgi_solar.clock import Floats, Mask
from vgi_solar.diagnosis.correction import corrected
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill import methods, physics
from vgi_solar.gapfill.from_network import fill_from_network
from vgi_solar.gapfill.intervals import SIDES
from vgi_solar.gapfill.retiming import retimed, timing_error
from vgi_solar.gapfill.shade import within_shade
from vgi_solar.network.indices import LONGEST_HOUR_S
from vgi_solar.quality.control import without_rejected
from vgi_solar.series.timeseries import TimeSeries

if TYPE_CHECKING:
    # These load scikit-learn, which a store of GHI alone does without.
    from vgi_solar.gapfill.filler import Filler
    from vgi_solar.gapfill.filling import FilledSeries

# Relative standard errors of a rescaled value: where its finding gives none, a satellite's level;
# and in any case, the difference between two sound sensors.
_LEVEL_ERROR, _SENSOR_ERROR = 0.05, 0.012
# About a sensor's resolution and offset.
_OFFSET_ERROR_W = 1.0
# Twilight and a sensor's offset can add this much to a mean, even with the sun down.
_TWILIGHT_W = 20.0
# The half-width of a normal distribution's 90 % interval, in standard deviations.
_Z_90 = 1.645
_RESCALING = "gain|unit|drift|tilt"
_OF_REFERENCES = ("satellite", "neighbours", "satellite+neighbours")


class Repaired(NamedTuple):
    """A station that is ready to fill.

    Attributes
    ----------
    sound
        The sound and the corrected values, with methods in `status` and intervals in `bounds`.
    shaded
        GHI as read [W/m²] where it was blanked for shade alone, and NaN elsewhere.
    """

    sound: TimeSeries
    shaded: Floats


def repaired(readings: TimeSeries, findings: pd.DataFrame, screen: bool = True) -> Repaired:
    """Correct a station's faults, and blank what cannot be corrected or quality control rejects.

    Parameters
    ----------
    readings
        ``ghi``, ``dni`` and ``dhi`` [W/m²] with a site, and a row for every step.
    findings
        The station's, as in `Diagnosis.findings`.
    screen
        Whether to run quality control.
    """
    series, offset = _corrected_on_own_rows(readings, findings)
    # At a wrong position, sound values would fail the tests.
    is_misplaced = "position" in set(findings["kind"])
    if screen and not is_misplaced:
        series = _screened(series)
    is_moved, is_scaled = (_has(series.status["ghi"], kinds) for kinds in ("clock", _RESCALING))
    is_suspect = series.status["uncorrected"].notna() & (series.is_day | is_misplaced)
    status, bounds = {}, {}
    for name in COMPONENTS:
        values, is_ghi = series.values[name], name == "ghi"
        is_changed = np.isfinite(values) & (values != readings.values[name])
        conditions = {
            methods.UNFILLED: np.isnan(values),
            methods.SHIFTED: is_changed & is_moved & ~(is_scaled & is_ghi),
            methods.CORRECTED: is_changed,
            methods.SUSPECT: is_suspect & is_ghi,
        }
        status[name] = methods.as_status(conditions, methods.MEASURED)
        bounds[name] = np.full((2, len(series)), np.nan)
        if is_changed.any():
            of_timing = timing_error(series, name, offset) * is_moved
            ends = _bounds(series, name, of_timing, is_scaled & is_ghi)
            bounds[name][:, is_changed] = ends[:, is_changed]
    shaded = np.where(_has(series.status["ghi"], "^shade$"), readings.ghi, np.nan)
    return Repaired(series.with_columns(status=status, bounds=bounds), shaded)


def completed(station: Repaired, estimate: TimeSeries) -> TimeSeries:
    """Fill a station from the network estimate there, which may be empty.

    DNI and DHI are kept and filled only if they are measured.
    """
    sound = station.sound
    kept = {"ghi", *(name for name in COMPONENTS if np.isfinite(sound.values[name]).any())}
    has_parts = len(kept) > 1 and sound.step <= LONGEST_HOUR_S
    filled = _with_components(sound, estimate) if has_parts else methods.begin_fill(sound)
    fill_from_network(filled, estimate)
    filled = _with_corrections(methods.rounded(filled), sound)
    if not has_parts:  # with DNI or DHI, the components must go on agreeing
        filled = within_shade(filled, station.shaded)
    values, status, bounds = filled.values, filled.status, filled.bounds
    return filled.with_columns(
        {name: values[name] for name in kept},
        {name: status[name] for name in kept},
        {name: bounds[name] for name in kept},
    )


def fill_corrected(filler: "Filler", findings: pd.DataFrame, screen: bool = True) -> "FilledSeries":
    """`fill_series` after correcting a station by its findings. The filler must be unscreened."""
    from vgi_solar.gapfill.filling import fill_series

    sound = repaired(filler.series, findings, screen).sound
    result = fill_series(replace(filler, series=sound.with_columns(status={}, bounds={})))
    return replace(result, series=_with_corrections(result.series, sound))


def _screened(series: TimeSeries) -> TimeSeries:
    """Without what quality control rejects; of longer means, those above the extraterrestrial."""
    if series.step <= LONGEST_HOUR_S:
        return without_rejected(series)
    return series.masked({"ghi": series.ghi > series.sky["ghi_extra"] + _TWILIGHT_W})


def _with_corrections(filled: TimeSeries, sound: TimeSeries) -> TimeSeries:
    """A station's fill, with the methods and intervals of its corrected values."""
    status, bounds = {}, {}
    for name in COMPONENTS:
        is_given = np.isfinite(sound.values[name])
        codes = np.where(is_given, sound.status[name].codes, filled.status[name].codes)
        status[name] = pd.Categorical.from_codes(codes, pd.Index(methods.METHODS))
        # Rounded outwards, so that each value stays inside.
        low, high = 100 * sound.bounds[name]
        own = np.array([np.floor(low), np.ceil(high)]) / 100
        bounds[name] = np.where(is_given, own, filled.bounds[name])
    return filled.with_columns(status=status, bounds=bounds)


def _with_components(sound: TimeSeries, estimate: TimeSeries) -> TimeSeries:
    """The single station's filler, which uses DNI and DHI, with the estimate as its reference."""
    from vgi_solar.gapfill.filler import Options, prepare

    references = {methods.NETWORK: estimate.known()} if len(estimate.known()) else {}
    options = Options(max_days=len(sound), screen=False)
    filled, _ = prepare(sound, references, {}, options).fill()
    for name in COMPONENTS:
        filled.status[name][methods.filled_by(filled, name, *_OF_REFERENCES)] = methods.NETWORK
    return filled


def _corrected_on_own_rows(
    readings: TimeSeries, findings: pd.DataFrame
) -> tuple[TimeSeries, Floats]:
    """The result of `corrected` on the readings' intervals.

    Each row takes its status, and the relative width of its interval, from the nearest corrected
    row. The distance to that row is returned too, in steps.
    """
    is_read = np.logical_or.reduce([np.isfinite(readings.values[name]) for name in COMPONENTS])
    if findings.empty or not is_read.any():
        none = pd.Categorical.from_codes(np.full(len(readings), -1), pd.Index([], "str"))
        unchanged = readings.with_columns(status={"ghi": none, "uncorrected": none})
        return unchanged, np.zeros(len(readings))
    true = corrected(readings[is_read], findings, readings.position)
    nearest = true[np.searchsorted((true.middle[:-1] + true.middle[1:]) / 2, readings.middle)]
    offset = np.abs(nearest.middle - readings.middle) / readings.step
    is_same = (nearest.start == readings.start) & (nearest.end == readings.end)
    is_between = ~is_same & _has(nearest.status["ghi"], "clock")
    values = {name: np.where(is_same, nearest.values[name], np.nan) for name in COMPONENTS}
    if is_between.any():
        for name in COMPONENTS:
            values[name][is_between] = retimed(true, readings, name, offset)[is_between].round(1)
    spread = nearest.bounds["ghi"] / np.where(nearest.ghi > 0, nearest.ghi, np.nan)
    return readings.with_columns(values, nearest.status, {"ghi": spread * values["ghi"]}), offset


def _bounds(series: TimeSeries, name: str, of_timing: Floats, is_scaled: Mask) -> Floats:
    """The 90 % interval of each corrected value [W/m²], from the errors of scale and of timing."""
    values = series.values[name]
    given = np.abs(series.bounds.get(name, np.nan) - values) / _Z_90
    of_level = np.where(np.isnan(given), _LEVEL_ERROR * values, given)
    of_scale = np.hypot(of_level, _SENSOR_ERROR * values) * is_scaled
    sides = _Z_90 * np.sqrt(of_scale**2 + of_timing**2 + _OFFSET_ERROR_W**2)
    low, high = (values + SIDES * sides).clip(0, physics.ceiling(name, series, slice(None)))
    return np.array([np.minimum(low, values), np.maximum(high, values)])


def _has(kinds: pd.Categorical, pattern: str) -> Mask:
    """Which rows list kinds of fault that match a regular expression."""
    return np.r_[kinds.categories.astype("str").str.contains(pattern), False][kinds.codes] > 0
