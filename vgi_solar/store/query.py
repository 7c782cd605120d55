"""The one query layer: select a collection's features by place, time and value."""

import math
import re
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import shapely
import sqlalchemy as sa

from vgi_gis.crs import Box
from vgi_solar.clock import rfc3339
from vgi_solar.errors import InputError
from vgi_solar.store import schema
from vgi_solar.store.catalogue import Collection

_FETCH_ROWS = 5000

Condition = sa.ColumnElement[bool]


class Feature(NamedTuple):
    """Times among the properties are Unix seconds."""

    id: int | str
    geometry: shapely.Geometry | None
    properties: dict[str, Any]


@dataclass(frozen=True)
class Withheld:
    """Whose irradiance values may not be shown. Their stations and scores still are."""

    networks: frozenset[str] = frozenset()
    products: frozenset[str] = frozenset()


@dataclass(frozen=True, kw_only=True)
class Query:
    box: Box | None = None
    # Unix times, both included; None leaves that end open.
    period: tuple[float | None, float | None] | None = None
    equals: Sequence[tuple[str, object]] = ()
    withheld: Withheld = Withheld()
    # A field, and whether it is descending. Nulls come last.
    sort: Sequence[tuple[str, bool]] = ()
    # In the default order, the id of the feature to go on from. Unlike an offset, it costs nothing.
    after: str | None = None
    offset: int = 0
    limit: int | None = None


def features(connection: sa.Connection, collection: Collection, query: Query) -> Generator[Feature]:
    conditions = _conditions(connection, collection, query)
    if query.after is not None:
        key = _key_of(connection, collection, query.after)
        if key is None or query.sort:
            raise InputError("after must be a feature's id, and cannot go with sortby.")
        conditions.append(sa.tuple_(*collection.key) > sa.tuple_(*map(sa.literal, key)))
    columns = [(collection.field(name).column, descending) for name, descending in query.sort]
    order = [(c.desc() if descending else c.asc()).nulls_last() for c, descending in columns]
    # The key makes the order total, so that pages never overlap.
    select = _select(collection).where(*conditions).order_by(*order, *collection.key)
    return _run(connection, collection, select.offset(query.offset).limit(query.limit))


def feature(
    connection: sa.Connection, collection: Collection, feature_id: str, withheld: Withheld
) -> Feature | None:
    key = _key_of(connection, collection, feature_id)
    if key is None:
        return None
    matches = (column == value for column, value in zip(collection.key, key, strict=True))
    found = list(
        _run(
            connection,
            collection,
            _select(collection).where(*matches, *_shown(collection, withheld)),
        )
    )
    return found[0] if found else None


def count(
    connection: sa.Connection, collection: Collection, query: Query, up_to: int | None = None
) -> int | None:
    """How many features match, whatever the paging; None if there are more than `up_to`."""
    rows: sa.Select[*tuple[Any, ...]] = sa.select(sa.literal_column("1")).select_from(
        collection.source
    )
    rows = rows.where(*_conditions(connection, collection, query)).limit(up_to and up_to + 1)
    total = connection.execute(sa.select(sa.func.count()).select_from(rows.subquery())).scalar_one()
    return None if up_to and total > up_to else total


def _select(collection: Collection) -> sa.Select[*tuple[Any, ...]]:
    """The fields, then the key, then what makes the geometry."""
    columns = [*(field.column for field in collection.fields.values()), *collection.key]
    if collection.shapes is schema.stations:
        columns += [schema.stations.c.lon, schema.stations.c.lat]
    elif collection.shapes is not None:
        columns.append(collection.shapes.c.geometry)
    return sa.select(*(column.label(None) for column in columns)).select_from(collection.source)


def _run(
    connection: sa.Connection, collection: Collection, select: sa.Select[*tuple[Any, ...]]
) -> Generator[Feature]:
    names, key_size = list(collection.fields), len(collection.key)
    is_point, is_series = collection.shapes is schema.stations, collection.is_series
    is_station = collection.rows is schema.stations
    with connection.execute(select, execution_options={"yield_per": _FETCH_ROWS}) as rows:
        for row in rows:
            properties = dict(zip(names, row, strict=False))
            key, shape = row[len(names) :][:key_size], row[len(names) + key_size :]
            feature_id = properties["station"] if is_station else key[0]
            if is_series:
                feature_id = "_".join([properties["station"], *map(str, key[1:])])
            geometry = _point(*shape) if is_point else shape[0] if shape else None
            yield Feature(feature_id, geometry, properties)


_point = lru_cache(maxsize=4096)(shapely.Point)


def _key_of(connection: sa.Connection, collection: Collection, feature_id: str) -> list[int] | None:
    """The inverse of the ids that `_run` makes."""
    if not (collection.is_series or collection.rows is schema.stations):
        return [int(feature_id)] if re.fullmatch(r"[0-9]{1,9}", feature_id) else None
    station, *numbers = feature_id.rsplit("_", len(collection.key) - 1)
    if "\0" in station or not all(re.fullmatch(r"-?[0-9]{1,10}", number) for number in numbers):
        return None
    stations = schema.stations
    station_id = connection.scalar(sa.select(stations.c.id).where(stations.c.station == station))
    key = [station_id, *map(int, numbers)]
    return key if station_id is not None and len(key) == len(collection.key) else None


def _conditions(connection: sa.Connection, collection: Collection, query: Query) -> list[Condition]:
    conditions = [collection.field(name).column == value for name, value in query.equals]
    conditions += _shown(collection, query.withheld)
    if query.box is not None and collection.shapes is not None:
        inside = _in_box(connection, collection.shapes, query.box)
        if collection.is_series:
            # Spelt so that the database picks the stations first, and reads only their rows.
            chosen = sa.select(schema.stations.c.id).where(inside).correlate(None)
            inside = collection.rows.c.station_id.in_(chosen)
        conditions.append(inside)
    if query.period is not None:
        conditions += _in_period(collection, *query.period)
    return conditions


def _shown(collection: Collection, withheld: Withheld) -> list[Condition]:
    rows = collection.rows
    conditions: list[Condition] = []
    if withheld.networks and rows in (schema.readings, schema.pairs):
        conditions.append(schema.stations.c.network.not_in(withheld.networks))
    if withheld.products and rows is schema.estimates:
        conditions.append(schema.products.c.product.not_in(withheld.products))
    if withheld.products and rows is schema.pairs:
        results = schema.station_results
        compared = sa.select(results.c.station_id).where(results.c.product.in_(withheld.products))
        conditions.append(rows.c.station_id.not_in(compared))
    return conditions


def _in_box(connection: sa.Connection, shapes: sa.Table, box: Box) -> Condition:
    if shapes is schema.stations and box.is_geographic:
        lon, (west, south, east, north) = shapes.c.lon, box.bounds
        across = lon.between(west, east) if west <= east else (lon >= west) | (lon <= east)
        return across & shapes.c.lat.between(south, north)
    # Plain SQLite knows no geometry, but the tables of shapes are small enough to test here.
    rows = connection.execute(sa.select(shapes.c.id, shapes.c.geometry)).all()
    hits = box.intersects([row.geometry for row in rows])
    ids = [row.id for row, hit in zip(rows, hits, strict=True) if hit]
    return shapes.c.id.in_(
        sa.bindparam(None, ids, sa.Integer, expanding=True, literal_execute=True)
    )


def _in_period(collection: Collection, first: float | None, last: float | None) -> list[Condition]:
    """Whatever shares an instant with the period. Features with no time always do."""
    columns, conditions = collection.rows.c, []
    if "start" in columns:
        conditions += [columns.end >= math.ceil(first)] if first is not None else []
        conditions += [columns.start <= math.floor(last)] if last is not None else []
    elif "month" in columns:
        months = [] if first is None else [columns.month >= rfc3339(math.floor(first))[:7]]
        months += [] if last is None else [columns.month <= rfc3339(math.floor(last))[:7]]
        conditions.append(columns.month.is_(None) | sa.and_(sa.true(), *months))
    return conditions
