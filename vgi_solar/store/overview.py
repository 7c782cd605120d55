"""What a store holds, in a few figures."""

from dataclasses import dataclass

import pandas as pd
import shapely
import sqlalchemy as sa

from vgi_solar.clock import DAY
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


def holdings(connection: sa.Connection, series: Collection) -> pd.DataFrame:
    """By network, and by product if the series has one: `rows`, `start` and `end`."""
    groups = [
        series.fields[name].column for name in ("network", "product") if name in series.fields
    ]
    query = sa.select(*groups, *span_of(series.rows)).select_from(series.source)
    return read_frame(connection, query.group_by(*groups).order_by(*groups))


def span_of(series: sa.Table) -> list[sa.Label[int]]:
    return [
        sa.func.count().label("rows"),
        sa.func.min(series.c.start).label("start"),
        sa.func.max(series.c.end).label("end"),
    ]


def names_held(connection: sa.Connection) -> tuple[set[str], set[str]]:
    """The networks and the satellite products in the store."""
    networks = connection.scalars(sa.select(schema.stations.c.network).distinct())
    return set(networks), set(connection.scalars(sa.select(schema.products.c.product)))


def rows_by_day(connection: sa.Connection, station_id: int, product: str | None) -> dict[int, int]:
    """How many readings, or estimates of a product, start on each UTC day since 1970."""
    rows = schema.readings if product is None else schema.estimates
    day = (
        sa.type_coerce(rows.c.start, sa.BigInteger) // sa.literal_column(str(DAY), sa.Integer)
    ).label("day")
    query = sa.select(day, sa.func.count()).where(rows.c.station_id == station_id).group_by(day)
    if product is not None:
        query = query.join_from(rows, schema.products).where(schema.products.c.product == product)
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
    found = connection.scalars(
        sa.select(shapes.c.geometry).where(shapes.c.geometry.is_not(None))
    ).all()
    return shapely.total_bounds(found).tolist() if found else None


def temporal_extent(connection: sa.Connection, collection: Collection) -> tuple[int, int] | None:
    """The first and last Unix time of a collection that has times."""
    rows = collection.rows
    if "start" not in rows.c:
        return None
    if not collection.is_series:
        span = connection.execute(sa.select(*span_of(rows))).one()
        return (span.start, span.end) if span.rows else None
    first, last = _ends_at_station(rows)
    ends = sa.func.min(first), sa.func.max(last)
    start, end = connection.execute(sa.select(*ends).select_from(schema.stations)).one()
    return None if start is None else (start, end)


def spans_by_station(connection: sa.Connection, series: Collection) -> dict[str, tuple[int, int]]:
    """The first and last Unix time of each station that has rows in a series."""
    spans = connection.execute(sa.select(schema.stations.c.station, *_ends_at_station(series.rows)))
    return {station: (start, end) for station, start, end in spans if start is not None}


def _ends_at_station(rows: sa.Table) -> tuple[sa.ScalarSelect[int], sa.ScalarSelect[int]]:
    # Each station's first and last row are a step in the key away; a plain MIN would scan all.
    own = rows.c.station_id == schema.stations.c.id
    first = sa.select(rows.c.start).where(own).order_by(rows.c.start).limit(1)
    last = (
        sa.select(rows.c.end).where(own).order_by(rows.c.start.desc(), rows.c.end.desc()).limit(1)
    )
    return first.scalar_subquery(), last.scalar_subquery()
