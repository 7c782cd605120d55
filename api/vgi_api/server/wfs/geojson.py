"""Write features as GeoJSON, a piece at a time. Coordinates are always easting first."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from vgi_api.server.wfs.names import gml_id
from vgi_api.server.wfs.queries import View
from vgi_gis.crs import east_first
from vgi_solar.query.encoding import crs_member
from vgi_solar.query.selection import Feature

_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def collection(view: View, features: Iterable[Feature], head: Mapping[str, Any]) -> Iterator[str]:
    members = {"type": "FeatureCollection", **head, **crs_member(view.crs)}
    yield f'{_encode(members)[:-1]},"features":['
    for index, feature in enumerate(_objects(view, features)):
        yield f"{',' if index else ''}\n{_encode(feature)}"
    yield "\n]}\n"


def single(view: View, feature: Feature) -> str:
    return _encode(next(_objects(view, [feature])) | crs_member(view.crs))


def _objects(view: View, features: Iterable[Feature]) -> Iterator[dict[str, Any]]:
    for feature in replace(view, crs=east_first(view.crs)).objects(features):
        yield feature | {"id": gml_id(view.collection, feature["id"])}
