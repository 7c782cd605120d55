"""Pair a station, whole or from a checkpoint, and account for what could not be paired."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from vgi_solar.clock import DAY, HOUR, rfc3339
from vgi_solar.errors import InputError
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.sun import Ephemeris
from vgi_solar.validation.align import ALIGNMENTS, COARSER_FACTOR, Aligned, align
from vgi_solar.validation.pairs import Pairs

# Each rule that removes an interval, and what to say when it leaves a station with no pairs.
REMOVAL_RULES = {
    "night": "Its readings and estimates only coincide at night; check the time zone.",
    "no_estimate": "The estimates cover too little of each reading's interval; "
    "check their --step, and that instants are at most 20 minutes apart.",
    "unreliable": "Its daytime estimates are filled in, not observed; see min_reliability.",
    "no_reading": "Its readings are too sparse to cover any estimate's interval; "
    "check the --step and --stamp that they were imported with.",
}

# A record with rows longer than a local day gets no checkpoint, which bounds how far a row can
# affect a pair: its own length, that of a row that it overlaps, and a join between instants.
_LONGEST_ROW_S = 25 * HOUR
REACH_S = 3 * DAY
# A checkpoint stays behind the days that late readings and estimates still fill.
_CHECKPOINT_LAG_S = 7 * DAY + REACH_S
# Moving it cuts a block of stored pairs, so it moves in strides.
_CHECKPOINT_STRIDE_S = 7 * DAY


@dataclass(frozen=True)
class StationRecords:
    """What there is to compare at one station. `real` holds the estimates reliable enough."""

    ground: TimeSeries
    satellite: TimeSeries
    real: TimeSeries


@dataclass(frozen=True)
class Checkpoint:
    """The start of a pair, before which nothing changes unless the data within its reach do."""

    start: int
    removed_before: dict[str, int]
    # The alignment looks at the whole record for these, so they must hold throughout.
    slot_s: int
    is_coarse: bool


@dataclass(frozen=True)
class Outcome:
    removed: dict[str, int]
    no_pairs_reason: str | None
    checkpoint: Checkpoint | None


def check_alignment(alignment: str) -> None:
    if alignment not in ALIGNMENTS:
        raise InputError(f"Unknown alignment '{alignment}'; use {' or '.join(ALIGNMENTS)}.")


def pair_station(
    records: StationRecords,
    position: tuple[float, float],
    alignment: str,
    sun: Ephemeris,
    resumed: Checkpoint | None = None,
) -> tuple[Pairs, Outcome]:
    """If `resumed`, the pairs are those from the checkpoint on; see `can_resume`."""
    elevation = partial(sun.elevation, lat=position[0], lon=position[1])
    aligned = align(records.ground, records.satellite, records.real, alignment, elevation)
    pairs, since = aligned.pairs, -np.inf
    if resumed:
        pairs, since = pairs[pairs.start >= resumed.start], resumed.start

    def removed_until(until: float) -> dict[str, int]:
        return {
            rule: int(((starts >= since) & (starts < until)).sum())
            + (resumed.removed_before[rule] if resumed else 0)
            for rule, starts in aligned.removed.items()
        }

    checkpoint = resumed
    if len(pairs) and (grain := _grain(records)):
        settled = pairs.start[pairs.start <= pairs.start[-1] - _CHECKPOINT_LAG_S]
        if settled.size and settled[-1] >= since + _CHECKPOINT_STRIDE_S:
            checkpoint = Checkpoint(int(settled[-1]), removed_until(settled[-1]), *grain)
    reason = None if len(pairs) else _why_no_pairs(records, aligned, alignment)
    return pairs, Outcome(removed_until(np.inf), reason, checkpoint)


def can_resume(recent: StationRecords, checkpoint: Checkpoint) -> bool:
    """`recent` holds the rows that start within reach of the checkpoint, or later."""
    return _grain(recent) == (checkpoint.slot_s, checkpoint.is_coarse)


def _grain(records: StationRecords) -> tuple[int, bool] | None:
    """The estimates' one length, and whether the readings are all longer, or none is."""
    ground, satellite = records.ground.duration, records.satellite.duration
    if not (ground.size and satellite.size) or max(ground.max(), satellite[0]) > _LONGEST_ROW_S:
        return None
    is_coarse = ground > satellite[0] * COARSER_FACTOR
    if (satellite != satellite[0]).any() or (is_coarse != is_coarse[0]).any():
        return None
    return int(satellite[0]), bool(is_coarse[0])


def _why_no_pairs(records: StationRecords, aligned: Aligned, alignment: str) -> str:
    ground, satellite = records.ground, records.satellite
    if not len(ground):
        return "It has no readings." if len(satellite) else "It has no readings or estimates."
    if not len(satellite):
        return "It has no satellite estimates."
    if ground.start[0] >= satellite.end.max() or satellite.start[0] >= ground.end.max():
        return f"Its readings ({_span(ground)}) and estimates ({_span(satellite)}) do not overlap."
    by_day = {rule: s.size for rule, s in aligned.removed.items() if rule != "night" and s.size}
    if alignment == "stamp" and "unreliable" not in by_day:
        return (
            "The stamp alignment needs daytime readings at, or within 20 minutes around, "
            "the quarter-hour ends of the estimates; try the interval alignment."
        )
    return REMOVAL_RULES[max(by_day, key=by_day.__getitem__, default="night")]


def _span(record: TimeSeries) -> str:
    return f"{rfc3339(record.start[0])} to {rfc3339(record.end.max())}"
