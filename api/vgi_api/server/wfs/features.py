"""GetFeature."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from starlette.responses import Response, StreamingResponse

from vgi_api.server.wfs import geojson, gml, names, selection, stored_queries
from vgi_api.server.wfs.errors import WfsError, located
from vgi_api.server.wfs.markup import GEOJSON, GML, NAMESPACES, PREFIX, VERSION, WFS_SCHEMA
from vgi_api.server.wfs.parameters import Asked
from vgi_solar import clock
from vgi_solar.query import selection as query
from vgi_solar.store.layers.catalogue import COLLECTIONS, Collection

# Each piece of a streamed reply costs a change of thread.
_PIECE_CHARACTERS = 2**18


def get_feature(asked: Asked) -> Response:
    media_type = asked.output_format(GML, GEOJSON)
    result_type = asked.parameters.get("resulttype", "results").lower()
    if result_type not in ("results", "hits"):
        raise WfsError("RESULTTYPE must be results or hits.", "resultType")
    if "storedquery_id" in asked.parameters:
        stored_queries.check_id(asked.parameters["storedquery_id"])
        return _by_id(asked, media_type, result_type == "hits")
    return _page(asked, media_type, result_type == "hits")


def _page(asked: Asked, media_type: str, is_hits: bool) -> Response:
    collection = selection.collection_asked(asked)
    view = selection.view_of(asked, collection)
    chosen = selection.query_of(asked, view)
    start, size = chosen.offset, chosen.limit or 0
    # The rows are read at once, so that a slow client holds no transaction open. What is large
    # is their text, and that is streamed.
    with asked.site.store.reading() as connection, located("filter"):
        one_more = replace(chosen, limit=size + 1)
        found = [] if is_hits else list(query.features(connection, collection, one_more))
        matched: int | None = start + len(found)
        if is_hits or len(found) > size or (start and not found):
            up_to = None if is_hits else query.MOST_COUNTED
            matched = query.count(connection, collection, chosen, up_to)

    links = {}
    if size and (len(found) > size or (is_hits and (matched or 0) > start)):
        links["next"] = _link(asked, start if is_hits else start + size, size)
    if size and start and not is_hits:
        links["previous"] = _link(asked, max(start - size, 0), min(size, start))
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
        head = {"numberMatched": "unknown"} | head | links | _schemas(asked, collection)
        text = gml.collection(view, found, head)
    return StreamingResponse(_in_pieces(text), media_type=media_type)


def _by_id(asked: Asked, media_type: str, is_hits: bool) -> Response:
    """The feature alone, with no collection round it."""
    selection.refuse(asked, "filter", "bbox", "resourceid", *selection.FOREIGN_FILTERS)
    wanted = asked.required("id")
    name, feature_id = names.split_id(wanted)
    found = None
    if collection := COLLECTIONS.get(name):
        with asked.site.store.reading() as connection:
            found = query.feature(connection, collection, feature_id, asked.site.withheld)
    if collection is None or found is None:
        raise WfsError(f"There is no feature '{wanted:.80}'.", "id", "NotFound")
    if is_hits:
        plain = {"service": "WFS", "version": VERSION, "request": "GetFeature"}
        plain["resourceid"] = names.gml_id(collection, found.id)
        return _page(replace(asked, parameters=plain), media_type, is_hits)
    view = selection.view_of(asked, collection)
    if media_type == GEOJSON:
        return Response(geojson.single(view, found), media_type=media_type)
    return Response(gml.single(view, found, _schemas(asked, collection)), media_type=media_type)


def _link(asked: Asked, start: int, size: int) -> str:
    kept = {name: text for name, text in asked.parameters.items() if name != "resulttype"}
    return asked.link(kept | {"startindex": str(start), "count": str(size)})


def _schemas(asked: Asked, collection: Collection) -> dict[str, str]:
    request = {"service": "WFS", "version": VERSION, "request": "DescribeFeatureType"}
    own = asked.link(request | {"typenames": names.type_name(collection)})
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
