"""Find a table's time by its values, where the headings are missing, unknown or misleading."""

import re
from collections.abc import Sequence

from vgi_solar.files.columns.time_format import is_steady
from vgi_solar.files.columns.zones import zone_in_heading
from vgi_solar.files.report import quoted
from vgi_solar.files.tables import cell_kinds
from vgi_solar.files.tables.cell_kinds import CLOCK, DATE, STAMP, UNIX_TIME, mostly
from vgi_solar.files.tables.headings import TIME_PART, Found, folded
from vgi_solar.files.tables.outline import Outline

Columns = dict[str, list[int]]

# Words in the headings of times at which something else happened.
NOT_A_STAMP = "zone zona offset sunrise sunset max min sol sun insolacion alta baja"
_ROLES = ("time", "other_time", "date", "year", "month", "doy", "minute", "half", "index")
_ZONED = re.compile(r".*\d:\d\d[\d:.]* ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)", re.I)
_WHOLE_NUMBER = re.compile(r"\d+(\.0+)?")
_YEAR = re.compile(r"(19[5-9]|20\d)\d")
_MIDNIGHT = re.compile(r".*[ T](0?0:00(:00)?|12:00(:00)? ?AM)", re.I)
# Runs of columns that loggers write a time in, the shortest first.
_RUNS = (
    "%Y %j",
    "%Y %j %H",
    "%Y %j %H%M",
    "%Y %j %H %M",
    "%Y %m %d %H",
    "%Y %m %d %H%M",
    "%Y %m %d %H %M",
)
_RUNS_WITH_YEAR_THIRD = ("%d %m %Y %H", "%m %d %Y %H", "%d %m %Y %H %M", "%m %d %Y %H %M")


def with_time(found: Columns, outline: Outline, has_zone: bool) -> Found:
    """The columns found by their headings, with those of the time corrected by their values.

    `has_zone` says that the zone of a local time is known, so that no other column is needed.
    """
    bounds = {"start", "end"} & found.keys()
    if len(bounds) == 2 or (bounds and "time" not in found):
        return Found(found)
    headings = outline.header[1]
    rest = {role: at for role, at in found.items() if role not in _ROLES}
    free = [
        at
        for at, heading in enumerate(headings)
        if not any(at in columns for columns in rest.values())
        and not set(folded(heading).split()) & set(NOT_A_STAMP.split())
    ]
    whole = [at for at in free if _is_whole(outline.column(at))]
    zoned = [at for at in whole if _is_zoned(outline.column(at), headings[at])]

    if _is_usable(found, outline, whole):
        own = next(found[role][0] for role in ("time", "date", "doy", "index") if role in found)
        if has_zone or own in zoned or zone_in_heading(headings[own]):
            return Found(found)
        chosen = [at for at in zoned if _keeps_pace(outline, at, own)][:1]
    elif not (chosen := _one_of(zoned or whole, outline)):
        return _in_parts(rest, free, outline) or Found(found)
    if not chosen:
        return Found(found)
    return Found(rest | {"time": chosen}, note=_note(chosen[:1], outline))


def format_of(columns: Sequence[int], outline: Outline) -> str | None:
    """The format of a time that is spread over these columns of numbers, if only one fits."""
    if len(outline.rows[0]) <= max(columns):
        return None
    rows = (row for row in outline.rows if len(row) > max(columns))
    texts = list(dict.fromkeys(" ".join(row[at].strip() for at in columns) for row in rows))
    # A value beside the hour must not be taken for its minute, nor an hour for a whole day.
    if len(texts) < len(outline.rows) / 2:
        return None
    runs = [run for run in _RUNS + _RUNS_WITH_YEAR_THIRD if len(run.split()) == len(columns)]
    fitting = [run for run in runs if is_steady(texts, run)]
    # Hours alone would pass for the minutes of hour 0.
    fitting = [run for run in fitting if not (run.endswith("%H%M") and run[:-2] in fitting)]
    return fitting[0] if len(fitting) == 1 else None


def _is_whole(cells: list[str]) -> bool:
    """Whether a column has dates with their times, and not just one, such as the export's."""
    is_stamp = mostly(cells, STAMP) and not all(map(_MIDNIGHT.fullmatch, cells))
    return (is_stamp or mostly(cells, UNIX_TIME)) and (len(set(cells)) > 1 or len(cells) == 1)


def _is_zoned(cells: list[str], heading: str) -> bool:
    return mostly(cells, _ZONED) or mostly(cells, UNIX_TIME) or bool(zone_in_heading(heading))


def _is_usable(found: Columns, outline: Outline, whole: list[int]) -> bool:
    """Whether the columns that the headings point to can give each row its own time."""
    cells = {role: outline.column(found[role][0]) for role in _ROLES if role in found}
    if len(found.get("time", ())) > 1:
        return False
    if any(found.get(role, [-1])[0] in whole for role in ("time", "date", "index")):
        return True
    date = cells.get("date") or cells.get("doy")
    if not date:
        # A form that only the parser knows, such as Excel's day numbers, gets its chance there.
        own = cells.get("time") or cells.get("index") or []
        is_count = mostly(own, re.compile(r"\d{1,4}(\.\d+)?"))
        return bool(own) and not (is_count or mostly(own, CLOCK) or len(set(own)) == 1)
    if mostly(date, re.compile(r"\d\d?(\.\d+)?")) and "doy" not in cells:
        parts = (cells.get(role, []) for role in ("year", "month", "date"))
        if not all(mostly(part, _WHOLE_NUMBER) for part in parts):
            return False
    is_by_station = bool({"station", "variable"} & found.keys())
    return "time" in cells or is_by_station or len(set(date)) > len(date) / 2


def _keeps_pace(outline: Outline, zoned: int, local: int) -> bool:
    """Whether two columns differ by one offset, which the time of an upload, say, would not."""
    rows = (row for row in outline.rows if len(row) > max(zoned, local))
    pairs = [(_minute(row[zoned].strip()), _minute(row[local].strip())) for row in rows]
    offsets = [(a - b) % 1440 for a, b in pairs if a is not None and b is not None]
    # Summer time may start among the rows.
    return bool(offsets) and len(set(offsets)) <= 2 and not any(one % 15 for one in offsets)


def _minute(cell: str) -> int | None:
    """Of the day."""
    if UNIX_TIME.fullmatch(cell):
        return int(cell[:10]) // 60 % 1440
    if not (clock := re.search(r"(\d\d?):(\d\d)[\d:.]* ?([ap]m)?", cell, re.I)):
        return None
    hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "pm") if clock[3] else int(clock[1])
    return hour * 60 + int(clock[2])


def _one_of(whole: list[int], outline: Outline) -> list[int]:
    """The first, if the others are the same time in other forms; else all, as a tie."""
    return whole[:1] if all(_keeps_pace(outline, at, whole[0]) for at in whole[1:]) else whole


def _in_parts(rest: Columns, free: list[int], outline: Outline) -> Found | None:
    """A date beside a time of day, or a run of numbers around a year."""
    dates = [at for at in free if mostly(outline.column(at), DATE)]
    clocks = [at for at in free if mostly(outline.column(at), CLOCK)]
    if len(dates) == len(clocks) == 1:
        return Found(rest | {"date": dates, "time": clocks}, note=_note(dates + clocks, outline))
    for year in (at for at in free if mostly(outline.column(at), _YEAR)):
        for first, length in [(year, n) for n in (2, 3, 4, 5)] + [(year - 2, n) for n in (4, 5)]:
            run = list(range(first, first + length))
            is_numbers = all(
                at in free and mostly(outline.column(at), cell_kinds.NUMBER) for at in run
            )
            if (
                is_numbers
                and _tells_rows_apart(run, outline)
                and (written := format_of(run, outline))
            ):
                parts = {f"{TIME_PART} {n}": [at] for n, at in enumerate(run)}
                return Found(rest | parts, written, _note(run, outline, written))
    if len(dates) == 1 and len(set(days := outline.column(dates[0]))) == len(days):
        return Found(rest | {"date": dates}, note=_note(dates, outline))
    return None


def _tells_rows_apart(run: list[int], outline: Outline) -> bool:
    return len({tuple(row[run[0] : run[-1] + 1]) for row in outline.rows}) == len(outline.rows)


def _note(columns: list[int], outline: Outline, written: str | None = None) -> str:
    listed = " and ".join(
        quoted(outline.header[1][at].strip() or f"column {at + 1}") for at in columns
    )
    if written:
        return f"Took the time from {listed}, as {written} (--time-column, --time-format)."
    return f"Took the time from {listed} (--time-column)."
