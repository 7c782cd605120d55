"""OGC API EDR: the `position` query, which gives the network estimate at any point."""

import math
import re

from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, Response

from vgi_api import source_status
from vgi_api.server.ogc import coveragejson, edr, links
from vgi_api.server.ogc.exchange import Exchange
from vgi_api.server.ogc.parameters import checked_parameters, parse_period
from vgi_api.server.parameters import Parameters, finite_numbers
from vgi_api.server.replies import csv_reply
from vgi_solar.clock import DAY, rfc3339
from vgi_solar.errors import InputError
from vgi_solar.network.build import STEPS
from vgi_solar.network.from_frames import as_rows
from vgi_solar.series.inputs import checked_site
from vgi_solar.store import overview

_POINT = re.compile(r"\s*POINT\s*Z?\s*\(([^()]*)\)\s*", re.IGNORECASE)
_ELEVATIONS_M = (-430, 6500)


def position(exchange: Exchange) -> Response:
    """The estimated series at a point, as CoverageJSON or CSV."""
    site = exchange.site
    if exchange.collection.name != edr.WITH_POSITION:
        raise HTTPException(404, f"Only {edr.WITH_POSITION} has the position query; try locations.")
    known = ["coords", "z", "datetime", "step", *edr.NAME_LISTS, "crs"]
    parameters = checked_parameters(exchange.request, known, edr.FORMATS)
    edr.check_crs(parameters)
    names = edr.chosen_names(list(coveragejson.ESTIMATED), parameters)
    place = checked_site(*_point(parameters))
    step = parameters.choice("step", STEPS) if "step" in parameters else None

    with site.store.reading() as connection:
        offer = site.estimates.offer(connection)
        since, until = offer.edges["1d"][[0, -1]].tolist() if offer else [0, 0]
        first, last = _period(parameters, since, until, site.settings.limits.process_days)
        series = (
            site.estimates.series(connection, place, first, last, step) if first < last else None
        )
        is_simulated = overview.state_of(connection).simulated
        credited = source_status.credited(connection, site.settings)
    if series is None or not len(series.known()):
        # EDR's reply to a valid query that finds nothing.
        return Response(status_code=204)

    rows = as_rows(None, series)[["start", "end", *names]]
    if (media_type := edr.media_type_for(exchange, parameters)) == links.CSV:
        rows = rows.assign(simulated=str(is_simulated).lower())
        text = rows.to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%SZ", lineterminator="\n")
        return csv_reply(exchange.request, text, "estimate.csv", {})
    document = coveragejson.estimated(place, series, rows[names], is_simulated)
    if credited:
        document["attribution"] = ". ".join(source.credit() for source in credited)
    return JSONResponse(document, media_type=media_type)


def _point(parameters: Parameters) -> tuple[float, float, float | None]:
    """The latitude, the longitude, and any elevation in metres."""
    found = _POINT.fullmatch(parameters.text("coords"))
    numbers = finite_numbers(found[1].split()) if found else []
    if len(numbers) not in (2, 3):
        raise InputError("coords must be one point, longitude first, like POINT(-3.7 40.4).")
    heights = finite_numbers([parameters["z"]]) or [math.nan] if "z" in parameters else numbers[2:]
    lowest, highest = _ELEVATIONS_M
    if heights and not lowest <= heights[0] <= highest:
        raise InputError(f"z must be one height above sea level, from {lowest} to {highest} m.")
    return numbers[1], numbers[0], heights[0] if heights else None


def _period(parameters: Parameters, first: int, last: int, most_days: int) -> tuple[int, int]:
    """The part of the time from `first` to `last` that `datetime` asks for; it may be none."""
    start, end = parse_period(parameters["datetime"]) if "datetime" in parameters else (None, None)
    if start is not None:
        first = max(first, math.floor(start))
    if end is not None:
        # An instant asks for the period that holds it.
        last = min(last, math.ceil(end) + (start == end))
    if last - first > most_days * DAY:
        raise HTTPException(
            413,
            f"{rfc3339(first)} to {rfc3339(last)} is over {most_days} days; narrow datetime.",
        )
    return first, last
