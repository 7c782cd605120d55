"""The one query layer: select a collection's features by place, time and value."""

import math
import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import shapely
import sqlalchemy as sa
from sqlalchemy.sql import visitors

from vgi_gis.crs import Box
from vgi_solar.clock import rfc3339
from vgi_solar.errors import InputError
from vgi_solar.store import filter_sql, schema
from vgi_solar.store.catalogue import Collection
from vgi_solar.store.feature_ids import has_key, key_of
from vgi_solar.store.filters import Call
from vgi_solar.store.spatial_sql import Shapes
from vgi_solar.store.text_sql import by_code_point

_FETCH_ROWS = 5000
# Beyond this, counting would cost more than a page itself.
MOST_COUNTED = 250_000
_TOO_COMPLEX = re.compile(
    "parser stack overflow|tree is too large|too complex|too many|[Rr]ecursion"
)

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
    filter: Call | None = None
    withheld: Withheld = Withheld()
    # A field, and whether it is descending. Nulls come last.
    sort: Sequence[tuple[str, bool]] = ()
    # In the default order, the id of the feature to go on from. Unlike an offset, it costs nothing.
    after: str | None = None
    offset: int = 0
    limit: int | None = None


def features(connection: sa.Connection, collection: Collection, query: Query) -> Generator[Feature]:
    key = None if query.after is None else key_of(connection, collection, query.after)
    if query.after is not None and (key is None or query.sort):
        raise InputError("after must be a feature's id, and cannot go with sortby.")
    conditions = _conditions(connection, collection, query, key)
    order = []
    for name, descending in query.sort:
        field = collection.field(name)
        column = field.column
        if field.kind == "string":
            column = by_code_point(column, connection.dialect)
        order.append((column.desc() if descending else column.asc()).nulls_last())
    # The key makes the order total, so that pages never overlap.
    select = _select(collection).where(*conditions).order_by(*order, *collection.key)
    return _run(connection, collection, select.offset(query.offset).limit(query.limit))


def feature(
    connection: sa.Connection, collection: Collection, feature_id: str, withheld: Withheld
) -> Feature | None:
    key = key_of(connection, collection, feature_id)
    if key is None:
        return None
    select = _select(collection).where(has_key(collection, key), *_shown(collection, withheld))
    found = list(_run(connection, collection, select))
    return found[0] if found else None


def count(
    connection: sa.Connection, collection: Collection, query: Query, up_to: int | None = None
) -> int | None:
    """How many features match, whatever the paging; None if there are more than `up_to`."""
    rows: sa.Select[*tuple[Any, ...]] = sa.select(sa.literal_column("1")).select_from(
        collection.source
    )
    rows = rows.where(*_conditions(connection, collection, query)).limit(up_to and up_to + 1)
    with _within_reach():
        counted = connection.execute(sa.select(sa.func.count()).select_from(rows.subquery()))
        total = counted.scalar_one()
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
    in_pieces = {"yield_per": _FETCH_ROWS}
    with _within_reach(), connection.execute(select, execution_options=in_pieces) as rows:
        for row in rows:
            properties = dict(zip(names, row, strict=False))
            key, shape = row[len(names) :][:key_size], row[len(names) + key_size :]
            feature_id = properties["station"] if is_station else key[0]
            if is_series:
                feature_id = "_".join([properties["station"], *map(str, key[1:])])
            geometry = _point(*shape) if is_point else shape[0] if shape else None
            yield Feature(feature_id, geometry, properties)


_point = lru_cache(maxsize=4096)(shapely.Point)


def _conditions(
    connection: sa.Connection, collection: Collection, query: Query, after: list[int] | None = None
) -> list[Condition]:
    conditions: list[Condition] = []
    if query.filter is not None:
        conditions += filter_sql.conditions(connection, collection, query.filter)
    conditions += [collection.field(name).column == value for name, value in query.equals]
    conditions += _shown(collection, query.withheld)
    if query.box is not None and collection.shapes is not None:
        shapes = Shapes(connection, collection.shapes)
        conditions.append(shapes.related("s_intersects", query.box, True))
    if query.period is not None:
        conditions += _in_period(collection, *query.period)
    if collection.is_series:
        conditions = _by_station_first(collection.rows, conditions, after[0] if after else 0)
    if after:
        conditions.append(sa.tuple_(*collection.key) > sa.tuple_(*map(sa.literal, after)))
    return [filter_sql.joined("and", conditions)]


def _by_station_first(
    rows: sa.Table, conditions: list[Condition], first_id: int
) -> list[Condition]:
    """Spelt so that the database picks the stations first, and reads only their rows.

    It can then also go by the key to a range of `start` within each.
    """
    of_stations: list[Condition] = []
    others: list[Condition] = []
    is_ranged = False
    for condition in conditions:
        columns = {one for one in visitors.iterate(condition) if isinstance(one, sa.Column)}
        is_ranged |= columns == {rows.c.start}
        is_of_stations = {column.table for column in columns} == {schema.stations}
        (of_stations if is_of_stations else others).append(condition)
    if not (of_stations or is_ranged):
        return others
    of_stations.append(schema.stations.c.id >= first_id)
    chosen = sa.select(schema.stations.c.id).where(filter_sql.joined("and", of_stations))
    return [*others, rows.c.station_id.in_(chosen.correlate(None))]


@contextmanager
def _within_reach() -> Iterator[None]:
    """A filter can be within the limits and still be more than the database can work out."""
    try:
        yield
    except sa.exc.DBAPIError as error:
        cause = str(error.orig).partition("\n")[0]
        if isinstance(error, sa.exc.DataError) or _TOO_COMPLEX.search(cause):
            raise InputError(f"The filter cannot be evaluated ({cause}); simplify it.") from None
        raise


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
