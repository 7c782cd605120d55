"""A layer that draws the features of the collection with the same name."""

from typing import Any, Self

import numpy as np
import shapely

from vgi_api.server.parameters import located
from vgi_api.server.wms.dimensions import Dimension, dimensions_of, selection
from vgi_api.server.wms.drawing import RADIUS_PX, Drawing, Marks
from vgi_api.server.wms.projections import WORLD, Bounds, Shapes, projected
from vgi_api.server.wms.scene import Layer, Scene
from vgi_solar.query.encoding import as_geojson
from vgi_solar.query.selection import Feature, Query, features
from vgi_solar.store import overview
from vgi_solar.store.layers.catalogue import COLLECTIONS, Collection
from vgi_solar.store.layers.themes import AREA_OPACITY, SCALES, SEVERITY, Scale

# Clients cut a layer off at its extent, which would halve the outermost symbols.
_MARGIN_DEG = 0.5
# How far outside a symbol a click still finds it.
_SLACK_PX = 2


class FeatureLayer(Layer):
    @classmethod
    def of(cls, name: str, title: str, abstract: str) -> Self:
        """With a style for each of the collection's colour scales."""
        scales = SCALES[name]
        styles = {scale.field if len(scales) > 1 else "default": scale for scale in scales}
        return cls(name, title, abstract, styles)

    @property
    def collection(self) -> Collection:
        return COLLECTIONS[self.name]

    @property
    def can_filter(self) -> bool:
        return True

    @property
    def is_points(self) -> bool:
        return self.collection.geometry_type == "Point"

    def extent(self, scene: Scene) -> Bounds:
        west, south, east, north = (
            overview.spatial_extent(scene.connection, self.collection) or WORLD
        )
        return (
            max(west - _MARGIN_DEG, -180),
            max(south - _MARGIN_DEG, -90),
            min(east + _MARGIN_DEG, 180),
            min(north + _MARGIN_DEG, 90),
        )

    def dimensions(self, scene: Scene) -> list[Dimension]:
        return dimensions_of(self.name, scene.held)

    def drawings(self, scene: Scene, scale: Scale) -> list[Drawing]:
        found, shapes = self._visible(scene, scale)
        swatches = [scale.swatch_of(feature.properties[scale.field]) for feature in found]
        colours = [swatch.colour if swatch else "none" for swatch in swatches]
        opacity = 1 if self.is_points else AREA_OPACITY
        return [Marks(shapes, colours, self.is_points, opacity=opacity)] if found else []

    def features_at(self, scene: Scene, scale: Scale, pixel: shapely.Point) -> list[dict[str, Any]]:
        """The nearest first, and the topmost among equally near ones."""
        found, shapes = self._visible(scene, scale)
        reach = (RADIUS_PX * scene.view.zoom + _SLACK_PX) if self.is_points else 0
        distances = shapely.distance(shapes, pixel)
        (near,) = np.nonzero(distances <= reach)
        order = sorted(near, key=lambda index: (distances[index], -index))
        return list(as_geojson(self.collection, [found[index] for index in order]))

    def _visible(self, scene: Scene, scale: Scale) -> tuple[list[Feature], Shapes]:
        """The features in view and their shapes in pixels, in drawing order: the worst last."""
        view = scene.view
        query = Query(
            box=view.box,
            equals=selection(self.name, scene.held, scene.parameters),
            filter=scene.filter,
            withheld=scene.site.withheld,
        )
        with located("CQL_FILTER"):
            found = list(features(scene.connection, self.collection, query)) if query.box else []
        found.sort(key=lambda feature: _severity(scale, feature))
        shapes = np.array([feature.geometry for feature in found], object)
        shapes = view.to_pixels(projected(view.crs, shapes))
        (seen,) = np.nonzero(shapely.get_num_coordinates(shapes))
        return [found[index] for index in seen], shapes[seen]


def _severity(scale: Scale, feature: Feature) -> float:
    value = feature.properties[scale.field]
    if isinstance(value, str):
        return SEVERITY.find(value)
    return -2 if value is None else abs(value)
