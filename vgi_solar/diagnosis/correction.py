"""Repair a station's steady faults, and blank what cannot be repaired."""

import numpy as np
import pandas as pd
import shapely

from vgi_solar.checks import spikes, stuck
from vgi_solar.clock import DAY, MINUTE, Mask, to_seconds
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site

# The offset is in the station's own unit, so it goes before the factor.
_ORDER = ["clock", "night_offset", "unit", "gain", "stuck", "shade", "spikes"]
# A shadow's edge is known to half a cell of the sky.
_RIM_DEG = 2.0


def corrected(readings: TimeSeries, findings: pd.DataFrame, site: Site) -> pd.DataFrame:
    """One row per reading: `start`, `end`, `ghi`, `ghi_as_read`, `corrections` and `uncorrected`.

    Times are Unix seconds. A blanked `ghi` is NaN.
    """
    late, ghi = np.zeros(len(readings), np.int64), readings.ghi.copy()
    applied, left = (np.full(len(readings), "", object) for _ in range(2))
    faults = findings[findings["kind"] != "reference"]
    faults = faults.assign(start=to_seconds(faults["start"]), end=to_seconds(faults["end"]))
    rank = faults["kind"].map({kind: at for at, kind in enumerate(_ORDER)})
    times = readings.middle

    for fault in faults.iloc[np.argsort(rank.to_numpy(), kind="stable")].itertuples():
        # Two periods that meet do not share the reading on their border.
        is_meeting = ((faults["kind"] == fault.kind) & (faults["start"] == fault.end)).any()
        rows = (times >= fault.start) & (times < fault.end + (not is_meeting))
        if fault.kind == "clock":
            late[rows] = round(fault.size * MINUTE)
        elif fault.kind == "night_offset":
            ghi[rows] -= fault.size
        elif fault.kind in ("unit", "gain"):
            ghi[rows] /= fault.size
        elif fault.kind in _ORDER:
            on_time = readings.shifted(-late)
            if fault.kind == "stuck":
                rows &= stuck.is_stuck(on_time, site)
            elif fault.kind == "shade":
                rows &= _is_shaded(on_time, site, fault.sky_area)
            else:
                rows &= spikes.is_spike(TimeSeries(on_time.start, on_time.end, {"ghi": ghi}), site)
            ghi[rows] = np.nan
        notes = applied if fault.kind in _ORDER else left
        rows &= ~pd.Series(notes).str.endswith(fault.kind).to_numpy(bool)
        notes[rows] += f" {fault.kind}"

    rows = pd.DataFrame(
        {
            "start": readings.start - late,
            "end": readings.end - late,
            "ghi": np.where(ghi == readings.ghi, ghi, ghi.round(1)),
            "ghi_as_read": readings.ghi,
            "corrections": _as_text(applied),
            "uncorrected": _as_text(left),
        }
    )
    # Where a clock was put back, two readings can land on one interval.
    return rows.drop_duplicates(["start", "end"]).sort_values(["start", "end"], ignore_index=True)


def _is_shaded(record: TimeSeries, site: Site, sky_area: str) -> Mask:
    """Whether the sun is in the area at any point of each interval."""
    area = shapely.from_wkt(sky_area).buffer(_RIM_DEG)
    shapely.prepare(area)
    shaded = np.zeros(len(record), bool)
    for part in np.linspace(0, 1, 5):
        shaded |= shapely.contains_xy(area, *site.sun_at(record.start + part * record.duration))
    return shaded & (record.duration < DAY / 2)


def _as_text(notes: np.ndarray) -> pd.Series:
    return pd.Series(notes, dtype="str").str.strip().replace("", None)
