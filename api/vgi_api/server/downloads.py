"""The paths /download/COLLECTION.csv, .geojson, .gpkg and .parquet."""

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from vgi_api.server.download_reply import Download
from vgi_api.server.ogc.item_query import SELECTING, query_of, view_of
from vgi_api.server.ogc.parameters import checked_parameters
from vgi_api.server.site import Site
from vgi_solar.query.file_formats import BY_SUFFIX, CSV
from vgi_solar.store.layers.catalogue import COLLECTIONS


def download_routes(site: Site) -> list[Route]:
    def endpoint(request: Request) -> Response:
        name, dot, suffix = request.path_params["file"].partition(".")
        collection, file_format = COLLECTIONS.get(name), BY_SUFFIX.get(dot + suffix)
        if collection is None or file_format is None:
            raise HTTPException(
                404, f"Ask for one of {', '.join(COLLECTIONS)}, as {', '.join(BY_SUFFIX)}."
            )
        parameters = checked_parameters(request, [*SELECTING, *collection.fields], [suffix])
        view, query = view_of(collection, parameters), query_of(site, collection, parameters)
        return Download(site, view, query, file_format, has_bom=file_format is CSV)

    return [Route("/download/{file}", endpoint)]
