"""A pydantic model's schema in the dialect of OpenAPI 3.0, which the standard prescribes."""

from typing import Any

from pydantic import BaseModel

from vgi_api.server.ogc.processes.process import Schema

_EXCLUSIVE = {"exclusiveMinimum": "minimum", "exclusiveMaximum": "maximum"}


def schema_of(model: type[BaseModel]) -> Schema:
    """With every reference written out in place, so that each input's schema stands alone."""
    schema = model.model_json_schema()
    return _converted(schema, schema.pop("$defs", {}))


def _converted(schema: Schema, definitions: dict[str, Schema]) -> Schema:
    schema = {key: value for key, value in schema.items() if key != "title" and value is not None}
    if "$ref" in schema:
        named = definitions[schema.pop("$ref").rpartition("/")[2]]
        return _converted(named | schema, definitions)
    if {"type": "null"} in schema.get("anyOf", []):
        others = [one for one in schema.pop("anyOf") if one != {"type": "null"}]
        rest = others[0] if len(others) == 1 else {"anyOf": others}
        return _converted(rest | schema | {"nullable": True}, definitions)
    if "const" in schema:
        schema["enum"] = [schema.pop("const")]
    for exclusive, bound in _EXCLUSIVE.items():
        if exclusive in schema:
            schema |= {bound: schema[exclusive], exclusive: True}
    return {key: _inside(key, value, definitions) for key, value in schema.items()}


def _inside(key: str, value: Any, definitions: dict[str, Schema]) -> Any:
    if key == "properties":
        return {name: _converted(one, definitions) for name, one in value.items()}
    if key == "anyOf":
        return [_converted(one, definitions) for one in value]
    is_schema = key in ("items", "additionalProperties") and isinstance(value, dict)
    return _converted(value, definitions) if is_schema else value
