"""A filter as SQL conditions.

A test of a null is neither true nor false, as in SQL. Each node is therefore turned into "the rows
for which it gives `wanted`", and NOT only changes what is wanted.
"""

from collections.abc import Iterator, Sequence

import sqlalchemy as sa

from vgi_gis.crs import Box, Figure
from vgi_solar.errors import InputError
from vgi_solar.query.feature_ids import has_key, key_of
from vgi_solar.query.filters import text_sql
from vgi_solar.query.filters.operands import (
    COMPARISONS,
    Operands,
    Sql,
    Term,
    folded,
    is_condition,
    unsupported,
)
from vgi_solar.query.filters.spatial_sql import RELATIONS, Shapes
from vgi_solar.query.filters.tree import GEOMETRY, Call, Expression, Property, Time, call, time_of
from vgi_solar.store.layers.catalogue import Collection

# Allen's relations between the intervals a to b and c to d. An instant has both ends equal.
_TEMPORAL = {
    "t_after": "a > d",
    "t_before": "b < c",
    "t_contains": "a < c, b > d",
    "t_during": "a > c, b < d",
    "t_equals": "a = c, b = d",
    "t_finishedby": "a < c, b = d",
    "t_finishes": "a > c, b = d",
    "t_intersects": "a <= d, b >= c",
    "t_meets": "b = c",
    "t_metby": "a = d",
    "t_overlappedby": "a > c, a < d, b > d",
    "t_overlaps": "a < c, b > c, b < d",
    "t_startedby": "a = c, b > d",
    "t_starts": "a = c, b < d",
}
_OPEN_ENDS = Time(-1e12, -1e12), Time(1e12, 1e12)
_CONVERSES = {"s_within": "s_contains", "s_contains": "s_within"}
# SQLite nests a chain of ORs one level for each, and stops at 1000.
_LONGEST_CHAIN = 100
# Each IS NULL of a condition doubles the SQL for what it encloses.
_MOST_NULL_TESTS = 2


def conditions(connection: sa.Connection, collection: Collection, tree: Call) -> list[Sql]:
    """Conditions that must all hold. An InputError names what does not fit the collection."""
    translator = _Translator(connection, collection)
    return [translator.rows(node, wanted) for node, wanted in _parts(tree, True, "and")]


def joined(op: str, parts: Sequence[Sql]) -> Sql:
    """By `and` or `or`, bracketed to stay within SQLite's limits. Put the deepest part first."""
    join, start = (sa.and_, sa.true()) if op == "and" else (sa.or_, sa.false())
    if len(parts) <= 3:
        return join(start, *parts)
    chains = (parts[at : at + _LONGEST_CHAIN] for at in range(1, len(parts), _LONGEST_CHAIN))
    # A tuple of one is a pair of brackets that SQLAlchemy leaves in place.
    return join(parts[0], *(sa.tuple_(join(*chain)) for chain in chains))


class _Translator:
    def __init__(self, connection: sa.Connection, collection: Collection) -> None:
        self.connection, self.collection = connection, collection
        self.null_tests = 0
        self.operands = Operands(collection, connection.dialect)
        self.shapes = None if collection.shapes is None else Shapes(connection, collection.shapes)

    def rows(self, node: Expression, wanted: bool) -> Sql:
        match node:
            case Call("not", (inner,)):
                return self.rows(inner, not wanted)
            case Call("and" | "or" as op, _):
                op = "and" if (op == "and") == wanted else "or"
                return joined(op, [self.rows(*part) for part in _parts(node, wanted, op)])
            case Call(op, (left, right)) if op in COMPARISONS:
                return self.operands.compare(op, left, right, wanted)
            case Call("between", (value, low, high)):
                return self.rows(
                    call("and", call(">=", value, low), call("<=", value, high)), wanted
                )
            case Call("in", (value, *choices)) if choices:
                return self._among(value, choices, wanted)
            case Call("like", (value, pattern)):
                return self._like(value, folded(pattern), wanted)
            case Call("isnull", (value,)) if is_condition(value):
                is_known = self._is_known(value)
                return ~is_known if wanted else is_known
            case Call("isnull", (value,)):
                if self.shapes and value == Property(GEOMETRY):
                    column: Sql = self.shapes.table.c.geometry
                else:
                    column = self.operands.term(value).sql
                return column.is_(None) if wanted else column.is_not(None)
            case Call(op, (left, right)) if op in RELATIONS:
                return self._related(op, left, right, wanted)
            case Call("DWithin", (geometry, Figure() as point, float(metres))):
                return self._shapes_of(geometry).near(point, metres, wanted)
            case Call("t_disjoint", periods):
                return self.rows(call("t_intersects", *periods), not wanted)
            case Call(op, (left, right)) if op in _TEMPORAL:
                ends = dict(zip("abcd", [*self._ends(left), *self._ends(right)], strict=True))
                rules = (rule.split() for rule in _TEMPORAL[op].split(","))
                return self.rows(
                    call("and", *(call(s, ends[x], ends[y]) for x, s, y in rules)), wanted
                )
            case Call("ResourceId", ids):
                keys = (key_of(self.connection, self.collection, str(one)) for one in ids)
                found = joined("or", [has_key(self.collection, key) for key in keys if key])
                return found if wanted else ~found
            case Call(op):
                raise unsupported(op)
            case bool() | None:
                return sa.true() if node is wanted else sa.false()
            case Property(name) if self.operands.term(node).kind != "boolean":
                raise InputError(f"{name} alone is no condition; compare it with a value.")
            case Property():
                return self.operands.compare("=", node, wanted, True)
        raise InputError("The filter has a value where it needs a condition, such as rmse > 100.")

    def _is_known(self, condition: Expression) -> Sql:
        """Whether it is true or false, rather than null."""
        if self.null_tests == _MOST_NULL_TESTS:
            raise InputError("The filter nests IS NULL of conditions too deeply; flatten it.")
        self.null_tests += 1
        either = self.rows(condition, True) | self.rows(condition, False)
        self.null_tests -= 1
        return sa.func.coalesce(either, sa.false(), type_=sa.Boolean)

    def _among(self, value: Expression, choices: Sequence[Expression], wanted: bool) -> Sql:
        choices = [folded(choice) for choice in choices]
        if isinstance(value, Call | Property) and all(isinstance(c, str | float) for c in choices):
            term = self.operands.term(value)
            if term.kind != "datetime":
                bound = [self.operands.term(choice, term).sql for choice in choices]
                return term.sql.in_(bound) if wanted else term.sql.not_in(bound)
        return self.rows(call("or", *(call("=", value, choice) for choice in choices)), wanted)

    def _like(self, value: Expression, pattern: Expression, wanted: bool) -> Sql:
        text = Term("LIKE", "string", sa.null())
        column = self.operands.term(value, text).sql
        found = text_sql.like(column, self.operands.value(pattern, text), self.connection.dialect)
        return found if wanted else ~found

    def _related(self, op: str, left: Expression, right: Expression, wanted: bool) -> Sql:
        if isinstance(left, Box | Figure):
            op, left, right = _CONVERSES.get(op, op), right, left
        shapes = self._shapes_of(left)
        if not isinstance(right, Box | Figure):
            raise InputError("A spatial operator compares the geometry with a box or a shape.")
        return shapes.related(op, right, wanted)

    def _shapes_of(self, node: Expression) -> Shapes:
        if self.shapes is None:
            raise InputError(f"{self.collection.name} has no geometry to filter by.")
        if node != Property(GEOMETRY):
            given = f", not {node.name:.40}" if isinstance(node, Property) else ""
            raise InputError(f"A spatial operator needs the property {GEOMETRY}{given}.")
        return self.shapes

    def _ends(self, node: Expression) -> tuple[Expression, Expression]:
        match node:
            case Call("interval", (start, end)):
                first = _OPEN_ENDS[0] if start == ".." else self._ends(start)[0]
                last = _OPEN_ENDS[1] if end == ".." else self._ends(end)[1]
                if isinstance(first, Time) and isinstance(last, Time) and first.first > last.last:
                    raise InputError("An interval in the filter ends before it starts.")
                return first, last
            case str():
                return self._ends(time_of(node))
            case Time(first_second, last_second):
                return Time(first_second, first_second), Time(last_second, last_second)
        self.operands.term(node, Term("A temporal operator", "datetime", sa.null()))
        return node, node


def _parts(node: Expression, wanted: bool, op: str) -> list[tuple[Expression, bool]]:
    """What is joined by `op` once the NOTs are moved inwards, deepest first.

    SQLite's parser has room for 100 open symbols, and a leading bracket takes the fewest.
    """
    return sorted(_flattened(node, wanted, op), key=lambda part: -_depth(part[0]))


def _flattened(node: Expression, wanted: bool, op: str) -> Iterator[tuple[Expression, bool]]:
    match node:
        case Call("not", (inner,)):
            yield from _flattened(inner, not wanted, op)
        case Call("and" | "or" as own, ()):
            raise unsupported(own)
        case Call("and" | "or" as own, args) if (own == op) == wanted:
            for arg in args:
                yield from _flattened(arg, wanted, op)
        case _:
            yield node, wanted


def _depth(node: Expression) -> int:
    return 1 + max(map(_depth, node.args), default=0) if isinstance(node, Call) else 0
