"""Assemble a `Network` from its stations' indices, and say what its level rests on."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, HOUR, Seconds
from vgi_solar.errors import InputError
from vgi_solar.frames import network_name
from vgi_solar.network import crowd
from vgi_solar.network.consensus import screened
from vgi_solar.network.indices import LONGEST_DAY_S, LONGEST_HOUR_S, SHORTEST_DAY_S, Intervals
from vgi_solar.network.stations import Network
from vgi_solar.series.timeseries import TimeSeries

STEPS = ("1h", "1d", "month")


def day_offset(readings: TimeSeries) -> int | None:
    """When a station's days begin, in seconds after midnight UTC; None if it measures by hour.

    Means of a few hours cannot be split into hours either, and count as days in UTC.
    """
    if not len(readings) or np.median(readings.duration) <= LONGEST_HOUR_S:
        return None
    days = readings.start[
        (readings.duration >= SHORTEST_DAY_S) & (readings.duration <= LONGEST_DAY_S)
    ]
    return Counter((days % DAY).tolist()).most_common(1)[0][0] if days.size else 0


def days_of(offsets: Iterable[int | None]) -> Intervals:
    """The days that most stations' totals are over, from each one's `day_offset`."""
    counts = Counter(offset for offset in offsets if offset is not None)
    return Intervals(DAY, counts.most_common(1)[0][0] if counts else 0)


def intervals_for(offsets: Collection[int | None], step: str | None = None) -> Intervals:
    """Hours, unless most stations with readings give only days and hours are not asked for."""
    is_daily = sum(offset is not None for offset in offsets) > len(offsets) / 2
    if step != "1h":
        return days_of(offsets) if is_daily else Intervals(HOUR)
    if offsets and None not in offsets:
        raise InputError("The readings are daily, so hours cannot be estimated; use a step of 1d.")
    return Intervals(HOUR)


def network_of(
    stations: pd.DataFrame,
    indices: Mapping[str, TimeSeries],
    intervals: Intervals,
    trusted: Collection[str] = (),
) -> Network:
    """A network that is ready to give estimates.

    Parameters
    ----------
    stations
        ``station``, ``network`` and ``position_issue``.
    indices
        Each station's `clear_sky_indices` on the `intervals`.
    trusted
        The names of the networks that set the level.
    """
    names, known = sorted(set(map(network_name, trusted))), sorted(set(stations["network"]))
    if unknown := [name for name in names if name not in known]:
        raise InputError(
            f"The trusted network '{unknown[0]}' has no stations (known: {', '.join(known)}); "
            "correct `trusted`."
        )
    misplaced = frozenset(stations["station"][stations["position_issue"].notna()])
    members = {name: set(stations["station"][stations["network"] == name]) for name in names}
    network = screened(Network(intervals, indices, misplaced), frozenset().union(*members.values()))
    return replace(network, notes=list(_notes(network, members)))


def reference_networks(
    stations: pd.DataFrame,
    indices_on: Callable[[Intervals], Mapping[str, TimeSeries]],
    offsets: Collection[int | None],
    trusted: Collection[str] = (),
) -> list[Network]:
    """The networks that a diagnosis compares with: by hour, by day, or one of each.

    Parameters
    ----------
    indices_on
        Gives every station's `clear_sky_indices` on some intervals.
    offsets
        The `day_offset` of each station that has readings.
    """
    wanted = [Intervals(HOUR)] if None in offsets else []
    if any(offset is not None for offset in offsets):
        wanted.append(days_of(offsets))
    return [network_of(stations, indices_on(one), one, trusted).as_reference() for one in wanted]


def period_edges(
    network: Network, step: str, first: int | None = None, last: int | None = None
) -> Seconds:
    """Unix seconds that bound the whole hours, days or months overlapping a time.

    Parameters
    ----------
    step
        One of `STEPS`. Days and months are in UTC, or those of the readings if these are daily.
    first, last
        Unix seconds. They are limited to the days that the network has data for.
    """
    if (span := network.span()) is None:
        raise InputError("There are no usable readings or satellite estimates to estimate from.")
    if first is not None and last is not None and last <= first:
        raise InputError("The period must end after it starts.")
    start = span[0] if first is None else max(first, span[0])
    end = span[1] if last is None else min(last, span[1])
    if end <= start:
        dates = np.array([span[0], span[1] - 1]).astype("datetime64[s]").astype("datetime64[D]")
        raise InputError(f"The data is from {dates[0]} to {dates[1]}; choose a period within it.")
    return edges_between(step, start, end, network.intervals.offset)


def edges_between(step: str, start: int, end: int, offset: int = 0) -> Seconds:
    """`period_edges` from two Unix times, with days that begin `offset` seconds after UTC's."""
    days = Intervals(DAY, offset)
    if step != "month":
        intervals = Intervals(HOUR) if step == "1h" else days
        starts = intervals.between(start, end)
        return np.r_[starts, starts[-1] + intervals.step]
    noons = days.start_of(np.array([start, end - 1])) + DAY // 2
    first_month, last_month = noons.astype("datetime64[s]").astype("datetime64[M]")
    midnights = np.arange(first_month, last_month + 2).astype("datetime64[s]").astype(np.int64)
    return days.start_of(midnights + DAY // 2 - 1)


def checked_step(step: str | None) -> str | None:
    """One of `STEPS`, or None for the network's own."""
    if step is not None and str(step).strip().lower() not in STEPS:
        raise InputError(f"The step '{step}' is not offered; use {', '.join(STEPS)}.")
    return step and step.strip().lower()


def _notes(network: Network, trusted: Mapping[str, Collection[str]]) -> Iterator[str]:
    """`trusted` has the stations of each trusted network."""
    measuring = {
        station: one
        for station, one in network.indices.items()
        if np.isfinite(one.values["measured"]).any()
    }
    used = [name for name, stations in trusted.items() if measuring.keys() & stations]
    if not measuring:
        yield "No station has usable readings, so only a satellite can give estimates."
    elif used:
        yield f"The level is that of the trusted networks ({', '.join(used)}) within 300 km."
    else:
        basis = f"the agreement of {len(measuring):,} stations" if len(measuring) > 1 else None
        cause = (
            f"the trusted networks ({', '.join(trusted)}) have no usable readings here"
            if trusted
            else "no network is named as `trusted`"
        )
        yield f"The level rests on {basis or 'one station'}, since {cause}."
        if doubt := crowd.doubt([crowd.brightness(one) for one in measuring.values()]):
            yield (
                f"Warning: the stations may be wrong together. They read {doubt}. "
                "Add a network that you trust, and name it as `trusted`."
            )
    if network.duplicates:
        yield f"{len(network.duplicates):,} stations share a sensor, which is counted only once."
