"""The rows of a Parquet file, as the text that a clean CSV file would have."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from vgi_solar.files.tables.sheets import HEAD_ROWS, Batch, Sheet
from vgi_solar.files.tables.source import Source

MAGIC = b"PAR1"
_BATCH_ROWS = 2**18


def parquet_sheets(source: Source) -> list[Sheet]:
    """The file as one sheet, whose header is the names of its columns."""
    with _opened(source) as file:
        names = file.schema_arrow.names
    return [Sheet([(0, names)], lambda _: _rows(source))]


def head_as_csv(source: Source) -> bytes:
    """The names of the columns and the first rows."""
    text = pa.BufferOutputStream()
    with _opened(source) as file:
        for batch in islice(file.iter_batches(HEAD_ROWS), 1):
            columns = [_as_text(column).dictionary_decode() for column in batch.columns]
            pyarrow.csv.write_csv(pa.table(columns, batch.schema.names), text)
    return bytes(text.getvalue())


def text_batches(source: Source) -> Iterator[list[pa.Array]]:
    """Each batch of rows as one dictionary array of text for each column."""
    size = 0
    with _opened(source) as file:
        for batch in file.iter_batches(_BATCH_ROWS):
            size += batch.nbytes
            source.check_size(size)
            yield [_as_text(column) for column in batch.columns]


@contextmanager
def _opened(source: Source) -> Iterator[pq.ParquetFile]:
    source.report.record = "row"
    with source.open() as stream:
        try:
            # Without a buffer, each column of a row group would be read whole.
            yield pq.ParquetFile(stream, buffer_size=2**20, pre_buffer=False)
        except (pa.ArrowException, OSError):
            raise source.report.error("this Parquet file is damaged; copy it again.") from None


def _rows(source: Source) -> Iterator[Batch]:
    done = 0
    for columns in text_batches(source):
        n, width = len(columns[0]), len(columns)
        cells = pa.concat_arrays([column.dictionary_decode() for column in columns])
        by_row = cells.take(np.arange(n * width).reshape(width, n).T.ravel())
        offsets = np.arange(n + 1, dtype=np.int32) * width
        yield done + np.arange(1, n + 1), pa.ListArray.from_arrays(offsets, by_row)
        done += n


def _as_text(column: pa.Array) -> pa.DictionaryArray:
    """Only the distinct values are converted. A null, a list or a geometry is blank."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    try:
        encoded = column.dictionary_encode(null_encoding="encode")
        distinct = encoded.dictionary
        if pa.types.is_timestamp(column.type) and column.type.tz:
            distinct = distinct.cast(pa.timestamp(column.type.unit, "UTC"))
        texts = distinct.cast(pa.string()).fill_null("")
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        return pa.repeat("", len(column)).dictionary_encode()
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        # Unlike 1.234, 1.234e0 cannot be taken for thousands.
        texts = pc.replace_substring_regex(texts, r"(\.\d{3})$", r"\1e0")
    return pa.DictionaryArray.from_arrays(encoded.indices, texts)
