"""Read one station's readings and estimates as arrays."""

from collections.abc import Iterable
from typing import Any, cast

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar.errors import InputError
from vgi_solar.frames import COMPONENTS
from vgi_solar.store import schema
from vgi_solar.store.bulk import read_frame
from vgi_solar.validation.resample import Record

_ROW = np.dtype([("start", "i8"), ("end", "i8"), ("ghi", "f8"), ("reliability", "f8")])
_COMPONENTS_ROW = np.dtype([("start", "i8"), ("end", "i8"), *((name, "f8") for name in COMPONENTS)])


def components_of(connection: sa.Connection, station_id: int) -> pd.DataFrame:
    """`start` and `end` in Unix seconds, and `ghi`, `dni` and `dhi`, in time order."""
    table = schema.readings
    query = sa.select(*table.c["start", "end", *COMPONENTS]).where(table.c.station_id == station_id)
    with connection.execute(query.order_by(table.c.start, table.c.end)) as result:
        return pd.DataFrame(np.fromiter(cast(Iterable[Any], result.cursor), _COMPONENTS_ROW))


def readings_of(connection: sa.Connection, station_id: int) -> Record:
    readings = schema.readings
    rows = _rows(
        connection, readings, station_id, sa.literal_column("1"), readings.c.ghi.is_not(None)
    )
    return _record(rows)


def estimates_of(
    connection: sa.Connection, station_id: int, product_id: int, min_reliability: float
) -> tuple[Record, Record]:
    """All of them, and those reliable enough."""
    table = schema.estimates
    rows = _rows(
        connection, table, station_id, table.c.reliability, table.c.product_id == product_id
    )
    return _record(rows), _record(rows[rows["reliability"] >= min_reliability])


def products_held(connection: sa.Connection, chosen: str | None) -> pd.DataFrame:
    """`station_id`, `product_id` and `product`: the chosen first, then its network's commonest."""
    estimates, products, stations = schema.estimates, schema.products, schema.stations
    keys = [estimates.c.station_id, estimates.c.product_id]
    counts = sa.select(*keys, sa.func.count().label("n")).group_by(*keys).subquery()
    query = sa.select(counts, products.c.product, stations.c.network).select_from(
        counts.join(products).join(stations)
    )
    held = read_frame(connection, query)
    held["is_chosen"] = held["product"] == (chosen or "").strip().lower()
    if chosen is not None and not held["is_chosen"].any():
        known = ", ".join(sorted(set(held["product"]))) or "none"
        raise InputError(f"There is no product '{chosen}' (stored: {known}); correct --product.")
    held["n"] = held.groupby(["network", "product"])["n"].transform("sum")
    held = held.sort_values(["is_chosen", "n", "product_id"], ascending=[False, False, True])
    return held[["station_id", "product_id", "product", "is_chosen"]]


def _rows(
    connection: sa.Connection,
    table: sa.Table,
    station_id: int,
    reliability: sa.ColumnElement[float],
    condition: sa.ColumnElement[bool],
) -> np.ndarray:
    query = sa.select(table.c.start, table.c.end, table.c.ghi, reliability)
    with connection.execute(query.where(table.c.station_id == station_id, condition)) as result:
        return np.fromiter(cast(Iterable[Any], result.cursor), _ROW)


def _record(rows: np.ndarray) -> Record:
    return Record.of(rows["start"], rows["end"], rows["ghi"])
