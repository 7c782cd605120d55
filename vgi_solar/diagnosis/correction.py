"""Correct a station's steady faults, and blank the readings that cannot be corrected."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from vgi_solar.checks.spikes import is_spike
from vgi_solar.checks.stuck import is_stuck
from vgi_solar.clock import DAY, MINUTE, Mask, to_seconds
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site

# The offset is in the station's own unit, so it is subtracted before any factor is applied.
_ORDER = ["clock", "night_offset", "unit", "gain", "stuck", "shade", "spikes"]
# A shadow's edge is known to half a cell of the sky's grid.
_EDGE_DEG = 2.0


def corrected(readings: TimeSeries, findings: pd.DataFrame, site: Site) -> TimeSeries:
    """Apply a station's findings, as in `Diagnosis.findings`, to its readings.

    Returns
    -------
    A series on true time, with `ghi` [W/m², NaN if blanked] and `ghi_as_read`. The status of `ghi`
    lists the kinds of fault that were corrected, and the status `uncorrected` those that remain.
    """
    shift, ghi = np.zeros(len(readings), np.int64), readings.ghi.copy()
    applied, left = (np.full(len(readings), "", object) for _ in range(2))
    faults = findings[findings["kind"] != "reference"]
    faults = faults.assign(start=to_seconds(faults["start"]), end=to_seconds(faults["end"]))
    rank = faults["kind"].map({kind: at for at, kind in enumerate(_ORDER)})

    def on_true_time() -> TimeSeries:
        return replace(readings.shifted(shift), site=site)

    for fault in faults.iloc[np.argsort(rank.to_numpy(), kind="stable")].itertuples():
        # A reading on the border of two periods belongs to the later one.
        is_followed = ((faults["kind"] == fault.kind) & (faults["start"] == fault.end)).any()
        rows = (readings.middle >= fault.start) & (readings.middle < fault.end + (not is_followed))
        match fault.kind:
            case "clock":
                shift[rows] = -round(fault.size * MINUTE)
            case "night_offset":
                ghi[rows] -= fault.size
            case "unit" | "gain":
                ghi[rows] /= fault.size
            case "stuck":
                series = on_true_time()
                rows &= is_stuck(series, series.sky["ghi_clear"])
            case "shade":
                rows &= _is_shaded(on_true_time(), fault.sky_area)
            case "spikes":
                rows &= is_spike(on_true_time().with_values(ghi=ghi))
        if fault.kind in ("stuck", "shade", "spikes"):
            ghi[rows] = np.nan
        kinds = applied if fault.kind in _ORDER else left
        rows &= ~pd.Series(kinds).str.endswith(fault.kind).to_numpy(bool)
        kinds[rows] += f" {fault.kind}"

    values = {"ghi": np.where(ghi == readings.ghi, ghi, ghi.round(1)), "ghi_as_read": readings.ghi}
    status = {"ghi": _as_status(applied), "uncorrected": _as_status(left)}
    series = on_true_time().with_columns(values, status).ordered()
    # Where a clock was put back, two readings can fall on one interval.
    return series[~pd.MultiIndex.from_arrays([series.start, series.end]).duplicated()]


def corrected_table(series: TimeSeries) -> pd.DataFrame:
    """A corrected series with the columns that users get. Times stay in Unix seconds."""
    kinds = {"corrections": series.status["ghi"], "uncorrected": series.status["uncorrected"]}
    table = pd.DataFrame({"start": series.start, "end": series.end, **series.values, **kinds})
    return table.astype(dict.fromkeys(kinds, "str"))


def _is_shaded(series: TimeSeries, sky_area: str) -> Mask:
    """Whether the sun is in the area at any of five instants across each interval."""
    area = shapely.from_wkt(sky_area).buffer(_EDGE_DEG)
    shapely.prepare(area)
    shaded = np.zeros(len(series), bool)
    for part in np.linspace(0, 1, 5):
        sun = series.position.sun_at(series.start + part * series.duration)
        shaded |= shapely.contains_xy(area, *sun)
    return shaded & (series.duration < DAY / 2)


def _as_status(kinds: np.ndarray) -> pd.Categorical:
    return pd.Categorical(pd.Series(kinds, dtype="str").str.strip().replace("", None))
