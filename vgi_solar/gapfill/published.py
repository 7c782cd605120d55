"""DNI and DHI from GHI, for a station that has measured too little of them to fit a model."""

import numpy as np
import pandas as pd
from pvlib import atmosphere, irradiance

from vgi_solar.clock import HOUR, MINUTE, Floats, to_datetimes
from vgi_solar.gapfill import physics
from vgi_solar.gapfill.edges import Edges, Gaps, both_sides, bridged
from vgi_solar.gapfill.intervals import SIDES
from vgi_solar.gapfill.sheet import Sheet
from vgi_solar.gapfill.timeline import Rows, Timeline

# How long a model's error lasts.
MEMORY_S = 40 * MINUTE
# The measured time on each side that shows the haze, and the index below which it shows little.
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


def dirint(ghi: Floats, line: Timeline) -> Floats:
    """Perez and others (1992), through pvlib. NaN where GHI is."""
    rows = np.flatnonzero(line.is_day)
    dni = np.where(np.isnan(ghi), np.nan, 0)
    if rows.size > 1:
        times = to_datetimes(line.middle[rows])
        zenith = np.degrees(np.arccos(line.sky["cos_zenith"][rows]))
        given = pd.Series(ghi[rows].clip(0), times), pd.Series(zenith, times), times
        pressure = atmosphere.alt2pres(line.site.elevation_m)
        # A lone value has no neighbours to show how steady the sky is.
        steady, lone = (
            irradiance.dirint(*given, pressure, use_delta_kt_prime=use).to_numpy()
            for use in (True, False)
        )
        dni[rows] += np.nan_to_num(np.where(np.isnan(steady), lone, steady))
    return dni


def split(sheet: Sheet) -> None:
    """Fill DNI and DHI wherever the sheet has GHI alone; DNI beside a gap corrects the model."""
    line, ghi = sheet.line, sheet.values["ghi"]
    rows = np.flatnonzero(np.isfinite(ghi) & np.isnan(sheet.values["dni"]))
    if not rows.size:
        return
    scale, known = line.scale("dni"), {"ghi": ghi[rows]}
    model, own = dirint(ghi, line) / scale, line.index("dni")
    is_known = np.isfinite(own + model)
    sides = both_sides(Gaps.around(rows, is_known, line), is_known, line)
    gain = _gain(sides, own, model, scale)
    misses = [side.value(own) - gain * side.value(model) for side in sides]
    guess, doubt = bridged(sides, gain * model[rows], misses, MEMORY_S)
    values = physics.completed(known, {"dni": guess * scale[rows]}, line, rows)
    for name, bounds in usual_bounds(values, sheet, rows, doubt**0.25).items():
        sheet.enter(name, rows, values[name], "dirint", bounds)


def _gain(sides: tuple[Edges, Edges], own: Floats, model: Floats, weight: Floats) -> Floats:
    """Measured over modelled DNI beside the gap: haze, or its absence, outlasts the clouds."""
    measured, modelled = (
        np.nansum([side.mean(index, weight, _HAZE_S) for side in sides], axis=0)
        for index in (own, model)
    )
    return (measured + _SOME_SUN) / (modelled + _SOME_SUN)


def usual_bounds(
    values: dict[str, Floats], sheet: Sheet, rows: Rows, share: Floats | float = 1.0
) -> dict[str, Floats]:
    """For DNI and DHI split from GHI: a share of DIRINT's usual error, and GHI's own."""
    line, ghi = sheet.line, values["ghi"]
    scale, cosine = line.scale("dni")[rows], line.sky["cos_zenith"][rows]
    index = values["dni"] / scale
    of_dni = share * scale * np.array([np.interp(index, _LEVELS, one) for one in (_BELOW, _ABOVE)])
    ghi_bounds = np.where(np.isnan(sheet.bounds["ghi"][:, rows]), ghi, sheet.bounds["ghi"][:, rows])
    of_ghi = np.abs(ghi_bounds - ghi)
    sunny = np.abs(_beam_of(ghi_bounds, line, rows) - _beam_of(ghi, line, rows))
    of_closure = _CLOSURE_SHARE * np.abs(ghi) + _CLOSURE_W
    reaches = {
        "dni": np.hypot(of_dni, sunny),
        "dhi": np.hypot(np.hypot(of_dni[::-1] * cosine, of_closure), _DIFFUSE_SHARE * of_ghi),
    }
    known = {"ghi": ghi_bounds[1]}
    return {
        name: (values[name] + SIDES * reach).clip(0, physics.highest(name, known, line, rows))
        for name, reach in reaches.items()
    }


def _beam_of(ghi: Floats, line: Timeline, rows: Rows) -> Floats:
    """Roughly: none under 40 % of the clear sky's GHI, and all of it at 100 %."""
    return np.interp(ghi / line.scale("ghi")[rows], (0.4, 1), (0, 1)) * line.sky["dni_clear"][rows]
