"""Correct a station's steady faults, and blank the readings that cannot be corrected."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from vgi_solar.checks import limits
from vgi_solar.checks.screening import dead_dni_and_dhi, is_stuck_or_dead
from vgi_solar.checks.spikes import is_spike
from vgi_solar.clock import DAY, MINUTE, Floats, Mask, to_seconds
from vgi_solar.diagnosis.parameters import Parameters
from vgi_solar.diagnosis.tilt import Tilt
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky
from vgi_solar.sky.site import Site

# A shadow's edge is known to half a cell of the sky's grid.
_EDGE_DEG = 2.0
# Under a dimmer clear sky, the light is all diffuse and may exceed the extraterrestrial.
_TWILIGHT_W = 20.0
# Under this clear-sky index there is hardly any beam (Erbs et al., 1982).
_NO_BEAM_INDEX = 0.45
# The standard error of a value's beam, which GHI alone does not give, as a share of a clear sky's.
_BEAM_ERROR = 0.2
# The standard error of the response under an overcast, as a share of its departure from 1.
_RESPONSE_ERROR = 0.25
# A rescaled value this far above the extraterrestrial was a spike; a lower one is capped.
_SPIKE_EXCESS = 1.1
_Z_90 = 1.645


@dataclass(frozen=True)
class _Fault:
    """A finding, and which readings are in its period."""

    kind: str
    size: float
    azimuth: float
    sky_area: str
    parameters: Parameters
    rows: Mask


class _Repair:
    """A series on true time as it is corrected. Each step returns the rows that it acted on."""

    def __init__(self, series: TimeSeries) -> None:
        self.series = series
        self.ghi = series.ghi.copy()
        # Of the relative error; NaN until a correction with a known error is made.
        self.variance = np.full(len(series), np.nan)
        self.is_rescaled = np.zeros(len(series), bool)

    def night_offset(self, fault: _Fault) -> Mask:
        self.ghi[fault.rows] -= fault.size
        return fault.rows

    def gain(self, fault: _Fault) -> Mask:
        rows, given = fault.rows, fault.parameters
        if np.isnan(fault.size):
            return self._blank(rows)
        times = self.series.middle[rows]
        self.ghi[rows] /= np.interp(times, given.times, given.gains) if given.gains else fault.size
        self._rescaled(rows, given.error)
        if given.elevations:
            elevation = self.series.sky["elevation"][rows]
            responses = (
                np.interp(elevation, given.elevations, r) for r in (given.sunny, given.overcast)
            )
            self._undo_response(rows, *responses)
        return rows

    def tilt(self, fault: _Fault) -> Mask:
        rows = fault.rows & (self._clear > _TWILIGHT_W)
        if rows.any():
            own = self.series[rows]
            sky = Sky(own.position, own.middle)
            beam = sky.beam(own.start, own.end) / sky.clear(own.start, own.end)
            sunny = Tilt.towards(fault.size, fault.azimuth).response(beam)
            self._rescaled(rows, fault.parameters.error)
            self._undo_response(rows, sunny, np.ones(sunny.size))
        return rows

    def stuck(self, fault: _Fault) -> Mask:
        return self._blank(fault.rows & self._is_stuck)

    def shade(self, fault: _Fault) -> Mask:
        return self._blank(fault.rows & _is_shaded(self.series, fault.sky_area))

    def spikes(self, fault: _Fault) -> Mask:
        return self._blank(fault.rows & is_spike(self.series.with_values(ghi=self.ghi)))

    def keep_possible(self) -> Mask:
        """Cap what a correction put out of range, and blank what no sky gives."""
        sky, ghi = self.series.sky, self.ghi
        top = np.maximum(sky["ghi_extra"], _TWILIGHT_W)
        is_impossible = (ghi < limits.LOWEST_OFFSET_W) & (self.series.ghi < 0)
        was_above = np.minimum(ghi, self.series.ghi) > _SPIKE_EXCESS * top
        is_impossible |= was_above & self.is_rescaled & (self._clear > _TWILIGHT_W)
        is_changed = ghi != self.series.ghi
        ghi[self.is_rescaled] = np.minimum(ghi, top)[self.is_rescaled]
        ghi[is_changed] = ghi[is_changed].clip(0).round(1)
        return self._blank(is_impossible | (ghi > limits.highest(sky, "ghi", "possible")))

    def bounds(self) -> Floats:
        spread = np.exp(_Z_90 * np.sqrt(self.variance))
        highest = np.maximum(limits.highest(self.series.sky, "ghi", "rare"), self.ghi)
        return np.array([self.ghi / spread, np.minimum(self.ghi * spread, highest)]).round(1)

    @property
    def _clear(self) -> Floats:
        return self.series.sky["ghi_clear"]

    @cached_property
    def _is_stuck(self) -> Mask:
        return is_stuck_or_dead(self.series, self._clear)

    def _blank(self, rows: Mask) -> Mask:
        self.ghi[rows] = np.nan
        return rows

    def _rescaled(self, rows: Mask, error: float | None) -> None:
        self.is_rescaled |= rows
        if error is not None:
            self.variance[rows] = np.nan_to_num(self.variance[rows]) + error**2

    def _undo_response(self, rows: Mask, sunny: Floats, overcast: Floats) -> None:
        clear = np.maximum(self._clear[rows], _TWILIGHT_W)
        self.ghi[rows] = clear * true_index(self.ghi[rows] / clear, sunny, overcast)
        self.variance[rows] += (_BEAM_ERROR * np.log(sunny / overcast)) ** 2
        self.variance[rows] += (_RESPONSE_ERROR * np.log(overcast)) ** 2


# In the order of application. The offset is in the station's own unit, so it precedes any factor.
_STEPS: dict[str, Callable[[_Repair, _Fault], Mask]] = {
    "clock": lambda _, fault: fault.rows,
    "night_offset": _Repair.night_offset,
    "unit": _Repair.gain,
    "gain": _Repair.gain,
    "drift": _Repair.gain,
    "tilt": _Repair.tilt,
    "stuck": _Repair.stuck,
    "shade": _Repair.shade,
    "spikes": _Repair.spikes,
}


def corrected(readings: TimeSeries, findings: pd.DataFrame, site: Site) -> TimeSeries:
    """Apply a station's findings, as in `Diagnosis.findings`, to its readings.

    Parameters
    ----------
    readings
        ``ghi``, and ``dni`` and ``dhi`` if measured. Those two are moved with the clock, and
        blanked where they are dead.

    Returns
    -------
    A series on true time with those components [W/m², NaN if blanked], and each ``NAME_as_read``.
    A component's status lists the kinds of fault acted on in each value, and is null if the value
    is as read. The status ``uncorrected`` lists the kinds that remain. ``bounds["ghi"]`` is the
    90 % interval of each rescaled value, and NaN for the others.
    """
    faults = _faults(findings[findings["kind"] != "reference"], readings)
    shift = np.zeros(len(readings), np.int64)
    for fault in (one for one in faults if one.kind == "clock"):
        shift[fault.rows] = -round(fault.size * MINUTE)
    repair = _Repair(replace(readings.shifted(shift), site=site))

    acted: dict[str, Mask] = {}
    left: dict[str, Mask] = {}
    for fault in faults:
        if _is_correctable(fault):
            acted[fault.kind] = acted.get(fault.kind, False) | _STEPS[fault.kind](repair, fault)
        else:
            left[fault.kind] = left.get(fault.kind, False) | fault.rows
    # At a wrong position, the limits would be those of another place's sun.
    if len(readings) and "position" not in left:
        acted["spikes"] = acted.get("spikes", False) | repair.keep_possible()

    names = [name for name in COMPONENTS if name in readings.values]
    values = {name: readings.values[name] for name in names} | {"ghi": repair.ghi}
    is_dead = _dead_during(repair.series, [fault for fault in faults if fault.kind == "stuck"])
    values |= {name: np.where(rows, np.nan, values[name]) for name, rows in is_dead.items()}
    values |= {f"{name}_as_read": readings.values[name] for name in names}
    status = {"uncorrected": _listed(left, np.ones(len(readings), bool))}
    for name in names:
        kinds = (
            acted
            if name == "ghi"
            else {"clock": shift != 0} | ({"stuck": is_dead[name]} if name in is_dead else {})
        )
        status[name] = _listed(kinds, np.isfinite(readings.values[name]))
    bounds = {"ghi": repair.bounds() if len(readings) else np.empty((2, 0))}
    series = repair.series.with_columns(values, status, bounds).ordered()
    # Where a clock was put back, two readings can fall on one interval.
    is_repeat = (np.diff(series.start) == 0) & (np.diff(series.end) == 0)
    return series[np.r_[True, ~is_repeat]] if is_repeat.any() else series


def corrected_table(series: TimeSeries) -> pd.DataFrame:
    """A corrected series with the columns that users get. Times stay in Unix seconds."""
    kinds = {"corrections": series.status["ghi"], "uncorrected": series.status["uncorrected"]}
    low, high = series.bounds["ghi"]
    columns = {"start": series.start, "end": series.end, "ghi": series.ghi}
    columns |= {"ghi_as_read": series.values["ghi_as_read"], **kinds}
    columns |= {"ghi_low": low, "ghi_high": high}
    columns |= {
        name: series.values.get(name, np.full(len(series), np.nan)) for name in ("dni", "dhi")
    }
    return pd.DataFrame(columns).astype(dict.fromkeys(kinds, "str"))


def true_index(read: Floats, sunny: Floats, overcast: Floats) -> Floats:
    """The clear-sky index behind a reading's, if beam and diffuse light have different responses.

    The sensor reads `overcast` times the index while there is no beam, and `sunny` under a clear
    sky, and the beam grows evenly between the two. Light beyond a clear sky's is diffuse.
    """
    # Where the beam is nearly lost, an earlier knee keeps the inverse from amplifying noise.
    knee = np.minimum(_NO_BEAM_INDEX, 0.6 * sunny / overcast)
    between = knee + (1 - knee) * (read - knee * overcast) / (sunny - knee * overcast)
    beyond = 1 + (read - sunny) / np.maximum(overcast, sunny)
    return np.select([read < knee * overcast, read < sunny], [read / overcast, between], beyond)


def _faults(findings: pd.DataFrame, readings: TimeSeries) -> list[_Fault]:
    """In the order of `_STEPS`, and then the kinds that have no correction."""
    findings = findings.assign(start=to_seconds(findings["start"]), end=to_seconds(findings["end"]))
    faults = []
    for one in findings.itertuples():
        # A reading on the border of two periods belongs to the later one.
        is_followed = (findings["start"] == one.end).any()
        rows = (readings.middle >= one.start) & (readings.middle < one.end + (not is_followed))
        parameters = Parameters.from_json(getattr(one, "parameters", None))
        size = np.nan if pd.isna(one.size) else one.size
        faults.append(_Fault(one.kind, size, one.azimuth, one.sky_area, parameters, rows))
    order = {kind: at for at, kind in enumerate(_STEPS)}
    return sorted(faults, key=lambda fault: order.get(fault.kind, len(order)))


def _dead_during(series: TimeSeries, faults: list[_Fault]) -> dict[str, Mask]:
    during = np.any([fault.rows for fault in faults], axis=0)
    dead = dead_dni_and_dhi(series) if during.any() else {}
    return {name: rows & during for name, rows in dead.items()}


def _is_correctable(fault: _Fault) -> bool:
    # A drift's size does not say from what level it fell.
    return bool(fault.parameters.gains) if fault.kind == "drift" else fault.kind in _STEPS


def _is_shaded(series: TimeSeries, sky_area: str) -> Mask:
    """Whether the sun is in the area at any of five instants across each interval."""
    area = shapely.from_wkt(sky_area).buffer(_EDGE_DEG)
    shapely.prepare(area)
    shaded = np.zeros(len(series), bool)
    for part in np.linspace(0, 1, 5):
        sun = series.position.sun_at(series.start + part * series.duration)
        shaded |= shapely.contains_xy(area, *sun)
    return shaded & (series.duration < DAY / 2)


def _listed(kinds: dict[str, Mask], is_known: Mask) -> pd.Categorical:
    """For each known row, the kinds that hold in it, separated by spaces; null if none does."""
    bits = sum((rows.astype(int) << at for at, rows in enumerate(kinds.values())), 0) * is_known
    used, codes = np.unique(np.r_[0, bits], return_inverse=True)
    labels = [" ".join(k for at, k in enumerate(kinds) if one >> at & 1) for one in used[1:]]
    return pd.Categorical.from_codes(codes[1:] - 1, pd.Index(labels, dtype="str"))
