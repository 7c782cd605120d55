"""Convert local times to UTC, handling daylight saving."""

import datetime as dt
import re
import zoneinfo
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import DAY, Floats, Mask, Seconds
from vgi_solar.errors import InputError
from vgi_solar.files.columns.stamps import Stamps
from vgi_solar.files.report import Remedy
from vgi_solar.files.tables.headings import bracketed
from vgi_solar.files.tables.table import Column, Table

_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?", re.I)
# With all that follows it: an offset that is only half understood must not pass for UTC.
_UTC_IN_HEADING = re.compile(
    r"(?:(?<![a-z])|(?<=date)|(?<=time))(?:utc|gmt)(?![a-z])[^()\[\]]*", re.I
)


def parse_zone(text: str) -> dt.tzinfo | None:
    """An IANA name in any case, or an offset such as `UTC+1` or `-03:00`."""
    if offset := _OFFSET.fullmatch(text.strip()):
        size = dt.timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return dt.timezone(-size if offset[1] == "-" else size)
    name = _zone_names().get(text.strip().lower())
    return zoneinfo.ZoneInfo(name) if name else None


def zone_option(text: str) -> dt.tzinfo:
    zone = parse_zone(text)
    if zone is None:
        raise InputError(f"--tz '{text}' is unknown; use UTC, UTC+1 or a name like Europe/Madrid.")
    return zone


def zone_of(table: Table, column: Column, stamps: Stamps) -> dt.tzinfo | None:
    """The zone of the stamps that state no offset: the file's or the option's."""
    given, report = zone_option(table.options.tz) if table.options.tz else None, table.report
    if not np.isnan(stamps.offset[table.live]).any():
        if given and _offsets(given) != _offsets(dt.UTC):
            report.note("The times state their own offset, so --tz was not used.")
        return None
    stated, source, is_certain = zone_in_heading(column.heading), f"'{column.heading}'", True
    if stated is None and table.stated.tz:
        stated, is_certain = parse_zone(table.stated.tz), table.stated.is_zone_certain
        source = f"the {table.layout.name} format" if is_certain else "the file's header"
    if stated and given and _offsets(stated) != _offsets(given):
        conflict = f"{source} says {stated} but --tz says {given}"
        if is_certain:
            remedy = Remedy("no --tz, since it states its zone", {"tz": None})
            raise report.error(f"{conflict}; drop --tz, or correct the file.", remedy=remedy)
        report.note(f"Warning: {conflict}, which was used.")
    if stated and not given:
        report.note(f"Times are in {stated}, as {source} says.")
    if not (given or stated) and table.options.station_tz:
        given = zone_option(table.options.station_tz)
        report.note(f"Assumed that the times are in {given}, like the station's (--tz).")
    return given or stated


def zone_in_heading(heading: str) -> dt.tzinfo | None:
    """The zone in `time_utc`, `Hora (UTC+1)` or `Fecha (Europe/Madrid)`."""
    named = [text for text in bracketed(heading) if "/" in text]
    for words in _UTC_IN_HEADING.findall(re.sub("[−–]", "-", heading)):
        # Other words may follow, as in `utc_time`; a number must be part of the offset.
        named.append(words.replace(" ", "") if re.search(r"\d", words) else "UTC")
    return next(filter(None, map(parse_zone, named)), None)


def _offsets(zone: dt.tzinfo) -> list[dt.timedelta | None]:
    return [dt.datetime(2024, month, 1, tzinfo=zone).utcoffset() for month in (1, 7)]


def to_utc(
    table: Table,
    column: Column,
    stamps: Stamps,
    zone: dt.tzinfo | None,
    stations: NDArray[np.int32],
    values: Floats,
) -> Seconds:
    """Unix times, using `zone` where a stamp has no offset. Rejected rows get any value."""
    utc = stamps.local - stamps.offset
    is_local = np.isnan(stamps.offset) & table.live
    if zone is None:
        _refuse_local(table, column, is_local)
    elif is_local.any():
        one, other = (_localize(stamps.local, is_local, zone, dst) for dst in (True, False))
        early, late = np.minimum(one, other), np.maximum(one, other)
        table.reject(
            is_local & np.isnan(early),
            lambda row: (
                f"{column.quote(row)} was skipped by the clocks in {zone}; "
                "if this clock keeps no summer time, pass a fixed offset such as --tz UTC+1"
            ),
        )
        is_second = _second_pass(table, column, stamps.local, early < late, stations, values)
        utc = np.where(is_local, np.where(is_second, late, early), utc)
    return np.nan_to_num(utc).astype(np.int64)


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in zoneinfo.available_timezones() - {"localtime"}}


def _refuse_local(table: Table, column: Column, is_local: Mask) -> None:
    def reason(row: int) -> str:
        return f"{column.quote(row)} has no time zone; pass --tz, such as UTC or Europe/Madrid"

    if is_local.sum() > table.live.sum() / 2:
        remedy = Remedy("the time zone (--tz)", {"tz": "UTC"})
        line = table.first_line(is_local)
        raise table.report.error(f"{reason(int(is_local.argmax()))}.", line, remedy)
    table.reject(is_local, reason)


def _localize(local: Floats, rows: Mask, zone: dt.tzinfo, dst: bool) -> Floats:
    naive = pd.DatetimeIndex(local[rows].astype(np.int64).astype("M8[s]"))
    aware = naive.tz_localize(zone, ambiguous=np.full(len(naive), dst), nonexistent="NaT")
    utc = np.full(local.size, np.nan)
    utc[rows] = np.where(aware.isna(), np.nan, aware.asi8)
    return utc


def _second_pass(
    table: Table,
    column: Column,
    local: Floats,
    is_repeated: Mask,
    stations: NDArray[np.int32],
    values: Floats,
) -> Mask:
    """Which rows in the hour that autumn repeats belong to its second pass."""
    is_second, is_unknown = np.zeros(local.size, bool), np.zeros(local.size, bool)
    rows_by_station = pd.Series(stations).groupby(stations).indices
    for station in np.unique(stations[is_repeated]):
        rows = rows_by_station[station]
        rows = rows[table.live[rows]]
        # By week, since an hour that starts at 23:30 would span two days.
        weeks = np.where(is_repeated[rows], (local[rows] // DAY + 1) // 7, np.nan)
        for week in np.unique(weeks[is_repeated[rows]]):
            at = np.flatnonzero(weeks == week)
            hour = rows[at]
            second = _by_order(local[rows], at)
            if second is None:
                second, is_unknown[hour] = _by_count(local[hour], values[hour])
            is_second[hour] = second
            if not second.any():
                table.report.note("Assumed summer time where autumn's repeated hour occurs once.")
    table.reject(
        is_unknown,
        lambda row: (
            f"{column.quote(row)} occurs twice as the clocks go back, and the order of the "
            "rows does not tell which this is; keep them in time order, or add the UTC offset"
        ),
    )
    return is_second


def _by_order(local_times: Floats, at: NDArray[np.intp]) -> Mask | None:
    """In a file in time order, either way up, the second pass starts where the clock steps back."""
    if at[-1] - at[0] >= at.size:
        return None
    around = local_times[max(at[0] - 1, 0) : at[-1] + 2]
    direction = -1 if around[-1] < around[0] else 1
    forward = local_times[at][::direction]
    steps_back = np.r_[0, np.cumsum(np.diff(around[::direction]) <= 0)]
    if steps_back[-1] <= 1:
        return (np.r_[0, np.cumsum(np.diff(forward) <= 0)] == 1)[::direction]
    if (np.diff(around) >= 0).all():
        # Sorted by local time. Sorting keeps equal stamps in their order.
        return pd.Series(forward).duplicated().to_numpy()
    return None


def _by_count(local_times: Floats, values: Floats) -> tuple[Mask, Mask]:
    """With no order to go by, a stamp's two rows can be placed only if they agree."""
    by_local_time = pd.Series(values).groupby(local_times)
    is_second = (by_local_time.cumcount() % 2 == 1).to_numpy()
    agree = (by_local_time.transform("size") > 1) & (
        by_local_time.transform("nunique", dropna=False) == 1
    )
    return is_second, ~agree.to_numpy() & is_second.any()
