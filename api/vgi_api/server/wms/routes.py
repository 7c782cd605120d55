"""The path /wms."""

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from vgi_api.server.parameters import OwsParameters, ParameterError, negotiated
from vgi_api.server.replies import log_store_failure
from vgi_api.server.site import Site
from vgi_api.server.wms import feature_info, maps
from vgi_api.server.wms.capabilities import get_capabilities
from vgi_api.server.wms.errors import report
from vgi_api.server.wms.scene import Scene
from vgi_api.server.wms.versions import V130, VERSIONS, version_of
from vgi_solar.errors import StoreError

# Other unknown parameters must be ignored, but a map that ignored these would mislead.
_REFUSED = ("FILTER", "SLD", "SLD_BODY")
_CAPABILITIES = "GetCapabilities"
_OPERATIONS = {
    "GetMap": maps.get_map,
    "GetFeatureInfo": feature_info.get_feature_info,
    "GetLegendGraphic": maps.get_legend,
}


def wms_routes(site: Site) -> list[Route]:
    return [Route("/wms", lambda request: answer(site, request))]


def answer(site: Site, request: Request) -> Response:
    """The reply to a WMS request, or an exception report in the request's version."""
    # Clients append their parameters to a pasted GetCapabilities address, so the last one wins.
    parameters = OwsParameters.of(request.query_params.multi_items(), last_wins=True)
    version = V130
    try:
        if "VERSION" in parameters:
            version = VERSIONS[negotiated(parameters["VERSION"], list(VERSIONS))]
        else:
            version = version_of(parameters)
        name = _operation(parameters)
        with site.store.reading() as connection:
            scene = Scene(site, connection, parameters)
            if name == _CAPABILITIES:
                return get_capabilities(scene, version, f"{site.url(request)}/wms")
            return _OPERATIONS[name](scene)
    except ParameterError as error:
        return report(version, str(error), 400, error.code, error.locator)
    except StoreError as error:
        return report(version, log_store_failure(error), 503)


def _operation(parameters: OwsParameters) -> str:
    for name in _REFUSED:
        if name in parameters:
            raise ParameterError(f"{name} is not supported; use CQL_FILTER or a dimension.", name)
    parameters.choice("SERVICE", ["WMS"], "WMS")
    # The bare address is what people paste into a browser.
    default = None if parameters else _CAPABILITIES
    return parameters.choice(
        "REQUEST", [_CAPABILITIES, *_OPERATIONS], default, "OperationNotSupported"
    )
