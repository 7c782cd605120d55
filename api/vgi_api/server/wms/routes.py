"""The path /wms."""

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from vgi_api.server.parameters import OwsParameters, ParameterError
from vgi_api.server.replies import log_store_failure
from vgi_api.server.site import Site
from vgi_api.server.wms import documents, feature_info, maps
from vgi_api.server.wms.documents import VERSION
from vgi_solar.errors import StoreError

# Other unknown parameters must be ignored, but a map that ignored these would mislead.
_REFUSED = ("FILTER", "CQL_FILTER", "SLD", "SLD_BODY")
_CAPABILITIES = "GetCapabilities"
_OPERATIONS = {
    "GetMap": maps.get_map,
    "GetFeatureInfo": feature_info.get_feature_info,
    "GetLegendGraphic": maps.get_legend,
}


def wms_routes(site: Site) -> list[Route]:
    def endpoint(request: Request) -> Response:
        try:
            return _answer(site, request)
        except ParameterError as error:
            return documents.exception(str(error), 400, code=error.code, locator=error.locator)
        except StoreError as error:
            return documents.exception(log_store_failure(error), 503)

    return [Route("/wms", endpoint)]


def _answer(site: Site, request: Request) -> Response:
    # Clients append their parameters to a pasted GetCapabilities address, so the last one wins.
    parameters = OwsParameters.of(request.query_params.multi_items(), last_wins=True)
    for name in _REFUSED:
        if name in parameters:
            raise ParameterError(f"{name} is not supported; use the layer's dimensions.", name)
    parameters.choice("SERVICE", ["WMS"], "WMS")
    # The bare address is what people paste into a browser.
    default = None if parameters else _CAPABILITIES
    name = parameters.choice(
        "REQUEST", [_CAPABILITIES, *_OPERATIONS], default, "OperationNotSupported"
    )
    if name == _CAPABILITIES:
        # Answer whatever version was asked for; the client decides whether it can use ours.
        return documents.capabilities(site, f"{site.url(request)}/wms")
    if name != "GetLegendGraphic":
        # 1.1.1 orders the axes differently, so answering it as 1.3.0 would swap them.
        parameters.choice("VERSION", [VERSION], VERSION)
    return _OPERATIONS[name](site, parameters)
