"""Tables with a row for each day and a column for each hour, as a row for each hour."""

import re
from collections.abc import Iterator
from functools import partial

from vgi_solar.files.tables.sheets import Batch, Row, Sheet, in_batches

# The headings that such a table is given.
HOUR, VALUE, FLAG = "hour", "hourly values", "hourly flags"

_HOUR = re.compile(r"(?:h|hr|hour|hora|he)?[ _]?(\d\d?)(?:[:.]00(?::00)?| ?h)?", re.I)
_FLAG = re.compile(r"(?:v|q|f|flag)[ _]?(\d\d?)", re.I)
# Some tables leave out the night.
_FEWEST_HOURS = 12
_HOURS_IN_A_DAY = 24
_DAYS_IN_HEAD = 8


def with_hours_as_rows(sheets: list[Sheet]) -> list[Sheet]:
    """The sheets, and another for each that has a column for each hour."""
    return sheets + [long for sheet in sheets if (long := _lengthened(sheet))]


def _lengthened(sheet: Sheet) -> Sheet | None:
    at = next((at for at, (_, cells) in enumerate(sheet.head) if _has_hours(cells)), None)
    if at is None:
        return None
    line, headings = sheet.head[at]
    hours, flags = _numbered(headings, _HOUR), _numbered(headings, _FLAG)
    others = sorted(set(range(len(headings))) - {*hours.values(), *flags.values()})
    rows = partial(_rows, others, hours, flags)

    def batches_after(_: int) -> Iterator[Batch]:
        for numbers, days in sheet.batches_after(line):
            wide = zip(numbers.tolist(), days.to_pylist(), strict=True)
            yield from in_batches(one for row in wide for one in rows(row))

    header = [headings[index] for index in others] + [HOUR, VALUE, FLAG]
    head = [(n * _HOURS_IN_A_DAY, cells) for n, cells in [*sheet.head[:at], (line, header)]]
    head += [one for row in sheet.head[at + 1 :][:_DAYS_IN_HEAD] for one in rows(row)]
    return Sheet(head, batches_after, sheet.title, sheet.delimiter, per_line=_HOURS_IN_A_DAY)


def _has_hours(cells: list[str]) -> bool:
    # A header starts with a word, so rows of numbers are passed over quickly.
    if len(cells) <= _FEWEST_HOURS or not re.match(r"\W*[^\W\d]", cells[0]):
        return False
    hours = sorted(_numbered(cells, _HOUR))
    # Beyond 24 they are days of the month, or codes.
    is_a_day = _FEWEST_HOURS <= len(hours) <= _HOURS_IN_A_DAY and hours[-1] <= _HOURS_IN_A_DAY
    return is_a_day and hours == list(range(hours[0], hours[-1] + 1))


def _numbered(headings: list[str], pattern: re.Pattern[str]) -> dict[int, int]:
    """The column of each hour."""
    matches = (pattern.fullmatch(heading.strip()) for heading in headings)
    return {int(match[1]): index for index, match in enumerate(matches) if match}


def _rows(
    others: list[int], hours: dict[int, int], flags: dict[int, int], row: Row
) -> Iterator[Row]:
    line, cells = row
    if not "".join(cells).strip():
        return
    at = dict(enumerate(cells))
    shared = [at.get(index, "") for index in others]
    for order, (hour, index) in enumerate(hours.items()):
        own = [str(hour), at.get(index, ""), at.get(flags.get(hour, -1), "")]
        yield line * _HOURS_IN_A_DAY + order, shared + own
