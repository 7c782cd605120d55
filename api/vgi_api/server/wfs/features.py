"""GetFeature."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from starlette.responses import Response, StreamingResponse

from vgi_api.server.parameters import OwsParameters, ParameterError, located
from vgi_api.server.wfs import geojson, gml, names, queries, stored_queries
from vgi_api.server.wfs.markup import GEOJSON, GML, NAMESPACES, PREFIX, VERSION, WFS_SCHEMA
from vgi_api.server.wfs.request import WfsRequest
from vgi_solar import clock
from vgi_solar.query import selection
from vgi_solar.store.layers.catalogue import COLLECTIONS, Collection

# Each piece of a streamed reply costs a thread switch, so pieces are large.
_PIECE_CHARACTERS = 2**18


def get_feature(request: WfsRequest) -> Response:
    media_type = request.output_format(GML, GEOJSON)
    result_type = request.parameters.choice("resultType", ("results", "hits"), "results")
    if "STOREDQUERY_ID" in request.parameters:
        stored_queries.check_id(request.parameters["STOREDQUERY_ID"])
        return _by_id(request, media_type, result_type == "hits")
    return _page(request, media_type, result_type == "hits")


def _page(request: WfsRequest, media_type: str, is_hits: bool) -> Response:
    collection = queries.requested_collection(request)
    view = queries.view_of(request, collection)
    query = queries.query_of(request, view)
    start, size = query.offset, query.limit or 0
    # Read the rows at once, so that a slow client holds no transaction open. Only their text, which
    # is much larger, is streamed.
    with request.site.store.reading() as connection, located("filter"):
        one_more = replace(query, limit=size + 1)
        found = [] if is_hits else list(selection.features(connection, collection, one_more))
        matched: int | None = start + len(found)
        if is_hits or len(found) > size or (start and not found):
            up_to = None if is_hits else selection.MOST_COUNTED
            matched = selection.count(connection, collection, query, up_to)

    links = {}
    if size and (len(found) > size or (is_hits and (matched or 0) > start)):
        links["next"] = _link(request, start if is_hits else start + size, size)
    if size and start and not is_hits:
        links["previous"] = _link(request, max(start - size, 0), min(size, start))
    found = found[:size]
    head: dict[str, Any] = {
        "timeStamp": clock.rfc3339(clock.now()),
        **({} if matched is None else {"numberMatched": matched}),
        "numberReturned": len(found),
    }
    if media_type == GEOJSON:
        head["links"] = [{"rel": rel, "type": GEOJSON, "href": url} for rel, url in links.items()]
        text = geojson.collection(view, found, head)
    else:
        head = {"numberMatched": "unknown"} | head | links | _schemas(request, collection)
        text = gml.collection(view, found, head)
    return StreamingResponse(_in_pieces(text), media_type=media_type)


def _by_id(request: WfsRequest, media_type: str, is_hits: bool) -> Response:
    """The feature alone, with no collection round it."""
    queries.refuse(request, "filter", "bbox", "resourceid", *queries.FOREIGN_FILTERS)
    wanted = request.parameters.text("id")
    name, feature_id = names.split_id(wanted)
    found = None
    if collection := COLLECTIONS.get(name):
        with request.site.store.reading() as connection:
            found = selection.feature(connection, collection, feature_id, request.site.withheld)
    if collection is None or found is None:
        raise ParameterError(f"There is no feature '{wanted:.80}'.", "id", "NotFound")
    if is_hits:
        plain = {"service": "WFS", "version": VERSION, "request": "GetFeature"}
        plain["resourceid"] = names.gml_id(collection, found.id)
        return _page(
            replace(request, parameters=OwsParameters.of(plain.items())), media_type, is_hits
        )
    view = queries.view_of(request, collection)
    if media_type == GEOJSON:
        return Response(geojson.single(view, found), media_type=media_type)
    return Response(gml.single(view, found, _schemas(request, collection)), media_type=media_type)


def _link(request: WfsRequest, start: int, size: int) -> str:
    kept = {name: text for name, text in request.parameters.items() if name != "RESULTTYPE"}
    return request.link(kept | {"STARTINDEX": str(start), "COUNT": str(size)})


def _schemas(request: WfsRequest, collection: Collection) -> dict[str, str]:
    describe = {"service": "WFS", "version": VERSION, "request": "DescribeFeatureType"}
    own = request.link(describe | {"typenames": names.type_name(collection)})
    return {"xsi:schemaLocation": f"{NAMESPACES[PREFIX]} {own} {WFS_SCHEMA}"}


def _in_pieces(texts: Iterable[str]) -> Iterator[str]:
    held, size = [], 0
    for text in texts:
        held.append(text)
        size += len(text)
        if size >= _PIECE_CHARACTERS:
            yield "".join(held)
            held, size = [], 0
    yield "".join(held)
