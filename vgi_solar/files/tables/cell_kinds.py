"""What a cell looks like, before it is parsed."""

import re
from collections.abc import Sequence

NUMBER = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?", re.I)
CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.]\d+)?)? ?([ap]m?|utc|z)?", re.I)
DATE = re.compile(r"\d{1,4}[-/.](\d\d?|[a-z]{3})[-/.]\d{1,4}|(19|20)\d\d[01]\d[0-3]\d", re.I)
# A date with its time of day, in one cell.
STAMP = re.compile(
    r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}[t_ ,]+\d\d?:\d\d[\d:.]*[-+\w:. ]{0,12}"
    r"|(19|20)\d\d[01]\d[0-3]\d[t_ :]?[0-2]\d(:?[0-5]\d){0,2}z?"
    r"|[\w ,.]*[a-z]{3}[\w ,.]*\d{4},? \d\d?:\d\d[-+\w:. ]{0,16}",
    re.I,
)
# Seconds since 1970, from 2001 to 2033, or as many milli-, micro- or nanoseconds.
UNIX_TIME = re.compile(r"1\d{9}(\.\d+|(\d{3}){0,3})")
_NO_VALUE = re.compile(r"[-.?]*|nan?|n/a|null|none", re.I)
_WITH_UNIT = re.compile(r"-?[\d.,]+ ?(°|%|k?w/m|k?lu?x).{0,3}", re.I)
# Longer than any number or time, and a bound on the patterns' work.
_LONGEST = 48


def is_time(cell: str) -> bool:
    """Whether a cell is a date, a time of day, or both."""
    cell = cell.strip()
    return len(cell) <= _LONGEST and any(one.fullmatch(cell) for one in (STAMP, CLOCK, DATE))


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a time."""
    cell = cell.strip()
    return bool(NUMBER.fullmatch(cell) or _WITH_UNIT.fullmatch(cell)) or is_time(cell)


def is_word(cell: str) -> bool:
    """Whether a cell is neither a value nor a mark for a missing one."""
    return not (is_value(cell) or _NO_VALUE.fullmatch(cell.strip()))


def is_data(cells: Sequence[str]) -> bool:
    """Whether a row is mostly values, or holds a time and a number."""
    values = [cell for cell in cells if is_value(cell)]
    if len(values) < 2:
        return False
    has_time = any(is_time(cell) or UNIX_TIME.fullmatch(cell) for cell in values)
    return has_time or len(values) > sum(map(is_word, cells))


def mostly(cells: Sequence[str], pattern: re.Pattern[str]) -> bool:
    """Whether most of the cells fit a pattern."""
    fitting = sum(len(cell) <= _LONGEST and bool(pattern.fullmatch(cell)) for cell in cells)
    return fitting > len(cells) / 2
