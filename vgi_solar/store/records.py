"""Read one station's readings and estimates as arrays."""

from collections.abc import Iterable
from itertools import chain
from typing import Any, cast

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import DAY, Floats
from vgi_solar.errors import InputError
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.store import schema
from vgi_solar.store.bulk import read_frame

# Before any time, and within 64 bits with room to subtract.
ALWAYS = -(2**62)
_COMPONENTS_ROW = np.dtype([("start", "i8"), ("end", "i8"), *((name, "f8") for name in COMPONENTS)])


def components_of(connection: sa.Connection, station_id: int) -> pd.DataFrame:
    """`start` and `end` in Unix seconds, and `ghi`, `dni` and `dhi`, in time order."""
    table = schema.readings
    query = sa.select(*table.c["start", "end", *COMPONENTS]).where(table.c.station_id == station_id)
    with connection.execute(query.order_by(table.c.start, table.c.end)) as result:
        return pd.DataFrame(np.fromiter(cast(Iterable[Any], result.cursor), _COMPONENTS_ROW))


def readings_of(connection: sa.Connection, station_id: int, since: int = ALWAYS) -> TimeSeries:
    table = schema.readings
    own = (table.c.station_id == station_id) & (table.c.start >= since)
    return _record(connection, table, own & table.c.ghi.is_not(None))


def estimates_of(
    connection: sa.Connection,
    station_id: int,
    product_id: int,
    min_reliability: float,
    since: int = ALWAYS,
) -> tuple[TimeSeries, TimeSeries]:
    """All of them, and those reliable enough."""
    table = schema.estimates
    own = (table.c.station_id == station_id) & (table.c.start >= since)
    own &= table.c.product_id == product_id
    estimates = _record(connection, table, own)
    doubtful = sa.select(table.c.start, table.c.end).where(
        own, table.c.reliability < min_reliability
    )
    start, end = _columns(connection, doubtful).astype(np.int64)
    if not start.size:
        return estimates, estimates
    listed = pd.MultiIndex.from_arrays([estimates.start, estimates.end])
    return estimates, estimates[~listed.isin(pd.MultiIndex.from_arrays([start, end]))]


def products_held(connection: sa.Connection, chosen: str | None) -> pd.DataFrame:
    """`station_id`, `product_id` and `product`: the chosen first, then its network's commonest."""
    estimates, products, stations = schema.estimates, schema.products, schema.stations
    own = (estimates.c.station_id == stations.c.id) & (estimates.c.product_id == products.c.id)
    n: sa.ColumnElement[int] = sa.select(sa.func.count()).where(own).scalar_subquery()
    if connection.scalar(sa.select(sa.func.count()).select_from(products)) == 1:
        # With no choice to make, a count of every row would be wasted.
        n = sa.case((sa.exists().where(own), 1), else_=0)
    keys = stations.c.id.label("station_id"), products.c.id.label("product_id")
    query = sa.select(*keys, n.label("n"), products.c.product, stations.c.network)
    held = read_frame(connection, query.select_from(stations.join(products, sa.true())))
    held = held[held["n"] > 0]
    held["is_chosen"] = held["product"] == (chosen or "").strip().lower()
    if chosen is not None and not held["is_chosen"].any():
        known = ", ".join(sorted(set(held["product"]))) or "none"
        raise InputError(f"There is no product '{chosen}' (stored: {known}); correct --product.")
    held["n"] = held.groupby(["network", "product"])["n"].transform("sum")
    held = held.sort_values(["is_chosen", "n", "product_id"], ascending=[False, False, True])
    return held[["station_id", "product_id", "product", "is_chosen"]]


def days_held(connection: sa.Connection) -> dict[int, float]:
    """By station id, the days from its first reading to its last."""
    start, stations = schema.readings.c.start, schema.stations
    own = sa.select(start).where(schema.readings.c.station_id == stations.c.id).limit(1)
    ends = (own.order_by(order).scalar_subquery() for order in (start, start.desc()))
    spans = connection.execute(sa.select(stations.c.id, *ends))
    return {key: (last - first) / DAY for key, first, last in spans if first is not None}


def _record(connection: sa.Connection, table: sa.Table, rows: sa.ColumnElement[bool]) -> TimeSeries:
    query = sa.select(table.c.start, table.c.end, table.c.ghi).where(rows)
    start, end, ghi = _columns(connection, query)
    return TimeSeries.of(start.astype(np.int64), end.astype(np.int64), ghi.copy())


def _columns(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> Floats:
    """Straight from the driver. A float holds any time exactly."""
    with connection.execute(query) as result:
        cells = np.fromiter(chain.from_iterable(cast(Iterable[Any], result.cursor)), float)
    return cells.reshape(-1, len(query.selected_columns)).T
