"""A station made ready to fill, with the method that was asked for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from vgi_solar.checks.screening import fine_enough
from vgi_solar.clock import Mask
from vgi_solar.errors import InputError
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill.best import fill_best
from vgi_solar.gapfill.gter import Mended, fill_gter
from vgi_solar.gapfill.sheet import Sheet
from vgi_solar.gapfill.timeline import Timeline, timeline_of
from vgi_solar.gapfill.witnesses import NEIGHBOURS, SATELLITE, Witness, witness_of
from vgi_solar.network.references import from_satellite, from_station
from vgi_solar.quality.control import qc
from vgi_solar.series.inputs import checked_rows, checked_site, series_by_station
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.sky.grid import Sky

# One frame, or several by name.
Others: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame] | None

# A day's weather says little about the fourth day on.
MAX_DAYS = 3
_CHOICES = {"method": ("best", "gter"), "coefficients": ("own", "seville")}
_ANY_STATION = pd.DataFrame({"station": ["any.one"], "network": ["any"], "code": ["one"]})


@dataclass(frozen=True)
class Filler:
    line: Timeline
    witnesses: Sequence[Witness]
    method: str
    coefficients: str
    max_days: int
    # What was assumed in getting it ready.
    notes: Sequence[str] = ()

    def fill(self, with_bounds: bool = True) -> tuple[Sheet, Mended | None]:
        return self._run(self.line, None if with_bounds else self.line.is_day)

    def refill(self, hidden: Mapping[str, Mask]) -> Sheet:
        """With some measurements hidden. It gives no intervals, and may skip the real gaps."""
        return self._run(self.line.hiding(hidden), np.any(list(hidden.values()), axis=0))[0]

    def _run(self, line: Timeline, only: Mask | None) -> tuple[Sheet, Mended | None]:
        if self.method == "best":
            return fill_best(line, self.witnesses, self.max_days, only), None
        is_fitted = self.coefficients == "own"
        mended = fill_gter(line, self.witnesses, self.max_days, is_fitted, only is None)
        return mended.sheet, mended


def filler_of(
    ground: pd.DataFrame,
    position: tuple[float, float, float | None],
    others: Mapping[str, Others],
    *,
    method: str,
    coefficients: str,
    max_days: int,
    screen: bool,
) -> Filler:
    """`others` has the frames of each kind of witness."""
    for name, given in (("method", method), ("coefficients", coefficients)):
        if given not in _CHOICES[name]:
            raise InputError(f"There is no {name} '{given}'; use {' or '.join(_CHOICES[name])}.")
    if not max_days >= 0:
        raise InputError(f"max_days is {max_days}; give a number of days, from 0.")
    site, rows, notes = checked_site(*position), checked_rows(ground, ["clock_shift"]), list[str]()
    if screen:
        rows, notes = _screened(rows, qc(ground, *position).sound)
    line = timeline_of(rows, site)
    witnesses = []
    for kind, frames in others.items():
        for name, record in _records(kind, frames):
            witness = _witness(name, kind, record, line)
            if np.isfinite(witness.index).any():
                witnesses.append(witness)
            else:
                notes.append(
                    f"'{name}' has no values of an hour or less in this period's daylight."
                )
    return Filler(line, witnesses, method, coefficients, max_days, notes)


def _screened(rows: pd.DataFrame, sound: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    kept = rows.assign(**{name: sound[name].to_numpy() for name in (*COMPONENTS, "clock_shift")})
    lost = rows[COMPONENTS].count() - kept[COMPONENTS].count()
    notes = []
    if lost.any():
        counts = ", ".join(f"{n:,} of {name.upper()}" for name, n in lost.items() if n)
        notes.append(f"Values that qc rejects were treated as missing: {counts}.")
    if shifted := np.count_nonzero(kept["clock_shift"]):
        notes.append(
            f"The clock is off in {shifted:,} rows. They keep their stamps, and were filled by "
            "the sun's time; qc lists the shifts."
        )
    return kept, notes


def _records(kind: str, frames: Others) -> Iterator[tuple[str, TimeSeries]]:
    if isinstance(frames, pd.DataFrame):
        is_many = kind == NEIGHBOURS and "station" in frames
        frames = dict(list(frames.groupby("station"))) if is_many else {kind: frames}
    for name, frame in (frames or {}).items():
        if "station" in frame and (count := frame["station"].nunique()) > 1:
            raise InputError(f"The {name} frame is of {count} stations; keep the rows of one.")
        rows = frame.drop(columns="station", errors="ignore")
        series = series_by_station(rows, kind, _ANY_STATION)["any.one"]
        yield str(name), fine_enough(series.reliable(Method().min_reliability))


def _witness(name: str, kind: str, record: TimeSeries, line: Timeline) -> Witness:
    if len(record) and kind == SATELLITE:
        return witness_of(from_satellite(name, Sky(line.site, record.end), record), line)
    return witness_of(from_station(name, line.site, record), line)
