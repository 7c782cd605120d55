"""JSON Schemas of the collections, so that no client has to guess types from a first page."""

from typing import Any

from vgi_solar.store.layers.catalogue import Collection
from vgi_solar.store.layers.fields import Field

DIALECT = "https://json-schema.org/draft/2020-12/schema"

_ROLES = {"start": "primary-interval-start", "end": "primary-interval-end"}


def field_schema(field: Field) -> dict[str, Any]:
    """One field's JSON Schema, with its unit and role as OGC API Features part 5 gives them."""
    schema: dict[str, Any] = {
        "title": field.name,
        "description": field.description,
        "type": field.kind,
    }
    if field.kind == "datetime":
        schema |= {"type": "string", "format": "date-time"}
    if field.unit:
        schema["x-ogc-unit"] = field.unit
    if field.name in _ROLES:
        schema["x-ogc-role"] = _ROLES[field.name]
    return schema


def completed(document: dict[str, Any], collection: Collection) -> dict[str, Any]:
    """pygeoapi's schema with the true geometry: it gives every collection `geometry-any`."""
    properties = document["properties"]
    if collection.geometry_type:
        properties["geometry"]["format"] = f"geometry-{collection.geometry_type.lower()}"
    else:
        del properties["geometry"]
    for position, schema in enumerate(properties.values()):
        schema["x-ogc-propertySeq"] = position
    return document | {"$schema": DIALECT, "additionalProperties": False}


def feature_schema(collection: Collection) -> dict[str, Any]:
    """The schema of a whole GeoJSON feature, which is the form that GDAL reads."""
    properties = {name: field_schema(field) for name, field in collection.fields.items()}
    return {
        "$schema": DIALECT,
        "title": collection.title,
        "type": "object",
        "properties": {
            "type": {"type": "string", "enum": ["Feature"]},
            "properties": {"type": "object", "properties": properties},
        },
    }
