"""The report's maps, on the packaged outlines."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator
from shapely.affinity import translate
from shapely.plotting import patch_from_polygon

from vgi_api.pages import figures
from vgi_api.report.words import shortened
from vgi_gis.boundaries import countries, provinces
from vgi_gis.geodesy import as_multipolygon
from vgi_solar.clock import Floats
from vgi_solar.store import themes

_SEA, _LAND, _BORDER, _INNER_BORDER = "#e3edf4", "#faf9f6", "#9a9a9a", "#d9d6cf"
_LEAST_MARGIN_DEG = 0.4
# Outlines keep no detail finer than this share of the map's width.
_DETAIL = 1 / 1200
# Wider than this, Spain is too small for its provinces to show.
_PROVINCES_DEG = 40
_LABELLED_AREAS = 16
_LABELLED_STATIONS = 8


@dataclass(frozen=True)
class View:
    """`east` exceeds 180 where the view crosses the antimeridian."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, stations: pd.DataFrame, proportion: float = 1.5) -> Self:
        """The narrowest view of them all, widened or heightened to that width over height."""
        lons = np.sort(stations["lon"].to_numpy())
        gaps = np.diff(lons, prepend=lons[-1] - 360)
        west, span = lons[gaps.argmax()], 360 - gaps.max()
        south, north = stations["lat"].min(), stations["lat"].max()
        margin = 2 * max(0.06 * max(span, north - south), _LEAST_MARGIN_DEG)
        lon, lat = west + span / 2, (south + north) / 2
        proportion *= _stretch(lat)
        width = max(span + margin, (north - south + margin) * proportion)
        height, width = width / proportion, min(width, 360)
        south, north = max(lat - height / 2, -90), min(lat + height / 2, 90)
        return cls(lon - width / 2, south, lon + width / 2, north)

    def x(self, lon: pd.Series) -> Floats:
        return ((lon - self.west) % 360 + self.west).to_numpy()

    def cut(self, shapes: Sequence[shapely.Geometry]) -> shapely.MultiPolygon:
        """What can be seen of them, in no more detail than shows."""
        # Cut a little outside the frame, where the cut's own edge is hidden.
        spare = (self.east - self.west) / 100
        parts = []
        for turn in (-360, 0, 360):
            frame = shapely.box(self.west - turn, self.south, self.east - turn, self.north)
            frame = frame.buffer(spare, join_style="mitre")
            seen = shapely.get_parts(np.array(shapes, dtype=object))
            seen = shapely.intersection(seen[shapely.intersects(seen, frame)], frame)
            coarse = shapely.simplify(seen, _DETAIL * (self.east - self.west))
            parts += [translate(p, turn) for s in coarse for p in as_multipolygon(s).geoms]
        return shapely.orient_polygons(shapely.MultiPolygon(parts))


def _stretch(lat: float) -> float:
    """How much longer a degree of latitude is than one of longitude; capped near the poles."""
    return 1 / max(np.cos(np.radians(lat)), 0.3)


def grade_map(stations: pd.DataFrame, swatches: Sequence[themes.Swatch]) -> Figure:
    """`swatches` are the stations' grades. Later stations are drawn over earlier ones."""
    view = View.around(stations)
    networks = sorted(set(stations["network"]))
    marker_of = {name: figures.MARKERS[i % len(figures.MARKERS)] for i, name in enumerate(networks)}
    with _base_map(view, "wide") as (figure, axes):
        graded = stations.assign(colour=[swatch.colour for swatch in swatches])
        for (colour, network), rows in graded.groupby(["colour", "network"], sort=False):
            _dots(axes, view, rows, colour, marker_of[network], _dot_size(len(stations)))
        if len(stations) <= _LABELLED_STATIONS:
            for x, station in zip(view.x(stations["lon"]), stations.itertuples(), strict=True):
                place = {"xytext": (6, 3), "textcoords": "offset points", "fontsize": 7}
                axes.annotate(shortened(station.name), (x, station.lat), **place)
        keys = {s.label: _key(s.colour, "o") for s in themes.GRADE.swatches if s in swatches}
        if 1 < len(networks) <= len(figures.MARKERS):
            keys |= {shortened(name): _key("white", marker_of[name]) for name in networks}
        _legend(figure, keys)
    return figure


def area_map(title: str, view: View, areas: pd.DataFrame, stations: pd.DataFrame) -> Figure:
    """`areas` has `label` and `geometry`."""
    with _base_map(view, "half") as (figure, axes):
        for area in areas.dropna(subset="geometry").itertuples():
            shape = view.cut([area.geometry])
            _fill(axes, shape, facecolor="#e69f001f", edgecolor="#8a6000", linewidth=0.6)
            if len(areas) <= _LABELLED_AREAS and len(area.label) <= 2 and not shape.is_empty:
                middle = shape.centroid.coords[0]
                axes.text(*middle, area.label, weight="bold", ha="center", va="center", zorder=5)
        _dots(axes, view, stations, figures.SKY, "o", _dot_size(len(stations)) / 3)
        axes.set_title(title)
    return figure


def coverage_map(coverage: pd.DataFrame, stations: pd.DataFrame) -> Figure:
    """The networks that cover least are drawn last, so that none is hidden."""
    view = View.around(stations)
    coverage = coverage.dropna(subset="geometry").sort_values("area_km2", ascending=False)
    keys: dict[str, Artist] = {}
    with _base_map(view, "wide") as (figure, axes):
        for index, row in enumerate(coverage.itertuples()):
            colour = figures.PALETTE[index % len(figures.PALETTE)]
            look = {"facecolor": f"{colour}99", "edgecolor": colour, "linewidth": 0.5}
            _fill(axes, view.cut([row.geometry]), **look)
            keys[shortened(row.network)] = Patch(**look)
        axes.scatter(view.x(stations["lon"]), stations["lat"], 1.5, figures.BLACK, linewidths=0)
        _legend(figure, keys | {"Station": Line2D([], [], ls="", marker=".", color=figures.BLACK)})
    return figure


@contextmanager
def _base_map(view: View, size: Literal["half", "wide"]) -> Iterator[tuple[Figure, Axes]]:
    with figures.new(size, height=4.9 if size == "wide" else None) as (figure, axes):
        land = view.cut(countries().to_numpy())
        _fill(axes, land, facecolor=_LAND, edgecolor=_BORDER, linewidth=0.4)
        if size == "wide" and view.east - view.west < _PROVINCES_DEG:
            inner = view.cut(provinces().geometry.to_numpy())
            _fill(axes, inner, facecolor="none", edgecolor=_INNER_BORDER, linewidth=0.4)
            _fill(axes, land, facecolor="none", edgecolor=_BORDER, linewidth=0.4)
        axes.set(xlim=(view.west, view.east), ylim=(view.south, view.north), facecolor=_SEA)
        axes.set_aspect(_stretch((view.south + view.north) / 2))
        for axis, sides in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
            axis.set_major_locator(MaxNLocator(7 if size == "wide" else 5, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(_degrees(sides))
        axes.tick_params(labelsize=7, length=2)
        axes.spines[:].set_visible(True)
        axes.grid(False)
        yield figure, axes


def _degrees(sides: str) -> FuncFormatter:
    def label(value: float, _: int) -> str:
        value = round((value + 180) % 360 - 180, 6)
        return f"{abs(value):g}°{sides[int(value > 0)] if value % 180 else ''}"

    return FuncFormatter(label)


def _fill(axes: Axes, shape: shapely.MultiPolygon, **look: Any) -> None:
    if not shape.is_empty:
        # Unlike add_patch, this does not walk every vertex to find limits that are set anyway.
        axes.add_artist(patch_from_polygon(shape, zorder=0.5, **look))


def _dots(
    axes: Axes, view: View, stations: pd.DataFrame, colour: str, marker: str, size: float
) -> None:
    look = {"edgecolors": themes.OUTLINE, "linewidths": 0.4, "zorder": 3}
    axes.scatter(view.x(stations["lon"]), stations["lat"], size, colour, marker=marker, **look)


def _dot_size(n_stations: int) -> float:
    return 45 if n_stations <= 50 else 22 if n_stations <= 1000 else 8


def _key(colour: str, marker: str) -> Line2D:
    return Line2D([], [], ls="", marker=marker, ms=6, mfc=colour, mec=themes.OUTLINE, mew=0.5)


def _legend(figure: Figure, keys: dict[str, Any]) -> None:
    figure.legend(keys.values(), keys, loc="outside upper left", ncols=min(len(keys), 4))
