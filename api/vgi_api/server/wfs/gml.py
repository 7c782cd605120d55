"""Write features as GML 2, 3.1 or 3.2, a piece at a time.

As text rather than through a tree: a page can repeat one long outline thousands of times.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import shapely

from vgi_api.server.replies import xml_safe
from vgi_api.server.wfs.markup import PREFIX
from vgi_api.server.wfs.names import gml_id, type_name
from vgi_api.server.wfs.queries import View
from vgi_api.server.wfs.versions import V100, V200, Version
from vgi_gis.crs import project
from vgi_solar.query.encoding import time_text
from vgi_solar.query.filters.tree import GEOMETRY
from vgi_solar.query.selection import Feature
from vgi_solar.store.layers.fields import Kind

_ShapeWriter = Callable[[shapely.Geometry, str], str]

_PROLOGUE = '<?xml version="1.0" encoding="UTF-8"?>\n'
# GML 2 requires a collection's bounds, but lets them be unknown.
_NO_BOUNDS = "<gml:boundedBy><gml:null>unknown</gml:null></gml:boundedBy>\n"
# Stands for the feature's id in a geometry, which many features share.
_ID = "\0"
_TEXTS: dict[Kind, Callable[[Any], str | None]] = {
    "string": lambda text: escape(xml_safe(text), {"\r": "&#13;"}),
    "integer": str,
    "number": lambda number: repr(number) if math.isfinite(number) else None,
    "boolean": lambda truth: "true" if truth else "false",
    "datetime": time_text,
}


def collection(
    version: Version,
    view: View,
    features: Iterable[Feature],
    head: Mapping[str, Any],
    comment: str = "",
) -> Iterator[str]:
    """`head` holds the attributes of the root element."""
    yield f"{_PROLOGUE}<wfs:FeatureCollection{_attributes(version, head)}>\n"
    yield f"<!-- {comment} -->\n" * bool(comment) + _NO_BOUNDS * (version is V100)
    member = "wfs:member" if version is V200 else "gml:featureMember"
    for element in _elements(version, view, features):
        yield f"<{member}>{element}</{member}>\n"
    yield "</wfs:FeatureCollection>\n"


def single(version: Version, view: View, feature: Feature, head: Mapping[str, Any]) -> str:
    return _PROLOGUE + next(_elements(version, view, [feature], _attributes(version, head)))


def _attributes(version: Version, head: Mapping[str, Any]) -> str:
    used = {f"xmlns:{one}": version.namespaces[one] for one in ("wfs", "gml", "xsi", PREFIX)}
    pairs = {**used, **head}.items()
    return "".join(f" {name}={quoteattr(xml_safe(str(value)))}" for name, value in pairs)


def _elements(
    version: Version, view: View, features: Iterable[Feature], attributes: str = ""
) -> Iterator[str]:
    """A null is left out: QGIS would read a nil text as an empty one."""
    tag = type_name(view.collection)
    writers = [(name, _TEXTS[view.collection.fields[name].kind]) for name in view.fields]
    id_name, write_shape = ("fid", _gml2) if version is V100 else ("gml:id", _gml3)
    shape, geometry = None, ""
    for feature in features:
        if view.has_geometry and feature.geometry is not shape:
            shape = feature.geometry
            geometry = _geometry(write_shape, project(shape, view.crs), view.srs_name)
        own_id = gml_id(view.collection, feature.id)
        parts = [f'<{tag} {id_name}="{own_id}"{attributes}>', geometry.replace(_ID, own_id)]
        for name, write in writers:
            value = feature.properties[name]
            if value is not None and (text := write(value)) is not None:
                parts.append(f"<{PREFIX}:{name}>{text}</{PREFIX}:{name}>")
        yield f"{''.join(parts)}</{tag}>"


def _geometry(write: _ShapeWriter, shape: shapely.Geometry | None, srs_name: str) -> str:
    if shape is None or shape.is_empty:
        return ""
    content = write(shape, f" srsName={quoteattr(xml_safe(srs_name))}")
    return f"<{PREFIX}:{GEOMETRY}>{content}</{PREFIX}:{GEOMETRY}>"


def _gml3(shape: shapely.Geometry, attributes: str) -> str:
    def positions(tag: str, part: shapely.Geometry) -> str:
        return _tag(tag, " ".join(map(repr, shapely.get_coordinates(part).ravel().tolist())))

    attributes = f' gml:id="g.{_ID}"{attributes}'
    if shape.geom_type == "Point":
        return _tag("Point", positions("pos", shape), attributes)
    members = []
    for number, polygon in enumerate(shapely.get_parts(shape), 1):
        rings = _rings(polygon, "exterior", "interior", partial(positions, "posList"))
        members.append(_tag("surfaceMember", _tag("Polygon", rings, f' gml:id="g{number}.{_ID}"')))
    return _tag("MultiSurface", "".join(members), attributes)


def _gml2(shape: shapely.Geometry, attributes: str) -> str:
    def coordinates(part: shapely.Geometry) -> str:
        points = shapely.get_coordinates(part).tolist()
        return _tag("coordinates", " ".join(f"{x!r},{y!r}" for x, y in points))

    if shape.geom_type == "Point":
        return _tag("Point", coordinates(shape), attributes)
    polygons = (
        _tag("Polygon", _rings(polygon, "outerBoundaryIs", "innerBoundaryIs", coordinates))
        for polygon in shapely.get_parts(shape)
    )
    return _tag("MultiPolygon", "".join(_tag("polygonMember", one) for one in polygons), attributes)


def _rings(
    polygon: shapely.Polygon, outer: str, inner: str, write: Callable[[shapely.Geometry], str]
) -> str:
    sides = [(outer, polygon.exterior), *((inner, ring) for ring in polygon.interiors)]
    return "".join(_tag(side, _tag("LinearRing", write(ring))) for side, ring in sides)


def _tag(name: str, content: str, attributes: str = "") -> str:
    return f"<gml:{name}{attributes}>{content}</gml:{name}>"
