"""Dates and times as they are written, before any time zone is applied."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from vgi_solar import clock
from vgi_solar.clock import DAY, HOUR, MINUTE, Floats, Mask
from vgi_solar.files.report import Remedy
from vgi_solar.files.tables.table import Column, Table

_DATE_TIME = (
    r"^(?P<first>\d{1,4})(?P<mark>[-/.])(?P<second>\d{1,2})[-/.](?P<third>\d{4}|\d{1,2})"
    r"(?:[t_ ,]+(?P<hour>\d{1,2})(?::(?P<minute>\d\d)(?::(?P<seconds>\d\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])(?:\.? ?m\.?)?|h)?"
    r" ?(?P<zone>z|utc|gmt|cet|cest|wet|west)?"
    r" ?(?:(?P<sign>[+-])(?P<offset_h>1[0-4]|0?\d):?(?P<offset_min>[0-5]\d)?)?)?$"
)
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2}
_COMPACT = r"^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)"
_MONTHS = [
    "jan|ene",
    "feb",
    "mar",
    "apr|abr",
    "may",
    "jun",
    "jul",
    "aug|ago",
    "sep|set",
    "oct",
    "nov",
    "dec|dic",
]
MONTH_NUMBERS = {name: n for n, names in enumerate(_MONTHS, 1) for name in names.split("|")}
_NAMED_MONTH = (
    re.compile(
        r"(?P<day>\d\d?)(?: de |[-/. ]*)(?P<month>[a-z]{3,})"
        r"(?: de |[-/., ]*)(?P<year>\d{4}|\d\d)\b"
    ),
    re.compile(r"(?P<month>[a-z]{3,})\.? (?P<day>\d\d?),? (?P<year>\d{4})"),
)
# Outside these years a stamp is a typing error, or a logger's default.
_YEARS = (1900, 2099)
# No file of measurements or forecasts reaches further ahead.
_FORECAST_S = 30 * DAY
# POSIX's pivot for two-digit years.
_FIRST_SHORT_YEAR = 69
# A count of days from 1982 to 2091.
EXCEL_DAY = r"[3-6]\d{4}"
EXCEL_DAY_OF_1970 = 25_569
_ADVICE = "write it like 2024-06-30 14:15, or describe it with --time-format"
_LACKS_ORDER = "the order of day and month (--date-order)"
_ORDER_IN_HEADING = {"dmy": r"\bdd\Wmm\Wyy", "mdy": r"\bmm\Wdd\Wyy", "ymd": r"\byy\Wmm\Wdd"}


@dataclass(frozen=True)
class Stamps:
    """For each row, the time as written, in seconds since 1970, and the offset written beside it.

    NaN marks an unreadable stamp in `local`, and an unstated offset in `offset`.
    """

    local: Floats
    offset: Floats
    has_clock: bool


def read_stamps(table: Table, column: Column) -> Stamps:
    """Parse a column of date-times, rejecting the rows where that fails."""
    texts = _in_one_form(column.plain)
    parts = extract(texts, _DATE_TIME)
    local = _dates(parts, table, column) + _time_of_day(parts)
    offset = _offsets(parts)

    # Bare numbers: Unix seconds or their thousandths and so on, or a spreadsheet's count of days.
    for pattern, scale, origin, is_utc in (
        (r"\d{9,10}(?:\.\d+)?", 1, 0, True),
        (r"\d{12,13}", 1e-3, 0, True),
        (r"1\d{15}", 1e-6, 0, True),
        (r"1\d{18}", 1e-9, 0, True),
        (EXCEL_DAY + r"(?:[.,]\d+)?", DAY, EXCEL_DAY_OF_1970, False),
    ):
        matches = texts.str.fullmatch(pattern).to_numpy()
        local[matches] = (texts[matches].str.replace(",", ".").astype(float) - origin) * scale
        offset[matches] = 0 if is_utc else np.nan
        local[matches & (local > clock.now() + _FORECAST_S)] = np.nan  # a number of another kind

    table.reject(
        column.per_row(np.isnan(local)),
        lambda row: f"{column.quote(row)} is not a date and time; {_ADVICE}",
    )
    has_clock = bool((parts["hour"] != "").any() or np.nansum(local % DAY))
    return Stamps(column.per_row(np.rint(local)), column.per_row(offset), has_clock)


def _in_one_form(texts: pd.Series) -> pd.Series:
    """Put the date first, and rewrite compact stamps and named months as ISO 8601."""
    clock_first = texts.str.match(r"\d\d?:\d\d")
    texts = texts.mask(
        clock_first,
        texts[clock_first].str.replace(r"^([\d:]+(?: ?[ap]m)?),? (.*)", r"\2 \1", regex=True),
    )
    texts = texts.str.replace(r" ([ap]m) (\d\d?:[\d:]+)$", r" \2 \1", regex=True)
    # PVGIS writes 20240630:1415, and DWD 2024063014:15.
    texts = texts.str.replace(r"^(\d{8})(?::(\d\d)|(\d\d):)(\d\d)$", r"\1 \2\3\4", regex=True)
    digits = texts[texts.str.fullmatch(r"\d{10}")]
    # Ten digits are either an hour, yyyymmddhh, or Unix seconds; the whole column decides.
    hour = r"|([01]\d|2[0-4])$" if digits.str.fullmatch(_COMPACT + r"([01]\d|2[0-4])").all() else ""
    compact = texts.str.match(_COMPACT + rf"(?:$|[t_ ]|\d{{4}}$|\d{{6}}$|\d{{4,6}}z${hour})")
    iso = texts[compact].str.replace(_COMPACT + "[t_ ]?", r"\1-\2-\3 ", regex=True)
    iso = iso.str.replace(r" (\d\d)(\d\d)(\d\d)", r" \1:\2:\3", regex=True)
    texts = texts.mask(
        compact, iso.str.replace(r" (\d\d)(\d\d)", r" \1:\2", regex=True).str.strip()
    )

    named = texts.str.contains("|".join(MONTH_NUMBERS))
    return texts.mask(named, texts[named].map(_without_month_name).astype("str"))


def _without_month_name(text: str) -> str:
    for pattern in _NAMED_MONTH:
        match = pattern.search(text)
        is_at_start = match and not re.search(r"\d", text[: match.start()])
        if match and is_at_start and (month := MONTH_NUMBERS.get(match["month"][:3])):
            year = int(full_year(np.array(float(match["year"]))))
            return f"{year}-{month}-{match['day']}{text[match.end() :]}"
    return text


def extract(texts: pd.Series, pattern: str) -> pd.DataFrame:
    """Like `Series.str.extract` with blanks for no match, but without a Python loop."""
    groups = pc.extract_regex(pa.array(texts), pattern)
    names = [field.name for field in groups.type]
    return pd.DataFrame({name: pc.struct_field(groups, name).to_pandas() for name in names}).fillna(
        ""
    )


def number(texts: pd.Series) -> Floats:
    return texts.mask(texts == "").astype("double[pyarrow]").to_numpy(float, na_value=np.nan)


def full_year(year: Floats) -> Floats:
    return np.where(year < 100, year + np.where(year < _FIRST_SHORT_YEAR, 2000, 1900), year)


def _dates(parts: pd.DataFrame, table: Table, column: Column) -> Floats:
    first, second, third = (number(parts[name]) for name in ("first", "second", "third"))
    year_first = (parts["first"].str.len() > 2).to_numpy()
    year_first_date = midnight(first, second, third)
    year = np.where(parts["third"].str.len() > 1, full_year(third), np.nan)
    ways = {
        "dmy": np.where(year_first, year_first_date, midnight(year, second, first)),
        "mdy": np.where(year_first, year_first_date, midnight(year, first, second)),
    }
    short_year_first = np.where(
        year_first, year_first_date, midnight(full_year(first), second, third)
    )
    if order := table.options.date_order or table.stated.date_order or _order_in(column.heading):
        return (ways | {"ymd": short_year_first})[order]
    has_half = bool((parts["half"] != "").any())
    is_dotted = (parts["mark"] == ".").to_numpy() & ~year_first
    # With dots the day comes first, unless the clock or the dates themselves say otherwise.
    if is_dotted.any() and not has_half and not _hints_month_first(ways, is_dotted, parts):
        ways["mdy"][is_dotted] = np.nan

    is_short = ~year_first & (third < 100)
    if is_short.any():
        # Read the wrong way round, consecutive days become consecutive years, or future ones.
        years_run = np.unique(third[is_short]).size > np.unique(first[is_short]).size
        if years_run or (np.fmin(*ways.values()) > clock.now() + _FORECAST_S)[is_short].any():
            rows = column.per_row(is_short)
            raise table.report.error(
                f"{column.quote(int(rows.argmax()))} may have its year first; "
                "pass --date-order ymd, dmy or mdy.",
                table.first_line(rows),
                Remedy(_LACKS_ORDER, {"date_order": "ymd"}),
            )
        table.report.note("Assumed that a two-digit year comes last in its date (--date-order).")
    return ways[_settle_order(ways, table, column, "mdy" if has_half else "dmy")]


def _order_in(heading: str) -> str | None:
    found = (order for order, way in _ORDER_IN_HEADING.items() if re.search(way, heading, re.I))
    return next(found, None)


def _hints_month_first(ways: dict[str, Floats], texts: Mask, parts: pd.DataFrame) -> bool:
    """By more than a typing error or, with short years, by days that only then follow on."""
    day_first, month_first = (dates[texts] for dates in ways.values())
    if np.isnan(day_first).sum() > max(np.isnan(month_first).sum(), 1):
        return True
    is_short = bool((parts["third"][texts].str.len() == 2).all())
    follows = [(np.diff(np.unique(dates)) == DAY).any() for dates in (day_first, month_first)]
    return is_short and follows == [False, True] and np.unique(day_first).size < day_first.size


def _settle_order(ways: dict[str, Floats], table: Table, column: Column, likelier: str) -> str:
    day_first, month_first = ways.values()
    proofs = {
        "dmy": column.per_row(~np.isnan(day_first) & np.isnan(month_first)) & table.live,
        "mdy": column.per_row(np.isnan(day_first) & ~np.isnan(month_first)) & table.live,
    }
    proven = [order for order, rows in proofs.items() if rows.any()]
    doubtful: Mask = column.per_row(abs(day_first - month_first) > 0) & table.live
    if len(proven) == 1:
        example = column.quote(int(proofs[proven[0]].argmax()))
        table.report.note(f"Dates are {proven[0]}, as {example} shows (--date-order).")
        return proven[0]
    if not proven and (order := _unbroken_order(ways, table, column)):
        table.report.note(f"Assumed {order} dates, by which the days follow on (--date-order).")
        return order
    if proven:
        doubtful = min(proofs.values(), key=np.count_nonzero)
        fault = "has its day and month the other way round from other rows"
    elif doubtful.any():
        fault = "could have the day or the month first"
    else:
        return "dmy"
    raise table.report.error(
        f"{column.quote(int(doubtful.argmax()))} {fault}; "
        "pass --date-order dmy or --date-order mdy.",
        table.first_line(doubtful),
        None if proven else Remedy(_LACKS_ORDER, {"date_order": likelier}),
    )


def _unbroken_order(ways: dict[str, Floats], table: Table, column: Column) -> str | None:
    """A station's log, or a run of files, goes from day to day, not from month to month."""
    is_log = table.layout.signature is not None or table.files[-1] > 0
    # Monthly values have one row to a date.
    if not is_log or np.unique(ways["dmy"]).size == len(column.texts):
        return None
    next_days = {}
    for order, dates in ways.items():
        gaps: Floats = np.diff(np.unique(column.per_row(dates)[table.live]))
        next_days[order] = int((gaps == DAY).sum())
    following = [order for order, count in next_days.items() if count]
    return following[0] if len(following) == 1 else None


def midnight(year: Floats, month: Floats, day: Floats) -> Floats:
    """Seconds since 1970, or NaN for a date that no calendar has."""
    plausible = (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12)
    months = np.where(plausible, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("M8[M]")
    first, following = (m.astype("M8[D]").astype(np.int64) for m in (months, months + 1))
    exists = plausible & (day >= 1) & (day <= following - first)
    return np.where(exists, (first + day - 1) * DAY, np.nan)


def _time_of_day(parts: pd.DataFrame) -> Floats:
    hour, minute, second = (np.nan_to_num(number(parts[n])) for n in ("hour", "minute", "seconds"))
    twelve_hour = (parts["half"] != "").to_numpy()
    exists = (minute < 60) & (second < 61) & ~(twelve_hour & (hour > 12))
    hour = np.where(twelve_hour, hour % 12 + 12 * (parts["half"] == "p"), hour)
    seconds = hour * HOUR + minute * MINUTE + second
    return np.where(exists & (seconds <= DAY), seconds, np.nan)


def _offsets(parts: pd.DataFrame) -> Floats:
    size = number(parts["offset_h"]) * HOUR + np.nan_to_num(number(parts["offset_min"])) * MINUTE
    written = np.where(parts["sign"] == "-", -size, size)
    return np.where(np.isnan(written), parts["zone"].map(_ZONE_HOURS).astype(float) * HOUR, written)
