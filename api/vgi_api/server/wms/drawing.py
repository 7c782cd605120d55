"""Paint maps and legends with matplotlib's Agg, and encode them."""

import io
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image

from vgi_api.server.wms.layers import LAND, Layer, base_shapes
from vgi_api.server.wms.viewport import Shapes, Viewport
from vgi_solar.store.layers.themes import AREA_OPACITY, OUTLINE, Scale

FORMATS = {"image/png": "PNG", "image/jpeg": "JPEG"}
RADIUS_PX = 5

# At 72 dots an inch, matplotlib's points are pixels.
_DPI = 72
_BORDER, _INNER_BORDER = "#9a9a9a", "#d0cdc6"
# matplotlib is not thread-safe, and the largest image takes 64 MiB.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Marks:
    """Points or polygons in pixels, each with its fill."""

    shapes: Shapes
    colours: Sequence[str]
    are_points: bool = False
    outline: str = OUTLINE
    opacity: float = 1


def thematic_marks(layer: Layer, shapes: Shapes, colours: Sequence[str]) -> Marks:
    return Marks(shapes, colours, layer.is_points, opacity=1 if layer.is_points else AREA_OPACITY)


def base_marks(view: Viewport) -> list[Marks]:
    countries, provinces = (_simplified(view.to_pixels(one)) for one in base_shapes(view.crs))
    return [
        Marks(countries, [LAND.colour], outline="none"),
        Marks(provinces, ["none"], outline=_INNER_BORDER),
        Marks(countries, ["none"], outline=_BORDER),
    ]


def draw_map(
    view: Viewport, marks: Sequence[Marks], background: str, notice: str | None, media_type: str
) -> bytes:
    """The encoded image. `background` is a colour or "none", and `notice` goes in a corner."""
    from_top = Affine2D().scale(1, -1).translate(0, view.height)
    with _ONE_AT_A_TIME:
        figure = _figure(view.width, view.height, background)
        for one in marks:
            if len(one.shapes):
                figure.add_artist(_artist(one, from_top, view.zoom))
        if notice:
            plate = {"facecolor": "#fff3c4", "edgecolor": "none", "pad": 3 * view.zoom}
            place = 8 * view.zoom / view.width, 8 * view.zoom / view.height
            figure.text(*place, notice, size=11 * view.zoom, bbox=plate)
        return _encoded(_image(figure), media_type)


def draw_legend(layer: Layer, scale: Scale, title: str, media_type: str) -> bytes:
    with _ONE_AT_A_TIME:
        figure = _figure(400, 300, "white")
        legend = figure.legend(
            [_key(layer, swatch.colour) for swatch in scale.swatches],
            [swatch.label for swatch in scale.swatches],
            title=title,
            title_fontproperties={"size": 12, "weight": "bold"},
            fontsize=12,
            loc="upper left",
            alignment="left",
            frameon=False,
            borderaxespad=0,
            handlelength=1.2,
            handleheight=1,
        )
        image, extent = _image(figure), legend.get_window_extent()
        return _encoded(image.crop((0, 0, int(extent.width) + 2, int(extent.height))), media_type)


def _key(layer: Layer, colour: str) -> Line2D | Patch:
    if layer.is_points:
        size = 2 * RADIUS_PX
        return Line2D([], [], ls="", marker="o", ms=size, mfc=colour, mec=OUTLINE, mew=0.8)
    return Patch(facecolor=to_rgba(colour, AREA_OPACITY), edgecolor=OUTLINE, linewidth=0.5)


def _figure(width: int, height: int, background: str) -> Figure:
    # matplotlib rounds the size down, so add a little to avoid losing a pixel.
    size = (width + 1e-6) / _DPI, (height + 1e-6) / _DPI
    return Figure(size, _DPI, facecolor=background)


def _artist(marks: Marks, from_top: Affine2D, zoom: float) -> PathCollection:
    fills = [to_rgba(colour, marks.opacity) for colour in marks.colours]
    style: dict[str, Any] = {
        "facecolors": fills,
        "edgecolors": marks.outline,
        "joinstyle": "round",
        "snap": False,
    }
    # Given only one width, matplotlib would stamp a lone shape as a marker, up to a pixel off.
    style["linewidths"] = [(0.8 if marks.are_points else 0.6) * zoom] * 2
    if marks.are_points:
        return PathCollection(
            [Path.circle(radius=RADIUS_PX * zoom)],
            offsets=shapely.get_coordinates(marks.shapes),
            offset_transform=from_top,
            transform=Affine2D(),
            **style,
        )
    # Agg fills by winding, so a hole must run against its shell.
    paths = [_path(shape) for shape in shapely.orient_polygons(marks.shapes)]
    return PathCollection(paths, transform=from_top, **style)


def _path(shape: shapely.Geometry) -> Path:
    rings = shapely.get_rings(shapely.get_parts(shape))
    return Path.make_compound_path(
        *(Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
    )


def _simplified(shapes: Shapes) -> Shapes:
    """Without the detail that is smaller than a pixel."""
    coarse = shapely.simplify(shapes, 0.2, preserve_topology=False)
    return coarse[~shapely.is_empty(coarse)]


def _image(figure: Figure) -> Image.Image:
    canvas = FigureCanvasAgg(figure)
    pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
    return Image.frombuffer("RGBA", size, pixels, "raw", "RGBA", 0, 1)


def _encoded(image: Image.Image, media_type: str) -> bytes:
    out = io.BytesIO()
    if FORMATS[media_type] == "JPEG":
        image.convert("RGB").save(out, "JPEG", quality=90)
    else:
        image.save(out, "PNG", compress_level=3)
    return out.getvalue()
