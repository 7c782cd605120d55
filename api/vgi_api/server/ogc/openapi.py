"""Correct pygeoapi's OpenAPI document to the paths and parameters that this server takes."""

from typing import Any

from vgi_api.server.ogc import links
from vgi_api.server.ogc.parameters import FILTER_LANGUAGES
from vgi_api.server.ogc.service import Document
from vgi_gis.crs import CRS84

_TEXT = {"type": "string"}
_CRS = {"type": "string", "format": "uri", "default": CRS84}
_PARAMETERS: dict[str, tuple[str, Document]] = {
    "bbox": (
        "Only features that touch this box: the lower corner, then the upper.",
        {"type": "array", "minItems": 4, "maxItems": 6, "items": {"type": "number"}},
    ),
    "bbox-crs": ("The CRS of bbox, in its own axis order.", _CRS),
    "crs": ("The CRS of the geometries, in its own axis order.", _CRS),
    "datetime": ("An instant, or an interval with .. for an open end.", _TEXT),
    "filter": ("Only features for which this CQL2 expression is true.", _TEXT),
    "filter-lang": (
        "The encoding of filter; cql-text is an older name of cql2-text.",
        {"type": "string", "enum": list(FILTER_LANGUAGES), "default": "cql2-text"},
    ),
    "filter-crs": ("The CRS of the geometries in filter, in its own axis order.", _CRS),
    "offset": ("How many features to skip.", {"type": "integer", "minimum": 0, "default": 0}),
    "after": ("The id of the feature to go on from, as in a next link.", _TEXT),
    "sortby": ("Fields to sort by; - makes one descending.", {"type": "array", "items": _TEXT}),
    "skipGeometry": ("Leave the geometries out.", {"type": "boolean", "default": False}),
    # GDAL looks for this spelling; without it, it counts by reading every page.
    "resultType": ("hits gives only the count.", {"type": "string", "enum": ["results", "hits"]}),
}
_MEDIA_TYPES = {
    "items": [links.GEOJSON, links.CSV],
    "{featureId}": [links.GEOJSON],
    "schema": [links.SCHEMA],
    "queryables": [links.SCHEMA],
    "feature-schema": [links.SCHEMA],
    "openapi": [links.OPENAPI],
}
_REFUSAL = {
    "type": "object",
    "required": ["code"],
    "properties": {"code": _TEXT, "description": _TEXT},
}


def corrected(document: Document, base: str) -> Document:
    """The corrected document. It refers to no other host, so that it can be read offline."""
    paths = {}
    for path, item in document["paths"].items():
        if path in ("/", "/openapi", "/conformance") or path.startswith("/collections"):
            paths[path] = {"get": _operation(path, item["get"])}
        if path.endswith("/items"):
            paths[path]["post"] = _posted(paths[path]["get"])
        if path.endswith("/schema"):
            twin = item["get"] | {"operationId": f"{item['get']['operationId']}OfFeature"}
            path = path.replace("/schema", "/feature-schema")
            paths[path] = {"get": _operation(path, twin)}
    return {
        "openapi": document["openapi"],
        "info": {key: document["info"][key] for key in ("title", "description", "version")},
        "servers": [{"url": base}],
        "paths": paths,
    }


def _operation(path: str, operation: Document) -> Document:
    last = path.rsplit("/", 1)[1]
    formats = ["json", "geojson", "csv"] if last == "items" else ["json"]
    pages = [] if last == "feature-schema" else [links.HTML]
    formats += ["html"] if pages else []
    parameters = [query_parameter("f", "The format.", {"type": "string", "enum": formats})]
    if last == "items":
        # limit, properties and the fields, which pygeoapi writes out in place.
        parameters += [one for one in operation["parameters"] if "name" in one]
        parameters += [query_parameter(name, *details) for name, details in _PARAMETERS.items()]
    elif last == "{featureId}":
        parameters.append({"name": "featureId", "in": "path", "required": True, "schema": _TEXT})
        parameters.append(query_parameter("crs", *_PARAMETERS["crs"]))

    content: dict[str, Any] = {
        media_type: {} for media_type in _MEDIA_TYPES.get(last, [links.JSON]) + pages
    }
    refusal = {links.JSON: {"schema": _REFUSAL}}
    responses = {
        "200": {"description": operation["summary"], "content": content},
        "400": {"description": "A parameter is unknown or malformed.", "content": refusal},
        "404": {"description": "There is no such collection or feature.", "content": refusal},
        "503": {"description": "The store cannot be read.", "content": refusal},
    }
    return operation | {"parameters": parameters, "responses": responses}


def _posted(get: Document) -> Document:
    """The same query, with its filter as the body."""
    body = {"description": "A CQL2 JSON filter.", "required": True, "content": {links.JSON: {}}}
    too_long = get["responses"]["400"] | {"description": "The body is too long."}
    return get | {
        "operationId": f"{get['operationId']}ByFilter",
        "parameters": [p for p in get["parameters"] if p["name"] not in ("filter", "filter-lang")],
        "requestBody": body,
        "responses": get["responses"] | {"413": too_long},
    }


def query_parameter(name: str, description: str, schema: Document) -> Document:
    """The OpenAPI description of an optional query parameter."""
    in_query = {"in": "query", "required": False, "style": "form", "explode": False}
    return {"name": name, "description": description, "schema": schema, **in_query}
