"""A filter as a tree. CQL2 and FES are both read into it, and `filter_sql` evaluates it."""

import math
import re
from dataclasses import dataclass
from typing import TypeAlias

from vgi_gis.crs import Box, Figure
from vgi_solar.errors import InputError
from vgi_solar.query.literals import parse_span
from vgi_solar.settings import Limits

GEOMETRY = "geometry"
ESCAPE = "\\"
# The functions of text, by the names that QGIS and GeoServer give them, in lower case.
FUNCTION_NAMES = {
    "lower": "lower",
    "upper": "upper",
    "strtolowercase": "lower",
    "strtouppercase": "upper",
}
# 9001 is the EPSG's code for the metre.
_METRES = dict.fromkeys(["m", "metre", "meter", "9001"], 1)
_METRES |= dict.fromkeys(["km", "kilometre", "kilometer"], 1000)


@dataclass(frozen=True)
class Property:
    name: str


@dataclass(frozen=True)
class Time:
    """Unix times. They are equal for an instant; a date lasts its whole day."""

    first: float
    last: float


@dataclass(frozen=True)
class Call:
    """An operator, named as in CQL2 JSON but in lower case.

    FES adds `ResourceId`, of feature ids, and `DWithin`, of the geometry, a point and metres.
    """

    op: str
    args: tuple["Expression", ...]


# Text is also how FES gives numbers and times: a literal takes the kind of what it meets.
Expression: TypeAlias = Call | Property | Time | Box | Figure | str | float | bool | None


def call(op: str, *args: Expression) -> Call:
    return Call(op, args)


def time_of(text: str) -> Time:
    try:
        return Time(*parse_span(text.strip()))
    except ValueError:
        raise InputError(
            f"'{text:.40}' in the filter is not a time like 2024-06-30T12:00:00Z."
        ) from None


def in_metres(number: str, unit: str) -> float:
    """A distance in a filter. The unit may be a name, a URN or a URL."""
    try:
        metres = float(number) * _METRES[re.split("[:/#]", unit.lower())[-1].removesuffix("s")]
    except (KeyError, ValueError):
        metres = math.nan
    if not metres >= 0:
        raise InputError("A distance must be a number, not negative, in m or km.")
    return metres


def check_size(size: int, limits: Limits) -> None:
    if size > limits.filter_bytes:
        raise InputError(
            f"The filter is longer than {limits.filter_bytes:,} bytes (limits.filter_bytes); "
            "shorten it."
        )


def check_level(level: int, limits: Limits) -> None:
    if level > limits.filter_levels:
        raise InputError(
            f"The filter nests more than {limits.filter_levels} levels deep "
            "(limits.filter_levels); flatten it."
        )
