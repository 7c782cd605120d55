"""Order, fold and match text so that SQLite and PostgreSQL agree, whatever the locale."""

import re
from typing import Any

import sqlalchemy as sa

from vgi_solar.errors import InputError
from vgi_solar.query.filters.tree import ESCAPE
from vgi_solar.store.engines import UNICODE_LOWER

_GLOB_WILDCARDS = {"%": "*", "_": "?"}


def by_code_point(column: sa.ColumnElement[Any], dialect: sa.Dialect) -> sa.ColumnElement[Any]:
    return column.collate("C") if dialect.name == "postgresql" else column


def lower(column: sa.ColumnElement[Any], dialect: sa.Dialect) -> sa.ColumnElement[Any]:
    """As `str.lower`. SQLite's own, and PostgreSQL's in the C locale, leave Á as it is."""
    if dialect.name == "postgresql":
        return sa.func.lower(column.collate("und-x-icu"), type_=sa.Text)
    return sa.Function(UNICODE_LOWER, column, type_=sa.Text)


def like(
    column: sa.ColumnElement[Any], pattern: str, dialect: sa.Dialect
) -> sa.ColumnElement[bool]:
    """Case matters; `%` and `_` are wildcards unless they follow a backslash."""
    pieces = re.findall(r"\\.|.", pattern, re.S)
    if ESCAPE in pieces:
        raise InputError("A LIKE pattern ends in a lone escape character; double it.")
    if dialect.name == "postgresql":
        return column.like(pattern)
    # SQLite's LIKE ignores case.
    glob = "".join(
        _GLOB_WILDCARDS.get(piece) or re.sub(r"[*?\[]", r"[\g<0>]", piece[-1]) for piece in pieces
    )
    return column.op("GLOB", is_comparison=True)(glob)
