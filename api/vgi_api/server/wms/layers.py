"""The layers on offer, and those that a request names."""

from vgi_api.server.parameters import OwsParameters, ParameterError
from vgi_api.server.wms.base_map import BOUNDARIES
from vgi_api.server.wms.feature_layer import FeatureLayer
from vgi_api.server.wms.scene import Layer
from vgi_api.server.wms.surface_layer import SurfaceLayer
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


def styled_layers(parameters: OwsParameters) -> list[tuple[Layer, Scale]]:
    names = parameters.text("LAYERS").split(",")
    if len(names) > MOST_LAYERS:
        raise ParameterError(f"LAYERS may list at most {MOST_LAYERS} layers.", "LAYERS")
    layers = [layer_named(name, "LAYERS") for name in names]
    styles = parameters["STYLES"].split(",") if "STYLES" in parameters else [""] * len(names)
    if len(styles) != len(layers):
        raise ParameterError("STYLES must be empty, or have one entry for each layer.", "STYLES")
    return [
        (layer, style_named(layer, style, "STYLES"))
        for layer, style in zip(layers, styles, strict=True)
    ]
