"""Move frames in and out of tables."""

import re
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from vgi_solar.store.column_types import CalendarTime, Shape

_BATCH_ROWS = 50_000
# Times the widest table, this stays well under SQLite's 32,766 parameters.
_STATEMENT_ROWS = 500
_NO_HEADER = pyarrow.csv.WriteOptions(include_header=False)


def read_frame(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> pd.DataFrame:
    result = connection.execute(query)
    return pd.DataFrame(result.all(), columns=list(result.keys()))


def insert_for(connection: sa.Connection, table: sa.Table) -> Any:
    """An INSERT that offers ON CONFLICT, which both databases spell alike."""
    return (postgresql if connection.dialect.name == "postgresql" else sqlite).insert(table)


def write_frame(connection: sa.Connection, statement: sa.Insert, frame: pd.DataFrame) -> int:
    """Run an INSERT on the frame's columns that the table has. Returns the rows it affected."""
    table = statement.table
    names = [name for name in frame.columns if name in table.c]
    if frame.empty:
        return 0
    if any(isinstance(table.c[name].type, Shape | CalendarTime | sa.LargeBinary) for name in names):
        rows = zip(*(_cells(frame[name]) for name in names), strict=True)
        connection.execute(statement, [dict(zip(names, row, strict=True)) for row in rows])
        return len(frame)

    compiled: Any = statement.compile(connection, column_keys=names, for_executemany=True)
    head, row, tail = re.split(r" VALUES (\([^)]*\))", str(compiled))
    frame = frame[compiled.positiontup]
    if len(frame) <= _STATEMENT_ROWS:
        sql = f"{head} VALUES {','.join([row] * len(frame))}{tail}"
        return connection.exec_driver_sql(sql, tuple(_row_by_row(frame))).rowcount
    if connection.dialect.name == "postgresql":
        return _copy(connection, table, head, tail, frame)
    batches = (frame.iloc[at : at + _BATCH_ROWS] for at in range(0, len(frame), _BATCH_ROWS))
    return sum(_insert_many(connection, head, tail, batch) for batch in batches)


def _insert_many(connection: sa.Connection, head: str, tail: str, frame: pd.DataFrame) -> int:
    """SQLite's cost is in each statement and each value bound, so there are few of both."""
    # A failure undoes the whole transaction, so a statement needs no journal to undo itself.
    head = head.replace("INSERT", "INSERT OR FAIL", 1)
    bound: list[str] = []
    selected = []
    for name, column in frame.items():
        values = column.to_numpy() if column.dtype == np.int64 else None
        if name == "end" and "start" in bound and (step := _constant(values, frame["start"])):
            selected.append(f"column{bound.index('start') + 1} + {step}")
        elif name == "station_id" and (station_id := _constant(values, 0)):
            selected.append(str(station_id))
        else:
            bound.append(name)
            selected.append(f"column{len(bound)}")

    cells, affected = _row_by_row(frame[bound]), 0
    size = _STATEMENT_ROWS * len(bound)
    groups = [tuple(cells[at : at + size]) for at in range(0, len(cells), size)]
    for length, alike in groupby(groups, len):
        rows = ",".join([f"({','.join('?' * len(bound))})"] * (length // len(bound)))
        # Without a WHERE, SQLite would take ON CONFLICT for a join's.
        sql = f"{head} SELECT {', '.join(selected)} FROM (VALUES {rows}) WHERE true{tail}"
        affected += connection.exec_driver_sql(sql, list(alike)).rowcount
    return affected


def _constant(values: Any, less: Any) -> int | None:
    if values is None:
        return None
    differences = values - np.asarray(less)
    return int(differences[0]) if (differences == differences[0]).all() else None


def _row_by_row(frame: pd.DataFrame) -> list[Any]:
    cells: list[Any] = [None] * frame.size
    for at, (_, column) in enumerate(frame.items()):
        cells[at :: frame.shape[1]] = _cells(column)
    return cells


def _copy(
    connection: sa.Connection, table: sa.TableClause, head: str, tail: str, frame: pd.DataFrame
) -> int:
    """COPY knows no ON CONFLICT, so such rows go through a temporary table."""
    import psycopg

    quote = connection.dialect.identifier_preparer.quote
    columns, target = ", ".join(map(quote, frame.columns)), quote(table.name)
    if tail:
        connection.exec_driver_sql(
            f"CREATE TEMPORARY TABLE incoming AS SELECT {columns} FROM {target} WITH NO DATA"
        )
    sql = f"COPY {'incoming' if tail else target} ({columns}) FROM STDIN (FORMAT csv)"
    kinds = {int: pa.int64(), float: pa.float64(), bool: pa.bool_(), str: pa.string()}
    types = {name: kinds[_python_type(table.c[name].type)] for name in frame.columns}
    driver: Any = connection.connection.driver_connection
    try:
        with driver.cursor() as cursor, cursor.copy(sql) as copy:
            for start in range(0, len(frame), _BATCH_ROWS):
                batch = frame.iloc[start : start + _BATCH_ROWS]
                arrays = {n: pa.array(c, from_pandas=True).cast(types[n]) for n, c in batch.items()}
                text = pa.BufferOutputStream()
                # Texts are quoted and nulls are bare, which is how COPY tells them apart.
                pyarrow.csv.write_csv(pa.table(arrays), text, _NO_HEADER)
                copy.write(text.getvalue().to_pybytes())
    except psycopg.Error as error:
        raise sa.exc.DBAPIError.instance(sql, None, error, psycopg.Error) from error
    if not tail:
        return len(frame)
    affected = connection.exec_driver_sql(f"{head} SELECT * FROM incoming{tail}").rowcount
    connection.exec_driver_sql("DROP TABLE incoming")
    return affected


def _python_type(kind: sa.types.TypeEngine[Any]) -> type:
    return (kind.impl_instance if isinstance(kind, sa.TypeDecorator) else kind).python_type


def _cells(column: pd.Series) -> list[Any]:
    """Python values, with None for what is missing."""
    if column.dtype.kind in "iuf" and not column.hasnans:
        return column.tolist()
    return column.to_numpy(object, na_value=None).tolist()
