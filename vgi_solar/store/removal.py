"""Take back readings or estimates that were imported by mistake."""

from typing import Literal

import pandas as pd
import sqlalchemy as sa

from vgi_solar.errors import InputError
from vgi_solar.frames import StationFinder, network_name
from vgi_solar.store import ingest, schema
from vgi_solar.store.bulk import read_frame
from vgi_solar.store.database import Store
from vgi_solar.store.overview import span_of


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
    """By station, the `rows`, `start` and `end` of what lies wholly in the period.

    They are removed only if `is_confirmed`.
    """
    table = schema.readings if kind == "ground" else schema.estimates
    with store.writing() as connection:
        find = StationFinder(ingest.read_stations(connection), network)
        stations = sa.select(schema.stations.c.id).correlate(None)
        if station is not None:
            stations = stations.where(schema.stations.c.station == find(station))
        elif network is not None:
            stations = stations.where(schema.stations.c.network == network_name(network))
        first, last = period
        conditions: list[sa.ColumnElement[bool]] = [table.c.station_id.in_(stations)]
        conditions += [] if first is None else [table.c.start >= int(first)]
        conditions += [] if last is None else [table.c.end <= int(last)]
        if product is not None:
            if kind == "ground":
                raise InputError("Ground readings have no --product; drop it.")
            named = sa.select(schema.products.c.id).where(
                schema.products.c.product == product.lower()
            )
            conditions.append(table.c.product_id.in_(named))

        name = schema.stations.c.station
        query = (
            sa.select(name, *span_of(table))
            .join(table)
            .where(*conditions)
            .group_by(name)
            .order_by(name)
        )
        found = read_frame(connection, query)
        if is_confirmed and len(found):
            earliest = sa.select(table.c.station_id, sa.func.min(table.c.start)).where(*conditions)
            since = dict(connection.execute(earliest.group_by(table.c.station_id)).all())
            connection.execute(table.delete().where(*conditions))
            ingest.mark_changed(connection, since)
    return found
