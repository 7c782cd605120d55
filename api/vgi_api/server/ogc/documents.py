"""The documents that describe the service: pygeoapi's, corrected to what is really served."""

from collections.abc import Callable
from typing import Any

import sqlalchemy as sa
from pygeoapi import api
from pygeoapi.api import itemtypes
from starlette.responses import JSONResponse, Response

from vgi_api import source_status
from vgi_api.server.ogc import edr, links, schemas
from vgi_api.server.ogc.edr_openapi import edr_paths
from vgi_api.server.ogc.exchange import Exchange
from vgi_api.server.ogc.openapi import corrected
from vgi_api.server.ogc.parameters import checked_parameters
from vgi_api.server.ogc.processes.openapi import process_paths
from vgi_api.server.ogc.service import Document
from vgi_api.server.replies import labelled
from vgi_gis.crs import CRS84
from vgi_solar.clock import rfc3339
from vgi_solar.query.file_formats import BY_SUFFIX
from vgi_solar.store import overview
from vgi_solar.store.layers.catalogue import COLLECTIONS

_FORMATS = ("json", "html")
# pygeoapi's own list claims editing too, and kinds of query that are not served.
_CONFORMANCE = [
    f"http://www.opengis.net/spec/{name}"
    for name in (
        "ogcapi-common-1/1.0/conf/core",
        "ogcapi-common-1/1.0/conf/html",
        "ogcapi-common-1/1.0/conf/json",
        "ogcapi-common-1/1.0/conf/landing-page",
        "ogcapi-common-1/1.0/conf/oas30",
        "ogcapi-common-2/1.0/conf/collections",
        "ogcapi-edr-1/1.0/conf/core",
        "ogcapi-edr-1/1.0/conf/covjson",
        "ogcapi-features-1/1.0/conf/core",
        "ogcapi-features-1/1.0/conf/geojson",
        "ogcapi-features-1/1.0/conf/html",
        "ogcapi-features-1/1.0/conf/oas30",
        "ogcapi-features-2/1.0/conf/crs",
        "ogcapi-features-3/1.0/conf/queryables",
        "ogcapi-features-3/1.0/conf/queryables-query-parameters",
        "ogcapi-features-3/1.0/conf/filter",
        "ogcapi-features-3/1.0/conf/features-filter",
        "ogcapi-features-5/1.0/conf/schemas",
        # Not its core, which requires fetching inputs that are given as links.
        "ogcapi-processes-1/1.0/conf/json",
        "ogcapi-processes-1/1.0/conf/ogc-process-description",
        "cql2/1.0/conf/cql2-text",
        "cql2/1.0/conf/cql2-json",
        "cql2/1.0/conf/basic-cql2",
        "cql2/1.0/conf/advanced-comparison-operators",
        "cql2/1.0/conf/case-insensitive-comparison",
        "cql2/1.0/conf/basic-spatial-functions",
        "cql2/1.0/conf/basic-spatial-functions-plus",
        "cql2/1.0/conf/spatial-functions",
        "cql2/1.0/conf/temporal-functions",
    )
]


def landing(exchange: Exchange) -> Response:
    document = _fetch(exchange, api.landing_page)
    document["links"] = links.served(document["links"])
    document |= _contact(exchange)
    with exchange.site.store.reading() as connection:
        _credit(document, exchange, connection)
        _label_if_simulated(document, connection)
    return JSONResponse(document)


def conformance(exchange: Exchange) -> Response:
    checked_parameters(exchange.request, [], _FORMATS)
    return JSONResponse({"conformsTo": _CONFORMANCE})


def openapi(exchange: Exchange) -> Response:
    document = corrected(_fetch(exchange, api.openapi_), exchange.base)
    document["paths"] |= edr_paths(document["paths"]) | process_paths(document["paths"])
    document["info"] |= _contact(exchange)
    server = exchange.site.settings.server
    if server.licence:
        url = {"url": server.licence_url} if server.licence_url else {}
        document["info"]["license"] = {"name": server.licence, **url}
    return JSONResponse(document, media_type=links.OPENAPI)


def collections(exchange: Exchange) -> Response:
    document = _fetch(exchange, api.describe_collections)
    document["links"] = links.served(document["links"])
    with exchange.site.store.reading() as connection:
        for described in document["collections"]:
            _complete(described, exchange, connection)
    return JSONResponse(document)


def collection(exchange: Exchange) -> Response:
    document = _fetch(exchange, api.describe_collections, exchange.collection.name)
    with exchange.site.store.reading() as connection:
        _complete(document, exchange, connection)
    return JSONResponse(document)


def schema(exchange: Exchange) -> Response:
    document = _fetch(exchange, api.get_collection_schema, exchange.collection.name)
    return JSONResponse(schemas.completed(document, exchange.collection), media_type=links.SCHEMA)


def queryables(exchange: Exchange) -> Response:
    document = _fetch(exchange, itemtypes.get_collection_queryables, exchange.collection.name)
    document["$id"] = f"{exchange.collection_url}/queryables"
    return JSONResponse(schemas.completed(document, exchange.collection), media_type=links.SCHEMA)


def feature_schema(exchange: Exchange) -> Response:
    checked_parameters(exchange.request, [], ["json"])
    return JSONResponse(schemas.feature_schema(exchange.collection), media_type=links.SCHEMA)


def _fetch(exchange: Exchange, operation: Callable[..., Any], *path: str) -> Document:
    return exchange.call(operation, checked_parameters(exchange.request, [], _FORMATS), *path)[0]


def _complete(document: Document, exchange: Exchange, connection: sa.Connection) -> None:
    described = COLLECTIONS[document["id"]]
    url = f"{exchange.base}/collections/{described.name}"
    whole = f"{exchange.site.url(exchange.request)}/download/{described.name}"
    document["links"] = [
        *links.served(document["links"]),
        # GDAL 3.6 knows only the second spelling.
        *(
            links.link(rel, links.SCHEMA, f"{url}/feature-schema")
            for rel in ("describedby", "describedBy")
        ),
        links.link("items", links.CSV, f"{url}/items", {"f": "csv"}),
        *(
            links.link("enclosure", one.media_type, f"{whole}{suffix}")
            | {"title": f"The whole collection as {described.name}{suffix}"}
            for suffix, one in BY_SUFFIX.items()
        ),
    ]
    if described.name in edr.PARAMETERS:
        document |= edr.metadata(described, url)
        document["links"].append(links.link("data", links.GEOJSON, f"{url}/locations"))
    document["extent"] = {}
    if bounds := overview.spatial_extent(connection, described):
        document["extent"]["spatial"] = {"bbox": [bounds], "crs": CRS84}
    if period := overview.temporal_extent(connection, described):
        document["extent"]["temporal"] = {
            "interval": [[rfc3339(time) for time in period]],
            "trs": "http://www.opengis.net/def/uom/ISO-8601/0/Gregorian",
        }
    _credit(document, exchange, connection)
    _label_if_simulated(document, connection)


def _contact(exchange: Exchange) -> Document:
    """The member `contact`, in OpenAPI's form, if the settings give one."""
    server = exchange.site.settings.server
    name = ", ".join(filter(None, [server.contact_name, server.organisation]))
    contact = {key: text for key, text in (("name", name), ("email", server.contact_email)) if text}
    return {"contact": contact} if contact else {}


def _credit(document: Document, exchange: Exchange, connection: sa.Connection) -> None:
    server = exchange.site.settings.server
    credits = [server.licence] if server.licence else []
    if server.licence_url:
        title = {"title": server.licence or "Licence"}
        document["links"].append(links.link("license", links.HTML, server.licence_url) | title)
    for source in source_status.credited(connection, exchange.site.settings):
        credit = source.credit(source_status.is_withheld(source, exchange.site.withheld))
        credits.append(credit)
        if source.licence_url:
            document["links"].append(
                links.link("license", "text/html", source.licence_url) | {"title": credit}
            )
    if credits:
        document["attribution"] = ". ".join(credits)


def _label_if_simulated(document: Document, connection: sa.Connection) -> None:
    document["title"], document["description"] = labelled(
        document["title"], document["description"], overview.state_of(connection).simulated
    )
