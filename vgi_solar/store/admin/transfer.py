"""Copy a store's rows into an empty database of either kind, and check that they arrived."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import shapely
import sqlalchemy as sa

from vgi_solar.errors import StoreError
from vgi_solar.store import failures, formats
from vgi_solar.store.bulk import insert_rows
from vgi_solar.store.column_types import Shape
from vgi_solar.store.layers import saved_styles

_BATCH_ROWS = 5000
# In format 0004, one row of `pair_blocks` can hold years of a station.
_BATCH_BLOBS = 8

Rows = Sequence[Sequence[Any]]
# Called with the number of tables as each one is begun.
Progress = Callable[[int], None]


@dataclass
class _Checksum:
    """The count and checksum of rows in any order. Python's hashes agree within one process."""

    rows: int = 0
    total: int = 0

    def add(self, table: sa.Table, rows: Rows) -> None:
        if any(isinstance(column.type, Shape) for column in table.c):
            # Only PostGIS's shapes carry their SRID.
            rows = [[v.wkb if isinstance(v, shapely.Geometry) else v for v in row] for row in rows]
        self.rows += len(rows)
        self.total += sum(map(hash, map(tuple, rows)))


def transfer(
    source: sa.Connection,
    source_name: str,
    target: sa.Connection,
    format_: str,
    on_table: Progress = lambda total: None,
) -> None:
    """Give `target` the tables of the source's format, its rows and its users' styles."""
    formats.migrate(target, format_)
    stored = set(sa.inspect(target).get_table_names())  # the schema also declares views
    tables = [table for table in formats.tables_of(format_) if table.name in stored]
    for table in reversed(tables):
        target.execute(table.delete())  # the rows that a new store starts with
    for table in tables:
        on_table(len(tables))
        sent, arrived = _Checksum(), _Checksum()
        for rows in _batches_named(source, source_name, table):
            sent.add(table, rows)
            _write(target, table, rows)
        for rows in _batches(target, table):
            arrived.add(table, rows)
        if arrived != sent:
            raise StoreError(
                f"The table {table.name} did not arrive as it left ({sent.rows:,} rows sent, "
                f"{arrived.rows:,} found), so nothing was kept; check both disks and try again."
            )
        if target.dialect.name == "postgresql":
            _resume_numbering(target, table)
            target.exec_driver_sql(f"ANALYZE {table.name}")
    with failures.named(source_name, source.engine):
        styles = saved_styles.read(source)
    saved_styles.write(target, styles)


def _columns(table: sa.Table) -> list[sa.Column[Any]]:
    return [column for column in table.c if column.computed is None]


def _batches(connection: sa.Connection, table: sa.Table) -> Iterator[Rows]:
    columns: list[sa.ColumnElement[Any]] = list(_columns(table))
    if connection.dialect.name == "postgresql":
        # SQLite has no NaN, and to both it means missing.
        nan = sa.literal_column("'NaN'", sa.Double)
        columns = [sa.func.nullif(c, nan) if isinstance(c.type, sa.Double) else c for c in columns]
    size = _BATCH_BLOBS if table.name == "pair_blocks" else _BATCH_ROWS
    with connection.execute(sa.select(*columns), execution_options={"yield_per": size}) as result:
        yield from result.partitions(size)


def _batches_named(connection: sa.Connection, name: str, table: sa.Table) -> Iterator[Rows]:
    """`_batches`, with a failure to read reported under the source's name."""
    with failures.named(name, connection.engine):
        yield from _batches(connection, table)


def _write(target: sa.Connection, table: sa.Table, rows: Rows) -> None:
    driver = target.dialect.loaded_dbapi
    try:
        insert_rows(target, table, table.c.keys(), rows)
    except (sa.exc.StatementError, driver.Error) as error:
        if not isinstance(getattr(error, "orig", error), (driver.DataError, driver.IntegrityError)):
            raise
        # SQLite lets other programs store any value in any column.
        raise StoreError(
            f"The table {table.name} has a row that cannot be copied "
            f"({failures.cause_of(error)}); correct it with SQL and try again."
        ) from error


def _resume_numbering(target: sa.Connection, table: sa.Table) -> None:
    """Rows that bring their ids leave a sequence at 1. SQLite goes on from the highest."""
    for column in _columns(table):
        sequence = target.scalar(sa.select(sa.func.pg_get_serial_sequence(table.name, column.name)))
        if sequence is not None:
            following = sa.func.coalesce(sa.func.max(column), 0) + 1
            target.execute(sa.select(sa.func.setval(sequence, following, False)))
