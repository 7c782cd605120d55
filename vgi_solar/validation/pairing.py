"""Pair one station, and account for what could not be paired."""

from dataclasses import dataclass
from functools import partial

from vgi_solar.clock import rfc3339
from vgi_solar.errors import InputError
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky import sun
from vgi_solar.validation.align import ALIGNMENTS, align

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
class PairingSummary:
    """The number of intervals that each of `REMOVAL_RULES` removed, and why none is left, if so."""

    removed: dict[str, int]
    no_pairs_reason: str | None


def check_alignment(alignment: str) -> None:
    """Raise an InputError unless there is an alignment of this name."""
    if alignment not in ALIGNMENTS:
        raise InputError(f"Unknown alignment '{alignment}'; use {' or '.join(ALIGNMENTS)}.")


def pair_station(
    ground: TimeSeries,
    satellite: TimeSeries,
    lat: float,
    lon: float,
    alignment: str = "interval",
    min_reliability: float = 0,
) -> tuple[TimeSeries, PairingSummary]:
    """The daytime pairs of a station at `lat` and `lon` [°]; see `align` for the arguments."""
    is_sun_up = partial(sun.is_up, lat=lat, lon=lon)
    pairs, removed = align(ground, satellite, min_reliability, alignment, is_sun_up)
    reason = None if len(pairs) else _why_no_pairs(ground, satellite, removed, alignment)
    return pairs, PairingSummary(removed, reason)


def _why_no_pairs(
    ground: TimeSeries, satellite: TimeSeries, removed: dict[str, int], alignment: str
) -> str:
    if not len(ground):
        return "It has no readings." if len(satellite) else "It has no readings or estimates."
    if not len(satellite):
        return "It has no satellite estimates."
    if ground.start[0] >= satellite.end.max() or satellite.start[0] >= ground.end.max():
        return f"Its readings ({_span(ground)}) and estimates ({_span(satellite)}) do not overlap."
    in_daylight = {rule: count for rule, count in removed.items() if rule != "night" and count}
    if alignment == "stamp" and "unreliable" not in in_daylight:
        return (
            "The stamp alignment needs daytime readings at, or within 20 minutes around, "
            "the quarter-hour ends of the estimates; try the interval alignment."
        )
    return REMOVAL_RULES[max(in_daylight, key=in_daylight.__getitem__, default="night")]


def _span(series: TimeSeries) -> str:
    return f"{rfc3339(series.start[0])} to {rfc3339(series.end.max())}"
