"""The OpenAPI paths of the processes."""

from vgi_api.server.ogc import links
from vgi_api.server.ogc.openapi import query_parameter
from vgi_api.server.ogc.processes.documents import result_schema
from vgi_api.server.ogc.processes.process import OUTPUT, Process
from vgi_api.server.ogc.processes.registry import PROCESSES
from vgi_api.server.ogc.processes.schemas import schema_of
from vgi_api.server.ogc.service import Document

_TAGS = ["processes"]
_REFUSALS = {
    "400": "An input is missing, unknown or malformed, or asks for too much.",
    "413": "The body is too long.",
    "429": "Too many processes are running; try again.",
}


def process_paths(paths: Document) -> Document:
    """The paths to add. They reuse the error replies of the features' `paths`."""
    refusal = paths["/conformance"]["get"]["responses"]["400"]
    paging = [
        query_parameter("limit", "The most in one reply.", {"type": "integer", "minimum": 1}),
        query_parameter("offset", "How many to skip.", {"type": "integer", "minimum": 0}),
    ]
    added = {"/processes": _get("listProcesses", "The processes", paging, refusal)}
    for name, process in PROCESSES.items():
        key = name.title().replace("-", "")
        added[f"/processes/{name}"] = _get(f"describe{key}", process.title, [], refusal)
        added[f"/processes/{name}/execution"] = _post(f"execute{key}", process, refusal)
    return added


def _get(key: str, summary: str, parameters: list[Document], refusal: Document) -> Document:
    form = query_parameter("f", "The format.", {"type": "string", "enum": ["json", "html"]})
    found = {"description": summary, "content": {links.JSON: {}, links.HTML: {}}}
    operation = {"operationId": key, "summary": summary, "tags": _TAGS}
    responses = {"200": found, "400": refusal}
    return {"get": operation | {"parameters": [form, *parameters], "responses": responses}}


def _post(key: str, process: Process, refusal: Document) -> Document:
    request = {
        "type": "object",
        "required": ["inputs"],
        "properties": {
            "inputs": schema_of(process.inputs),
            "response": {"type": "string", "enum": ["raw", "document"], "default": "raw"},
        },
    }
    body = {"schema": request, "example": {"inputs": process.example}}
    result = {
        "description": f"The result; in a document, it is the value of '{OUTPUT}'.",
        "content": {links.JSON: {"schema": result_schema(process)}},
    }
    refusals = {status: refusal | {"description": text} for status, text in _REFUSALS.items()}
    operation = {
        "operationId": key,
        "summary": process.title,
        "description": process.description,
        "tags": _TAGS,
        "requestBody": {"required": True, "content": {links.JSON: body}},
        "responses": {"200": result, **refusals},
    }
    return {"post": operation}
