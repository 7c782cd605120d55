"""The report's maps, on the packaged outlines."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle
from typing import Any, Self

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

from vgi_api.charts import figures
from vgi_api.formatting import formatted, shortened
from vgi_api.translation import t
from vgi_gis.boundaries import countries, provinces
from vgi_gis.geodesy import as_multipolygon
from vgi_solar.clock import Floats
from vgi_solar.store.layers import themes

_SEA, _LAND, _BORDER, _INNER_BORDER = "#e3edf4", "#faf9f6", "#9a9a9a", "#b8b5ae"
_LEAST_MARGIN_DEG = 0.4
# Outlines keep no detail finer than this share of the map's width.
_DETAIL = 1 / 900
# Wider than this, Spain is too small for its provinces to show.
_PROVINCES_DEG = 40
# Stations spread wider than this get the usual map of the world.
_WORLDWIDE_DEG = 240
# Width over height.
_ASPECT = 1.35
# Stations get a map of their own if they are at most _FEW of all, if the gap to the rest is over
# _FAR of the total extent, and if both maps are then under _WORTH_SPLITTING as wide.
_FEW, _FAR, _WORTH_SPLITTING = 0.25, 0.3, 0.7
_LABELLED_STATIONS = 8
# The shares of a map's width and height that a name takes.
_NAME_ROOM = (0.22, 0.04)


@dataclass(frozen=True)
class View:
    """A map's bounds in degrees. `east` exceeds 180 where the view crosses the antimeridian."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, stations: pd.DataFrame) -> Self:
        """The narrowest view that holds all the stations, enlarged to the maps' aspect ratio."""
        lons = np.sort(stations["lon"].to_numpy())
        gaps = np.diff(lons, prepend=lons[-1] - 360)
        west, span = lons[gaps.argmax()], 360 - gaps.max()
        if span > _WORLDWIDE_DEG:
            west, span = -180, 360
        south, north = stations["lat"].min(), stations["lat"].max()
        # A few stations need a wider margin for the reader to recognise the region.
        share = 0.25 if len(stations) <= _LABELLED_STATIONS else 0.06
        margin = 2 * max(share * max(span, north - south), _LEAST_MARGIN_DEG)
        lon, lat = west + span / 2, (south + north) / 2
        proportion = _ASPECT * _stretch(lat)
        width = max(span + margin, (north - south + margin) * proportion)
        height, width = width / proportion, min(width, 360)
        south, north = max(lat - height / 2, -90), min(lat + height / 2, 90)
        return cls(lon - width / 2, south, lon + width / 2, north)

    @property
    def width(self) -> float:
        return self.east - self.west

    def x(self, lon: pd.Series) -> Floats:
        """Longitudes, shifted by whole turns into the view."""
        return ((lon - self.west) % 360 + self.west).to_numpy()

    def cut(self, shapes: Sequence[shapely.Geometry]) -> shapely.MultiPolygon:
        """The shapes clipped to the view, and simplified to the detail that it can show."""
        # Cut a little outside the frame, where the cut's own edge is hidden.
        spare = self.width / 100
        parts = []
        for turn in (-360, 0, 360):
            frame = shapely.box(self.west - turn, self.south, self.east - turn, self.north)
            frame = frame.buffer(spare, join_style="mitre")
            seen = shapely.get_parts(np.array(shapes, dtype=object))
            seen = shapely.intersection(seen[shapely.intersects(seen, frame)], frame)
            coarse = shapely.simplify(seen, _DETAIL * self.width)
            parts += [translate(p, turn) for s in coarse for p in as_multipolygon(s).geoms]
        return shapely.orient_polygons(shapely.MultiPolygon(parts))


def _stretch(lat: float) -> float:
    """How much longer a degree of latitude is than one of longitude; capped near the poles."""
    return 1 / max(np.cos(np.radians(lat)), 0.3)


def views_of(stations: pd.DataFrame) -> list[tuple[figures.Size, View, pd.DataFrame]]:
    """The size, view and stations of each map. A few remote stations get a second, small map."""
    whole = View.around(stations)
    for along in (stations["lat"].to_numpy(), whole.x(stations["lon"])):
        ordered = np.sort(along)
        gaps = np.diff(ordered, prepend=ordered[0])
        beyond = along >= ordered[gaps.argmax()]
        few, most = sorted([stations[beyond], stations[~beyond]], key=len)
        is_apart = gaps.max() > _FAR * gaps.sum() and len(stations) > _LABELLED_STATIONS
        if is_apart and len(few) <= _FEW * len(stations):
            main, aside = View.around(most), View.around(few)
            if max(main.width, aside.width) < _WORTH_SPLITTING * whole.width:
                return [("large", main, most), ("small", aside, few)]
    return [("large", whole, stations)]


def grade_maps(stations: pd.DataFrame) -> list[Figure]:
    """Maps of stations coloured by their `swatch` column.

    Later rows are drawn over earlier ones.
    """
    networks = sorted(set(stations["network"]))
    are_shaped = 1 < len(networks) <= len(figures.MARKERS)
    markers = dict(zip(networks, figures.MARKERS, strict=False)) if are_shaped else {}
    held = set(stations["swatch"])
    keys = {s.label: _key(s.colour, "o") for s in themes.GRADE.swatches if s in held}
    keys |= {shortened(name): _key("white", marker) for name, marker in markers.items()}

    drawn = []
    for size, view, seen in views_of(stations):
        with base_map(view, size, keys) as (figure, axes):
            seen = seen.assign(colour=[swatch.colour for swatch in seen["swatch"]])
            for (colour, network), rows in seen.groupby(["colour", "network"], sort=False):
                _dots(axes, view, rows, colour, markers.get(network, "o"), _dot_size(len(stations)))
            if len(stations) <= _LABELLED_STATIONS:
                _name_stations(axes, view, seen)
        drawn.append(figure)
    return drawn


def _name_stations(axes: Axes, view: View, stations: pd.DataFrame) -> None:
    """Write each name above its dot, unless the name of a later station is in the way."""
    taken: list[Floats] = []
    room = _NAME_ROOM * np.array([view.width, view.north - view.south])
    places = np.column_stack([view.x(stations["lon"]), stations["lat"]])
    for place, name in zip(places[::-1], stations["name"].iloc[::-1], strict=True):
        if not any((np.abs(place - other) < room).all() for other in taken):
            taken.append(place)
            style: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "fontsize": 7}
            axes.annotate(shortened(name, 18), tuple(place), (0, 6), **style)


def area_map(title: str, areas: pd.DataFrame, stations: pd.DataFrame) -> Figure:
    """A map of stations over `areas`, which has the columns `label` and `geometry`."""
    view = View.around(stations)
    with base_map(view, "half") as (figure, axes):
        for area in areas.dropna(subset="geometry").itertuples():
            shape = view.cut([area.geometry])
            _fill(axes, shape, facecolor="#e69f001f", edgecolor="#8a6000", linewidth=0.6)
            if area.label and not shape.is_empty:
                plate = {"facecolor": "white", "alpha": 0.8, "edgecolor": "none", "pad": 1}
                style: dict[str, Any] = {
                    "weight": "bold",
                    "ha": "center",
                    "va": "center",
                    "zorder": 5,
                }
                axes.annotate(area.label, shape.centroid.coords[0], bbox=plate, **style)
        _dots(axes, view, stations, figures.SKY, "o", _dot_size(len(stations)) / 3)
        axes.set_title(title)
    return figure


def coverage_maps(coverage: pd.DataFrame, stations: pd.DataFrame) -> list[Figure]:
    """Maps of each network's coverage. The smallest is drawn last, so that none is hidden."""
    coverage = coverage.dropna(subset="geometry").sort_values("area_km2", ascending=False)
    styles: dict[str, dict[str, Any]] = {
        network: {"facecolor": f"{colour}99", "edgecolor": colour, "linewidth": 0.5}
        for network, colour in zip(coverage["network"], cycle(figures.PALETTE))
    }
    keys: dict[str, Artist] = {shortened(name): Patch(**style) for name, style in styles.items()}
    keys["Station"] = Line2D([], [], ls="", marker=".", color=figures.BLACK)

    drawn = []
    for size, view, seen in views_of(stations):
        with base_map(view, size, keys) as (figure, axes):
            for row in coverage.itertuples():
                _fill(axes, view.cut([row.geometry]), **styles[row.network])
            axes.scatter(view.x(seen["lon"]), seen["lat"], 2, figures.BLACK, linewidths=0)
        drawn.append(figure)
    return drawn


@contextmanager
def base_map(
    view: View, size: figures.Size, keys: Mapping[str, Artist] | None = None, is_filled: bool = True
) -> Iterator[tuple[Figure, Axes]]:
    """Outlines to draw on. Only a large map has provinces, and the legend of `keys`."""
    with figures.new(size) as (figure, axes):
        land = view.cut(countries().to_numpy())
        _fill(
            axes, land, facecolor=_LAND if is_filled else "none", edgecolor=_BORDER, linewidth=0.4
        )
        if size == "large" and view.width < _PROVINCES_DEG:
            inner = view.cut(provinces().geometry.to_numpy())
            _fill(axes, inner, facecolor="none", edgecolor=_INNER_BORDER, linewidth=0.4)
        if size == "large" and keys:
            figure.legend(keys.values(), keys, loc="outside upper center", ncols=3, columnspacing=1)
        axes.set(
            xlim=(view.west, view.east),
            ylim=(view.south, view.north),
            facecolor=_SEA if is_filled else "white",
        )
        axes.set_aspect(_stretch((view.south + view.north) / 2))
        ticks = round(1.4 * figures.SIZES[size][0])
        for axis, sides in ((axes.xaxis, t("WE")), (axes.yaxis, "SN")):
            axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(_degrees(sides))
        axes.tick_params(labelsize=7, length=2)
        axes.spines[:].set_visible(True)
        axes.grid(False)
        yield figure, axes


def _degrees(sides: str) -> FuncFormatter:
    def label(value: float, _: int) -> str:
        value = round((value + 180) % 360 - 180, 6)
        return f"{formatted(abs(value), 'g')}°{sides[int(value > 0)] if value % 180 else ''}"

    return FuncFormatter(label)


def _fill(axes: Axes, shape: shapely.MultiPolygon, **style: Any) -> None:
    if not shape.is_empty:
        # Unlike add_patch, this does not walk every vertex to find limits that are set anyway.
        axes.add_artist(patch_from_polygon(shape, zorder=0.5, **style))


def _dots(
    axes: Axes, view: View, stations: pd.DataFrame, colour: str, marker: str, size: float
) -> None:
    style: dict[str, Any] = {"edgecolors": themes.OUTLINE, "linewidths": 0.4, "zorder": 3}
    axes.scatter(view.x(stations["lon"]), stations["lat"], size, colour, marker=marker, **style)


def _dot_size(n_stations: int) -> float:
    return 45 if n_stations <= 50 else 22 if n_stations <= 1000 else 8


def _key(colour: str, marker: str) -> Line2D:
    return Line2D([], [], ls="", marker=marker, ms=6, mfc=colour, mec=themes.OUTLINE, mew=0.5)
