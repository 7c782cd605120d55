"""Write and read the collection `filled`."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import DAY, Floats
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.store import day_rows, schema
from vgi_solar.store.bulk import insert_rows
from vgi_solar.store.day_rows import DayRows
from vgi_solar.store.day_tables import ALWAYS, StoredSeries


def pack_filled(filled: TimeSeries) -> DayRows:
    """The day rows of a series with `status`, `bounds` and ``*_as_read``. A pure function.

    Methods are stored as their categories' codes, which `write_methods` names.
    """
    values = dict(filled.values)
    for name, methods in filled.status.items():
        values[f"{name}_method"] = methods.codes.astype(float)
        values[f"{name}_low"], values[f"{name}_high"] = filled.bounds[name]
    return day_rows.pack(TimeSeries(filled.start, filled.end, values))


def write_methods(connection: sa.Connection, methods: Sequence[str]) -> None:
    """Name the methods' codes. If they differ from the stored ones, fill every station anew."""
    connection.execute(schema.fill_methods.delete())
    insert_rows(connection, schema.fill_methods, ["id", "method"], enumerate(methods))


def replace_filled(
    connection: sa.Connection,
    station_id: int,
    packed: DayRows,
    sources: Collection[tuple[str, str]],
    since: int = ALWAYS,
) -> None:
    """Replace a station's rows from a UTC midnight on with those from `pack_filled`.

    `sources` are the rows of `schema.fill_sources`: each a kind and a name.
    """
    stored, table = StoredSeries(connection, schema.FILLED, station_id), schema.fill_sources
    stored.delete((since // DAY, -ALWAYS))
    stored.insert(packed)
    own = table.c.station_id == station_id
    if since != ALWAYS:
        earlier = connection.execute(sa.select(table.c.kind, table.c.name).where(own))
        sources = {*sources, *map(tuple, earlier)}
    connection.execute(table.delete().where(own))
    insert_rows(connection, table, table.c.keys(), [(station_id, *one) for one in sorted(sources)])


def filled_of(
    connection: sa.Connection, station_id: int, since: int = ALWAYS, until: int = -ALWAYS
) -> TimeSeries:
    """A station's filled series, as `pack_filled` was given it, from `since` to before `until`."""
    rows = StoredSeries(connection, schema.FILLED, station_id).read((since // DAY, until // DAY))
    rows = rows[(rows.start >= since) & (rows.start < until)]
    table = schema.fill_methods
    methods = connection.scalars(sa.select(table.c.method).order_by(table.c.id)).all()
    values: dict[str, Floats] = {}
    status, bounds = {}, {}
    for name in COMPONENTS:
        codes = np.nan_to_num(rows.values[f"{name}_method"], nan=-1).astype(int)
        if name == "ghi" or (codes >= 0).any():
            values |= {one: rows.values[one] for one in (name, f"{name}_as_read")}
            status[name] = pd.Categorical.from_codes(codes, methods)
            bounds[name] = np.array([rows.values[f"{name}_{end}"] for end in ("low", "high")])
    return rows.with_columns(values, status, bounds)
