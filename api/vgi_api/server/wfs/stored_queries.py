"""The one stored query, GetFeatureById, as it is listed and described."""

from starlette.responses import Response

from vgi_api.server.parameters import ParameterError
from vgi_api.server.replies import xml_reply
from vgi_api.server.wfs.markup import WFS
from vgi_api.server.wfs.names import type_name
from vgi_api.server.wfs.request import WfsRequest
from vgi_solar.store.layers.catalogue import COLLECTIONS

BY_ID = "urn:ogc:def:query:OGC-WFS::GetFeatureById"
# Its name since WFS 2.0.2.
_BY_ID_URL = "http://www.opengis.net/def/query/OGC-WFS/0/GetFeatureById"
_TITLE = "Get a feature by its id"
_LANGUAGE = "urn:ogc:def:queryLanguage:OGC-WFS::WFS_QueryExpression"
_TYPES = [type_name(collection) for collection in COLLECTIONS.values()]


def check_id(name: str) -> None:
    if name.strip() not in (BY_ID, _BY_ID_URL):
        raise ParameterError(f"The only stored query is {BY_ID}.", "storedQuery_id")


def list_stored_queries(request: WfsRequest) -> Response:
    query = WFS.StoredQuery(WFS.Title(_TITLE), *map(WFS.ReturnFeatureType, _TYPES), id=BY_ID)
    return xml_reply(WFS.ListStoredQueriesResponse(query))


def describe_stored_queries(request: WfsRequest) -> Response:
    for name in request.listed("storedQuery_id"):
        check_id(name)
    description = WFS.StoredQueryDescription(
        WFS.Title(_TITLE),
        WFS.Abstract("The id is a gml:id, such as stations.aemet.8221."),
        WFS.Parameter(name="ID", type="xsd:string"),
        WFS.QueryExpressionText(
            returnFeatureTypes=" ".join(_TYPES), language=_LANGUAGE, isPrivate="true"
        ),
        id=BY_ID,
    )
    return xml_reply(WFS.DescribeStoredQueriesResponse(description))
