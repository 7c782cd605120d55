"""Move frames in and out of tables."""

from typing import Any

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from vgi_solar.store.column_types import Shape

_BATCH_ROWS = 50_000


def read_frame(connection: sa.Connection, query: sa.Select) -> pd.DataFrame:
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
    if any(isinstance(table.c[name].type, Shape) for name in names):
        records = [dict(zip(names, row, strict=True)) for row in _tuples(frame, names)]
        return connection.execute(statement, records).rowcount

    # Straight to the driver, which spares a dictionary for each of millions of rows.
    compiled: Any = statement.compile(connection, column_keys=names, for_executemany=True)

    affected = 0
    for start in range(0, len(frame), _BATCH_ROWS):
        batch = _tuples(frame.iloc[start : start + _BATCH_ROWS], compiled.positiontup)
        affected += connection.exec_driver_sql(str(compiled), batch).rowcount
    return affected


def _tuples(frame: pd.DataFrame, names: list[str]) -> list[tuple[Any, ...]]:
    columns = (frame[name].to_numpy(object, na_value=None).tolist() for name in names)
    return list(zip(*columns, strict=True))
