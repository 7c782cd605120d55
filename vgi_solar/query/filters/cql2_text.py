"""Turn CQL2 text into CQL2 JSON.

pygeofilter 0.4 has a grammar too, but it gives AND no precedence over OR, and has no quote within
text, no one-letter name and none of the standard's temporal functions.
"""

import re
from functools import cache
from typing import Any

import lark
import shapely

from vgi_solar.errors import InputError
from vgi_solar.query.filters.tree import check_level
from vgi_solar.settings import Limits

_WORDS = {"true": True, "false": False, "null": None}
_TEXT = re.compile(r"'(?:''|\\.|[^'\\])*'", re.S)


def as_json(text: str, limits: Limits, dialect: lark.Lark | None = None) -> Any:
    """`dialect` is the parser of a language that extends CQL2 text."""
    level = 0
    for bracket in re.findall(r"[()]", _TEXT.sub("", text)):
        level += 1 if bracket == "(" else -1
        check_level(level, limits)
    try:
        return (dialect or _parser()).parse(text)
    except lark.UnexpectedInput as error:
        if isinstance(error, lark.UnexpectedToken) and error.token.type == "$END":
            raise InputError("The filter ends too soon to be CQL2 text.") from None
        position = error.pos_in_stream or 0
        raise InputError(
            f"The filter is not CQL2 text from character {position + 1}: {text[position:]:.30}"
        ) from None


@cache
def _parser() -> lark.Lark:
    return lark.Lark.open("cql2.lark", rel_to=__file__, parser="lalr", transformer=ToJson())


def _op(name: str, *args: Any, negated: object = None) -> dict[str, Any]:
    node = {"op": name, "args": list(args)}
    return _op("not", node) if negated else node


@lark.v_args(inline=True)
class ToJson(lark.Transformer[lark.Token, Any]):
    """One method for each rule of the grammar."""

    def either(self, *operands: Any) -> Any:
        return _op("or", *operands)

    def both(self, *operands: Any) -> Any:
        return _op("and", *operands)

    def opposite(self, operand: Any) -> Any:
        return _op("not", operand)

    def infix(self, left: Any, symbol: str, right: Any) -> Any:
        return _op(symbol.replace("!=", "<>"), left, right)

    def is_null(self, operand: Any, negated: str | None) -> Any:
        return _op("isNull", operand, negated=negated)

    def like(self, operand: Any, negated: str | None, pattern: Any) -> Any:
        return _op("like", operand, pattern, negated=negated)

    def ilike(self, operand: Any, negated: str | None, pattern: Any) -> Any:
        return _op("like", _op("casei", operand), _op("casei", pattern), negated=negated)

    def between(self, operand: Any, negated: str | None, low: Any, high: Any) -> Any:
        return _op("between", operand, low, high, negated=negated)

    def among(self, operand: Any, negated: str | None, *choices: Any) -> Any:
        return _op("in", operand, list(choices), negated=negated)

    def minus(self, _: str, operand: Any) -> Any:
        return -operand if isinstance(operand, float) else _op("-", 0, operand)

    def plus(self, _: str, operand: Any) -> Any:
        return operand

    def number(self, token: str) -> float:
        return float(token)

    def text(self, token: str) -> str:
        # Other backslashes stay, for LIKE to read.
        return re.sub(r"(\\\\)|['\\]'", lambda found: found[1] or "'", token[1:-1])

    def word(self, token: str) -> Any:
        return _WORDS.get(token.lower(), {"property": str(token)})

    def quoted_name(self, token: str) -> Any:
        return {"property": token[1:-1]}

    def wkt(self, token: str) -> Any:
        try:
            return shapely.geometry.mapping(shapely.from_wkt(str(token)))
        except (shapely.errors.ShapelyError, NotImplementedError) as fault:
            raise InputError(f"A geometry in the filter is not WKT ({fault}).") from None

    def function(self, token: str, *args: Any) -> Any:
        name = token.lower()
        if name in ("timestamp", "date") and len(args) == 1:
            return {name: args[0]}
        return {name: list(args)} if name in ("interval", "bbox") else _op(name, *args)
