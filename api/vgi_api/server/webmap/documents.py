"""The JSON documents under /map. They serve the map alone, and may change with it."""

from collections.abc import Callable

import pandas as pd
import sqlalchemy as sa
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from vgi_api.server.parameters import Parameters, finite_numbers
from vgi_api.server.recent import Recent
from vgi_api.server.site import Site
from vgi_api.server.webmap import panel, station_details
from vgi_api.server.webmap.json_values import Document, numbers
from vgi_api.server.webmap.surface import MapSurface
from vgi_solar.clock import DAY
from vgi_solar.errors import InputError
from vgi_solar.files.moments import moment
from vgi_solar.jobs.weekly_ratios import weekly_ratios
from vgi_solar.query import selection
from vgi_solar.series.inputs import checked_site
from vgi_solar.sky.site import site_of
from vgi_solar.store import schema
from vgi_solar.store.layers.catalogue import COLLECTIONS

# The longest time that a chart shows, with a day on either side.
_MOST_DAYS = 33

Handler = Callable[[sa.Connection, Parameters], Document | None]


def document_routes(site: Site) -> list[Route]:
    surface, weeks_kept = MapSurface(site.estimates), Recent[Document](1)

    def station_panel(connection: sa.Connection, parameters: Parameters) -> Document:
        name, method = parameters.text("station", ""), site.settings.validation
        return panel.document(station_details.stored(connection, name, site.withheld, method))

    def frame(connection: sa.Connection, parameters: Parameters) -> Document | None:
        time = moment(parameters["time"], "time") if parameters.get("time") else None
        return surface.frame(connection, parameters.text("step", ""), time)

    def series(connection: sa.Connection, parameters: Parameters) -> Document:
        """For a `station` or a `place`, for some `days` from a `time`."""
        station = parameters.get("station")
        if station is None:
            if len(position := finite_numbers(parameters.text("place").split(","))) != 2:
                raise InputError("place must be a latitude and a longitude.")
            place = checked_site(position[0], position[1], None)
        elif found := selection.feature(
            connection, COLLECTIONS["stations"], station, site.withheld
        ):
            place = site_of(pd.Series(found.properties))
        else:
            raise InputError(f"There is no station '{station}'.")
        first = moment(parameters.text("time"), "time")
        last = first + DAY * parameters.whole_number("days", 1, range(1, _MOST_DAYS + 1))
        return surface.series(connection, place, station, first, last)

    def period(connection: sa.Connection, parameters: Parameters) -> Document | None:
        """The time that can be estimated, and the steps."""
        offer = site.estimates.offer(connection)
        return offer and {"span": offer.edges["1d"][[0, -1]].tolist(), "steps": list(offer.edges)}

    def weeks(connection: sa.Connection, parameters: Parameters) -> Document:
        def compute() -> Document:
            stations, mondays, ratios = weekly_ratios(connection, site.withheld)
            rows = stations["station"].tolist()
            return {"stations": rows, "weeks": mondays.tolist(), "ratios": numbers(ratios, 2)}

        state = schema.state.c["data_version", "validated_version", "validated_at"]
        return weeks_kept.get(tuple(connection.execute(sa.select(*state)).one()), compute)

    def route(path: str, handler: Handler) -> Route:
        def endpoint(request: Request) -> Response:
            with site.store.reading() as connection:
                document = handler(connection, Parameters.of(request.query_params.multi_items()))
            return JSONResponse(document)

        return Route(f"/map/{path}", endpoint)

    handlers = {"panel": station_panel, "surface": frame, "estimate": series}
    return [route(*one) for one in (handlers | {"period": period, "weeks": weeks}).items()]
