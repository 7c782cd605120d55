"""GetMap and GetLegendGraphic."""

import re

from starlette.responses import Response

from vgi_api.server.parameters import OwsParameters, ParameterError
from vgi_api.server.wms import drawing
from vgi_api.server.wms.layers import layer_named, requested_layers, style_named
from vgi_api.server.wms.scene import Layer, Scene
from vgi_solar.store import overview
from vgi_solar.store.layers.catalogue import SIMULATED_LABEL
from vgi_solar.store.layers.themes import Scale

# Up to this size an image is a tile, and a notice would repeat all over the map.
_TILE_PX = 256


def get_map(scene: Scene) -> Response:
    layers, view = requested_layers(scene), scene.view
    media_type = scene.parameters.choice("FORMAT", drawing.FORMATS, code="InvalidFormat")
    background = _background(scene.parameters, media_type)
    drawn = [(layer, one) for layer, scale, own in layers for one in layer.drawings(own, scale)]
    is_labelled = (
        view.width > _TILE_PX
        and any(layer.has_data for layer, _ in drawn)
        and overview.state_of(scene.connection).simulated
    )
    notice = SIMULATED_LABEL if is_labelled else None
    image = drawing.draw_map(view, [one for _, one in drawn], background, notice, media_type)
    return Response(image, media_type=media_type)


def get_legend(scene: Scene) -> Response:
    parameters = scene.parameters
    layer = layer_named(parameters.text("LAYER"), "LAYER")
    scale = style_named(layer, parameters.get("STYLE", ""), "STYLE")
    media_type = parameters.choice("FORMAT", drawing.FORMATS, "image/png", "InvalidFormat")
    is_simulated = overview.state_of(scene.connection).simulated
    return Response(legend(layer, scale, is_simulated, media_type), media_type=media_type)


def legend(layer: Layer, scale: Scale, is_simulated: bool, media_type: str = "image/png") -> bytes:
    """The encoded legend of one style."""
    title = f"{scale.title} (simulated)" if is_simulated and layer.has_data else scale.title
    return drawing.draw_legend(scale, title, layer.is_points, media_type)


def _background(parameters: OwsParameters, media_type: str) -> str:
    colour = parameters.get("BGCOLOR", "0xFFFFFF")
    if not re.fullmatch(r"0[xX][0-9a-fA-F]{6}", colour):
        raise ParameterError("BGCOLOR must be written like 0xFFFFFF.", "BGCOLOR")
    is_transparent = parameters.choice("TRANSPARENT", ("TRUE", "FALSE"), "FALSE") == "TRUE"
    return "none" if is_transparent and media_type == "image/png" else f"#{colour[2:]}"
