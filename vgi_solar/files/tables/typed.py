"""Sheets of files that keep typed columns: Parquet, NetCDF and SQLite."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from vgi_solar.files.tables.sheets import Batch, Sheet

# Given the indices of some columns and about how many rows to a batch, yields each batch's columns.
ReadColumns = Callable[[Sequence[int], int], Iterator[list[pa.Array]]]

_HEAD_ROWS = 50
_BATCH_CELLS = 2**18


def typed_sheet(
    headings: list[str], read: ReadColumns, title: str = "", about: Sequence[str] = ()
) -> Sheet:
    """A sheet that reads only the columns asked for. `about` has lines of metadata."""

    def batches_of(indices: Sequence[int], rows: int = 0) -> Iterator[Batch]:
        done = 0
        for columns in read(indices, rows or max(_BATCH_CELLS // len(indices), 1)):
            count, width = len(columns[0]), len(columns)
            cells = pa.concat_arrays([as_texts(column) for column in columns])
            by_row = cells.take(np.arange(count * width).reshape(width, count).T.ravel())
            offsets = np.arange(count + 1, dtype=np.int32) * width
            yield done + np.arange(1, count + 1), pa.ListArray.from_arrays(offsets, by_row)
            done += count

    every = range(len(headings))
    first = next(batches_of(every, _HEAD_ROWS), None)
    rows = first[1][:_HEAD_ROWS].to_pylist() if first else []
    head = [*((-1, [line]) for line in about), (0, headings), *enumerate(rows, 1)]
    return Sheet(head, lambda _: batches_of(every), title, batches_of=batches_of)


def as_texts(column: pa.Array) -> pa.StringArray:
    """A column as a clean text file would have it. A null, a list or a geometry is blank."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_timestamp(column.type) and column.type.tz:
        column = column.cast(pa.timestamp(column.type.unit, "UTC"))
    try:
        texts = column.cast(pa.string()).fill_null("")
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        return pa.repeat("", len(column))
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        # Unlike 1.234, 1.234e0 cannot be taken for thousands.
        texts = pc.replace_substring_regex(texts, r"(\.\d{3})$", r"\1e0")
    return texts
