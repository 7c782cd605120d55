"""Paint maps and legends with matplotlib's Agg, and encode them."""

import io
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image

from vgi_api.server.wms.projections import Shapes
from vgi_api.server.wms.viewport import Viewport
from vgi_solar.store.layers.themes import AREA_OPACITY, OUTLINE, Scale

FORMATS = {"image/png": "PNG", "image/jpeg": "JPEG"}
RADIUS_PX = 5

# At 72 dots an inch, matplotlib's points are pixels.
_DPI = 72
# matplotlib is not thread-safe, and the largest image takes 64 MiB.
_ONE_AT_A_TIME = threading.Lock()


class Drawing(Protocol):
    """Something that a layer puts on a map."""

    def artist(self, from_top: Affine2D, zoom: float) -> Artist:
        """`from_top` maps pixels, counted from the top left, to the figure."""


@dataclass(frozen=True)
class Marks:
    """Points or polygons in pixels, each with its fill."""

    shapes: Shapes
    colours: Sequence[str]
    are_points: bool = False
    outline: str = OUTLINE
    opacity: float = 1

    def artist(self, from_top: Affine2D, zoom: float) -> PathCollection:
        fills = [to_rgba(colour, self.opacity) for colour in self.colours]
        style: dict[str, Any] = {
            "facecolors": fills,
            "edgecolors": self.outline,
            "joinstyle": "round",
            "snap": False,
        }
        # Given only one width, matplotlib would stamp a lone shape as a marker, up to a pixel off.
        style["linewidths"] = [(0.8 if self.are_points else 0.6) * zoom] * 2
        if self.are_points:
            return PathCollection(
                [Path.circle(radius=RADIUS_PX * zoom)],
                offsets=shapely.get_coordinates(self.shapes),
                offset_transform=from_top,
                transform=Affine2D(),
                **style,
            )
        # Agg fills by winding, so a hole must run against its shell.
        paths = [_path(shape) for shape in shapely.orient_polygons(self.shapes)]
        return PathCollection(paths, transform=from_top, **style)


@dataclass(frozen=True)
class Picture:
    """An RGBA image of the map's own size."""

    image: Image.Image

    def artist(self, from_top: Affine2D, zoom: float) -> Artist:
        return _Pasted(self.image)


class _Pasted(Artist):
    """matplotlib's own images would resample the pixels, in floating point."""

    def __init__(self, image: Image.Image) -> None:
        super().__init__()
        self._from_bottom = np.asarray(image)[::-1].copy()
        # That of the other drawings, so that they are stacked in the order given.
        self.set_zorder(PathCollection([]).get_zorder())

    def draw(self, renderer: RendererBase) -> None:
        renderer.draw_image(renderer.new_gc(), 0, 0, self._from_bottom)


def draw_map(
    view: Viewport,
    drawings: Sequence[Drawing],
    background: str,
    notice: str | None,
    media_type: str,
) -> bytes:
    """The encoded image. `background` is a colour or "none", and `notice` goes in a corner."""
    from_top = Affine2D().scale(1, -1).translate(0, view.height)
    with _ONE_AT_A_TIME:
        figure = _figure(view.width, view.height, background)
        for drawing in drawings:
            figure.add_artist(drawing.artist(from_top, view.zoom))
        if notice:
            plate = {"facecolor": "#fff3c4", "edgecolor": "none", "pad": 3 * view.zoom}
            place = 8 * view.zoom / view.width, 8 * view.zoom / view.height
            figure.text(*place, notice, size=11 * view.zoom, bbox=plate)
        return _encoded(_image(figure), media_type)


@lru_cache(maxsize=256)
def draw_legend(scale: Scale, title: str, is_points: bool, media_type: str) -> bytes:
    """The encoded image, with a circle or a patch for each class."""
    with _ONE_AT_A_TIME:
        figure = _figure(400, 480, "white")
        legend = figure.legend(
            [_key(swatch.colour, is_points) for swatch in scale.swatches],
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


def size_of(encoded: bytes) -> tuple[int, int]:
    """An image's width and height in pixels."""
    return Image.open(io.BytesIO(encoded)).size


def _key(colour: str, is_points: bool) -> Line2D | Patch:
    if is_points:
        size = 2 * RADIUS_PX
        return Line2D([], [], ls="", marker="o", ms=size, mfc=colour, mec=OUTLINE, mew=0.8)
    return Patch(facecolor=to_rgba(colour, AREA_OPACITY), edgecolor=OUTLINE, linewidth=0.5)


def _figure(width: int, height: int, background: str) -> Figure:
    # matplotlib rounds the size down, so add a little to avoid losing a pixel.
    size = (width + 1e-6) / _DPI, (height + 1e-6) / _DPI
    return Figure(size, _DPI, facecolor=background)


def _path(shape: shapely.Geometry) -> Path:
    rings = shapely.get_rings(shapely.get_parts(shape))
    return Path.make_compound_path(
        *(Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
    )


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
