"""The path /wfs."""

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from vgi_api.server.parameters import ParameterError, read_body
from vgi_api.server.site import Site
from vgi_api.server.wfs import capabilities, feature_types, features, posted, stored_queries
from vgi_api.server.wfs.errors import report
from vgi_api.server.wfs.markup import VERSION
from vgi_api.server.wfs.request import WfsRequest, query_pairs, read_parameters
from vgi_solar.errors import InputError, StoreError

_OPERATIONS = {
    "GetCapabilities": capabilities.get_capabilities,
    "DescribeFeatureType": feature_types.describe_feature_type,
    "GetFeature": features.get_feature,
    "ListStoredQueries": stored_queries.list_stored_queries,
    "DescribeStoredQueries": stored_queries.describe_stored_queries,
}


def wfs_routes(site: Site) -> list[Route]:
    async def endpoint(request: Request) -> Response:
        try:
            is_posted = request.method == "POST"
            body = await read_body(request, site.settings.limits) if is_posted else None
            return await run_in_threadpool(_answer, site, request, body)
        except (InputError, StoreError, HTTPException) as error:
            return report(error)

    return [Route(path, endpoint, methods=["GET", "POST"]) for path in ("/wfs", "/wfs/")]


def _answer(site: Site, request: Request, body: bytes | None) -> Response:
    parameters = read_parameters(query_pairs(request.scope["query_string"].decode("latin-1")))
    if body is not None:
        parameters.update(read_parameters(posted.as_pairs(body, site.settings.limits)))
    wfs_request = WfsRequest(site, f"{site.url(request)}/wfs", parameters)
    parameters.choice("service", ["WFS"], "WFS")
    wanted = parameters.text("request")
    name = next((name for name in _OPERATIONS if name.lower() == wanted.lower()), None)
    if name is None:
        raise ParameterError(
            f"This read-only service has no operation {wanted:.40}; use {', '.join(_OPERATIONS)}.",
            wanted[:40],
            "OperationNotSupported",
        )
    # A client of another version learns of ours from the capabilities.
    if (
        name != "GetCapabilities"
        and parameters.get("VERSION", VERSION) not in capabilities.VERSIONS
    ):
        raise ParameterError(f"VERSION must be {VERSION}.", "version")
    return _OPERATIONS[name](wfs_request)
