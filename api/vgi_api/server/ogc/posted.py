"""A CQL2 JSON filter sent as the body of a POST, as OWSLib and pygeoapi's users send it."""

from collections.abc import Callable
from urllib.parse import urlencode

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from vgi_api.server.parameters import read_body
from vgi_solar.query.filters.tree import check_size
from vgi_solar.settings import Limits


def posted_route(path: str, get: Callable[[Request], Response], limits: Limits) -> Route:
    """Answer as `get` does with the filter in the query, so that the links can be followed.

    List it after the GET route: a 405 then leaves POST out of `Allow`, where QGIS would take it
    for permission to edit.
    """

    async def endpoint(request: Request) -> Response:
        body = await read_body(request, limits)
        check_size(len(body), limits)
        if b'"op"' not in body:
            raise HTTPException(
                405,
                "The service is read-only; POST takes only a CQL2 JSON filter.",
                {"Allow": "GET, HEAD"},
            )
        given = [pair for pair in request.query_params.multi_items() if pair[0] != "filter-lang"]
        query = urlencode([*given, ("filter-lang", "cql2-json"), ("filter", body)])
        scope = {**request.scope, "query_string": query.encode()}
        return await run_in_threadpool(get, Request(scope))

    return Route(path, endpoint, methods=["POST"])
