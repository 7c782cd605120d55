"""Order, fold and match text so that SQLite and PostgreSQL agree, whatever the locale."""

import re
from typing import Any

import sqlalchemy as sa

from vgi_solar.errors import InputError
from vgi_solar.query.filters.tree import ESCAPE

_GLOB_WILDCARDS = {"%": "*", "_": "?"}
_NONCHARACTER = "\uffff"


def by_code_point(column: sa.ColumnElement[Any], dialect: sa.Dialect) -> sa.ColumnElement[Any]:
    return column.collate("C") if dialect.name == "postgresql" else column


def recased(name: str, column: sa.ColumnElement[Any], dialect: sa.Dialect) -> sa.ColumnElement[Any]:
    """One of `CASE_FUNCTIONS` in SQL. In the C locale, PostgreSQL's own leave Á as it is."""
    if dialect.name != "postgresql":
        return sa.Function(f"unicode_{name}", column, type_=sa.Text)
    text = column.collate("und-x-icu")
    if name != "casei":
        return sa.Function(name, text, type_=sa.Text)
    # PostgreSQL folds case only from version 18. A round trip through capitals does the same,
    # except to the dotless i, which is hidden meanwhile, and to the final sigma.
    hidden = sa.func.translate(text, "ı", _NONCHARACTER)
    folded = sa.func.lower(sa.func.upper(sa.func.lower(hidden)))
    return sa.func.translate(folded, f"{_NONCHARACTER}ς", "ıσ", type_=sa.Text)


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
