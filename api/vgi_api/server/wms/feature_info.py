"""GetFeatureInfo: the features under a pixel of a map."""

from typing import Any

import numpy as np
import shapely
from starlette.responses import JSONResponse, PlainTextResponse, Response

from vgi_api.server import pages
from vgi_api.server.parameters import OwsParameters, ParameterError
from vgi_api.server.site import Site
from vgi_api.server.wms.dimensions import holdings_of
from vgi_api.server.wms.drawing import RADIUS_PX
from vgi_api.server.wms.layers import Layer, Scene, layer_named, styled_layers
from vgi_api.server.wms.viewport import viewport_of
from vgi_solar.query.encoding import as_geojson
from vgi_solar.query.selection import Feature
from vgi_solar.store.layers.catalogue import COLLECTIONS
from vgi_solar.store.layers.themes import Scale

FORMATS = ("application/json", "application/geo+json", "text/html", "text/plain")

_SLACK_PX = 2
# GeoJSON has dropped this member, but without it QGIS takes the coordinates for the map's.
_CRS = {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}


def get_feature_info(site: Site, parameters: OwsParameters) -> Response:
    layers = _queried(parameters)
    view = viewport_of(parameters, site.settings.limits.image_pixels)
    media_type = parameters.choice("INFO_FORMAT", FORMATS, FORMATS[0], "InvalidFormat")
    column = parameters.whole_number("I", allowed=range(view.width), code="InvalidPoint")
    row = parameters.whole_number("J", allowed=range(view.height), code="InvalidPoint")
    most = _feature_count(parameters, site.settings.limits.page_features)

    found: list[dict[str, Any]] = []
    with site.store.reading() as connection:
        scene = Scene(connection, parameters, view, holdings_of(connection), site.withheld)
        for layer, scale in layers:
            hits = _under(scene, layer, scale, shapely.Point(column + 0.5, row + 0.5))[:most]
            found += (
                feature | {"layer": layer.name}
                for feature in as_geojson(COLLECTIONS[layer.name], hits)
            )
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


def _queried(parameters: OwsParameters) -> list[tuple[Layer, Scale]]:
    drawn = {layer.name: (layer, scale) for layer, scale in styled_layers(parameters)}
    names = dict.fromkeys(parameters.text("QUERY_LAYERS").split(","))
    for name in names:
        if layer_named(name, "QUERY_LAYERS").collection is None:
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


def _under(scene: Scene, layer: Layer, scale: Scale, pixel: shapely.Point) -> list[Feature]:
    """The features at a pixel: the nearest first, and the topmost among equally near ones."""
    found, shapes = scene.features_of(layer, scale)
    reach = (RADIUS_PX * scene.view.zoom + _SLACK_PX) if layer.is_points else 0
    distances = shapely.distance(shapes, pixel)
    (near,) = np.nonzero(distances <= reach)
    return [found[index] for index in sorted(near, key=lambda index: (distances[index], -index))]


def _as_text(feature: dict[str, Any]) -> str:
    # A line break in a name would pass for another field.
    lines = [
        f"  {name} = {' '.join(pages.shown(value).splitlines())}\n"
        for name, value in feature["properties"].items()
    ]
    return f"{feature['layer']} {feature['id']}\n{''.join(lines)}"
