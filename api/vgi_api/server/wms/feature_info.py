"""GetFeatureInfo: the features under a pixel of a map."""

from typing import Any

import shapely
from starlette.responses import JSONResponse, PlainTextResponse, Response

from vgi_api.server import pages
from vgi_api.server.parameters import OwsParameters, ParameterError
from vgi_api.server.wms.layers import RequestedLayer, layer_named, requested_layers
from vgi_api.server.wms.scene import Scene
from vgi_api.server.wms.versions import either, version_of

FORMATS = ("application/json", "application/geo+json", "text/html", "text/plain")

# GeoJSON has dropped this member, but without it QGIS takes the coordinates for the map's.
_CRS = {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}


def get_feature_info(scene: Scene) -> Response:
    parameters = scene.parameters
    layers, pixel = _queried(scene), _pixel(scene)
    media_type = parameters.choice("INFO_FORMAT", FORMATS, FORMATS[0], "InvalidFormat")
    most = _feature_count(parameters, scene.site.settings.limits.page_features)
    found = [
        feature | {"layer": layer.name}
        for layer, scale, own in layers
        for feature in layer.features_at(own, scale, pixel)[:most]
    ]
    if media_type == "text/html":
        return pages.render("feature_info.html", features=found)
    if media_type == "text/plain":
        return PlainTextResponse("\n".join(map(_as_text, found)))
    document = {"type": "FeatureCollection", "crs": _CRS, "features": found}
    response = JSONResponse(document, media_type=media_type)
    # QGIS looks for exactly this spelling, and otherwise tries to read the reply as GML.
    response.raw_headers = [
        (name.replace(b"content-type", b"Content-Type"), text)
        for name, text in response.raw_headers
    ]
    return response


def _queried(scene: Scene) -> list[RequestedLayer]:
    parameters, drawn = scene.parameters, {one.layer.name: one for one in requested_layers(scene)}
    asked = (layer_named(one, "QUERY_LAYERS") for one in parameters.text("QUERY_LAYERS").split(","))
    names = {layer.name: layer for layer in asked}
    for name, layer in names.items():
        if not layer.has_data:
            raise ParameterError(f"{name} cannot be queried.", "QUERY_LAYERS", "LayerNotQueryable")
        if name not in drawn:
            raise ParameterError(
                f"{name} must be in LAYERS too.", "QUERY_LAYERS", "LayerNotDefined"
            )
    return [drawn[name] for name in names]


def _feature_count(parameters: OwsParameters, most: int) -> int:
    try:
        return min(parameters.whole_number("FEATURE_COUNT") or 1, most)
    except ParameterError:
        # As the standard demands of any value that is not a positive integer.
        return 1


def _pixel(scene: Scene) -> shapely.Point:
    """The centre of the pixel. Tutorials for Leaflet send X and Y whatever the version."""
    parameters, view = scene.parameters, scene.view
    across, down = version_of(parameters).pixel_keys
    column, row = (
        parameters.whole_number(key, allowed=range(size), code="InvalidPoint")
        for key, size in (
            (either(parameters, across, "I", "X"), view.width),
            (either(parameters, down, "J", "Y"), view.height),
        )
    )
    return shapely.Point(column + 0.5, row + 0.5)


def _as_text(feature: dict[str, Any]) -> str:
    # A line break in a name would pass for another field.
    lines = [
        f"  {name} = {' '.join(pages.shown(value).splitlines())}\n"
        for name, value in feature["properties"].items()
    ]
    return f"{feature['layer']} {feature['id']}\n{''.join(lines)}"
