"""Turn ECQL, the language of GeoServer's CQL_FILTER, into CQL2 JSON."""

from functools import cache
from pathlib import Path
from typing import Any

import lark
import shapely

from vgi_gis.crs import CRS84, Box, Figure, crs_named
from vgi_solar.errors import InputError
from vgi_solar.query.filters.cql2_text import ToJson
from vgi_solar.query.filters.spatial_sql import RELATIONS
from vgi_solar.query.filters.tree import FUNCTION_NAMES, GEOMETRY, Property, call, in_metres

_WORDS = {
    "include": True,
    "exclude": False,
    # What GeoServer calls the geometry of a shapefile and of most tables.
    "the_geom": {"property": GEOMETRY},
    "geom": {"property": GEOMETRY},
}
_TEMPORAL = {"after": "t_after", "before": "t_before", "during": "t_during", "tequals": "t_equals"}


@cache
def parser() -> lark.Lark:
    files = (Path(__file__).with_name(name) for name in ("cql2.lark", "ecql.lark"))
    grammar = "".join(file.read_text(encoding="utf-8") for file in files)
    return lark.Lark(grammar, parser="lalr", transformer=_EcqlToJson())


@lark.v_args(inline=True)
class _EcqlToJson(ToJson):
    """What CQL2 JSON cannot say is left in it as finished nodes of the tree."""

    def word(self, token: str) -> Any:
        return _WORDS.get(token.lower(), super().word(token))

    def time(self, token: str) -> Any:
        return {"timestamp": str(token)}

    def period(self, token: str) -> Any:
        return {"interval": token.split("/")}

    def temporal(self, left: Any, name: str, right: Any) -> Any:
        return {"op": _TEMPORAL[name.lower()], "args": [left, right]}

    def function(self, token: str, *args: Any) -> Any:
        name = token.lower()
        if name == "bbox" and isinstance(args[0], dict):
            return {"op": "s_intersects", "args": [args[0], _box(args[1:])]}
        if name in ("dwithin", "beyond"):
            near = _near(args)
            return near if name == "dwithin" else {"op": "not", "args": [near]}
        name = f"s_{name}" if f"s_{name}" in RELATIONS else FUNCTION_NAMES.get(name, name)
        return super().function(name, *args)


def _box(args: tuple[Any, ...]) -> Box:
    try:
        match args:
            case [float(), float(), float(), float()]:
                return Box.from_numbers(args, CRS84)
            case [float(), float(), float(), float(), str(crs)]:
                return Box.from_numbers(args[:4], crs_named(crs))
        raise ValueError("it must be like BBOX(geometry, -5, 39, -3, 41, 'EPSG:4326')")
    except ValueError as fault:
        raise InputError(f"A BBOX in the filter is malformed: {fault}.") from None


def _near(args: tuple[Any, ...]) -> Any:
    try:
        match args:
            case [{"property": name}, {"type": "Point"} as point, float(size), {"property": unit}]:
                figure = Figure.from_shape(shapely.geometry.shape(point), CRS84)
                return call("DWithin", Property(name), figure, in_metres(str(size), unit))
        raise ValueError("it must be like DWITHIN(geometry, POINT(-3.7 40.4), 50, kilometers)")
    except ValueError as fault:
        raise InputError(f"A distance in the filter is malformed: {fault}") from None
