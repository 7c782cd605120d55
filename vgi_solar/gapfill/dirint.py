"""DNI and DHI from GHI by DIRINT, for a station with too little of them to fit its own model."""

import numpy as np
import pandas as pd
from pvlib import atmosphere, irradiance

from vgi_solar.clock import HOUR, MINUTE, Floats, to_datetimes
from vgi_solar.gapfill import physics
from vgi_solar.gapfill.daylight import Rows, index_of, scale_of
from vgi_solar.gapfill.edges import Edges, Gaps, both_sides, kriged
from vgi_solar.gapfill.intervals import SIDES
from vgi_solar.gapfill.methods import enter
from vgi_solar.series.timeseries import TimeSeries

# How long a model's error lasts.
MEMORY_S = 40 * MINUTE
# Haze is estimated over this much measured time on each side. The index is added to both terms of
# the ratio, which draws it towards 1 when there was little sun.
_HAZE_S, _SOME_SUN = 10 * HOUR, 0.3
# The 5th and 95th percentiles of DIRINT's error in the clear-sky index of DNI, by that index.
# They were measured at Lyngby in 2015 and 2017 and at four SURFRAD stations in 2023.
_LEVELS = (0.0, 0.02, 0.09, 0.26, 0.5, 0.72, 0.87, 0.97, 1.02)
_BELOW = (0.0, 0.03, 0.12, 0.25, 0.35, 0.34, 0.28, 0.17, 0.17)
_ABOVE = (0.01, 0.06, 0.16, 0.24, 0.32, 0.22, 0.14, 0.07, 0.04)
# What closure itself adds to the error of DHI.
_CLOSURE_SHARE, _CLOSURE_W = 0.02, 1.0
# Of an error in GHI, about this share is in the diffuse.
_DIFFUSE_SHARE = 0.5


def dni_from_ghi(ghi: Floats, series: TimeSeries) -> Floats:
    """DNI [W/m²] by DIRINT (Perez et al., 1992), through pvlib. NaN where GHI is."""
    rows = np.flatnonzero(series.is_day)
    dni = np.where(np.isnan(ghi), np.nan, 0)
    if rows.size > 1:
        times = to_datetimes(series.middle[rows])
        zenith = np.degrees(np.arccos(series.sky["cos_zenith"][rows]))
        given = pd.Series(ghi[rows].clip(0), times), pd.Series(zenith, times), times
        pressure = atmosphere.alt2pres(series.position.elevation_m)
        # A lone value has no neighbours to show how steady the sky is.
        steady, lone = (
            irradiance.dirint(*given, pressure, use_delta_kt_prime=use).to_numpy()
            for use in (True, False)
        )
        dni[rows] += np.nan_to_num(np.where(np.isnan(steady), lone, steady))
    return dni


def split(filled: TimeSeries, series: TimeSeries) -> None:
    """Fill DNI and DHI wherever `filled` has GHI alone; DNI measured nearby corrects the model."""
    ghi = filled.values["ghi"]
    rows = np.flatnonzero(np.isfinite(ghi) & np.isnan(filled.values["dni"]))
    if not rows.size:
        return
    scale, known = scale_of(series, "dni"), {"ghi": ghi[rows]}
    model, own = dni_from_ghi(ghi, series) / scale, index_of(series, "dni")
    is_known = np.isfinite(own + model)
    sides = both_sides(Gaps.around(rows, is_known, series), is_known, series)
    gain = _gain(sides, own, model, scale)
    residuals = [side.value(own) - gain * side.value(model) for side in sides]
    guess, variance = kriged(sides, gain * model[rows], residuals, MEMORY_S)
    values = physics.completed(known, {"dni": guess * scale[rows]}, series, rows)
    for name, bounds in default_bounds(values, filled, rows, variance**0.25).items():
        enter(filled, name, rows, values[name], "dirint", bounds)


def _gain(sides: tuple[Edges, Edges], own: Floats, model: Floats, weight: Floats) -> Floats:
    """Measured over modelled DNI beside the gap: haze, or its absence, outlasts the clouds."""
    measured, modelled = (
        np.nansum([side.mean(index, weight, _HAZE_S) for side in sides], axis=0)
        for index in (own, model)
    )
    return (measured + _SOME_SUN) / (modelled + _SOME_SUN)


def default_bounds(
    values: dict[str, Floats], filled: TimeSeries, rows: Rows, share: Floats | float = 1.0
) -> dict[str, Floats]:
    """Intervals of DNI and DHI split from GHI: `share` of DIRINT's usual error, plus GHI's."""
    ghi = values["ghi"]
    scale, cosine = scale_of(filled, "dni")[rows], filled.sky["cos_zenith"][rows]
    index = values["dni"] / scale
    of_dni = share * scale * np.array([np.interp(index, _LEVELS, one) for one in (_BELOW, _ABOVE)])
    ghi_bounds = np.where(
        np.isnan(filled.bounds["ghi"][:, rows]), ghi, filled.bounds["ghi"][:, rows]
    )
    of_ghi = np.abs(ghi_bounds - ghi)
    sunny = np.abs(_beam_of(ghi_bounds, filled, rows) - _beam_of(ghi, filled, rows))
    of_closure = _CLOSURE_SHARE * np.abs(ghi) + _CLOSURE_W
    half_widths = {
        "dni": np.hypot(of_dni, sunny),
        "dhi": np.hypot(np.hypot(of_dni[::-1] * cosine, of_closure), _DIFFUSE_SHARE * of_ghi),
    }
    known = {"ghi": ghi_bounds[1]}
    return {
        name: (values[name] + SIDES * half_width).clip(
            0, physics.highest(name, known, filled, rows)
        )
        for name, half_width in half_widths.items()
    }


def _beam_of(ghi: Floats, series: TimeSeries, rows: Rows) -> Floats:
    """A rough DNI: none under 40 % of the clear sky's GHI, and the clear sky's at 100 %."""
    return (
        np.interp(ghi / scale_of(series, "ghi")[rows], (0.4, 1), (0, 1))
        * series.sky["dni_clear"][rows]
    )
