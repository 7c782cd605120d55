"""The paths under /ogc."""

from collections.abc import Callable

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from vgi_api.server.ogc import documents, edr, edr_position, html, items
from vgi_api.server.ogc.exchange import Exchange
from vgi_api.server.ogc.posted import posted_route
from vgi_api.server.ogc.processes import documents as processes
from vgi_api.server.ogc.processes.routes import execution_route
from vgi_api.server.ogc.service import Service
from vgi_api.server.site import Site

_HANDLERS = {
    "": documents.landing,
    "/conformance": documents.conformance,
    "/openapi": documents.openapi,
    "/collections": documents.collections,
    "/collections/{collection}": documents.collection,
    "/collections/{collection}/schema": documents.schema,
    "/collections/{collection}/feature-schema": documents.feature_schema,
    "/collections/{collection}/queryables": documents.queryables,
    "/collections/{collection}/items": items.page,
    # A station's code may hold a slash.
    "/collections/{collection}/items/{feature:path}": items.single,
    "/collections/{collection}/locations": edr.locations,
    "/collections/{collection}/locations/{station:path}": edr.series,
    "/collections/{collection}/position": edr_position.position,
    **{f"/collections/{{collection}}/{query}": edr.unoffered for query in edr.OTHER_QUERIES},
    "/processes": processes.listing,
    "/processes/{process}": processes.description,
}
# The handlers whose documents are also pages.
_TEMPLATES = {
    documents.landing: "landing_page.html",
    documents.conformance: "conformance.html",
    documents.openapi: "openapi/swagger.html",
    documents.collections: "collections/index.html",
    documents.collection: "collections/collection.html",
    documents.schema: "collections/schema.html",
    documents.queryables: "collections/queryables.html",
    items.page: html.ITEMS,
    items.single: "collections/items/item.html",
    edr.locations: "collections/locations.html",
    processes.listing: "processes/index.html",
    processes.description: "processes/process.html",
}


def ogc_routes(site: Site) -> list[Route]:
    service = Service(site)

    def route(path: str, handler: Callable[[Exchange], Response]) -> Route:
        def endpoint(request: Request) -> Response:
            exchange = Exchange(site, service, request)
            if handler in _TEMPLATES and html.is_wanted(request):
                response = html.page(exchange, handler, _TEMPLATES[handler])
            else:
                response = handler(exchange)
            response.headers["Vary"] = "Accept"
            return response

        return Route(f"/ogc{path}", endpoint)

    routes = [route(path, handler) for path, handler in _HANDLERS.items()]
    page = route("/collections/{collection}/items", items.page)
    limits = site.settings.limits
    return [*routes, posted_route(page.path, page.endpoint, limits), execution_route(limits)]
