"""The layers on offer, and those that a request names."""

import re
from dataclasses import replace
from typing import NamedTuple

from vgi_api.server.parameters import ParameterError, located
from vgi_api.server.wms.base_map import BOUNDARIES
from vgi_api.server.wms.feature_layer import FeatureLayer
from vgi_api.server.wms.scene import Layer, Scene
from vgi_api.server.wms.surface_layer import SurfaceLayer
from vgi_solar.errors import InputError
from vgi_solar.query.filters import cql2
from vgi_solar.query.filters.tree import Call, check_size
from vgi_solar.store.layers.themes import Scale

MOST_LAYERS = 8
# From the bottom of a map to its top. A new kind of layer is a subclass of `Layer`, listed here.
LAYERS: dict[str, Layer] = {
    layer.name: layer
    for layer in (
        BOUNDARIES,
        SurfaceLayer.of("surface_monthly", "Irradiance by month", "month"),
        SurfaceLayer.of("surface_daily", "Irradiance by day", "1d"),
        SurfaceLayer.of("surface", "Irradiance", "1h"),
        FeatureLayer.of("coverage", "Coverage", "The territory near a station."),
        FeatureLayer.of(
            "area_errors", "Errors by area", "Estimate minus ground in one network's areas."
        ),
        FeatureLayer.of(
            "station_errors", "Stations by error", "Estimate minus ground at each station."
        ),
        FeatureLayer.of("stations", "Stations by grade", "Each station's grade, from A to D."),
    )
}


class RequestedLayer(NamedTuple):
    layer: Layer
    scale: Scale
    # With the layer's own filter.
    scene: Scene


def layer_named(name: str, locator: str) -> Layer:
    """The name may have the prefix that WFS gives it, as GeoServer's users write."""
    name = name.removeprefix("vgi:")
    if name not in LAYERS:
        message = f"There is no layer '{name}'; use {', '.join(LAYERS)}."
        raise ParameterError(message, locator, "LayerNotDefined")
    return LAYERS[name]


def style_named(layer: Layer, name: str, locator: str) -> Scale:
    if name in ("", "default"):
        return next(iter(layer.styles.values()))
    if name not in layer.styles:
        message = f"{layer.name} has no style '{name}'; use {', '.join(layer.styles)}."
        raise ParameterError(message, locator, "StyleNotDefined")
    return layer.styles[name]


def requested_layers(scene: Scene) -> list[RequestedLayer]:
    """The layers of LAYERS, with what STYLES and CQL_FILTER say of each."""
    parameters = scene.parameters
    names = parameters.text("LAYERS").split(",")
    if len(names) > MOST_LAYERS:
        raise ParameterError(f"LAYERS may list at most {MOST_LAYERS} layers.", "LAYERS")
    layers = [layer_named(name, "LAYERS") for name in names]
    styles = parameters["STYLES"].split(",") if "STYLES" in parameters else [""] * len(names)
    if len(styles) != len(layers):
        raise ParameterError("STYLES must be empty, or have one entry for each layer.", "STYLES")
    return [
        RequestedLayer(layer, style_named(layer, style, "STYLES"), replace(scene, filter=tree))
        for layer, style, tree in zip(layers, styles, _filters(scene, layers), strict=True)
    ]


def _filters(scene: Scene, layers: list[Layer]) -> list[Call | None]:
    """As in GeoServer: one filter for all layers, or one for each with semicolons between."""
    text, limits = scene.parameters.get("CQL_FILTER"), scene.site.settings.limits
    if text is None:
        return [None] * len(layers)
    with located("CQL_FILTER"):
        check_size(len(text.encode()), limits)
        parts = re.findall(r"(?:'[^']*'|[^;])+", text)
        if len(parts) not in (1, len(layers)):
            raise InputError("CQL_FILTER must be one filter, or one for each layer.")
        trees = [
            None if part.strip().upper() == "INCLUDE" else cql2.parse_ecql(part, limits)
            for part in parts
        ]
        trees *= len(layers) // len(parts)
        for layer, tree in zip(layers, trees, strict=True):
            if tree and layer.has_data and not layer.can_filter:
                raise InputError(f"{layer.name} cannot be filtered; give it the filter INCLUDE.")
    return trees
