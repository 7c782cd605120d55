"""The OpenAPI paths of the EDR queries."""

from collections.abc import Iterable

from vgi_api.server.ogc import links
from vgi_api.server.ogc.coveragejson import ESTIMATED
from vgi_api.server.ogc.edr import PARAMETERS, WITH_POSITION
from vgi_api.server.ogc.openapi import query_parameter
from vgi_api.server.ogc.service import Document
from vgi_gis.crs import CRS84

_TEXT = {"type": "string"}
_FROM_ITEMS = ("bbox", "datetime", "offset")


def edr_paths(paths: Document) -> Document:
    """The paths to add. They reuse parameters and error replies from the features' `paths`."""
    added = {}
    for name, fields in PARAMETERS.items():
        items = paths[f"/collections/{name}/items"]["get"]
        shared = {parameter["name"]: parameter for parameter in items["parameters"]}
        limit = query_parameter(
            "limit", "The most in one reply.", {"type": "integer", "minimum": 1}
        )
        names = {"type": "array", "items": {"type": "string", "enum": fields}}
        listing = [_format("json", "html"), limit, *(shared[key] for key in _FROM_ITEMS)]
        series = [
            {"name": "locationId", "in": "path", "required": True, "schema": _TEXT},
            _format("CoverageJSON", "CSV"),
            query_parameter("parameter-name", "The quantities; all by default.", names),
            query_parameter("crs", "The CRS of the position.", {"type": "string", "enum": [CRS84]}),
            limit,
            *(shared[key] for key in ("datetime", "after", "product") if key in shared),
        ]
        path, suffix = f"/collections/{name}/locations", name.capitalize()
        added[path] = _path(
            items,
            f"listLocationsOf{suffix}",
            f"Stations with {name}",
            listing,
            [links.GEOJSON, links.HTML],
        )
        added[f"{path}/{{locationId}}"] = one = _path(
            items,
            f"getSeriesOf{suffix}",
            f"A station's {name}",
            series,
            [links.COVERAGE, links.OLDER_COVERAGE, links.CSV],
        )
        responses = one["get"]["responses"]
        responses["413"] = responses["400"] | {"description": "The series is too long."}
    path = f"/collections/{WITH_POSITION}"
    return added | {f"{path}/position": _position(paths[f"{path}/items"]["get"])}


def _position(items: Document) -> Document:
    def choice(values: Iterable[str]) -> Document:
        return {"type": "string", "enum": list(values)}

    names = {"type": "array", "items": choice(ESTIMATED)}
    parameters = [
        query_parameter("coords", "The place, like POINT(-3.7 40.4).", _TEXT) | {"required": True},
        query_parameter("z", "Metres above sea level; by default a map's.", {"type": "number"}),
        query_parameter("step", "The time that each mean is over.", choice(["1h", "1d", "month"])),
        _format("CoverageJSON", "CSV"),
        query_parameter("parameter-name", "The quantities; all by default.", names),
        query_parameter("crs", "The CRS of the position.", choice([CRS84])),
        *(parameter for parameter in items["parameters"] if parameter["name"] == "datetime"),
    ]
    summary, media_types = (
        "The network estimate at a point",
        [links.COVERAGE, links.OLDER_COVERAGE, links.CSV],
    )
    path = _path(items, "getEstimateAtPosition", summary, parameters, media_types)
    responses = path["get"]["responses"]
    responses["204"] = {"description": "Nothing supports an estimate there and then."}
    responses["413"] = responses["400"] | {"description": "The period is too long."}
    return path


def _path(
    items: Document, key: str, summary: str, parameters: list[Document], media_types: list[str]
) -> Document:
    found = {"description": summary, "content": {media_type: {} for media_type in media_types}}
    operation = {
        "operationId": key,
        "summary": summary,
        "tags": items["tags"],
        "parameters": parameters,
        "responses": items["responses"] | {"200": found},
    }
    return {"get": operation}


def _format(*formats: str) -> Document:
    return query_parameter("f", "The format.", {"type": "string", "enum": list(formats)})
