"""Where a sheet's rows of data start, and which row heads them, whatever the headings say."""

import re
from collections import Counter
from dataclasses import dataclass

from vgi_solar.files.tables.cell_kinds import is_data, is_time, is_value, is_word

# The number of the line or row where a record ends, and its cells.
Row = tuple[int, list[str]]

# What loggers write under their headings: a unit, or how the column was made.
_LABEL = re.compile(r"-*|[(\[].*|.*(/m|m\^?-?[2²]|[°%]).*|deg ?\w?|ts|rn|avg|smp|tot", re.I)
_MOST_LABEL_ROWS = 2


@dataclass(frozen=True)
class Outline:
    # With no header in the file, its columns are called `column 1` and so on.
    header: Row
    has_header: bool
    # The rows between the header and the data, such as one of units.
    labels: list[list[str]]
    rows: list[list[str]]

    def column(self, index: int) -> list[str]:
        """A column's first cells, without the blank ones."""
        return [cell for row in self.rows if index < len(row) and (cell := row[index].strip())]


def outline_of(head: list[Row]) -> Outline | None:
    """The outline of a sheet from its first rows; None if none of them looks like data."""
    filled = [row for row in head if "".join(row[1]).strip()]
    data = [at for at, (_, cells) in enumerate(filled) if is_data(cells)]
    if not data:
        return None
    width = Counter(len(filled[at][1]) for at in data).most_common(1)[0][0]
    first = next(at for at in data if len(filled[at][1]) == width)
    while first and _starts_alike(filled[first - 1][1], filled[first][1]):
        first -= 1
    if first + 1 in data and _heads(filled[first][1], filled[first + 1][1]):
        first += 1
    rows = [cells for _, cells in filled[first:] if any(map(is_value, cells))]

    top = first - 1
    while top > 0 and first - top <= _MOST_LABEL_ROWS and _is_labels(filled[top][1]):
        top -= 1
    # R writes no heading above its row names.
    if top >= 0 and _width(filled[top][1]) >= max(_width(rows[0]) - 1, 2):
        return Outline(filled[top], True, [cells for _, cells in filled[top + 1 : first]], rows)
    return Outline((filled[first][0] - 1, numbered(width)), False, [], rows)


def numbered(width: int) -> list[str]:
    """Headings for columns that have none."""
    return [f"column {number}" for number in range(1, width + 1)]


def _width(cells: list[str]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if cell.strip()), default=0)


def _starts_alike(cells: list[str], below: list[str]) -> bool:
    """A row of data that is short, or has no values, still starts like the one below it."""
    shape, shape_below = (re.sub(r"\d+", "9", row[0].strip()) for row in (cells, below))
    is_plain_row = is_time(cells[0]) or not any(map(is_word, cells))
    return shape == shape_below and is_value(cells[0]) and is_plain_row


def _heads(cells: list[str], below: list[str]) -> bool:
    """Headings may be numbers, such as stations' codes, but the time's heading is a word."""
    has_word = any(is_word(a) and is_value(b) for a, b in zip(cells, below, strict=False))
    return has_word and not any(
        is_time(a) and is_time(b) for a, b in zip(cells, below, strict=False)
    )


def _is_labels(cells: list[str]) -> bool:
    labels = sum(bool(_LABEL.fullmatch(cell.strip())) for cell in cells)
    return labels > len(cells) / 2 and bool(_LABEL.fullmatch(cells[0].strip()))
