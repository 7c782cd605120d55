"""What a store holds, in a few figures."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import sqlalchemy as sa

from vgi_solar.store import schema
from vgi_solar.store.bulk import read_frame
from vgi_solar.store.layers.catalogue import Collection


@dataclass(frozen=True)
class State:
    simulated: bool
    validated_at: int | None
    alignment: str | None
    # Something was imported after the last validation read the store.
    is_stale: bool
    diagnosed_at: int | None
    is_diagnosis_stale: bool
    filled_at: int | None = None
    is_fill_stale: bool = False


def state_of(connection: sa.Connection) -> State:
    row = connection.execute(sa.select(schema.state)).one()
    is_stale = row.validated_version not in (None, row.data_version)
    is_diagnosis_stale = row.diagnosed_version not in (None, row.data_version)
    return State(
        row.simulated,
        row.validated_at,
        row.alignment,
        is_stale,
        row.diagnosed_at,
        is_diagnosis_stale,
        row.filled_at,
        row.filled_at is not None and row.filled_version != row.data_version,
    )


def networks(connection: sa.Connection) -> pd.DataFrame:
    """By network: `stations`, `doubtful` positions and `pairs`."""
    stations, places, results = schema.stations, schema.station_places, schema.station_results
    query = sa.select(
        stations.c.network,
        sa.func.count().label("stations"),
        sa.func.count(places.c.position_issue).label("doubtful"),
        sa.func.coalesce(sa.func.sum(results.c.n), 0).label("pairs"),
    ).select_from(
        stations.outerjoin(places).outerjoin(results, results.c.station_id == stations.c.id)
    )
    return read_frame(connection, query.group_by(stations.c.network).order_by(stations.c.network))


def grades(connection: sa.Connection) -> dict[str, int]:
    grade = schema.station_grades.c.grade
    counts = connection.execute(sa.select(grade, sa.func.count()).group_by(grade))
    return dict(sorted(counts.all()))


def holdings(connection: sa.Connection, collection: Collection) -> pd.DataFrame:
    """Of a series, by network and by any product: `rows`, first `start` and last `end`."""
    days = _days_of(collection)
    groups, source = [schema.stations.c.network], schema.stations.join(days)
    if "product_id" in days.c:
        groups, source = [*groups, schema.products.c.product], source.join(schema.products)
    query = sa.select(
        *groups,
        sa.func.sum(days.c.n).label("rows"),
        sa.func.min(days.c.start).label("start"),
        sa.func.max(days.c.last_end).label("end"),
    )
    return read_frame(connection, query.select_from(source).group_by(*groups).order_by(*groups))


def names_held(connection: sa.Connection) -> tuple[set[str], set[str]]:
    """The networks and the satellite products in the store."""
    networks = connection.scalars(sa.select(schema.stations.c.network).distinct())
    return set(networks), set(connection.scalars(sa.select(schema.products.c.product)))


def rows_by_day(connection: sa.Connection, station_id: int, product: str | None) -> dict[int, int]:
    """How many readings, or estimates of a product, start on each UTC day since 1970."""
    days = schema.reading_days if product is None else schema.estimate_days
    query = sa.select(days.c.day, sa.func.sum(days.c.n)).group_by(days.c.day)
    query = query.where(days.c.station_id == station_id)
    if product is not None:
        query = query.join_from(days, schema.products).where(schema.products.c.product == product)
    return dict(connection.execute(query).all())


def sensing_stations(connection: sa.Connection) -> pd.DataFrame:
    """The keys, position and `position_issue` of the stations that may have a sensor."""
    stations = schema.stations
    columns = [stations.c[name] for name in ("id", "station", "network", "lat", "lon")]
    query = sa.select(*columns, schema.station_places.c.position_issue).outerjoin(
        schema.station_places
    )
    return read_frame(
        connection, query.where(stations.c.has_radiation.is_not(False)).order_by(stations.c.id)
    )


def spatial_extent(connection: sa.Connection, collection: Collection) -> list[float] | None:
    """West, south, east and north of every shape that the collection's features can have."""
    shapes = collection.shapes
    if shapes is None:
        return None
    if shapes is schema.stations:
        lon, lat = shapes.c.lon, shapes.c.lat
        corners = sa.func.min(lon), sa.func.min(lat), sa.func.max(lon), sa.func.max(lat)
        bounds = list(connection.execute(sa.select(*corners)).one())
        return None if None in bounds else bounds
    import shapely

    found = connection.scalars(
        sa.select(shapes.c.geometry).where(shapes.c.geometry.is_not(None))
    ).all()
    return shapely.total_bounds(found).tolist() if found else None


def temporal_extent(connection: sa.Connection, collection: Collection) -> tuple[int, int] | None:
    """The first and last Unix time of a collection that has times."""
    rows = collection.rows
    if "start" not in rows.c:
        return None
    if collection.is_series:
        first, last = _span_at_station(_days_of(collection))
        query = sa.select(sa.func.min(first), sa.func.max(last)).select_from(schema.stations)
    else:
        query = sa.select(sa.func.min(rows.c.start), sa.func.max(rows.c.end))
    start, end = connection.execute(query).one()
    return None if start is None else (start, end)


def spans_by_station(connection: sa.Connection, series: Collection) -> dict[str, tuple[int, int]]:
    """The first and last Unix time of each station that has rows in a series."""
    query = sa.select(schema.stations.c.station, *_span_at_station(_days_of(series)))
    spans = connection.execute(query)
    return {station: (start, end) for station, start, end in spans if start is not None}


def _days_of(collection: Collection) -> sa.Table:
    assert collection.series is not None
    return collection.series.days


def _span_at_station(days: sa.Table) -> tuple[sa.ScalarSelect[int], sa.ScalarSelect[int]]:
    """From each station's first and last day, which the key finds without a scan."""

    def on_day(extreme: Any, column: str) -> sa.ScalarSelect[int]:
        other = days.alias()
        day = sa.select(extreme(other.c.day)).where(other.c.station_id == schema.stations.c.id)
        return (
            sa.select(extreme(days.c[column]))
            .where(days.c.station_id == schema.stations.c.id)
            .where(days.c.day == day.correlate(schema.stations).scalar_subquery())
            .scalar_subquery()
        )

    return on_day(sa.func.min, "start"), on_day(sa.func.max, "last_end")
