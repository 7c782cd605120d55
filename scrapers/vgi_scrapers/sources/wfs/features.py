"""A page of point features, as GeoJSON or as GML's simple features."""

import json
import re
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import pyproj

from vgi_scrapers.errors import SourceError
from vgi_scrapers.fetch.markup import xml_root

# Only these two older spellings put longitude first whatever the CRS's own order.
_EAST_FIRST = re.compile(r"EPSG:\d+|.*epsg\.xml#\d+", re.I)

# WFS 2.0 has the first; a server that answers in an older GML has the others.
_MEMBERS = {"member", "featureMember", "featureMembers"}
# What an empty collection may still hold.
_METADATA = {"boundedBy", "name", "description", "metaDataProperty", "additionalObjects"}


class Feature(NamedTuple):
    properties: dict[str, Any]
    # Latitude and longitude.
    position: tuple[float, float] | None


@dataclass(frozen=True)
class Page:
    features: list[Feature]
    next_url: str | None
    # How many there are in all, if the service says.
    matched: int | None


def parse_page(content: bytes) -> Page:
    return (
        _geojson(json.loads(content))
        if content.lstrip(b"\xef\xbb\xbf \r\n")[:1] == b"{"
        else _gml(content)
    )


def _geojson(document: dict[str, Any]) -> Page:
    crs = (document.get("crs") or {}).get("properties", {}).get("name")
    features = []
    for feature in document["features"]:
        geometry = feature.get("geometry") or {}
        position = (
            _position(geometry["coordinates"], crs, True)
            if geometry.get("type") == "Point"
            else None
        )
        features.append(
            Feature({"id": feature.get("id"), **(feature["properties"] or {})}, position)
        )
    following = [link["href"] for link in document.get("links", []) if link.get("rel") == "next"]
    _check_count(features, document.get("numberReturned"))
    return Page(
        features, following[0] if following else None, _count(document.get("numberMatched"))
    )


def _gml(content: bytes) -> Page:
    root = xml_root(content)
    if root.tag.endswith("ExceptionReport"):
        raise SourceError(f"the service answered: {' '.join(root.itertext()).strip()}")
    if not root.tag.endswith("FeatureCollection"):
        raise ValueError("it is no feature collection")
    features = []
    wrappers = [child for child in root.iterfind("*") if _name(child) in _MEMBERS]
    unknown = {_name(child) for child in root.iterfind("*")} - _MEMBERS - _METADATA
    if unknown and not wrappers:
        raise ValueError(f"it has {min(unknown)} where members were expected")
    for member in (member for wrapper in wrappers for member in wrapper.iterfind("*")):
        properties = {_name(child): child.text for child in member.iterfind("*")}
        point, position = member.find(".//{*}Point"), None
        if point is not None:
            crs = point.get("srsName", "urn:ogc:def:crs:EPSG::4326")
            position = _position(
                point.findtext("{*}pos").split(), crs, bool(_EAST_FIRST.fullmatch(crs))
            )
        features.append(Feature(properties, position))
    _check_count(features, root.get("numberReturned"))
    return Page(features, root.get("next"), _count(root.get("numberMatched")))


def _name(element: Any) -> str:
    return element.tag.rpartition("}")[2]


def _check_count(features: list[Feature], returned: object) -> None:
    if _count(returned) and not features:
        raise ValueError(f"it announces {returned} features, and none was found")


def _count(value: object) -> int | None:
    return int(str(value)) if str(value).isdigit() else None


def _position(coordinates: list[Any], crs: str | None, is_east_first: bool) -> tuple[float, float]:
    first, second = map(float, coordinates[:2])
    if crs is None or crs.endswith("CRS84"):
        return second, first
    code = int(re.findall(r"\d+", crs)[-1])
    try:
        lon_lat = _to_degrees(code, is_east_first).transform(first, second)
    except pyproj.exceptions.ProjError:
        raise ValueError(f"the CRS {crs} is unknown") from None
    return round(lon_lat[1], 7), round(lon_lat[0], 7)


@cache
def _to_degrees(code: int, is_east_first: bool) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(code, "OGC:CRS84", always_xy=is_east_first)
