"""The irradiance surface as a layer, with a time for each hour, day or month."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image

from vgi_api.server.estimates import Frame, Offer
from vgi_api.server.parameters import ParameterError
from vgi_api.server.wms.dimensions import INVALID_VALUE, Dimension, time_span
from vgi_api.server.wms.drawing import Drawing, Picture
from vgi_api.server.wms.projections import WORLD, Bounds
from vgi_api.server.wms.scene import Layer, Scene
from vgi_api.server.wms.viewport import Viewport
from vgi_gis.crs import CRS84, transformer
from vgi_solar.clock import Floats, rfc3339
from vgi_solar.store.layers.themes import AREA_OPACITY, SURFACE_SCALES, Scale

_DURATIONS = {"1h": "PT1H", "1d": "P1D"}
# The surface is smooth, so a larger image is sampled at this many pixels a side and enlarged.
_MOST_SAMPLES = 800


@dataclass(frozen=True)
class SurfaceLayer(Layer):
    step: str

    @classmethod
    def of(cls, name: str, title: str, step: str) -> "SurfaceLayer":
        abstract = (
            "Mean global horizontal irradiance, estimated from the stations and the satellite. "
            "The style `uncertainty` shows half the width of its 90 % interval."
        )
        return cls(name, title, abstract, {one.field: one for one in SURFACE_SCALES[step]}, step)

    def extent(self, scene: Scene) -> Bounds:
        if not (offer := scene.site.estimates.offer(scene.connection)):
            return WORLD
        west, south, east, north = np.array([grid.bounds for grid in offer.grids]).T.tolist()
        sides = (min(west), max(east)) if min(west) >= -180 and max(east) <= 180 else (-180, 180)
        return sides[0], max(min(south), -90), sides[1], min(max(north), 90)

    def dimensions(self, scene: Scene) -> list[Dimension]:
        if not (offer := scene.site.estimates.offer(scene.connection)):
            return []
        step = self._step(offer)
        starts = offer.edges[step][:-1].tolist()
        values = (
            [f"{rfc3339(starts[0])}/{rfc3339(starts[-1])}/{_DURATIONS[step]}"]
            if step in _DURATIONS
            else list(map(rfc3339, starts))
        )
        return [Dimension("time", values, rfc3339(starts[offer.default_period(step)]), "ISO8601")]

    def drawings(self, scene: Scene, scale: Scale) -> list[Drawing]:
        view = scene.view
        _, frames = self._frames(scene)
        if not frames or view.box is None:
            return []
        lons, lats = _positions(
            view, min(view.width, _MOST_SAMPLES), min(view.height, _MOST_SAMPLES)
        )
        values = np.full(lons.shape, np.nan, np.float32)
        for grid, (ghi, low, high) in frames:
            found = grid.sample(ghi if scale.field == "ghi" else (high - low) / 2, lats, lons)
            values = np.where(np.isnan(values), found, values)
        if np.isnan(values).all():
            return []
        image = Image.fromarray(_coloured(values, scale))
        return [Picture(image.resize((view.width, view.height), Image.Resampling.NEAREST))]

    def features_at(self, scene: Scene, scale: Scale, pixel: shapely.Point) -> list[dict[str, Any]]:
        period, frames = self._frames(scene)
        lon, lat = _degrees(scene.view, np.array([pixel.x]), np.array([pixel.y]))
        for grid, tables in frames:
            values = [round(float(grid.sample(table, lat, lon)[0]), 1) for table in tables]
            if np.isfinite(values).all():
                start, end = map(rfc3339, period)
                found = dict(zip(("ghi", "ghi_low", "ghi_high"), values, strict=True))
                point = {"type": "Point", "coordinates": np.r_[lon, lat].round(6).tolist()}
                properties = {"start": start, "end": end, **found}
                return [
                    {"type": "Feature", "id": start, "geometry": point, "properties": properties}
                ]
        return []

    def _step(self, offer: Offer) -> str:
        """A network of daily totals has no hours, and shows its days in their place."""
        return self.step if self.step in offer.edges else "1d"

    def _frames(self, scene: Scene) -> tuple[list[int], list[Frame]]:
        """The bounds of the first period that TIME touches, and the surface then."""
        estimates = scene.site.estimates
        if not (offer := estimates.offer(scene.connection)):
            return [], []
        step = self._step(offer)
        edges, period = offer.edges[step], offer.default_period(step)
        if scene.parameters.get("TIME", "current").lower() != "current":
            start, end = time_span(scene.parameters["TIME"])
            if end < edges[0] or start >= edges[-1]:
                first, last = map(rfc3339, edges[[0, -2]].tolist())
                message = f"There is no surface at that TIME; it runs from {first} to {last}."
                raise ParameterError(message, "TIME", INVALID_VALUE)
            period = max(int(edges.searchsorted(start, "right")) - 1, 0)
        return edges[period : period + 2].tolist(), estimates.frames(scene.connection, step, period)


def _positions(view: Viewport, columns: int, rows: int) -> tuple[Floats, Floats]:
    """The longitudes and latitudes of evenly spread samples of a view."""
    x = (np.arange(columns) + 0.5) * view.width / columns
    y = (np.arange(rows) + 0.5) * view.height / rows
    return _degrees(view, *np.meshgrid(x, y))


def _degrees(view: Viewport, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Longitudes and latitudes of pixels; infinite where they are off the world."""
    west, south, east, north = view.bounds
    x, y = west + x * (east - west) / view.width, north - y * (north - south) / view.height
    return (
        (x, y) if view.crs == CRS84 else transformer(view.crs).transform(x, y, direction="INVERSE")
    )


def _coloured(values: NDArray[np.float32], scale: Scale) -> NDArray[np.uint8]:
    """RGBA pixels; transparent where there is no value."""
    colours = [
        [*bytes.fromhex(swatch.colour[1:]), round(255 * AREA_OPACITY)] for swatch in scale.classes
    ]
    classes = np.searchsorted(np.array([one.low for one in scale.classes[1:]]), values, "right")
    return np.array([*colours, [0] * 4], np.uint8)[np.where(np.isnan(values), -1, classes)]
