"""What every kind of file is reduced to before its header is found: rows of text."""

import csv
import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from vgi_solar.files.tables.outline import Outline, outline_of
from vgi_solar.files.tables.outline import Row as Row

# Many records: their numbers, and a list of cells for each.
Batch = tuple[NDArray[np.int64], pa.ListArray]

# CAMS, with the longest preamble known, takes about 70 lines.
HEAD_ROWS = 200
# Few, because the garbage collector revisits every row's list for as long as it lives.
_BATCH_ROWS = 2000


@dataclass(frozen=True)
class Sheet:
    """One way to see a file as rows. The header is somewhere in `head`."""

    head: list[Row]
    batches_after: Callable[[int], Iterator[Batch]]
    title: str = ""
    delimiter: str | None = None
    # Whether a row must have every cell, since a blank one would move those after it.
    is_strict: bool = False
    # As in `Report`.
    per_line: int = 1
    # For a file kept by column: all its rows, with only the columns at some indices.
    batches_of: Callable[[Sequence[int]], Iterator[Batch]] | None = None

    @cached_property
    def outline(self) -> Outline | None:
        return outline_of(self.head)

    @cached_property
    def text(self) -> str:
        """The first rows, with semicolons between their cells."""
        return "\n".join(";".join(cell.strip() for cell in cells) for _, cells in self.head)


def in_batches(rows: Iterator[Row]) -> Iterator[Batch]:
    while batch := list(islice(rows, _BATCH_ROWS)):
        numbers, cells = zip(*batch, strict=True)
        yield np.array(numbers, np.int64), pa.array(cells, pa.list_(pa.string()))


def with_unpacked(sheets: list[Sheet]) -> list[Sheet]:
    """A spreadsheet that expects another delimiter puts each whole line in one cell."""
    views = list(sheets)
    for sheet in sheets:
        whole = [cells[0] for _, cells in sheet.head if cells and not any(cells[1:])]
        for inner in ",;":
            if sheet.delimiter not in (inner, " ") and any(inner in line for line in whole):
                view = _unpacked(sheet, inner)
                is_new = all(view.head != one.head or view.title != one.title for one in views)
                views += [view] * is_new
    return views


def _unpacked(sheet: Sheet, inner: str) -> Sheet:
    outer = sheet.delimiter or ","

    def split(line: str) -> list[str]:
        return next(csv.reader([" ".join(line.splitlines())], delimiter=inner), [])

    def batches_after(skip: int) -> Iterator[Batch]:
        for numbers, rows in sheet.batches_after(skip):
            lines = pc.utf8_rtrim(pc.binary_join(rows, outer), outer)
            if pc.any(pc.match_substring(lines, '"')).as_py():
                yield numbers, pa.array(map(split, lines.to_pylist()), pa.list_(pa.string()))
            else:
                yield numbers, pc.split_pattern(lines, inner)

    head = [(number, split(outer.join(cells).rstrip(outer))) for number, cells in sheet.head]
    return Sheet(head, batches_after, sheet.title, inner)


def as_text(value: object) -> str:
    """A typed cell as it would be written in a clean text file."""
    match value:
        case None:
            return ""
        case float() if value != value:
            return ""
        case float() if value.is_integer():
            return str(int(value))
        case float() if len(str(value).partition(".")[2]) == 3:
            return f"{value}e0"  # which, unlike 1.234, cannot be taken for thousands
        case dt.timedelta():  # how Excel holds 24:00
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
        case _:
            return str(value)
