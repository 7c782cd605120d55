"""The map's page and files."""

from dataclasses import asdict
from typing import Any
from urllib.parse import urlsplit

import sqlalchemy as sa
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from vgi_api import source_status
from vgi_api.server import pages
from vgi_api.server.site import Site
from vgi_api.server.webmap import assets, outlines
from vgi_api.server.webmap.documents import document_routes
from vgi_gis.boundaries import CREDIT
from vgi_solar.settings import Settings
from vgi_solar.store import overview, schema
from vgi_solar.store.layers import themes
from vgi_solar.store.layers.catalogue import COLLECTIONS


class _Revalidated(StaticFiles):
    """After an upgrade, a browser must not mix its old modules with new ones."""

    def file_response(self, *args: Any, **kwargs: Any) -> Response:
        response = super().file_response(*args, **kwargs)
        response.headers["Cache-Control"] = "no-cache"
        # Windows' registry may call a script plain text, which no browser runs as a module.
        if str(args[0]).endswith(".js"):
            response.headers["Content-Type"] = "text/javascript; charset=utf-8"
        return response


def map_routes(site: Site) -> list[Route | Mount]:
    """The map's routes. List them before `pages.static_routes`, whose /static would match first."""
    settings, modules = site.settings, list(assets.modules("main.js"))

    def home(request: Request) -> Response:
        with site.store.reading() as connection:
            response = pages.render(
                "home.html",
                site.url(request),
                config=_config(connection, settings) | {"url": site.url(request)},
                modules=modules,
                collections=COLLECTIONS.values(),
                credit=CREDIT,
                sources=source_status.credited(connection, settings),
            )
        if tiles := settings.server.tiles:
            host = "{0.scheme}://{0.netloc}".format(urlsplit(tiles.replace("{s}", "*")))
            policy = response.headers["Content-Security-Policy"]
            response.headers["Content-Security-Policy"] = policy.replace(
                "img-src", f"img-src {host}"
            )
        return response

    def boundaries(request: Request) -> Response:
        headers = {"Cache-Control": "max-age=86400"}
        return Response(outlines.as_json(), headers=headers, media_type="application/json")

    return [
        Route("/", home),
        Route("/map/outlines", boundaries),
        *document_routes(site),
        Mount("/static/map", _Revalidated(directory=assets.OWN)),
        Mount("/static/plotly", _Revalidated(directory=assets.PLOTLY.parent)),
    ]


def _config(connection: sa.Connection, settings: Settings) -> dict[str, Any]:
    """What the page must know before its first request."""
    month = schema.network_fences.c.month
    months = sa.select(month).distinct().where(month.is_not(None)).order_by(month)
    results = schema.station_results.c
    references = sa.select(results.product).distinct().where(results.n > 0)
    (covered,) = themes.SCALES["coverage"][0].classes
    return {
        "state": asdict(overview.state_of(connection)),
        "networks": sorted(overview.names_held(connection)[0]),
        "months": connection.scalars(months).all(),
        "hours": _hours_with_pairs(connection),
        "references": sorted(connection.scalars(references)),
        "scales": assets.SCALES,
        "ramps": assets.RAMPS,
        "covered": asdict(covered),
        "radius": connection.scalar(sa.select(schema.network_coverage.c.radius_km).limit(1))
        or settings.validation.coverage_radius_km,
        "pageFeatures": settings.limits.page_features,
        "mostDays": settings.limits.process_days,
        "tiles": settings.server.tiles,
        "tilesCredit": settings.server.tiles_credit,
    }


def _hours_with_pairs(connection: sa.Connection) -> dict[str, list[int]]:
    """By month, and under "" for all months. The other hours are night."""
    scores, hours = schema.area_scores, dict[str, list[int]]()
    query = (
        sa.select(scores.c.month, scores.c.hour).distinct().select_from(scores.join(schema.areas))
    )
    of_networks = query.where(schema.areas.c.group_by == "network", scores.c.hour.is_not(None))
    for month, hour in connection.execute(of_networks):
        hours.setdefault(month or "", []).append(hour)
    return hours
