"""The one query layer: select a collection's features by place, time and value."""

import math
import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import starmap
from typing import Any, NamedTuple

import shapely
import sqlalchemy as sa

from vgi_gis.crs import Box
from vgi_solar.clock import rfc3339
from vgi_solar.errors import InputError
from vgi_solar.query import day_bounds
from vgi_solar.query.feature_ids import has_key, key_of
from vgi_solar.query.filters import filter_sql
from vgi_solar.query.filters.spatial_sql import Shapes
from vgi_solar.query.filters.text_sql import by_code_point
from vgi_solar.query.filters.tree import Call
from vgi_solar.query.withholding import NOTHING_WITHHELD, shown_rows, with_scores_hidden
from vgi_solar.query.withholding import Withheld as Withheld
from vgi_solar.store import schema
from vgi_solar.store.layers.catalogue import Collection

_FETCH_ROWS, _MOST_AT_ONCE = 5000, 20_000
# Beyond this, counting would cost more than a page itself.
MOST_COUNTED = 250_000
_TOO_COMPLEX = re.compile(
    "parser stack overflow|tree is too large|too complex|too many|[Rr]ecursion|number of param"
)

Condition = sa.ColumnElement[bool]
Select = sa.Select[*tuple[Any, ...]]
# A feature as the database gives it: cheaper to make, and fit to be a dictionary's key.
Row = tuple[Any, ...]


class Feature(NamedTuple):
    """Times among the properties are Unix seconds."""

    id: int | str
    geometry: shapely.Geometry | None
    properties: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Query:
    box: Box | None = None
    # Unix times, both included; None leaves that end open.
    period: tuple[float | None, float | None] | None = None
    equals: Sequence[tuple[str, object]] = ()
    filter: Call | None = None
    withheld: Withheld = NOTHING_WITHHELD
    # A field, and whether it is descending. Nulls come last.
    sort: Sequence[tuple[str, bool]] = ()
    # In the default order, the id of the feature to go on from. Unlike an offset, it costs nothing.
    after: str | None = None
    offset: int = 0
    limit: int | None = None


def features(connection: sa.Connection, collection: Collection, query: Query) -> Generator[Feature]:
    return _each_feature(collection, _batches(connection, collection, query))


def rows_of(connection: sa.Connection, collection: Collection, query: Query) -> list[Row]:
    """For a page, which `as_features` can then turn into features."""
    return [row for batch in _batches(connection, collection, query) for row in batch]


def as_features(collection: Collection, rows: list[Row]) -> list[Feature]:
    if not rows:
        return []
    names = list(
        map(str, collection.fields)
    )  # SQLAlchemy's are of a subclass, which orjson refuses
    properties = [dict(zip(names, row, strict=False)) for row in rows]
    return list(map(Feature, _ids(collection, rows), _shapes(collection, rows), properties))


def _batches(
    connection: sa.Connection, collection: Collection, query: Query
) -> Generator[list[Row]]:
    collection = with_scores_hidden(collection, query.withheld)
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
    page = _page if conditions or order else _plain_page
    select = page(collection, query.offset, query.limit, tuple(conditions), tuple(order))
    return _run(connection, collection, select, query.limit)


def _page(
    collection: Collection,
    offset: int,
    limit: int | None,
    conditions: tuple[Condition, ...],
    order: tuple[sa.UnaryExpression[Any], ...],
) -> Select:
    # The key makes the order total, so that pages never overlap.
    select = _select(collection).where(*conditions).order_by(*order, *_key_order(collection))
    return select.offset(offset).limit(limit)


def _key_order(collection: Collection) -> Sequence[sa.ColumnElement[Any]]:
    """The order of the key, in columns that an index already has in that order."""
    rows = collection.rows.c
    if collection.series is None:
        return collection.key
    if "product_id" in rows:
        # The products' intervals alternate, so each day is sorted on its own.
        return list(rows["station_id", "day", "start", "end", "product_id"])
    return list(rows["station_id", "day", "first_start", "first_end", "slot"])


# For a short collection, building the statement costs as much as running it.
_plain_page = lru_cache(maxsize=256)(_page)


def feature(
    connection: sa.Connection, collection: Collection, feature_id: str, withheld: Withheld
) -> Feature | None:
    key = key_of(connection, collection, feature_id)
    if key is None:
        return None
    select = _select(with_scores_hidden(collection, withheld))
    select = select.where(has_key(collection, key), *shown_rows(collection, withheld))
    found = list(_each_feature(collection, _run(connection, collection, select, 1)))
    return found[0] if found else None


def count(
    connection: sa.Connection, collection: Collection, query: Query, up_to: int | None = None
) -> int | None:
    """How many features match, whatever the paging; None if there are more than `up_to`."""
    collection = with_scores_hidden(collection, query.withheld)
    rows: Select = sa.select(sa.literal_column("1")).select_from(collection.source)
    rows = rows.where(*_conditions(connection, collection, query)).limit(up_to and up_to + 1)
    with _within_reach():
        counted = connection.execute(sa.select(sa.func.count()).select_from(rows.subquery()))
        total = counted.scalar_one()
    return None if up_to and total > up_to else total


@cache
def _select(collection: Collection) -> Select:
    """The fields, then the key, then what makes the geometry."""
    columns = [*(field.column for field in collection.fields.values()), *collection.key]
    if collection.shapes is schema.stations:
        columns += [schema.stations.c.lon, schema.stations.c.lat]
    elif collection.shapes is not None:
        columns.append(collection.shapes.c.geometry)
    return sa.select(*(column.label(None) for column in columns)).select_from(collection.source)


def _run(
    connection: sa.Connection, collection: Collection, select: Select, limit: int | None
) -> Generator[list[Row]]:
    # A cursor on the server is slow to set up, and only long results and outlines need one.
    is_small = (limit or math.inf) <= _MOST_AT_ONCE and collection.geometry_type != "MultiPolygon"
    options = {"binary": True} if is_small else {"yield_per": _FETCH_ROWS}
    with _within_reach(), connection.execute(select, execution_options=options) as result:
        for batch in result.partitions(_FETCH_ROWS):
            yield list(map(tuple, batch))


def _each_feature(collection: Collection, batches: Generator[list[Row]]) -> Generator[Feature]:
    with closing(batches):
        for batch in batches:
            yield from as_features(collection, batch)


def _ids(collection: Collection, rows: list[Row]) -> list[int | str]:
    key_at = len(collection.fields)
    if not (collection.is_series or collection.rows is schema.stations):
        return [row[key_at] for row in rows]
    station_at = list(collection.fields).index("station")
    rest = range(key_at + 1, key_at + len(collection.key))
    spelt = "_".join(f"{{{at}}}" for at in (station_at, *rest))
    return list(starmap(spelt.format, rows))


def _shapes(collection: Collection, rows: list[Row]) -> list[shapely.Geometry | None]:
    if collection.shapes is not schema.stations:
        return [None if collection.shapes is None else row[-1] for row in rows]
    # Made all at once, and shared by a station's rows.
    places = [row[-2:] for row in rows]
    distinct = list(dict.fromkeys(places))
    points = dict(zip(distinct, shapely.points(distinct), strict=True))
    return [points[place] for place in places]


def _conditions(
    connection: sa.Connection, collection: Collection, query: Query, after: list[int] | None = None
) -> list[Condition]:
    conditions: list[Condition] = []
    if query.filter is not None:
        conditions += filter_sql.conditions(connection, collection, query.filter)
    conditions += [collection.field(name).column == value for name, value in query.equals]
    conditions += shown_rows(collection, query.withheld)
    if query.box is not None and collection.shapes is not None:
        shapes = Shapes(connection, collection.shapes)
        conditions.append(shapes.related("s_intersects", query.box, True))
    if query.period is not None:
        conditions += _in_period(collection, *query.period)
    if collection.series is not None:
        conditions = day_bounds.narrowed(collection.rows, conditions, after)
    if after:
        conditions.append(sa.tuple_(*collection.key) > sa.tuple_(*map(sa.literal, after)))
    return [filter_sql.joined("and", conditions)] if conditions else []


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
