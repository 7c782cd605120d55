"""Move frames in and out of tables."""

import re
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from numpy.typing import NDArray
from sqlalchemy.dialects import postgresql, sqlite

from vgi_solar.store.column_types import CalendarTime, Shape

_BATCH_ROWS = 50_000
# Times the widest table, this stays well under SQLite's 32,766 parameters.
_STATEMENT_ROWS = 500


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
    if any(isinstance(table.c[name].type, Shape | CalendarTime) for name in names):
        records = [dict(zip(names, row, strict=True)) for row in _cells(frame, names)]
        connection.execute(statement, records)
        return len(records)

    # Straight to the driver, many rows to a statement: most of the cost is per statement.
    compiled: Any = statement.compile(connection, column_keys=names, for_executemany=True)
    head, row, tail = re.split(r"(?<= VALUES )(\([^)]*\))", str(compiled))
    affected = 0
    for start in range(0, len(frame), _BATCH_ROWS):
        cells = _cells(frame.iloc[start : start + _BATCH_ROWS], compiled.positiontup)
        for rows in np.split(cells, range(_STATEMENT_ROWS, len(cells), _STATEMENT_ROWS)):
            sql = head + ",".join([row] * len(rows)) + tail
            affected += connection.exec_driver_sql(sql, tuple(rows.ravel().tolist())).rowcount
    return affected


def _cells(frame: pd.DataFrame, names: list[str]) -> NDArray[np.object_]:
    """Python values, with None for what is missing."""
    return np.column_stack([frame[name].to_numpy(object, na_value=None) for name in names])
