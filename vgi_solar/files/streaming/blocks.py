"""Split a CSV or Parquet file into blocks of rows, with each column's distinct texts."""

import codecs
from collections.abc import Iterator
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from vgi_solar.files.formats import names
from vgi_solar.files.formats.registry import open_series
from vgi_solar.files.tables import parquet
from vgi_solar.files.tables.header import Header
from vgi_solar.files.tables.source import Source
from vgi_solar.files.tables.table import Cells, Table, table_of

_HEAD_BYTES, _BLOCK_BYTES = 2**16, 2**23
# Arrow gives each of its threads this much of a block.
_THREAD_BYTES = 2**21
_TEXT = pa.dictionary(pa.int32(), pa.string())

# One dictionary array of text for each column of the file.
Block = list[pa.Array]


class NotCleanError(Exception):
    """The file needs the general reader."""


def require(condition: object) -> None:
    """Decline the file unless the condition holds."""
    if not condition:
        raise NotCleanError


def head_of(source: Source) -> tuple[Header, Table]:
    """The header of a plain table, as the general reader finds it, and the first rows below it."""
    require(source.options.encoding is None)
    if source.starts_with(parquet.MAGIC):
        head = parquet.head_as_csv(source)
    else:
        with source.open() as stream:
            head = stream.read(_HEAD_BYTES) + stream.readline(_HEAD_BYTES)
    cells = open_series(replace(source, content=head))
    if not isinstance(cells, Cells) or cells.header.layout.name != names.PLAIN.name:
        raise NotCleanError
    require(cells.header.row[0] == 1)
    return cells.header, table_of([cells])


def blocks_of(source: Source, header: Header) -> Iterator[tuple[int, Block]]:
    """Every line below the header, blank ones too, with the number of each block's first."""
    if source.starts_with(parquet.MAGIC):
        line, blocks = 1, parquet.text_batches(source)
    else:
        line, blocks = 2, _csv_blocks(source, header)
    for block in blocks:
        yield line, block
        line += len(block[0])


def _csv_blocks(source: Source, header: Header) -> Iterator[Block]:
    headings = header.row[1]
    require(header.sheet.delimiter and all(heading.strip() for heading in headings[1:]))
    longest = source.options.limits.line_bytes
    with source.open() as stream:
        first = stream.readline(longest).removeprefix(codecs.BOM_UTF8)
        as_written = [column.to_pylist() for column in _split(first, header, longest)]
        require(as_written == [[heading] for heading in headings])
        while text := stream.read(_BLOCK_BYTES):
            rest = stream.readline(longest)
            require(len(rest) < longest)
            source.check_size(stream.tell())
            yield _split(text + rest, header, longest)


def _split(text: bytes, header: Header, longest_line: int) -> Block:
    numbers = [str(number) for number in range(len(header.row[1]))]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(text),
        pyarrow.csv.ReadOptions(column_names=numbers, block_size=_THREAD_BYTES),
        pyarrow.csv.ParseOptions(
            delimiter=header.sheet.delimiter, quote_char=False, ignore_empty_lines=False
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(numbers, _TEXT)),
    )
    block = [column.unify_dictionaries().combine_chunks() for column in table.columns]
    widths = [pc.max(pc.binary_length(column.dictionary)).as_py() + 1 for column in block]
    require(sum(widths) < longest_line)
    return [_unquoted(column) for column in block] if b'"' in text else block


def _unquoted(column: pa.DictionaryArray) -> pa.DictionaryArray:
    """Quotes are accepted only around a whole cell with no delimiter or line break in it."""
    require(pc.all(pc.match_substring_regex(column.dictionary, '^(?:[^"]*|"[^"]*")$')).as_py())
    return pa.DictionaryArray.from_arrays(column.indices, pc.utf8_trim(column.dictionary, '"'))
