"""Read a CQL2 filter, as text or JSON, or in ECQL."""

import json
import math
from dataclasses import dataclass
from typing import Any

import shapely

from vgi_gis.crs import CRS84, Box, Figure
from vgi_solar.errors import InputError
from vgi_solar.query.filters import cql2_text, ecql
from vgi_solar.query.filters.tree import (
    Call,
    Expression,
    Property,
    check_level,
    check_size,
    time_of,
)
from vgi_solar.settings import Limits


def parse_text(text: str, limits: Limits, crs: str = CRS84) -> Call:
    """`crs` is that of the filter's geometries."""
    check_size(len(text.encode(errors="replace")), limits)
    return _Reader(limits, crs).condition(cql2_text.as_json(text, limits))


def parse_ecql(text: str, limits: Limits) -> Call:
    """GeoServer's dialect, in which shapes have the longitude first unless they name a CRS."""
    check_size(len(text.encode(errors="replace")), limits)
    return _Reader(limits, CRS84).condition(cql2_text.as_json(text, limits, ecql.parser()))


def parse_json(text: str, limits: Limits, crs: str = CRS84) -> Call:
    check_size(len(text.encode(errors="replace")), limits)
    try:
        document = json.loads(text, parse_int=float)
        json.dumps(document, ensure_ascii=False).encode()  # refuses lone surrogates
    except ValueError as fault:
        raise InputError(f"The filter is not JSON ({fault}).") from None
    except RecursionError:
        check_level(len(text), limits)
        raise
    return _Reader(limits, crs).condition(document)


@dataclass(frozen=True)
class _Reader:
    limits: Limits
    crs: str

    def condition(self, document: Any) -> Call:
        tree = self.read(document, 1)
        # So that a filter of NULL or FALSE is never taken for no filter.
        return tree if isinstance(tree, Call) else Call("and", (tree,))

    def read(self, node: Any, level: int) -> Expression:
        match node:
            case None | bool() | str() | Box() | Call():
                return node
            case int() | float():
                if not math.isfinite(node):
                    raise InputError("A number in the filter is not finite.")
                return float(node)
            case {"op": str(op), "args": [operand, list(choices)]} if op.lower() == "in":
                return self.call("in", [operand, *choices], level)
            case {"op": str(op), "args": list(args)}:
                return self.call(op.lower(), args, level)
            case {"property": str(name)}:
                return Property(name)
            case {"timestamp": str(text)} | {"date": str(text)}:
                return time_of(text)
            case {"interval": [_, _] as ends}:
                return self.call("interval", ends, level)
            case {"type": "GeometryCollection"} | {"type": str(), "coordinates": _}:
                return self.figure(node)
            case {"bbox": list(numbers)} if all(type(number) is float for number in numbers):
                return self.box(numbers)
            case {"bbox": _}:
                raise InputError(
                    "BBOX takes only numbers; write S_INTERSECTS(geometry, BBOX(-5, 39, -3, 41))."
                )
        raise InputError(
            "Part of the filter is no CQL2 operator, property or value: "
            f"{json.dumps(node) if _is_flat(node) else type(node).__name__:.60}"
        )

    def call(self, op: str, args: list[Any], level: int) -> Call:
        check_level(level, self.limits)
        return Call(op, tuple([self.read(arg, level + 1) for arg in args]))

    def box(self, numbers: list[float]) -> Box:
        try:
            return Box.from_numbers(numbers, self.crs)
        except ValueError as fault:
            raise InputError(f"A BBOX in the filter is malformed: {fault}.") from None

    def figure(self, geojson: dict[str, Any]) -> Figure:
        try:
            return Figure.from_shape(shapely.from_geojson(json.dumps(geojson)), self.crs)
        except (ValueError, RecursionError, shapely.errors.ShapelyError) as fault:
            raise InputError(f"A geometry in the filter is malformed: {fault}.") from None


def _is_flat(node: Any) -> bool:
    """Whether it can be quoted without following a nesting of any depth."""
    parts = node.values() if isinstance(node, dict) else node
    return not any(isinstance(part, dict | list) for part in parts)
