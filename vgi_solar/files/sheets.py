"""What every kind of file is reduced to before its header is found: rows of text."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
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


def as_text(value: object) -> str:
    """A typed cell as it would be written in a clean text file."""
    match value:
        case None:
            return ""
        case float() if value != value:
            return ""
        case float() if value.is_integer():
            return str(int(value))
        case dt.timedelta():  # how Excel holds 24:00
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
        case _:
            return str(value)
