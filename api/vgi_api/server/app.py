"""The HTTP server. It only ever reads the store."""

import gc
import socket
from collections.abc import Callable
from contextlib import suppress

# Elsewhere it is imported on first use, which fails if two requests' threads do so at once.
import pvlib  # noqa: F401
import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount, Route

from vgi_api import source_status
from vgi_api.server import pages
from vgi_api.server.dispatch import ows_routes
from vgi_api.server.downloads import download_routes
from vgi_api.server.ogc.routes import ogc_routes
from vgi_api.server.proxy import PlainPaths
from vgi_api.server.replies import log_store_failure
from vgi_api.server.site import Site
from vgi_api.server.sos.routes import sos_routes
from vgi_api.server.webmap.routes import map_routes
from vgi_api.server.wfs.routes import wfs_routes
from vgi_api.server.wms.routes import wms_routes
from vgi_scrapers.catalogue import VALIDATION
from vgi_solar.errors import InputError, StoreError
from vgi_solar.settings import Settings
from vgi_solar.store import overview
from vgi_solar.store.database import Store

_OTHER_HEADER_BYTES = 2**16
_CODES = {
    400: "InvalidParameterValue",
    404: "NotFound",
    405: "MethodNotAllowed",
    413: "TooLarge",
    429: "TooManyRequests",
    503: "Unavailable",
}


def create_app(store: Store, settings: Settings) -> Starlette:
    """The ASGI application. Raises InputError if the settings name an unknown source."""
    with store.reading() as connection:
        source_status.check_names(connection, settings)
    site = Site(store, settings)

    def health(request: Request) -> Response:
        with store.reading() as connection:
            state, harvested = (
                overview.state_of(connection),
                source_status.health(connection, settings),
            )
        is_degraded = source_status.is_degraded(harvested)
        nightly = {"validation": harvested.pop(VALIDATION)} if VALIDATION in harvested else {}
        return JSONResponse(
            {
                # The HTTP status stays 200, since restarting the server would not fix a source.
                "status": "degraded" if is_degraded else "ok",
                "simulated": state.simulated,
                "validated": state.validated_at is not None,
                "stale": state.is_stale,
                "sources": harvested,
                **nightly,
            }
        )

    routes: list[Route | Mount] = [
        *map_routes(site),
        Route("/health", health),
        *ogc_routes(site),
        *download_routes(site),
        *wfs_routes(site),
        *wms_routes(site),
        *sos_routes(site),
        *ows_routes(site),
        *pages.static_routes(),
    ]
    app = Starlette(
        routes=routes,
        middleware=_middleware(settings, {route.path.split("/")[1] for route in routes}),
        exception_handlers=dict.fromkeys((InputError, StoreError, HTTPException), _error_reply),
    )
    app.router.redirect_slashes = False  # see PlainPaths
    # A filter may come in the address, where escaping can triple its length.
    app.state.most_header_bytes = 3 * settings.limits.filter_bytes + _OTHER_HEADER_BYTES
    return app


def _middleware(settings: Settings, roots: set[str]) -> list[Middleware]:
    return [
        # POST carries a query or a calculation, and changes nothing.
        Middleware(
            CORSMiddleware,
            allow_origins=settings.server.cors_origins,
            allow_methods=["GET", "HEAD", "POST"],
            allow_headers=["*"],
            expose_headers=["Link", "Content-Crs", "Content-Disposition", "Retry-After"],
        ),
        # The highest levels take several times as long, for a few percent.
        Middleware(GZipMiddleware, compresslevel=4),
        Middleware(PlainPaths, server=settings.server, roots=roots),
    ]


def run(app: Starlette, host: str, port: int, on_ready: Callable[[str], None]) -> None:
    """Serve until interrupted. `on_ready` gets the address once connections are accepted."""
    is_ipv6 = ":" in host
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if is_ipv6 else socket.AF_INET
        )
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}:{port} ({error.strerror}); choose another --port or --host."
        ) from None
    # asyncio sets this only on sockets that it makes; without it each reply waits for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # Otherwise each large page makes the garbage collector scan every loaded library.
    gc.freeze()
    with listener, suppress(KeyboardInterrupt):
        on_ready(f"http://{f'[{host}]' if is_ipv6 else host}:{listener.getsockname()[1]}/")
        # Forwarded headers are left to `proxy`, which must see who really connected.
        config = uvicorn.Config(
            app,
            log_level="warning",
            proxy_headers=False,
            http="h11",  # httptools, if installed, refuses addresses over 64 kB
            h11_max_incomplete_event_size=app.state.most_header_bytes,
        )
        uvicorn.Server(config).run([listener])


def _error_reply(request: Request, error: Exception) -> Response:
    """Every failure as an OGC API exception."""
    status, description, headers = 400, str(error), None
    if isinstance(error, HTTPException):
        status, description, headers = error.status_code, error.detail, error.headers
    elif isinstance(error, StoreError):
        status, description = 503, log_store_failure(error)
    document = {"code": _CODES.get(status, "NoApplicableCode"), "description": description}
    # OGC API Processes requires RFC 7807's `type`, and Features requires `code`.
    document["type"] = getattr(error, "type", "about:blank")
    return JSONResponse(document, status, headers)
