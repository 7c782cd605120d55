"""The path /wfs."""

from contextlib import suppress
from functools import partial

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from vgi_api.server.ows import operation_named
from vgi_api.server.parameters import OwsParameters, ParameterError, read_body
from vgi_api.server.replies import is_from_browser
from vgi_api.server.site import Site
from vgi_api.server.wfs import capabilities, feature_types, features, posted, stored_queries
from vgi_api.server.wfs.errors import report
from vgi_api.server.wfs.request import WfsRequest, query_pairs, read_parameters
from vgi_api.server.wfs.versions import V200, nearest_version, version_of
from vgi_solar.errors import InputError, StoreError

_OPERATIONS = {
    "GetCapabilities": capabilities.get_capabilities,
    "DescribeFeatureType": feature_types.describe_feature_type,
    "GetFeature": features.get_feature,
}
_OPERATIONS_200 = _OPERATIONS | {
    "ListStoredQueries": stored_queries.list_stored_queries,
    "DescribeStoredQueries": stored_queries.describe_stored_queries,
}


def wfs_routes(site: Site) -> list[Route]:
    endpoint = partial(answer, site)
    return [Route(path, endpoint, methods=["GET", "POST"]) for path in ("/wfs", "/wfs/")]


async def answer(site: Site, request: Request) -> Response:
    """The reply to a WFS request, or an exception report in its version if that is known."""
    parameters = OwsParameters()
    try:
        query = query_pairs(request.scope["query_string"].decode("latin-1"))
        parameters.update(read_parameters(pair for pair in query if pair[0].lower() == "version"))
        parameters.update(read_parameters(query))
        if request.method == "POST":
            body = await read_body(request, site.settings.limits)
            await run_in_threadpool(posted.read_into, parameters, body, site.settings.limits)
        return await run_in_threadpool(_run, site, request, parameters)
    except (InputError, StoreError, HTTPException) as error:
        version = V200
        with suppress(ParameterError):
            version = nearest_version(parameters)
        return report(version, error)


def _run(site: Site, request: Request, parameters: OwsParameters) -> Response:
    parameters.choice("service", ["WFS"], "WFS")
    is_negotiated = parameters.text("request").lower() == "getcapabilities"
    version = nearest_version(parameters) if is_negotiated else version_of(parameters)
    operations = _OPERATIONS_200 if version is V200 else _OPERATIONS
    url = f"{site.url(request)}/wfs"
    operation = operations[operation_named(parameters, operations)]
    return operation(WfsRequest(site, url, parameters, version, is_from_browser(request)))
