"""What a layer is asked to draw, and the methods that every kind of layer has."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import shapely
import sqlalchemy as sa

from vgi_api.server.parameters import OwsParameters
from vgi_api.server.site import Site
from vgi_api.server.wms.dimensions import Dimension, Holdings, holdings_of
from vgi_api.server.wms.drawing import Drawing
from vgi_api.server.wms.projections import WORLD, Bounds
from vgi_api.server.wms.viewport import Viewport, viewport_of
from vgi_solar.query.filters.tree import Call
from vgi_solar.store.layers.themes import Scale


@dataclass(frozen=True)
class Scene:
    """One request, and one state of the store."""

    site: Site
    connection: sa.Connection
    parameters: OwsParameters
    # Of the layer being drawn.
    filter: Call | None = None

    @cached_property
    def view(self) -> Viewport:
        """Raises a ParameterError unless the request describes a map."""
        return viewport_of(self.parameters, self.site.settings.limits.image_pixels)

    @cached_property
    def held(self) -> Holdings:
        return holdings_of(self.connection)


@dataclass(frozen=True)
class Layer(ABC):
    """The first style is the default."""

    name: str
    title: str
    abstract: str
    styles: dict[str, Scale]

    @property
    def has_data(self) -> bool:
        """Whether it shows the store's data, and so can be queried, and may be simulated."""
        return True

    @property
    def can_filter(self) -> bool:
        return False

    @property
    def is_points(self) -> bool:
        return False

    def extent(self, scene: Scene) -> Bounds:
        """West, south, east and north, in degrees."""
        return WORLD

    def dimensions(self, scene: Scene) -> list[Dimension]:
        """Such as time. The capabilities list them in each version's form."""
        return []

    @abstractmethod
    def drawings(self, scene: Scene, scale: Scale) -> list[Drawing]:
        """What the layer puts in the view, from the bottom up; empty if there is nothing."""

    def features_at(self, scene: Scene, scale: Scale, pixel: shapely.Point) -> list[dict[str, Any]]:
        """The GeoJSON features at a pixel, the most relevant first."""
        return []
