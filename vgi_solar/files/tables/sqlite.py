"""The tables of an SQLite database, which is only ever read."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import pyarrow as pa

from vgi_solar.files.tables.sheets import Sheet, as_text
from vgi_solar.files.tables.source import Source
from vgi_solar.files.tables.typed import typed_sheet

MAGIC = b"SQLite format 3\0"
# Byte 18 of the header is 2 in a database with a write-ahead log.
_WAL_BYTE, _WAL = 18, b"\2"
_SCHEMA_BYTES = 2**16
# Views and virtual tables are left out: they run the file's own SQL, which need never end.
_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"


def is_geopackage(source: Source) -> bool:
    """Whether a database is a GeoPackage or, by its schema, a SpatiaLite one."""
    with source.open() as stream:
        head = stream.read(_SCHEMA_BYTES)
    # The header's application id is GPKG, or GP10 or GP11 in early versions.
    return head[68:70] == b"GP" or b"geometry_columns" in head


@contextmanager
def sqlite_sheets(source: Source) -> Iterator[list[Sheet]]:
    """A sheet for each table. They are read as their rows are asked for, inside the block."""
    source.report.record = "row"
    with source.as_path() as path:
        try:
            with closing(sqlite3.connect(_read_only(path), uri=True)) as database:
                database.text_factory = partial(bytes.decode, errors="replace")
                names = [name for (name,) in database.execute(_TABLES)]
                database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, source.options.limits.line_bytes)
                yield [_sheet(source, database, name) for name in names]
        except sqlite3.DataError:
            raise source.report.error(
                f"a cell is longer than {source.options.limits.line_bytes:,} bytes; "
                "export the table as CSV, or raise limits.line_bytes."
            ) from None
        except sqlite3.Error as error:
            raise source.report.error(
                f"this SQLite database cannot be read ({error}); stop the program that writes "
                "it, and copy it again."
            ) from None


def _read_only(path: Path) -> str:
    with path.open("rb") as stream:
        uses_log = stream.read(_WAL_BYTE + 1)[_WAL_BYTE:] == _WAL
    # Even a reader creates the log beside a database that has none, unless told not to look.
    is_idle = uses_log and not path.with_name(f"{path.name}-wal").exists()
    return f"{path.resolve().as_uri()}?mode=ro&immutable={int(is_idle)}"


def _sheet(source: Source, database: sqlite3.Connection, table: str) -> Sheet:
    described = database.execute("SELECT name, type FROM pragma_table_info(?)", [table]).fetchall()
    names = [name for name, _ in described]
    selected = ["NULL" if kind.upper() == "BLOB" else _quoted(name) for name, kind in described]

    def read(indices: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        listed = ", ".join(selected[index] for index in indices)
        cursor, size = database.execute(f"SELECT {listed} FROM {_quoted(table)}"), 0
        while batch := cursor.fetchmany(min(rows, 1000)):
            columns = [pa.array(map(as_text, one), pa.string()) for one in zip(*batch, strict=True)]
            # A column's default is stored once, and returned for every row.
            size += sum(column.nbytes for column in columns)
            source.check_unpacked_size(size)
            yield columns

    return typed_sheet(names, read, table)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
