"""What a GetFeature request asks for, checked against the catalogue."""

from dataclasses import dataclass

from vgi_api.server.parameters import LARGEST_COUNT, ParameterError, finite_numbers, located
from vgi_api.server.wfs import fes, names
from vgi_api.server.wfs.gml_literals import ImpliedCrs
from vgi_api.server.wfs.request import WfsRequest, several_queries
from vgi_gis.crs import CRS84, Box, crs_named
from vgi_solar.query import encoding
from vgi_solar.query.filters import cql2
from vgi_solar.query.filters.tree import GEOMETRY, Call, call, check_size
from vgi_solar.query.selection import Query
from vgi_solar.store import overview
from vgi_solar.store.layers.catalogue import Collection

# OWS says to ignore unknown parameters. But these are other servers' filters, and ignoring one
# would return every feature as if it matched.
FOREIGN_FILTERS = ("exp_filter", "time", "datetime", "viewparams", "where")
_DESCENDING = {"A": False, "ASC": False, "D": True, "DESC": True}


@dataclass(frozen=True, kw_only=True)
class View(encoding.View):
    # The CRS as the client spelt it, since the spelling says which axis comes first.
    srs_name: str


def requested_collection(request: WfsRequest) -> Collection:
    locator, listed = "typeNames", request.listed("typeNames")
    if not listed:
        locator = "resourceId"
        listed = list({names.split_id(one)[0] for one in request.listed(locator)})
    if not listed:
        raise ParameterError(
            "The parameter TYPENAMES is missing.", "typeNames", "MissingParameterValue"
        )
    if len(listed) > 1:
        raise several_queries(locator)
    with located(locator):
        return names.collection_of(listed[0])


def view_of(request: WfsRequest, collection: Collection) -> View:
    srs_name = request.parameters.get("SRSNAME", request.version.default_srs).strip()
    try:
        crs = crs_named(srs_name)
    except ValueError as fault:
        raise ParameterError(f"SRSNAME cannot be used: {fault}.", "srsName") from None
    chosen = {names.property_name(one, collection) for one in request.listed("propertyName")}
    known = {*collection.fields, *([GEOMETRY] if collection.geometry_type else [])}
    chosen = known if chosen in (set(), {"*"}) else chosen
    with located("propertyName"):
        for name in chosen - known:
            collection.field(name)
    # In the schema's order, whatever the request's.
    fields = tuple(str(name) for name in collection.fields if name in chosen)
    return View(collection, fields, GEOMETRY in chosen, crs, srs_name=srs_name)


def query_of(request: WfsRequest, view: View, most: int = LARGEST_COUNT) -> Query:
    """The selection, of at most `most` features."""
    collection = view.collection
    refuse(request, *FOREIGN_FILTERS, *collection.fields)
    implied = ImpliedCrs(crs_named(request.version.default_srs), view.crs)
    return Query(
        box=_box(request, collection, implied),
        filter=_filter(request, collection, implied),
        sort=_sort(request, collection),
        withheld=request.site.withheld,
        offset=request.parameters.whole_number("startIndex", 0),
        limit=min(request.parameters.whole_number("count", most), most),
    )


def refuse(request: WfsRequest, *unsupported: str) -> None:
    """Raise a ParameterError if the request has any of these parameters."""
    for name in unsupported:
        if name.upper() in request.parameters:
            raise ParameterError(
                f"{name.upper()} cannot be applied here; select with FILTER or CQL_FILTER.",
                name,
                "OptionNotSupported",
            )


def _box(request: WfsRequest, collection: Collection, implied: ImpliedCrs) -> Box | None:
    if "BBOX" not in request.parameters:
        return None
    parts = request.parameters["BBOX"].split(",")
    try:
        crs = crs_named(parts.pop()) if len(parts) in (5, 7) else None
        numbers = finite_numbers(parts)
        if crs is None and implied.reply == CRS84 and _is_lon_first(request, collection, numbers):
            crs = CRS84
        return Box.from_numbers(numbers, crs or implied.of(numbers))
    except ValueError as fault:
        raise ParameterError(f"BBOX is malformed: {fault}.", "bbox") from None


def _is_lon_first(request: WfsRequest, collection: Collection, numbers: list[float]) -> bool:
    """Whether a box meets the collection's extent only when read with the longitude first.

    A box with no CRS has the latitude first, but people write it like their SRSNAME=EPSG:4326.
    """
    with request.site.store.reading() as connection:
        extent = overview.spatial_extent(connection, collection)
    if extent is None or len(numbers) != 4:
        return False

    def meets(west: float, south: float, east: float, north: float) -> bool:
        return west <= extent[2] and east >= extent[0] and south <= extent[3] and north >= extent[1]

    a, b, c, d = numbers
    return meets(a, b, c, d) and not meets(b, a, d, c)


def _filter(request: WfsRequest, collection: Collection, implied: ImpliedCrs) -> Call | None:
    parameters, limits = request.parameters, request.site.settings.limits
    language = parameters.get("FILTER_LANGUAGE", "urn:ogc:def:query:OGC-FES:Filter")
    if not language.lower().endswith(":ogc-fes:filter"):
        raise ParameterError(
            "The only filter language is FES.", "filter_language", "OptionNotSupported"
        )
    parts = []
    if "FILTER" in parameters:
        with located("filter"):
            parts.append(fes.parse(parameters["FILTER"], collection, implied, limits))
    if "CQL_FILTER" in parameters:
        with located("cql_filter"):
            parts.append(cql2.parse_ecql(parameters["CQL_FILTER"], limits))
    if "RESOURCEID" in parameters:
        with located("resourceId"):
            check_size(len(parameters["RESOURCEID"].encode()), limits)
        parts.append(fes.having_ids(collection, request.listed("resourceId")))
    return call("and", *parts) if parts else None


def _sort(request: WfsRequest, collection: Collection) -> list[tuple[str, bool]]:
    keys: dict[str, bool] = {}
    for key in request.listed("sortBy"):
        reference, *order = key.split()
        direction = " ".join(order).upper() or "ASC"
        if direction not in _DESCENDING:
            raise ParameterError("SORTBY must list fields, as in network ASC,rmse DESC.", "sortBy")
        with located("sortBy"):
            field = collection.field(names.property_name(reference, collection))
        keys.setdefault(field.name, _DESCENDING[direction])
    return list(keys.items())
