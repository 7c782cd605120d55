"""The path /ows, where SERVICE picks the service, as on GeoServer."""

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from vgi_api.server.ows import OWS_1_1
from vgi_api.server.parameters import OwsParameters, ParameterError
from vgi_api.server.site import Site
from vgi_api.server.sos import routes as sos
from vgi_api.server.wfs import routes as wfs
from vgi_api.server.wms import routes as wms


def ows_routes(site: Site) -> list[Route]:
    async def endpoint(request: Request) -> Response:
        parameters = OwsParameters.of(request.query_params.multi_items(), last_wins=True)
        try:
            # Only WFS takes a POST, whose body names the service.
            is_posted = request.method == "POST"
            service = "WFS" if is_posted else parameters.choice("service", ["WFS", "WMS", "SOS"])
        except ParameterError as error:
            return OWS_1_1.report(error, "1.1.0")
        if service == "WFS":
            return await wfs.answer(site, request)
        return await run_in_threadpool((wms if service == "WMS" else sos).answer, site, request)

    return [Route("/ows", endpoint, methods=["GET", "POST"])]
