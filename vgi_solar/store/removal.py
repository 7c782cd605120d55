"""Take back readings or estimates that were imported by mistake."""

from typing import Literal

import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import DAY
from vgi_solar.errors import InputError
from vgi_solar.frames import StationFinder, network_name
from vgi_solar.store import changes, day_rows, ingest, schema
from vgi_solar.store.bulk import read_frame
from vgi_solar.store.database import Store
from vgi_solar.store.day_tables import ALWAYS, StoredSeries


def remove_series(
    store: Store,
    kind: Literal["ground", "satellite"],
    *,
    network: str | None,
    station: str | None,
    product: str | None,
    period: tuple[float | None, float | None],
    is_confirmed: bool,
) -> pd.DataFrame:
    """Find the intervals that lie wholly in a period, and remove them if `is_confirmed`.

    `period` is in Unix seconds, and None leaves that end open. Returns, for each `station`, how
    many `rows` were found, and their first `start` and last `end`.
    """
    series = schema.READINGS if kind == "ground" else schema.ESTIMATES
    first = ALWAYS if period[0] is None else int(period[0])
    last = -ALWAYS if period[1] is None else int(period[1])
    with store.writing() as connection:
        find = StationFinder(ingest.read_stations(connection), network)
        stations = sa.select(schema.stations.c.id).correlate(None)
        if station is not None:
            stations = stations.where(schema.stations.c.station == find(station))
        elif network is not None:
            stations = stations.where(schema.stations.c.network == network_name(network))
        if product is not None and kind == "ground":
            raise InputError("Ground readings have no --product; drop it.")

        def chosen(table: sa.Table) -> sa.ColumnElement[bool]:
            condition: sa.ColumnElement[bool] = table.c.station_id.in_(stations)
            if product is not None:
                products = schema.products.c
                named = sa.select(products.id).where(products.product == product.lower())
                condition &= table.c.product_id.in_(named)
            return condition & table.c.day.between(first // DAY, last // DAY)

        rows, name = series.rows, schema.stations.c.station
        query = (
            sa.select(
                name,
                rows.c.station_id,
                sa.func.count().label("rows"),
                sa.func.min(rows.c.start).label("start"),
                sa.func.max(rows.c.end).label("end"),
            )
            .join(rows)
            .where(chosen(rows), rows.c.start >= first, rows.c.end <= last)
            .group_by(name, rows.c.station_id)
            .order_by(name)
        )
        found = read_frame(connection, query)
        if is_confirmed and len(found):
            _remove(connection, series, chosen(series.days), first, last)
            since = zip(found["station_id"].tolist(), found["start"].tolist(), strict=True)
            changes.mark_changed(connection, dict(since))
    return found.drop(columns="station_id")


def _remove(
    connection: sa.Connection,
    series: schema.Series,
    chosen: sa.ColumnElement[bool],
    first: int,
    last: int,
) -> None:
    """Delete the day rows that lie wholly in the period, and shorten those that lie partly."""
    days = series.days.c
    connection.execute(
        series.days.delete().where(chosen, days.start >= first, days.last_end <= last)
    )
    partly = sa.select(*days["day", *series.owner]).where(chosen, days.n > 1).distinct()
    for day, *owner in connection.execute(partly).all():
        stored = StoredSeries(connection, series, *owner)
        held = stored.read((day, day))
        stored.delete((day, day))
        stored.insert(day_rows.pack(held[(held.start < first) | (held.end > last)]))
