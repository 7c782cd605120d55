"""The layers on offer, and the features that each puts in a view."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
import sqlalchemy as sa

from vgi_api.server.parameters import OwsParameters, ParameterError
from vgi_api.server.wms.dimensions import Holdings, selection
from vgi_api.server.wms.viewport import Shapes, Viewport, projected
from vgi_gis import boundaries
from vgi_solar.query.selection import Feature, Query, Withheld, features
from vgi_solar.store.layers.catalogue import COLLECTIONS, Collection
from vgi_solar.store.layers.themes import SCALES, SEVERITY, Scale, Swatch

MOST_LAYERS = 8
LAND = Swatch("Land", "#f2f0eb")


@dataclass(frozen=True)
class Layer:
    """A layer has the name of its collection, if it has one. Its first style is the default."""

    name: str
    title: str
    abstract: str
    styles: dict[str, Scale]

    @property
    def collection(self) -> Collection | None:
        return COLLECTIONS.get(self.name)

    @property
    def is_points(self) -> bool:
        return self.collection is not None and self.collection.geometry_type == "Point"


def _thematic(name: str, title: str, abstract: str) -> Layer:
    scales = SCALES[name]
    styles = {scale.field if len(scales) > 1 else "default": scale for scale in scales}
    return Layer(name, title, abstract, styles)


BASE = Layer(
    "boundaries",
    "Boundaries",
    f"Countries, and Spain's provinces. {boundaries.CREDIT}",
    {"default": Scale("", "Boundaries", (LAND,))},
)
# From the bottom of a map to its top.
LAYERS = {
    layer.name: layer
    for layer in (
        BASE,
        _thematic("coverage", "Coverage", "The territory near a station."),
        _thematic(
            "area_errors", "Errors by area", "Satellite minus ground in one network's areas."
        ),
        _thematic("station_errors", "Stations by error", "Satellite minus ground at each station."),
        _thematic("stations", "Stations by grade", "Each station's grade, from A to D."),
    )
}


def layer_named(name: str, locator: str) -> Layer:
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


@dataclass(frozen=True)
class Scene:
    """One request's view of one state of the store."""

    connection: sa.Connection
    parameters: OwsParameters
    view: Viewport
    held: Holdings
    withheld: Withheld

    def features_of(self, layer: Layer, scale: Scale) -> tuple[list[Feature], Shapes]:
        """The visible features and their shapes in pixels, in drawing order: the worst last."""
        equals, box = selection(layer.name, self.held, self.parameters), self.view.box
        query = Query(box=box, equals=equals, withheld=self.withheld)
        found = list(features(self.connection, COLLECTIONS[layer.name], query)) if box else []
        found.sort(key=lambda feature: _prominence(scale, feature))
        shapes = np.array([feature.geometry for feature in found], object)
        shapes = self.view.to_pixels(projected(self.view.crs, shapes))
        (seen,) = np.nonzero(shapely.get_num_coordinates(shapes))
        return [found[index] for index in seen], shapes[seen]


@cache
def base_shapes(crs: str) -> tuple[Shapes, Shapes]:
    """The countries and the provinces."""
    outlines = boundaries.countries(), boundaries.provinces().geometry
    countries, provinces = (projected(crs, shapely.get_parts(one.to_numpy())) for one in outlines)
    return countries, provinces


def _prominence(scale: Scale, feature: Feature) -> float:
    value = feature.properties[scale.field]
    if isinstance(value, str):
        return SEVERITY.find(value)
    return -2 if value is None else abs(value)
