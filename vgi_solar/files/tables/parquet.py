"""The rows of a Parquet file, as the text that a clean CSV file would have."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from vgi_solar.files.tables.sheets import HEAD_ROWS, Sheet
from vgi_solar.files.tables.source import Source
from vgi_solar.files.tables.typed import as_texts, typed_sheet

MAGIC = b"PAR1"
_BATCH_ROWS = 2**18
# The bytes that a row takes once read: a time and a value at least.
_ROW_BYTES = 16
_SHORT_TEXT = 64


def parquet_sheets(source: Source) -> list[Sheet]:
    """The file as one sheet, whose header is the names of its columns."""
    with _opened(source) as file:
        fields = [one for one in file.schema_arrow if not pa.types.is_nested(one.type)]
    names = [one.name for one in fields]

    def read(indices: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        wanted = [names[index] for index in indices]
        for batch in _batches(source, rows, list(dict.fromkeys(wanted))):
            yield [batch.column(batch.schema.names.index(name)) for name in wanted]

    return [typed_sheet(names, read)] if names else []


def head_as_csv(source: Source) -> bytes:
    """The names of the columns and the first rows."""
    text = pa.BufferOutputStream()
    for batch in islice(_batches(source, HEAD_ROWS), 1):
        pyarrow.csv.write_csv(pa.table([*map(as_texts, batch.columns)], batch.schema.names), text)
    return bytes(text.getvalue())


def text_batches(source: Source) -> Iterator[list[pa.Array]]:
    """Each batch of rows as one dictionary array of text for each column."""
    for batch in _batches(source, _BATCH_ROWS):
        yield [_as_dictionary(column) for column in batch.columns]


def _batches(source: Source, rows: int, names: list[str] | None = None) -> Iterator[pa.RecordBatch]:
    """Texts come as dictionaries, so that a long one is measured before it is repeated."""
    with _opened(source) as file:
        texts = [one.name for one in file.schema_arrow if _is_text(one.type)]
    size, longest = 0, source.options.limits.line_bytes
    with _opened(source, texts) as file:
        for batch in file.iter_batches(rows, columns=names):
            for column in batch.columns:
                if not _is_text(column.type):
                    size += column.nbytes
                    continue
                lengths = pc.binary_length(column.dictionary).take(column.indices)
                if (pc.max(lengths).as_py() or 0) > longest:
                    raise source.report.error(
                        f"a cell is longer than {longest:,} bytes; leave its column out, "
                        "or raise limits.line_bytes."
                    )
                # Short texts, such as a station's code, are rightly repeated millions of times.
                size += pc.sum(lengths.filter(pc.greater(lengths, _SHORT_TEXT))).as_py() or 0
            source.check_unpacked_size(size)
            yield batch


def _is_text(kind: pa.DataType) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return kind in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


@contextmanager
def _opened(source: Source, as_dictionaries: Sequence[str] = ()) -> Iterator[pq.ParquetFile]:
    source.report.record = "row"
    with source.open() as stream:
        try:
            # Without a buffer, each column of a row group would be read whole.
            file = pq.ParquetFile(
                stream, read_dictionary=as_dictionaries, buffer_size=2**20, pre_buffer=False
            )
            groups = (file.metadata.row_group(at) for at in range(file.num_row_groups))
            unpacked = sum(group.total_byte_size for group in groups)
            source.check_unpacked_size(max(unpacked, file.metadata.num_rows * _ROW_BYTES))
            yield file
        except (pa.ArrowException, OSError):
            raise source.report.error("this Parquet file is damaged; copy it again.") from None


def _as_dictionary(column: pa.Array) -> pa.DictionaryArray:
    """Only the distinct values are converted."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    try:
        encoded = column.dictionary_encode(null_encoding="encode")
    except pa.ArrowNotImplementedError:
        return as_texts(column).dictionary_encode()
    return pa.DictionaryArray.from_arrays(encoded.indices, as_texts(encoded.dictionary))
