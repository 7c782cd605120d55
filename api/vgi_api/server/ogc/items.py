"""The features themselves: pages as GeoJSON or CSV, and single features."""

import io
from urllib.parse import quote

import orjson
from pygeoapi.api import itemtypes
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from vgi_api.server.ogc import links, rendering
from vgi_api.server.ogc.exchange import Exchange
from vgi_api.server.ogc.parameters import checked_parameters
from vgi_api.server.ogc.provider import VERBATIM, captured_rows
from vgi_api.server.ogc.service import DEFAULT_PAGE
from vgi_gis.crs import CRS84
from vgi_solar.query import selection
from vgi_solar.query.encoding import as_geojson, write_csv
from vgi_solar.query.selection import Row, as_features
from vgi_solar.store.layers.catalogue import Collection

_PAGE_PARAMETERS = [
    "bbox", "bbox-crs", "datetime", "crs", "limit", "offset", "after",
    "sortby", "properties", "skipGeometry", "resultType", "resulttype",
    "filter", "filter-lang", "filter-crs",
]  # fmt: skip
_FOR_PYGEOAPI = {
    **{
        name: VERBATIM + name
        for name in _PAGE_PARAMETERS
        if name.startswith(("bbox", "filter", "crs"))
    },
    "resultType": "resulttype",
}


def page(exchange: Exchange) -> Response:
    """One page of a collection's features."""
    collection, request = exchange.collection, exchange.request
    parameters = checked_parameters(
        request, [*_PAGE_PARAMETERS, *collection.fields], ("json", "csv", "html")
    )
    names = (
        parameters["properties"].split(",")
        if "properties" in parameters
        else list(collection.fields)
    )
    # Checked here for a message that names the field.
    for name in [
        *names,
        *(key.lstrip("+-") for key in parameters.get("sortby", names[0]).split(",")),
    ]:
        collection.field(name)
    if _prefers_csv(request):
        parameters.setdefault("f", "csv")
    limit = min(
        int(parameters.get("limit", DEFAULT_PAGE)), exchange.site.settings.limits.page_features
    )

    passed = {_FOR_PYGEOAPI.get(name, name): text for name, text in parameters.items()}
    with captured_rows() as rows:
        document, _ = exchange.call(
            itemtypes.get_collection_items, passed | {"limit": str(limit)}, collection.name
        )
    following = _following(collection, parameters, rows) if document.pop("more") else None
    media_type = links.CSV if parameters.get("f") == "csv" else links.GEOJSON
    url = f"{exchange.collection_url}/items"
    document["links"] = links.page_links(url, parameters, media_type, limit, following)

    crs = parameters.get("crs", CRS84)
    headers = {"Content-Crs": f"<{crs}>"}
    view = rendering.View(
        collection,
        crs,
        tuple(dict.fromkeys(names)) if "properties" in parameters else (),
        parameters.get("skipGeometry") != "true",
    )
    if media_type == links.GEOJSON:
        document["features"] = rendering.for_orjson(view, rows)
        return Response(orjson.dumps(document), headers=headers, media_type=media_type)
    text = io.StringIO()
    write_csv(text, collection, rendering.as_objects(view, rows), list(dict.fromkeys(names)))
    headers["Content-Disposition"] = f'attachment; filename="{collection.name}.csv"'
    headers["Link"] = links.as_header(document["links"])
    return Response(text.getvalue(), headers=headers, media_type=media_type)


def single(exchange: Exchange) -> Response:
    """One feature, by its id."""
    parameters = checked_parameters(exchange.request, ["crs"], ["json", "html"])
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
