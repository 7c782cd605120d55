"""Assemble a table's times from however many columns they are spread over."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vgi_solar.files.columns.stamps import EXCEL_DAY, EXCEL_DAY_OF_1970
from vgi_solar.files.columns.time_format import as_iso, has_year
from vgi_solar.files.report import Remedy
from vgi_solar.files.tables.headings import TIME_PART, folded
from vgi_solar.files.tables.table import Column, Table, joined

_RANGE = (
    r"^(?P<day>.* )(?P<h1>\d\d?)(?::(?P<m1>\d\d))? ?(?:-|–|a) ?(?P<h2>\d\d?)(?::(?P<m2>\d\d))?$"
)
_STARTING_WORDS = {"start", "begin", "inicio", "comienzo", "desde"}
_PARTS = ("date", "time", "year", "month", "doy", "minute", "half")
# Any year with no 29 February will do for a typical one.
_SUGGESTED_YEAR = 2023


def time_columns(table: Table) -> dict[str, Column]:
    """Whole date-times: under `start` and `end`, under one of them, or under `time`."""
    columns = table.columns
    found: dict[str, Column] = {role: columns[role] for role in ("start", "end") if role in columns}
    if written := table.options.time_format or table.time_format:
        return _formatted_columns(table, found, written)
    if parts := _parts(columns):
        whole = join_date_and_clock(table, *parts) if len(parts) == 2 else _spaced(parts)
        return {"time": whole}
    date = _date(table)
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
    days = date.texts.str.replace(r"(?i)[T ](0?0:00(:00)?|12:00(:00)? ?am)$", "", regex=True)
    if _mostly(replace(date, texts=days), r".*\d:\d\d.*"):
        return date
    serial = days.str.fullmatch(EXCEL_DAY)
    days[serial] = [str(np.datetime64(int(n) - EXCEL_DAY_OF_1970, "D")) for n in days[serial]]

    # Excel gives a time of day the date on which its calendar starts.
    times = clock.texts.str.replace(r"^1900-01-01( 00:00:00)?$", "24:00", regex=True)
    times = times.str.replace(r"^1899-12-3[01] ", "", regex=True)
    times = times.str.replace(r"(?i)^(\d\d)(\d\d) ?(utc|z)$", r"\1:\2 \3", regex=True)
    if _mostly(clock, r"\d{3,4}"):
        hhmm = times.str.zfill(4)
        times = times.mask(times.str.fullmatch(r"\d{1,4}"), hhmm.str[:2] + ":" + hhmm.str[2:])
    elif times.str.fullmatch(r"\d\d?[.,]\d+").any() and _mostly(clock, r"\d\d?([.,]\d+)?"):
        times = _without_fractions(table, clock)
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


def _whole_numbers(column: Column) -> Column:
    """Without the `.0` that a data frame adds."""
    return replace(column, texts=column.texts.str.replace(r"\.0+$", "", regex=True))


def _parts(columns: dict[str, Column]) -> list[Column]:
    """The columns of a time in several, in the order in which they were named."""
    return [columns[role] for role in sorted(columns) if role.startswith(TIME_PART)]


def _spaced(parts: list[Column]) -> Column:
    return joined(" ".join(["{}"] * len(parts)), *parts)


def _formatted_columns(table: Table, bounds: dict[str, Column], written: str) -> dict[str, Column]:
    columns = table.columns
    parts = _parts(columns) or [column for role, column in columns.items() if role in _PARTS]
    if len(bounds) == 2 or (bounds and not parts):
        return {role: _formatted(table, column, written) for role, column in bounds.items()}
    whole = _spaced(parts or [columns["index"]])
    if len(parts) > 1 and "time" in columns:
        # The format may be that of one column, beside which others repeat the date.
        ways = [whole, columns["time"]]
        whole = max(ways, key=lambda one: (as_iso(one.plain[:50], written, 2000) != "").sum())
    return {"time": _formatted(table, whole, written)}


def _formatted(table: Table, column: Column, written: str) -> Column:
    """In ISO 8601. The rows that do not fit the format are rejected."""
    year = table.options.year or table.stated.year
    if year is None and not has_year(written):
        raise table.report.error(
            f"{column.quote(int(table.live.argmax()))} in '{column.heading}' has no year; "
            "pass --year.",
            table.first_line(table.live),
            Remedy("the year (--year)", {"year": _SUGGESTED_YEAR}),
        )
    iso = as_iso(column.plain, written, year)
    table.reject(
        column.per_row(iso == ""),
        lambda row: f"{column.quote(row)} is no time like '{written}'; check --time-format",
    )
    return replace(column, texts=iso)


def _without_fractions(table: Table, clock: Column) -> pd.Series:
    """`10.5` is half past ten, and so is `10.30`: the column as a whole shows which is meant."""
    texts = clock.texts.str.replace(",", ".")
    is_number = texts.str.fullmatch(r"\d\d?(\.\d+)?")
    fractions = set(texts[is_number].astype(float).mod(1).round(6))
    if max(fractions) < 0.6 and not fractions <= {0, 0.5}:
        if not texts[is_number].str.fullmatch(r"\d\d?\.\d\d").all():
            raise table.report.error(
                f"'{clock.heading}' could hold decimal hours, or hours and minutes; "
                "say which with --time-format, as %H or as %H.%M after the date's fields."
            )
        return clock.texts.mask(is_number, texts.str.replace(".", ":"))
    if fractions != {0}:
        table.report.note(f"Took '{clock.heading}' as decimal hours (--time-format).")
    iso = as_iso("1 " + texts, "%j %H", 2001).str.replace("2001-01-02T00", "2001-01-01T24")
    return clock.texts.mask(iso != "", iso.str[len("2001-01-01T") :])


def _date(table: Table) -> Column | None:
    columns = table.columns
    date = columns.get("date")
    is_day_of_month = date and _mostly(date, r"\d\d?(\.0+)?")
    if date and is_day_of_month and {"year", "month"} <= columns.keys():
        parts = (columns["year"], columns["month"], date)
        return joined("{}-{}-{}", *map(_whole_numbers, parts))
    has_whole_time = "time" in columns and _has_date(columns["time"])
    if "doy" in columns and (date is None or is_day_of_month) and not has_whole_time:
        if "year" in columns:
            return _formatted(table, _spaced([columns["year"], columns["doy"]]), "%Y %j")
        return _formatted(table, columns["doy"], "%j")
    return date


def _clock(table: Table) -> Column:
    columns = table.columns
    clock, other = columns["time"], columns.get("other_time")
    if other and _mostly(clock, r"\d\d?:[\d:]+") and _mostly(other, r"\d\d?:[\d:]+"):
        raise table.report.error(
            f"the date could go with '{clock.heading}' or '{other.heading}'; "
            "choose with --time-column.",
            remedy=Remedy("the time's column (--time-column)", {"time_column": clock.heading}),
        )
    minute = columns.get("minute")
    if minute and _mostly(clock, r"\d\d?(\.0+)?") and _mostly(minute, r"[0-5]?\d(\.0+)?"):
        clock, minute = _whole_numbers(clock), _whole_numbers(minute)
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
