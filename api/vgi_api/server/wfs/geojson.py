"""Write features as GeoJSON, a piece at a time. Coordinates are always easting first."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from vgi_api.server.wfs.names import gml_id
from vgi_api.server.wfs.queries import View
from vgi_gis.crs import CRS84, east_first, urn_of
from vgi_solar.query.encoding import as_geojson
from vgi_solar.query.selection import Feature

_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def collection(view: View, features: Iterable[Feature], head: Mapping[str, Any]) -> Iterator[str]:
    members = {"type": "FeatureCollection", **head, **_crs_member(view)}
    yield f'{_encode(members)[:-1]},"features":['
    for index, feature in enumerate(_objects(view, features)):
        yield f"{',' if index else ''}\n{_encode(feature)}"
    yield "\n]}\n"


def single(view: View, feature: Feature) -> str:
    return _encode(next(_objects(view, [feature])) | _crs_member(view))


def _objects(view: View, features: Iterable[Feature]) -> Iterator[dict[str, Any]]:
    for feature in as_geojson(view.collection, features, east_first(view.crs)):
        yield feature | {
            "id": gml_id(view.collection, feature["id"]),
            "geometry": feature["geometry"] if view.has_geometry else None,
            "properties": {name: feature["properties"][name] for name in view.fields},
        }


def _crs_member(view: View) -> dict[str, Any]:
    """From GeoJSON's 2008 edition; GDAL has no other way to learn of a projection."""
    if east_first(view.crs) == CRS84:
        return {}
    return {"crs": {"type": "name", "properties": {"name": urn_of(view.crs)}}}
