"""The features themselves: pages as GeoJSON or CSV, and single features."""

from urllib.parse import quote

import orjson
from pygeoapi.api import itemtypes
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from vgi_api.server.ogc import links, rendering
from vgi_api.server.ogc.exchange import Exchange
from vgi_api.server.ogc.item_query import SELECTING, query_of, view_of
from vgi_api.server.ogc.parameters import checked_parameters
from vgi_api.server.ogc.provider import answering
from vgi_api.server.ogc.service import DEFAULT_PAGE
from vgi_api.server.parameters import Parameters
from vgi_api.server.replies import csv_reply
from vgi_gis.crs import CRS84
from vgi_solar.query import selection
from vgi_solar.query.encoding import as_geojson, csv_pieces
from vgi_solar.query.selection import Row, as_features
from vgi_solar.store.layers.catalogue import Collection

_QUERYABLES = "http://www.opengis.net/def/rel/ogc/1.0/queryables"
_COUNTING = ["resultType", "resulttype"]
_PAGING = ["f", "limit", "offset", "after", *_COUNTING]


def page(exchange: Exchange) -> Response:
    """One page of a collection's features."""
    collection, request, site = exchange.collection, exchange.request, exchange.site
    known = [*SELECTING, *_COUNTING, *collection.fields]
    parameters = checked_parameters(request, known, ("json", "geojson", "csv", "html"))
    if _prefers_csv(request):
        parameters.setdefault("f", "csv")
    view, query = view_of(collection, parameters), query_of(site, collection, parameters)
    limit = min(query.limit or DEFAULT_PAGE, site.settings.limits.page_features)
    is_hits = "hits" in map(parameters.get, _COUNTING)
    passed = {"limit": str(limit), "resulttype": "hits" if is_hits else "results"}
    with answering(query) as rows:
        document, _ = exchange.call(itemtypes.get_collection_items, passed, collection.name)

    following = _following(collection, parameters, rows) if document.pop("more") else None
    media_type = links.CSV if parameters.get("f") == "csv" else links.GEOJSON
    url = exchange.collection_url
    document["links"] = [
        *links.page_links(f"{url}/items", parameters, media_type, limit, following),
        links.link(_QUERYABLES, links.SCHEMA, f"{url}/queryables"),
        _download_link(exchange, parameters),
    ]
    # A link repeats the filter, and proxies allow little room for headers.
    in_header = (_QUERYABLES, "next") if media_type == links.CSV else (_QUERYABLES,)
    headers = {
        "Content-Crs": f"<{view.crs}>",
        "Link": links.as_header([one for one in document["links"] if one["rel"] in in_header]),
    }
    if media_type == links.GEOJSON:
        document["features"] = rendering.for_orjson(view, rows)
        return Response(orjson.dumps(document), headers=headers, media_type=media_type)
    text = "".join(csv_pieces(collection, rendering.as_objects(view, rows), view.fields))
    is_partial = following or query.offset or query.after
    return csv_reply(
        request, text, f"{collection.name}{'-partial' * bool(is_partial)}.csv", headers
    )


def single(exchange: Exchange) -> Response:
    """One feature, by its id."""
    parameters = checked_parameters(exchange.request, ["crs"], ["json", "geojson", "html"])
    feature_id = exchange.request.path_params["feature"]
    collection, site = exchange.collection, exchange.site
    with site.store.reading() as connection:
        found = selection.feature(connection, collection, feature_id, site.withheld)
    if found is None:
        raise HTTPException(404, f"{collection.name} has no feature '{feature_id:.80}'.")
    crs = parameters.get("crs", CRS84)
    (document,) = as_geojson(collection, [found], crs)
    url = f"{exchange.collection_url}/items/{quote(feature_id, safe='')}"
    document["links"] = [
        links.link("self", links.GEOJSON, url, parameters),
        links.link("alternate", links.HTML, url, parameters | {"f": "html"}),
        links.link("collection", links.JSON, exchange.collection_url),
    ]
    return JSONResponse(document, headers={"Content-Crs": f"<{crs}>"}, media_type=links.GEOJSON)


def _download_link(exchange: Exchange, parameters: Parameters) -> links.Link:
    url = f"{exchange.site.url(exchange.request)}/download/{exchange.collection.name}.csv"
    unpaged = {name: text for name, text in parameters.items() if name not in _PAGING}
    return links.link("enclosure", links.CSV, url, unpaged) | {"title": "The whole selection"}


def _prefers_csv(request: Request) -> bool:
    accepted = request.headers.get("accept", "")
    return links.CSV in accepted and "json" not in accepted


def _following(
    collection: Collection, parameters: dict[str, str], rows: list[Row]
) -> dict[str, object]:
    # An offset deep into a series would have the database skip millions of rows on each page.
    if collection.is_series and "sortby" not in parameters:
        return {"after": as_features(collection, rows[-1:])[0].id}
    return {"offset": int(parameters.get("offset", 0)) + len(rows)}
