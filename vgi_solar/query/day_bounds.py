"""Restate conditions on a series so that the database can skip whole stations and days.

An interval's `start` and `end` are computed as its day row is unpacked, so no index has them. The
conditions added here are on the day row's own columns, and never change the result.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.sql import operators, visitors

from vgi_solar.clock import DAY
from vgi_solar.query.filters.filter_sql import joined
from vgi_solar.store import schema

Condition = sa.ColumnElement[bool]


class _Bounds(NamedTuple):
    """What holds of every interval that meets a condition, in Unix seconds."""

    earliest_start: float = -math.inf
    earliest_end: float = -math.inf
    latest_start: float = math.inf


def narrowed(
    rows: sa.Table, conditions: list[Condition], after: Sequence[int] | None
) -> list[Condition]:
    """Conditions that select the same rows of a series' view. `after` is a page's last key."""
    of_stations: list[Condition] = []
    others: list[Condition] = []
    for condition in conditions:
        is_of_stations = {column.table for column in _columns(condition)} == {schema.stations}
        (of_stations if is_of_stations else others).append(condition)

    bounds = _all_of([_bounds(rows, condition) for condition in others])
    on_days: list[Condition] = []
    if math.isfinite(bounds.earliest_start):
        on_days.append(rows.c.day >= bounds.earliest_start // DAY)
    if math.isfinite(bounds.latest_start):
        on_days.append(rows.c.day <= bounds.latest_start // DAY)
    if math.isfinite(bounds.earliest_end):
        on_days.append(rows.c.last_end >= bounds.earliest_end)

    # Given a list of stations, even of all, the database goes by the key to each one's days.
    if of_stations or on_days:
        of_stations.append(schema.stations.c.id >= (after[0] if after else 0))
        chosen = sa.select(schema.stations.c.id).where(joined("and", of_stations))
        on_days.append(rows.c.station_id.in_(chosen.correlate(None)))
    if after:
        last_day = sa.tuple_(sa.literal(after[0]), sa.literal(after[1] // DAY))
        on_days.append(sa.tuple_(rows.c.station_id, rows.c.day) >= last_day)
    return [*others, *on_days]


def _columns(condition: Condition) -> list[sa.Column[Any]]:
    return [one for one in visitors.iterate(condition) if isinstance(one, sa.Column)]


def _bounds(rows: sa.Table, condition: object) -> _Bounds:
    match condition:
        case sa.Tuple(clauses=[inner]) | sa.Grouping(element=inner):
            return _bounds(rows, inner)
        case sa.BooleanClauseList(operator=operators.and_):
            return _all_of([_bounds(rows, part) for part in condition.clauses])
        case sa.BooleanClauseList(operator=operators.or_):
            starts, ends, lasts = zip(*(_bounds(rows, p) for p in condition.clauses), strict=True)
            return _Bounds(min(starts), min(ends), max(lasts))
        case sa.BinaryExpression(left=column, right=sa.BindParameter(value=int(time))) if (
            column is rows.c.start or column is rows.c.end
        ):
            is_lower = condition.operator in (operators.eq, operators.gt, operators.ge)
            is_upper = condition.operator in (operators.eq, operators.lt, operators.le)
            return _Bounds(
                time if is_lower and column is rows.c.start else -math.inf,
                time if is_lower and column is rows.c.end else -math.inf,
                time if is_upper else math.inf,  # no interval ends before it starts
            )
    return _Bounds()


def _all_of(parts: list[_Bounds]) -> _Bounds:
    starts, ends, lasts = zip(_Bounds(), *parts, strict=True)
    return _Bounds(max(starts), max(ends), min(lasts))
