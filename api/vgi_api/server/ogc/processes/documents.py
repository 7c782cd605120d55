"""The list of processes, and the description of each."""

from importlib.metadata import version

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from vgi_api.server.ogc import links
from vgi_api.server.ogc.exchange import Exchange
from vgi_api.server.ogc.parameters import checked_parameters
from vgi_api.server.ogc.processes.process import OUTPUT, Process, Schema
from vgi_api.server.ogc.processes.registry import PROCESSES
from vgi_api.server.ogc.processes.schemas import schema_of
from vgi_api.server.ogc.service import Document
from vgi_solar.files.report import quoted

_FORMATS = ("json", "html")
_EXECUTE = "http://www.opengis.net/def/rel/ogc/1.0/execute"
_NO_SUCH_PROCESS = "http://www.opengis.net/def/exceptions/ogcapi-processes-1/1.0/no-such-process"


class NoSuchProcess(HTTPException):
    type = _NO_SUCH_PROCESS


def name_in(request: Request) -> str:
    name = request.path_params["process"]
    if name not in PROCESSES:
        raise NoSuchProcess(404, f"There is no process {quoted(name)}; use {', '.join(PROCESSES)}.")
    return name


def listing(exchange: Exchange) -> Response:
    parameters = checked_parameters(exchange.request, ["limit", "offset"], _FORMATS)
    limit = parameters.page_size("limit", len(PROCESSES))
    offset = parameters.whole_number("offset", 0)
    url = f"{exchange.base}/processes"
    related = [
        links.link("self", links.JSON, url, parameters),
        links.link("alternate", links.HTML, url, {**parameters, "f": "html"}),
    ]
    if offset + limit < len(PROCESSES):
        related.append(links.link("next", links.JSON, url, parameters | {"offset": offset + limit}))
    names = list(PROCESSES)[offset : offset + limit]
    return JSONResponse({"processes": [_summary(name, url) for name in names], "links": related})


def description(exchange: Exchange) -> Response:
    checked_parameters(exchange.request, [], _FORMATS)
    name, url = name_in(exchange.request), f"{exchange.base}/processes"
    process, document = PROCESSES[name], _summary(name, url)
    schema = schema_of(process.inputs)
    document["links"].append(links.link(_EXECUTE, links.JSON, f"{url}/{name}/execution"))
    document["inputs"] = {
        key: {
            "title": key,
            "description": one["description"],
            "minOccurs": int(key in schema.get("required", [])),
            "maxOccurs": 1,
            "schema": one,
        }
        for key, one in schema["properties"].items()
    }
    document["outputs"] = {OUTPUT: {"title": OUTPUT, "schema": result_schema(process)}}
    return JSONResponse(document | {"example": {"inputs": process.example}})


def result_schema(process: Process) -> Schema:
    return {"type": "object", "properties": dict(process.returns)}


def _summary(name: str, url: str) -> Document:
    return {
        "id": name,
        "version": version("vgi-solar"),
        "title": PROCESSES[name].title,
        "description": PROCESSES[name].description,
        "jobControlOptions": ["sync-execute"],
        "outputTransmission": ["value"],
        "links": [
            links.link("self", links.JSON, f"{url}/{name}"),
            links.link("alternate", links.HTML, f"{url}/{name}", {"f": "html"}),
        ],
    }
