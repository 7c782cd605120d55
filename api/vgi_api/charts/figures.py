"""The style that all figures share, and how one becomes an image in a page."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal
from urllib.parse import quote

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.collections import Collection, QuadMesh
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import LogFormatterMathtext, NullFormatter, StrMethodFormatter

from vgi_api.translation import t
from vgi_solar.store.layers import themes

# Okabe and Ito's colour-blind-safe palette, with a grey for its yellow, which is faint on white.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY, BLACK, GREY = "#cc79a7", "#56b4e9", "#222222", "#8c8c8c"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BLACK, GREY)
# To pair with the palette, so that series stay apart when printed in grey.
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
GROUND, SATELLITE, CLEAR_SKY, FLAGGED = BLUE, ORANGE, GREY, RED
DENSITY = "viridis"
DIVERGING = LinearSegmentedColormap.from_list("bias", [s.colour for s in themes.NMBE.classes])

Size = Literal["half", "wide", "large", "small"]
# Inches. The text of an A4 page is as wide as two halves, one wide, or a large and a small.
SIZES = {"half": (3.5, 2.7), "wide": (7.2, 3.0), "large": (5.0, 4.0), "small": (2.05, 1.8)}
# As an SVG element, a point takes about 100 bytes; past this many a bitmap is smaller.
_DENSE_POINTS = 1500
_RASTER_DPI = 170
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#666666",
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler("color", PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "date.converter": "concise",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": 8,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "image.cmap": DENSITY,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    # Keep text as text: the browser can then show any alphabet, and no font is embedded.
    "svg.fonttype": "none",
    "svg.hashsalt": "vgi-solar",
    "text.parse_math": False,
}


@contextmanager
def _styled() -> Iterator[None]:
    # From the defaults, so that a user's matplotlibrc changes nothing.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


@contextmanager
def new(
    size: Size = "half", height: float | None = None, **subplots: Any
) -> Iterator[tuple[Figure, Any]]:
    """A figure and its axes, to draw on inside the `with`.

    `height` is in inches. `subplots` goes to `Figure.subplots`, as in nrows=2, sharex=True.
    """
    width, usual_height = SIZES[size]
    with _styled():
        figure = Figure(figsize=(width, height or usual_height), layout="constrained")
        yield figure, figure.subplots(**subplots)


def as_uri(figure: Figure) -> str:
    """The figure as an SVG data URI, with its dense layers as bitmaps."""
    drawing = io.StringIO()
    with _styled():
        insets: list[Any] = [inset for axes in figure.axes for inset in axes.child_axes]
        for axes in (*figure.axes, *insets):
            _plain_log_ticks(axes)
            for layer in (*axes.lines, *axes.collections):
                layer.set_rasterized(layer.get_rasterized() or _points(layer) > _DENSE_POINTS)
        for text in figure.findobj(Text):
            text.set_parse_math(False)
            text.set_text(t(text.get_text()))
        no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(drawing, format="svg", dpi=_RASTER_DPI, metadata=no_metadata)
    svg = _NOT_XML.sub("", drawing.getvalue())
    svg = re.sub(r"\s*\n\s*", " ", svg[svg.index("<svg") :])
    return "data:image/svg+xml," + quote(svg, safe=" /:=;,()+'", errors="replace")


def _points(layer: Line2D | Collection) -> int:
    if isinstance(layer, Line2D):
        return len(layer.get_path())
    if isinstance(layer, QuadMesh):
        return _DENSE_POINTS + 1  # as vectors, its cells show seams
    return max(len(layer.get_offsets()), sum(map(len, layer.get_paths())))  # type: ignore[arg-type]


def _plain_log_ticks(axes: Axes) -> None:
    """Give logarithmic axes plain labels, since their default ones need mathtext, which is off."""
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
            axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
            axis.set_minor_formatter(NullFormatter())
