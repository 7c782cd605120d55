"""Assemble a table's times from however many columns they are spread over."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vgi_solar.files.columns.stamps import EXCEL_DAY, EXCEL_DAY_OF_1970
from vgi_solar.files.tables.headings import folded
from vgi_solar.files.tables.table import Column, Table, joined

_RANGE = (
    r"^(?P<day>.* )(?P<h1>\d\d?)(?::(?P<m1>\d\d))? ?(?:-|–|a) ?(?P<h2>\d\d?)(?::(?P<m2>\d\d))?$"
)
_STARTING_WORDS = {"start", "begin", "inicio", "comienzo", "desde"}


def time_columns(table: Table) -> dict[str, Column]:
    """Whole date-times: under `start` and `end`, under one of them, or under `time`."""
    columns = table.columns
    found: dict[str, Column] = {role: columns[role] for role in ("start", "end") if role in columns}
    date = _date(columns)
    if len(found) < 2 and "time" in columns:
        found = {"time": _clock(table)}
    if not found:
        found = {"time": date or columns["index"]}
    elif date:
        found = {role: join_date_and_clock(table, date, clock) for role, clock in found.items()}
    if "time" not in found:
        return found
    is_start = _STARTING_WORDS & set(folded(found["time"].heading).split())
    return _range(found["time"]) or {"start" if is_start else "time": found["time"]}


def join_date_and_clock(table: Table, date: Column, clock: Column) -> Column:
    """One column from two, or whichever of them is already whole."""
    if _has_date(clock):
        return clock
    days = date.texts.str.replace(r"[T ]0?0:00(:00)?$", "", regex=True)
    if _mostly(replace(date, texts=days), r".*\d:\d\d.*"):
        return date
    serial = days.str.fullmatch(EXCEL_DAY)
    days[serial] = [str(np.datetime64(int(n) - EXCEL_DAY_OF_1970, "D")) for n in days[serial]]

    # Excel gives a time of day the date on which its calendar starts.
    times = clock.texts.str.replace(r"^1900-01-01( 00:00:00)?$", "24:00", regex=True)
    times = times.str.replace(r"^1899-12-3[01] ", "", regex=True)
    if _mostly(clock, r"\d{3,4}"):
        hhmm = times.str.zfill(4)
        times = times.mask(times.str.fullmatch(r"\d{1,4}"), hhmm.str[:2] + ":" + hhmm.str[2:])
    elif (counted := clock.per_row(times == "25")).any():
        raise table.report.error(
            "hour 25 shows that the hours are counted, not read from a clock; "
            "write the times of the clock-change days with their UTC offset.",
            table.first_line(counted),
        )
    times = times.mask(times == "", "(no time)")
    return joined("{} {}", replace(date, texts=days), replace(clock, texts=times))


def _mostly(column: Column, pattern: str) -> bool:
    """Of the rows, so that a stray one cannot decide for the others."""
    return bool(column.per_row(column.texts.str.fullmatch(pattern)).mean() > 0.5)


def _has_date(column: Column) -> bool:
    return _mostly(column, r"(?:\d+[-/.]\w+[-/.]\d|\d{9}).*")


def _date(columns: dict[str, Column]) -> Column | None:
    date = columns.get("date")
    if date and {"year", "month"} <= columns.keys() and _mostly(date, r"\d\d?"):
        return joined("{}-{}-{}", columns["year"], columns["month"], date)
    return date


def _clock(table: Table) -> Column:
    columns = table.columns
    clock, other = columns["time"], columns.get("other_time")
    if other and _mostly(clock, r"\d\d?:[\d:]+") and _mostly(other, r"\d\d?:[\d:]+"):
        raise table.report.error(
            f"the date could go with '{clock.heading}' or '{other.heading}'; "
            "choose with --time-column."
        )
    if "minute" in columns and _mostly(clock, r"\d\d?") and _mostly(columns["minute"], r"[0-5]?\d"):
        minute = columns["minute"]
        clock = joined("{}:{}", clock, replace(minute, texts=minute.texts.str.zfill(2)))
    return joined("{} {}", clock, columns["half"]) if "half" in columns else clock


def _range(column: Column) -> dict[str, Column] | None:
    """`10:00-11:00` is a range if its length is constant; an offset from UTC would be instead."""
    if not _mostly(column, _RANGE):
        return None
    parts = column.texts.str.extract(_RANGE)
    numbers = (
        parts[["h1", "m1", "h2", "m2"]].apply(pd.to_numeric).fillna({"m1": 0, "m2": 0}).dropna()
    )
    start, end = (numbers[f"h{n}"] * 60 + numbers[f"m{n}"] for n in (1, 2))
    lengths = (end - start) % (24 * 60)
    if start.nunique() < 2 or lengths.value_counts().iloc[0] <= len(lengths) / 2:
        return None
    return {
        role: replace(
            column,
            texts=(parts["day"] + parts[f"h{n}"] + ":" + parts[f"m{n}"].fillna("00")).fillna(
                column.texts
            ),
        )
        for role, n in (("start", 1), ("end", 2))
    }
