"""What every kind of file is reduced to before its header is found: rows of text."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

# The number of the line or row where a record ends, and its cells.
Row = tuple[int, list[str]]
# The same for many records: their numbers, and a list of cells for each.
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


def in_batches(rows: Iterator[Row]) -> Iterator[Batch]:
    while batch := list(islice(rows, _BATCH_ROWS)):
        numbers, cells = zip(*batch, strict=True)
        yield np.array(numbers, np.int64), pa.array(cells, pa.list_(pa.string()))


def with_unpacked(sheets: list[Sheet]) -> list[Sheet]:
    """A spreadsheet that expects another delimiter puts each whole line in one cell."""
    return sheets + [
        _unpacked(sheet, inner)
        for sheet in sheets
        for inner in ",;"
        if inner != sheet.delimiter
        and any(inner in cells[0] and not any(cells[1:]) for _, cells in sheet.head if cells)
    ]


def _unpacked(sheet: Sheet, inner: str) -> Sheet:
    outer = sheet.delimiter or ","

    def batches_after(skip: int) -> Iterator[Batch]:
        for numbers, rows in sheet.batches_after(skip):
            lines = pc.utf8_rtrim(pc.binary_join(rows, outer), outer)
            yield numbers, pc.split_pattern(lines, inner)

    head = [(number, outer.join(cells).rstrip(outer).split(inner)) for number, cells in sheet.head]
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
