"""The values in a filter as SQL, each checked against the kind of what it is compared with."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import sqlalchemy as sa

from vgi_solar.errors import InputError
from vgi_solar.query.filters import text_sql
from vgi_solar.query.filters.spatial_sql import RELATIONS
from vgi_solar.query.filters.tree import GEOMETRY, Call, Expression, Property, Time
from vgi_solar.query.literals import EXPECTED, parse_value
from vgi_solar.store.column_types import UnixTime
from vgi_solar.store.engines import CASE_FUNCTIONS
from vgi_solar.store.layers.catalogue import Collection
from vgi_solar.store.layers.fields import Kind

Sql = sa.ColumnElement[Any]

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_MIRRORED = str.maketrans("<>", "><")
_ARITHMETIC: dict[str, Callable[[Sql, Sql], Sql]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    # SQLite gives null for a division by zero, where PostgreSQL would fail.
    "/": lambda left, right: left / sa.func.nullif(right, 0, type_=sa.Double),
}
_LITERAL_KINDS: dict[type, Kind] = {
    str: "string",
    float: "number",
    bool: "boolean",
    Time: "datetime",
}
_TYPES: dict[Kind, Any] = {
    "string": sa.Text,
    "number": sa.Double,
    "boolean": sa.Boolean,
    "datetime": UnixTime,
}


class Term(NamedTuple):
    """Integers count as numbers: `hour < 11.5` is a fair question."""

    label: str
    kind: Kind
    sql: Sql


@dataclass(frozen=True)
class Operands:
    collection: Collection
    dialect: sa.Dialect

    def compare(self, op: str, left: Expression, right: Expression, wanted: bool) -> Sql:
        """True where the comparison gives `wanted`, and so never where a side is null."""
        left, right = folded(left), folded(right)
        if _rank(left) < _rank(right):
            op, left, right = op if op == "<>" else op.translate(_MIRRORED), right, left
        if left is None:
            return sa.false()
        term = self.term(left)
        if right is None:
            return sa.false()
        column = term.sql
        if term.kind == "string" and op not in ("=", "<>"):
            column = text_sql.by_code_point(column, self.dialect)
        if term.kind == "datetime" and not isinstance(right, Call | Property):
            result = _compare_time(op, column, self.value(right, term))
        else:
            result = COMPARISONS[op](column, self.term(right, term).sql)
        return result if wanted else ~result

    def term(self, node: Expression, like: Term | None = None) -> Term:
        """`like` is a term whose kind this one must have."""
        match folded(node):
            case Property(name):
                if name == GEOMETRY and self.collection.shapes is not None:
                    raise InputError("The geometry can only be tested by a spatial operator.")
                field = self.collection.field(name)
                term = Term(name, "number" if field.kind == "integer" else field.kind, field.column)
            case Call(op, (text,)) if op in CASE_FUNCTIONS:
                inner = self.term(text, Term(op.upper(), "string", sa.null()))
                term = inner._replace(sql=text_sql.recased(op, inner.sql, self.dialect))
            case Call(op, (left, right)) if op in _ARITHMETIC:
                result = Term(f"'{op}'", "number", sa.null())
                sides = (self.term(side, result).sql for side in (left, right))
                term = result._replace(sql=_ARITHMETIC[op](*map(_as_double, sides)))
            case Call(op):
                raise unsupported(op)
            case literal:
                own_kind = _LITERAL_KINDS.get(type(literal), "number")
                like = like or Term("A value", own_kind, sa.null())
                value = None if literal is None else self.value(literal, like)
                if like.kind == "datetime" and value is not None:
                    value = math.floor(value)
                bind = sa.cast if value is None else sa.literal  # PostgreSQL cannot type a null
                term = like._replace(sql=bind(value, _TYPES[like.kind]))
        if like and like.kind != term.kind:
            raise InputError(
                f"{like.label} needs {EXPECTED[like.kind]} in the filter, not {term.label}."
            )
        return term

    def value(self, literal: Expression, like: Term) -> Any:
        match like.kind, literal:
            case kind, str(text):
                try:
                    return parse_value(kind, text if kind == "string" else text.strip())
                except ValueError:
                    pass
            case "number", float():
                return literal
            # GDAL writes booleans as 0 and 1.
            case "boolean", bool() | 0 | 1:
                return bool(literal)
            case "datetime", Time(first):
                return first
        raise InputError(f"{like.label} needs {EXPECTED[like.kind]} in the filter.")


def folded(node: Expression) -> Expression:
    """With CASEI, LOWER or UPPER of a literal worked out."""
    match node:
        case Call(op, (inner,)) if op in CASE_FUNCTIONS and isinstance(text := folded(inner), str):
            return CASE_FUNCTIONS[op](text)
    return node


def is_condition(node: Expression) -> bool:
    """Whether it is a test, rather than a field, a literal or a calculation."""
    return isinstance(node, Call) and node.op not in (*CASE_FUNCTIONS, *_ARITHMETIC, "interval")


def unsupported(op: str) -> InputError:
    if f"s_{op}" in RELATIONS:
        return InputError(f"In CQL2, {op.upper()} is written S_{op.upper()}.")
    return InputError(
        f"The filter's '{op:.40}' is not supported, is out of place, or has the wrong arguments."
    )


def _rank(node: Expression) -> int:
    """The side that ranks higher says what kind the other must be."""
    if isinstance(node, Call | Property):
        return 3
    return 0 if node is None else 1 if isinstance(node, str) else 2


def _as_double(sql: Sql) -> Sql:
    return sa.cast(sql, sa.Double) if isinstance(sql.type, sa.Integer) else sql


def _compare_time(op: str, column: Sql, moment: float) -> Sql:
    """Stored times are whole seconds, and are compared with such so that the key can be used."""
    if op in ("=", "<>") and not moment.is_integer():
        return COMPARISONS["<>" if op == "=" else "="](column, column)
    return COMPARISONS[op](column, math.ceil(moment) if op in ("<", ">=") else math.floor(moment))
