"""Move many rows in and out of tables."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import Any

import pandas as pd
import sqlalchemy as sa

from vgi_solar.store.column_types import CalendarTime, Shape

# Bounds the Python objects that a frame turns into at once.
_BATCH_ROWS = 50_000


def read_frame(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> pd.DataFrame:
    """The query's rows, under its column names."""
    result = connection.execute(query)
    return pd.DataFrame(result.all(), columns=list(result.keys()))


def run_sql(connection: sa.Connection, statement: str) -> sa.CursorResult[Any]:
    """Run a statement as it is written: `%` and `:` mark no parameters."""
    return connection.exec_driver_sql(statement, execution_options={"no_parameters": True})


def insert_for(connection: sa.Connection, table: sa.Table) -> Any:
    """An INSERT that offers ON CONFLICT, which both databases spell alike."""
    if connection.dialect.name == "postgresql":
        from sqlalchemy.dialects import postgresql

        return postgresql.insert(table)
    from sqlalchemy.dialects import sqlite

    return sqlite.insert(table)


def write_frame(connection: sa.Connection, table: sa.Table, frame: pd.DataFrame) -> None:
    """Insert the frame's rows. Columns that the table lacks are ignored, and NaN becomes null."""
    names = [name for name in frame.columns if name in table.c]
    for at in range(0, len(frame), _BATCH_ROWS):
        insert_rows(connection, table, names, _rows(frame.iloc[at : at + _BATCH_ROWS], names))


def upsert_frame(connection: sa.Connection, table: sa.Table, frame: pd.DataFrame, key: str) -> None:
    """As `write_frame`, but a row whose `key` is already stored is updated."""
    if frame.empty:
        return
    names = [name for name in frame.columns if name in table.c]
    insert = insert_for(connection, table)
    updates = {name: insert.excluded[name] for name in names}
    upsert = insert.on_conflict_do_update(index_elements=[key], set_=updates)
    connection.execute(upsert, [dict(zip(names, row, strict=True)) for row in _rows(frame, names)])


def insert_rows(
    connection: sa.Connection, table: sa.Table, names: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """Insert rows of Python values into the named columns."""
    if any(isinstance(table.c[name].type, Shape | CalendarTime) for name in names):
        connection.execute(table.insert(), [dict(zip(names, row, strict=True)) for row in rows])
        return
    # The other types need no conversion, and go straight to the driver.
    into = f"{table.name} ({', '.join(map(connection.dialect.identifier_preparer.quote, names))})"
    with closing(connection.connection.cursor()) as cursor:
        if connection.dialect.name == "sqlite":
            insert = f"INSERT INTO {into} VALUES ({', '.join('?' * len(names))})"
            cursor.executemany(insert, rows)  # type: ignore[arg-type]
            return
        with cursor.copy(f"COPY {into} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)


def _rows(frame: pd.DataFrame, names: list[str]) -> Iterable[tuple[Any, ...]]:
    return zip(*(_cells(frame[name]) for name in names), strict=True)


def _cells(column: pd.Series) -> list[Any]:
    """Python values, with None for what is missing."""
    if column.dtype.kind in "iuf" and not column.hasnans:
        return column.tolist()
    return column.to_numpy(object, na_value=None).tolist()
