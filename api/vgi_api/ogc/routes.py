"""The paths under /ogc."""

from collections.abc import Callable

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from vgi_api.ogc import documents, items
from vgi_api.ogc.exchange import Exchange
from vgi_api.ogc.service import Service
from vgi_api.site import Site

_HANDLERS = {
    "": documents.landing,
    "/": documents.landing,
    "/conformance": documents.conformance,
    "/openapi": documents.openapi,
    "/collections": documents.collections,
    "/collections/{collection}": documents.collection,
    "/collections/{collection}/schema": documents.schema,
    "/collections/{collection}/feature-schema": documents.feature_schema,
    "/collections/{collection}/queryables": documents.queryables,
    "/collections/{collection}/items": items.page,
    "/collections/{collection}/items/": items.page,
    # A station's code may hold a slash.
    "/collections/{collection}/items/{feature:path}": items.single,
}


def ogc_routes(site: Site) -> list[Route]:
    service = Service(site)

    def route(path: str, handler: Callable[[Exchange], Response]) -> Route:
        def endpoint(request: Request) -> Response:
            return handler(Exchange(site, service, request))

        return Route(f"/ogc{path}", endpoint)

    return [route(path, handler) for path, handler in _HANDLERS.items()]
