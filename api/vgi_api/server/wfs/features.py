"""GetFeature."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from starlette.responses import Response, StreamingResponse

from vgi_api.server.download_reply import Download
from vgi_api.server.parameters import OwsParameters, ParameterError, located
from vgi_api.server.wfs import geojson, gml, names, queries, stored_queries
from vgi_api.server.wfs.errors import report
from vgi_api.server.wfs.formats import Format, output_format
from vgi_api.server.wfs.markup import GEOJSON, PREFIX
from vgi_api.server.wfs.request import WfsRequest
from vgi_api.server.wfs.versions import V100, V110, V200, Version
from vgi_solar import clock
from vgi_solar.query import selection
from vgi_solar.query.file_formats import CSV, FileFormat
from vgi_solar.store.layers.catalogue import COLLECTIONS, Collection

# Each piece of a streamed reply costs a thread switch, so pieces are large.
_PIECE_CHARACTERS = 2**18


@dataclass(frozen=True)
class _Page:
    view: queries.View
    features: list[selection.Feature]
    # None if counting would cost too much.
    matched: int | None
    links: dict[str, str]
    next_index: int


def get_feature(request: WfsRequest) -> Response:
    chosen = output_format(request.parameters, request.version)
    is_hits = request.parameters.choice("resultType", ("results", "hits"), "results") == "hits"
    if "STOREDQUERY_ID" in request.parameters:
        stored_queries.check_id(request.parameters["STOREDQUERY_ID"])
        return _by_id(request, chosen, is_hits)
    return _selection(request, chosen, is_hits)


def _selection(request: WfsRequest, chosen: Format, is_hits: bool) -> Response:
    view = queries.view_of(request, queries.requested_collection(request))
    if isinstance(chosen, FileFormat):
        if is_hits:
            return _selection(request, request.version, is_hits)
        # A file cannot say that it is only a page, so it holds the whole selection.
        has_bom, query = chosen is CSV and request.is_from_browser, queries.query_of(request, view)
        return Download(
            request.site, view, query, chosen, has_bom, partial(report, request.version)
        )
    page = _page(request, view, is_hits)
    if isinstance(chosen, Version):
        # 1.0.0 has no place for a count.
        version = V110 if is_hits and chosen is V100 else chosen
        text, media_type = _as_gml(request, version, page, is_hits), version.gml_type
    else:
        links = [{"rel": rel, "type": GEOJSON, "href": url} for rel, url in page.links.items()]
        text = geojson.collection(view, page.features, _counts(page) | {"links": links})
        media_type = GEOJSON
    return StreamingResponse(_in_pieces(text), media_type=media_type)


def _page(request: WfsRequest, view: queries.View, is_hits: bool) -> _Page:
    query = queries.query_of(request, view, request.site.settings.limits.page_features)
    start, size, collection = query.offset, query.limit or 0, view.collection
    # Read the rows at once, so that a slow client holds no transaction open. Only their text, which
    # is much larger, is streamed.
    locator = "cql_filter" if "CQL_FILTER" in request.parameters else "filter"
    with request.site.store.reading() as connection, located(locator):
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
    return _Page(view, found[:size], matched, links, start + size)


def _counts(page: _Page) -> dict[str, Any]:
    return {
        "timeStamp": clock.rfc3339(clock.now()),
        **({} if page.matched is None else {"numberMatched": page.matched}),
        "numberReturned": len(page.features),
    }


def _as_gml(request: WfsRequest, version: Version, page: _Page, is_hits: bool) -> Iterator[str]:
    head: dict[str, Any] = _schemas(request, version, page.view.collection)
    counts, comment = _counts(page), ""
    if version is V200:
        head |= {"numberMatched": "unknown"} | counts | page.links
    elif "next" in page.links and not is_hits:
        # Before 2.0, a reply has no attribute for this.
        comment = f"More features match; go on with STARTINDEX={page.next_index}."
    if version is V110:
        head["timeStamp"] = counts["timeStamp"]
        head["numberOfFeatures"] = page.matched if is_hits else len(page.features)
    return gml.collection(version, page.view, page.features, head, comment)


def _by_id(request: WfsRequest, chosen: Format, is_hits: bool) -> Response:
    """The feature alone, with no collection round it."""
    queries.refuse(request, "filter", "cql_filter", "bbox", "resourceid", *queries.FOREIGN_FILTERS)
    wanted = request.parameters.text("id")
    name, feature_id = names.split_id(wanted)
    found = None
    if collection := COLLECTIONS.get(name):
        with request.site.store.reading() as connection:
            found = selection.feature(connection, collection, feature_id, request.site.withheld)
    if collection is None or found is None:
        raise ParameterError(f"There is no feature '{wanted:.80}'.", "id", "NotFound")
    if is_hits or isinstance(chosen, FileFormat):
        kept = request.parameters.keys() & {"SERVICE", "VERSION", "REQUEST", "SRSNAME"}
        plain = {key: request.parameters[key] for key in kept}
        plain["RESOURCEID"] = names.gml_id(collection, found.id)
        return _selection(replace(request, parameters=OwsParameters(plain)), chosen, is_hits)
    view = queries.view_of(request, collection)
    if not isinstance(chosen, Version):
        return Response(geojson.single(view, found), media_type=GEOJSON)
    text = gml.single(chosen, view, found, _schemas(request, chosen, collection))
    return Response(text, media_type=chosen.gml_type)


def _link(request: WfsRequest, start: int, size: int) -> str:
    kept = {name: text for name, text in request.parameters.items() if name != "RESULTTYPE"}
    return request.link(kept | {"STARTINDEX": str(start), "COUNT": str(size)})


def _schemas(request: WfsRequest, version: Version, collection: Collection) -> dict[str, str]:
    describe = {"service": "WFS", "version": version.number, "request": "DescribeFeatureType"}
    describe["typenames" if version is V200 else "typename"] = names.type_name(collection)
    own = f"{version.namespaces[PREFIX]} {request.link(describe)}"
    return {"xsi:schemaLocation": f"{own} {version.schema_location}"}


def _in_pieces(texts: Iterable[str]) -> Iterator[str]:
    held, size = [], 0
    for text in texts:
        held.append(text)
        size += len(text)
        if size >= _PIECE_CHARACTERS:
            yield "".join(held)
            held, size = [], 0
    yield "".join(held)
