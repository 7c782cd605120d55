"""The path /sos."""

from functools import partial

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from vgi_api.server.ows import OWS_1_1, first_accepted, operation_named
from vgi_api.server.parameters import OwsParameters, ParameterError, negotiated
from vgi_api.server.site import Site
from vgi_api.server.sos.operations import OFFERED, V200
from vgi_api.server.sos.request import SosRequest
from vgi_solar.errors import InputError, StoreError

# Other unknown parameters must be ignored, but a reply that ignored these would mislead.
_REFUSED = ("result", "filter", "cql_filter", "bbox", "time", "datetime", "srsName")


def sos_routes(site: Site) -> list[Route]:
    return [Route("/sos", partial(answer, site))]


def answer(site: Site, request: Request) -> Response:
    """The reply to an SOS request, or an exception report."""
    version = V200
    try:
        # The bare address is what people paste into a browser.
        pairs = request.query_params.multi_items() or [("request", "GetCapabilities")]
        parameters = OwsParameters.of(pairs)
        parameters.choice("service", ["SOS"], "SOS")
        version = _version(parameters)
        operation = OFFERED[version][operation_named(parameters, OFFERED[version])]
        for name in _REFUSED:
            if name.upper() in parameters:
                message = f"{name} is not supported; use temporalFilter and spatialFilter."
                raise ParameterError(message, name, "OptionNotSupported")
        with site.store.reading() as connection:
            url = f"{site.url(request)}/sos"
            return operation(SosRequest(site, url, parameters, version), connection)
    except (InputError, StoreError) as error:
        return OWS_1_1.report(error, version)


def _version(parameters: OwsParameters) -> str:
    if parameters.text("request").lower() != "getcapabilities":
        return parameters.choice("version", OFFERED, V200)
    if "ACCEPTVERSIONS" in parameters:
        return first_accepted(map(str.strip, parameters["ACCEPTVERSIONS"].split(",")), OFFERED)
    return negotiated(parameters.get("VERSION"), sorted(OFFERED))
