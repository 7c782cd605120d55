"""Pair every station, and account for what could not be paired."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, HOUR, rfc3339, to_datetimes
from vgi_solar.errors import InputError
from vgi_solar.sun import Ephemeris
from vgi_solar.validation.align import ALIGNMENTS, Aligned, align
from vgi_solar.validation.resample import Record

# Each rule that removes an interval, and what to say when it leaves a station with no pairs.
REMOVAL_RULES = {
    "night": "Its readings and estimates only coincide at night; check the time zone.",
    "no_estimate": "The estimates cover too little of each reading's interval; "
    "check their --step, and that instants are at most 20 minutes apart.",
    "unreliable": "Its daytime estimates are filled in, not observed; see min_reliability.",
    "no_reading": "Its readings are too sparse to cover any estimate's interval; "
    "check the --step and --stamp that they were imported with.",
}


@dataclass(frozen=True)
class StationRecords:
    """What there is to compare at one station. `real` holds the estimates reliable enough."""

    ground: Record
    satellite: Record
    real: Record


def pair_stations(
    stations: pd.DataFrame, records_of: Callable[[str], StationRecords], alignment: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All the pairs; and for each station, what each rule removed and why it has none."""
    if alignment not in ALIGNMENTS:
        raise InputError(f"Unknown alignment '{alignment}'; use {' or '.join(ALIGNMENTS)}.")
    sun = Ephemeris()
    aligned, outcomes = [], []
    for station, lat, lon in stations[["station", "lat", "lon"]].itertuples(index=False):
        records = records_of(station)
        elevation = partial(sun.elevation, lat=lat, lon=lon)
        paired = align(records.ground, records.satellite, records.real, alignment, elevation)
        aligned.append(paired)
        outcomes.append(
            {f"removed_{rule}": count for rule, count in paired.removed.items()}
            | {"no_pairs_reason": _why_no_pairs(records, paired, alignment)}
        )
    return _stack(stations, aligned), pd.DataFrame(outcomes, index=stations.index)


def _why_no_pairs(records: StationRecords, paired: Aligned, alignment: str) -> str | None:
    ground, satellite = records.ground, records.satellite
    if paired.start.size:
        return None
    if not len(ground):
        return "It has no readings." if len(satellite) else "It has no readings or estimates."
    if not len(satellite):
        return "It has no satellite estimates."
    if ground.start[0] >= satellite.end.max() or satellite.start[0] >= ground.end.max():
        return f"Its readings ({_span(ground)}) and estimates ({_span(satellite)}) do not overlap."
    if alignment == "stamp" and not paired.removed["unreliable"]:
        return (
            "The stamp alignment needs daytime readings at, or within 20 minutes around, "
            "the quarter-hour ends of the estimates; try the interval alignment."
        )
    by_day = {rule: count for rule, count in paired.removed.items() if rule != "night" and count}
    return REMOVAL_RULES[max(by_day, key=by_day.__getitem__, default="night")]


def _span(record: Record) -> str:
    return f"{rfc3339(record.start[0])} to {rfc3339(record.end.max())}"


def _stack(stations: pd.DataFrame, aligned: list[Aligned]) -> pd.DataFrame:
    """All stations' pairs in one frame, with the UTC month and hour of each one's middle."""
    start, end, ground, satellite = (
        np.concatenate([getattr(paired, name) for paired in aligned])
        for name in ("start", "end", "ground", "satellite")
    )
    owner = np.repeat(np.arange(len(aligned)), [paired.start.size for paired in aligned])
    middle = (start + end) // 2
    months, month = np.unique(middle.astype("M8[s]").astype("M8[M]"), return_inverse=True)
    return pd.DataFrame(
        {
            "station": pd.Categorical(stations["station"])[owner],
            "network": pd.Categorical(stations["network"])[owner],
            "start": to_datetimes(start),
            "end": to_datetimes(end),
            "month": pd.Categorical.from_codes(month, months.astype(str)),
            "hour": (middle % DAY // HOUR).astype(np.int8),
            "ground": ground,
            "satellite": satellite,
        }
    )
