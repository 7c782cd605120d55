"""Write features as GML 3.2, a piece at a time.

As text rather than through a tree: a page can repeat one long outline thousands of times.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import shapely

from vgi_api.server.replies import xml_safe
from vgi_api.server.wfs.markup import NAMESPACES, PREFIX
from vgi_api.server.wfs.names import gml_id, type_name
from vgi_api.server.wfs.queries import View
from vgi_gis.crs import project
from vgi_solar.query.encoding import time_text
from vgi_solar.query.filters.tree import GEOMETRY
from vgi_solar.query.selection import Feature
from vgi_solar.store.layers.fields import Kind

_PROLOGUE = '<?xml version="1.0" encoding="UTF-8"?>\n'
_DECLARATIONS = {f"xmlns:{prefix}": NAMESPACES[prefix] for prefix in ("wfs", "gml", "xsi", PREFIX)}
# Stands for the feature's id in a geometry, which many features share.
_ID = "\0"
_TEXTS: dict[Kind, Callable[[Any], str | None]] = {
    "string": lambda text: escape(xml_safe(text), {"\r": "&#13;"}),
    "integer": str,
    "number": lambda number: repr(number) if math.isfinite(number) else None,
    "boolean": lambda truth: "true" if truth else "false",
    "datetime": time_text,
}


def collection(view: View, features: Iterable[Feature], head: Mapping[str, Any]) -> Iterator[str]:
    yield f"{_PROLOGUE}<wfs:FeatureCollection{_attributes(head)}>\n"
    for element in _elements(view, features):
        yield f"<wfs:member>{element}</wfs:member>\n"
    yield "</wfs:FeatureCollection>\n"


def single(view: View, feature: Feature, head: Mapping[str, Any]) -> str:
    return _PROLOGUE + next(_elements(view, [feature], _attributes(head)))


def _attributes(head: Mapping[str, Any]) -> str:
    pairs = {**_DECLARATIONS, **head}.items()
    return "".join(f" {name}={quoteattr(xml_safe(str(value)))}" for name, value in pairs)


def _elements(view: View, features: Iterable[Feature], attributes: str = "") -> Iterator[str]:
    """A null is left out: QGIS would read a nil text as an empty one."""
    tag = type_name(view.collection)
    writers = [(name, _TEXTS[view.collection.fields[name].kind]) for name in view.fields]
    shape, geometry = None, ""
    for feature in features:
        if view.has_geometry and feature.geometry is not shape:
            shape = feature.geometry
            geometry = _geometry(project(shape, view.crs), view.srs_name)
        own_id = gml_id(view.collection, feature.id)
        parts = [f'<{tag} gml:id="{own_id}"{attributes}>', geometry.replace(_ID, own_id)]
        for name, write in writers:
            value = feature.properties[name]
            if value is not None and (text := write(value)) is not None:
                parts.append(f"<{PREFIX}:{name}>{text}</{PREFIX}:{name}>")
        yield f"{''.join(parts)}</{tag}>"


def _geometry(shape: shapely.Geometry | None, srs_name: str) -> str:
    if shape is None or shape.is_empty:
        return ""
    if shape.geom_type == "Point":
        tag, content = "Point", f"<gml:pos>{_positions(shape)}</gml:pos>"
    else:
        polygons = enumerate(shapely.get_parts(shape), 1)
        tag, content = "MultiSurface", "".join(_member(*numbered) for numbered in polygons)
    start = f'gml:{tag} gml:id="g.{_ID}" srsName={quoteattr(srs_name)}'
    return f"<{PREFIX}:{GEOMETRY}><{start}>{content}</gml:{tag}></{PREFIX}:{GEOMETRY}>"


def _member(number: int, polygon: shapely.Polygon) -> str:
    rings = [("exterior", polygon.exterior), *(("interior", ring) for ring in polygon.interiors)]
    content = "".join(
        f"<gml:{side}><gml:LinearRing><gml:posList>{_positions(ring)}</gml:posList>"
        f"</gml:LinearRing></gml:{side}>"
        for side, ring in rings
    )
    return (
        f'<gml:surfaceMember><gml:Polygon gml:id="g{number}.{_ID}">{content}</gml:Polygon>'
        "</gml:surfaceMember>"
    )


def _positions(shape: shapely.Geometry) -> str:
    return " ".join(map(repr, shapely.get_coordinates(shape).ravel().tolist()))
