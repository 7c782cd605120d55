"""Any JSON document under /ogc as a page, for browsers."""

import json
from collections.abc import Callable
from dataclasses import replace
from urllib.parse import urlencode

from starlette.datastructures import URL
from starlette.requests import Request
from starlette.responses import Response
from werkzeug.datastructures import MIMEAccept
from werkzeug.http import parse_accept_header

from vgi_api import source_status
from vgi_api.server import pages
from vgi_api.server.ogc import links
from vgi_api.server.ogc.exchange import Exchange
from vgi_api.server.ogc.service import Document
from vgi_gis.boundaries import CREDIT
from vgi_gis.crs import CRS84
from vgi_solar.store import overview

ITEMS = "collections/items/index.html"

# A page for people to read needs fewer rows than one for programs.
_PAGE_ROWS = 100
_DATA_TYPES = (links.JSON, links.GEOJSON, links.SCHEMA, links.OPENAPI, links.COVERAGE, links.CSV)
_FORMATS = dict.fromkeys(_DATA_TYPES, "json") | {links.CSV: "csv", links.HTML: "html"}


def is_wanted(request: Request) -> bool:
    """Whether `f` asks for HTML, or the Accept header ranks it above every data format."""
    if "f" in request.query_params:
        return set(request.query_params.getlist("f")) == {"html"}
    accepted = parse_accept_header(request.headers.get("accept"), MIMEAccept)
    return accepted.quality(links.HTML) > max(map(accepted.quality, _DATA_TYPES))


def page(exchange: Exchange, handler: Callable[[Exchange], Response], template: str) -> Response:
    """Render the handler's own JSON reply, so that the page and the data cannot differ."""
    request, site = exchange.request, exchange.site
    asked = [(name, text) for name, text in request.query_params.multi_items() if name != "f"]
    if template == ITEMS and "limit" not in request.query_params:
        asked.append(("limit", str(_PAGE_ROWS)))
    query = urlencode([*asked, ("f", "json")])
    as_json = Request({**request.scope, "query_string": query.encode()})
    document = json.loads(bytes(handler(replace(exchange, request=as_json)).body))

    with site.store.reading() as connection:
        is_simulated = overview.state_of(connection).simulated
        credited = source_status.credited(connection, site.settings)
    collection = exchange.collection if "collection" in request.path_params else None
    if collection:
        _describe_for_pygeoapi(document, exchange)
    return pages.render(
        template,
        site.url(request),
        site_title=site.settings.server.title,
        data=document,
        collection=collection,
        json_query=query,
        href=_href,
        is_mappable=request.query_params.get("crs", CRS84) == CRS84,
        is_simulated=is_simulated,
        sources=credited,
        credit=CREDIT,
    )


def _describe_for_pygeoapi(document: Document, exchange: Exchange) -> None:
    """Add the members that pygeoapi's schema templates expect."""
    document["collections_path"] = f"{exchange.base}/collections"
    document["dataset_path"] = exchange.collection_url
    if "$schema" in document:
        document["properties"].pop("geometry", None)
        for field in document["properties"].values():
            field["title"] = field.get("description", "")


def _href(link: links.Link, media_type: str | None = None) -> str:
    """A link's address with an explicit `f`, without which a browser would always get HTML."""
    address, wanted = URL(link["href"]), _FORMATS.get(media_type or link.get("type", ""))
    is_negotiated = "/ogc/" in f"{address.path}/" and link["rel"] not in ("license", "enclosure")
    return str(address.include_query_params(f=wanted) if wanted and is_negotiated else address)
