"""OGC API EDR: the `locations` query, which gives one station's series."""

import io
from contextlib import closing
from dataclasses import replace
from urllib.parse import quote

import sqlalchemy as sa
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, Response
from werkzeug.datastructures import MIMEAccept
from werkzeug.http import parse_accept_header

from vgi_api import source_status
from vgi_api.server.ogc import coveragejson, links
from vgi_api.server.ogc.exchange import Exchange
from vgi_api.server.ogc.parameters import checked_parameters, parse_box, parse_period
from vgi_api.server.ogc.service import Document
from vgi_api.server.parameters import Parameters
from vgi_api.server.replies import csv_reply
from vgi_gis.crs import CRS84
from vgi_solar.clock import rfc3339
from vgi_solar.errors import InputError
from vgi_solar.query import selection
from vgi_solar.query.encoding import as_geojson, write_csv
from vgi_solar.query.literals import parse_literal
from vgi_solar.store import overview
from vgi_solar.store.layers.catalogue import COLLECTIONS, Collection

# The collections that have the query, and the fields that are their parameters.
PARAMETERS = {
    "readings": ["ghi", "dni", "dhi"],
    "estimates": ["ghi", "reliability"],
    "pairs": ["ground", "satellite", "error", "relative_error"],
    "filled": [
        component + suffix
        for component in ("ghi", "dni", "dhi")
        for suffix in ("", "_low", "_high", "_method", "_as_read")
    ],
}
# The collection that also has the `position` query.
WITH_POSITION = "estimates"
OTHER_QUERIES = ("radius", "area", "cube", "trajectory", "corridor")
# As the standard's examples spell them, and as the rest of the API does.
FORMATS = {
    **dict.fromkeys(["CoverageJSON", "coveragejson", "covjson", "json"], links.COVERAGE),
    **dict.fromkeys(["CSV", "csv"], links.CSV),
}
_OUTPUT_FORMATS = ["CoverageJSON", "CSV"]
# The second is what OWSLib sends.
NAME_LISTS = ("parameter-name", "parameter_names")
_STATIONS = COLLECTIONS["stations"]


def metadata(collection: Collection, url: str) -> Document:
    """What EDR adds to the description of the collection at `url`."""
    variables = {
        "title": "A station's series",
        "query_type": "locations",
        "output_formats": _OUTPUT_FORMATS,
        "default_output_format": _OUTPUT_FORMATS[0],
    }
    link = links.link("data", links.GEOJSON, f"{url}/locations") | {"variables": variables}
    queries = {"locations": {"link": link}}
    if collection.name == WITH_POSITION:
        variables = variables | {
            "title": "The network estimate at any point",
            "query_type": "position",
        }
        link = links.link("data", links.COVERAGE, f"{url}/position") | {"variables": variables}
        queries["position"] = {"link": link}
    return {
        "data_queries": queries,
        "output_formats": _OUTPUT_FORMATS,
        "parameter_names": coveragejson.parameters(collection, PARAMETERS[collection.name]),
    }


def locations(exchange: Exchange) -> Response:
    """The stations that have rows in the collection."""
    collection = _collection(exchange)
    parameters = checked_parameters(
        exchange.request, ["bbox", "datetime", "limit", "offset"], ["json", "GeoJSON", "html"]
    )
    first, last = parse_period(parameters["datetime"]) if "datetime" in parameters else (None, None)
    limit = parameters.page_size("limit", exchange.site.settings.limits.page_features)
    with exchange.site.store.reading() as connection:
        spans = overview.spans_by_station(connection, collection)
        found = [
            station
            for station in selection.features(
                connection, _STATIONS, selection.Query(box=parse_box(parameters))
            )
            if (span := spans.get(str(station.id)))
            and (first is None or span[1] >= first)
            and (last is None or span[0] <= last)
        ]
    url, offset = f"{exchange.collection_url}/locations", parameters.whole_number("offset", 0)
    page = list(as_geojson(_STATIONS, found[offset : offset + limit]))
    for feature in page:
        station = feature["properties"]
        feature["properties"] = {
            "label": station["name"],
            **{name: station[name] for name in ("station", "network", "name", "simulated")},
            "datetime": "/".join(map(rfc3339, spans[feature["id"]])),
            "parameter-name": PARAMETERS[collection.name],
            "edrqueryendpoint": f"{url}/{quote(feature['id'], safe='')}",
        }
    found_links = [
        links.link("self", links.GEOJSON, url, parameters),
        links.link("alternate", links.HTML, url, parameters | {"f": "html"}),
    ]
    if offset + limit < len(found):
        found_links.append(
            links.link("next", links.GEOJSON, url, parameters | {"offset": offset + limit})
        )
    document = {
        "type": "FeatureCollection",
        "numberMatched": len(found),
        "numberReturned": len(page),
        "features": page,
        "links": found_links,
    }
    return JSONResponse(document, media_type=links.GEOJSON)


def series(exchange: Exchange) -> Response:
    """One station's rows, as CoverageJSON or CSV."""
    collection, site = _collection(exchange), exchange.site
    labels = [name for name in ("product",) if name in collection.fields]
    known = ["datetime", *NAME_LISTS, "crs", "limit", "after", *labels]
    parameters = checked_parameters(exchange.request, known, FORMATS)
    check_crs(parameters)
    names, media_type = (
        chosen_names(PARAMETERS[collection.name], parameters),
        media_type_for(exchange, parameters),
    )
    station_id = exchange.request.path_params["station"]

    with site.store.reading() as connection:
        station = selection.feature(connection, _STATIONS, station_id, site.withheld)
        if station is None:
            raise HTTPException(404, f"There is no station '{station_id}'; see locations.")
        query, following = _page(connection, exchange, parameters)
        with closing(selection.features(connection, collection, query)) as rows:
            if media_type == links.CSV:
                text, columns = io.StringIO(), ["station", "start", "end", *labels, *names]
                write_csv(text, collection, as_geojson(collection, rows), [*columns, "simulated"])
            else:
                document = coveragejson.document(collection, station, rows, names)
        credited = source_status.credited(connection, site.settings)

    url = f"{exchange.collection_url}/locations/{quote(station_id, safe='')}"
    found_links = [links.link("self", media_type, url, parameters)]
    if following:
        found_links.append(links.link("next", media_type, url, parameters | {"after": following}))
    headers = {"Link": links.as_header(found_links)}
    if media_type == links.CSV:
        name = f"{collection.name}-{station_id}.csv"
        return csv_reply(exchange.request, text.getvalue(), name, headers)
    if credited:
        document["attribution"] = ". ".join(source.credit() for source in credited)
    return JSONResponse(document | {"links": found_links}, headers=headers, media_type=media_type)


def unoffered(exchange: Exchange) -> Response:
    """Refuse one of EDR's other queries, and name those that the collection has."""
    offered = (
        "locations or position" if _collection(exchange).name == WITH_POSITION else "locations"
    )
    raise HTTPException(404, f"That EDR query is not served; use {offered}.")


def _page(
    connection: sa.Connection, exchange: Exchange, parameters: Parameters
) -> tuple[selection.Query, str | None]:
    """The query for one page, and the id of its last row if more follow."""
    collection, site = exchange.collection, exchange.site
    equals: list[tuple[str, object]] = [("station", exchange.request.path_params["station"])]
    if "product" in parameters:
        equals.append(
            ("product", parse_literal(collection.field("product"), parameters["product"]))
        )
    limit = parameters.page_size("limit", site.settings.limits.series_rows)
    query = selection.Query(
        period=parse_period(parameters["datetime"]) if "datetime" in parameters else None,
        equals=equals,
        withheld=site.withheld,
        after=parameters.get("after"),
        limit=limit,
    )
    at_end = replace(query, offset=limit - 1, limit=2)
    last = list(selection.features(connection, collection, at_end))
    if len(last) < 2:
        return query, None
    if "limit" not in parameters:
        # Few EDR clients follow a next link, so they would take the first page for the whole
        # series.
        raise HTTPException(
            413, f"The series has over {limit} rows; narrow datetime, or set limit and follow next."
        )
    return query, str(last[0].id)


def _collection(exchange: Exchange) -> Collection:
    if exchange.collection.name not in PARAMETERS:
        raise HTTPException(404, f"Only {', '.join(PARAMETERS)} have locations.")
    return exchange.collection


def check_crs(parameters: Parameters) -> None:
    if parameters.get("crs", CRS84) != CRS84:
        raise InputError(f"crs must be {CRS84}, the only one that series are given in.")


def chosen_names(offered: list[str], parameters: Parameters) -> list[str]:
    names = [
        name for key in NAME_LISTS if key in parameters for name in parameters[key].split(",")
    ] or offered
    if not set(names) <= set(offered):
        raise InputError(f"parameter-name must list some of {', '.join(offered)}.")
    return list(dict.fromkeys(names))


def media_type_for(exchange: Exchange, parameters: Parameters) -> str:
    """CoverageJSON has an older media type too, which EDR 1.0 requires of those who ask for it."""
    accepted = parse_accept_header(exchange.request.headers.get("accept"), MIMEAccept)
    offered = [links.COVERAGE, links.OLDER_COVERAGE, links.JSON, links.CSV]
    if "f" in parameters:
        offered = offered[:2] if FORMATS[parameters["f"]] == links.COVERAGE else [links.CSV]
    best = accepted.best_match(offered, offered[0])
    return links.COVERAGE if best == links.JSON else best
