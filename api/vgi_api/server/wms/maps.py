"""GetMap and GetLegendGraphic."""

import re

from starlette.responses import Response

from vgi_api.server.parameters import OwsParameters, ParameterError
from vgi_api.server.site import Site
from vgi_api.server.wms import drawing
from vgi_api.server.wms.dimensions import holdings_of
from vgi_api.server.wms.layers import BASE, Scene, layer_named, style_named, styled_layers
from vgi_api.server.wms.viewport import viewport_of
from vgi_solar.store import overview
from vgi_solar.store.layers.catalogue import SIMULATED_LABEL

# Up to this size an image is a tile, and a notice would repeat all over the map.
_TILE_PX = 256


def get_map(site: Site, parameters: OwsParameters) -> Response:
    layers = styled_layers(parameters)
    view = viewport_of(parameters, site.settings.limits.image_pixels)
    media_type = parameters.choice("FORMAT", drawing.FORMATS, code="InvalidFormat")
    background = _background(parameters, media_type)

    marks, has_data = [], False
    with site.store.reading() as connection:
        is_simulated = overview.state_of(connection).simulated
        scene = Scene(connection, parameters, view, holdings_of(connection), site.withheld)
        for layer, scale in layers:
            if layer is BASE:
                marks += drawing.base_marks(view)
                continue
            found, shapes = scene.features_of(layer, scale)
            swatches = [scale.swatch_of(feature.properties[scale.field]) for feature in found]
            colours = [swatch.colour if swatch else "none" for swatch in swatches]
            marks.append(drawing.thematic_marks(layer, shapes, colours))
            has_data |= bool(found)
    notice = SIMULATED_LABEL if is_simulated and has_data and view.width > _TILE_PX else None
    image = drawing.draw_map(view, marks, background, notice, media_type)
    return Response(image, media_type=media_type)


def get_legend(site: Site, parameters: OwsParameters) -> Response:
    layer = layer_named(parameters.text("LAYER"), "LAYER")
    scale = style_named(layer, parameters.get("STYLE", ""), "STYLE")
    media_type = parameters.choice("FORMAT", drawing.FORMATS, "image/png", "InvalidFormat")
    with site.store.reading() as connection:
        is_simulated = overview.state_of(connection).simulated and layer is not BASE
    title = f"{scale.title} (simulated)" if is_simulated else scale.title
    return Response(drawing.draw_legend(layer, scale, title, media_type), media_type=media_type)


def _background(parameters: OwsParameters, media_type: str) -> str:
    colour = parameters.get("BGCOLOR", "0xFFFFFF")
    if not re.fullmatch(r"0[xX][0-9a-fA-F]{6}", colour):
        raise ParameterError("BGCOLOR must be written like 0xFFFFFF.", "BGCOLOR")
    is_transparent = parameters.choice("TRANSPARENT", ("TRUE", "FALSE"), "FALSE") == "TRUE"
    return "none" if is_transparent and media_type == "image/png" else f"#{colour[2:]}"
