"""The layer of countries and provinces."""

from functools import lru_cache

import shapely

from vgi_api.server.wms.drawing import Drawing, Marks
from vgi_api.server.wms.projections import Shapes, projected
from vgi_api.server.wms.scene import Layer, Scene
from vgi_gis import boundaries
from vgi_solar.store.layers.themes import Scale, Swatch

_LAND = Swatch("Land", "#f2f0eb")
_BORDER, _INNER_BORDER = "#9a9a9a", "#d0cdc6"


class BaseMap(Layer):
    @property
    def has_data(self) -> bool:
        return False

    def drawings(self, scene: Scene, scale: Scale) -> list[Drawing]:
        view = scene.view
        countries, provinces = (_simplified(view.to_pixels(one)) for one in _outlines(view.crs))
        marks = [
            Marks(countries, [_LAND.colour], outline="none"),
            Marks(provinces, ["none"], outline=_INNER_BORDER),
            Marks(countries, ["none"], outline=_BORDER),
        ]
        return [one for one in marks if len(one.shapes)]


BOUNDARIES = BaseMap(
    "boundaries",
    "Boundaries",
    f"Countries, and Spain's provinces. {boundaries.CREDIT}",
    {"default": Scale("", "Boundaries", (_LAND,))},
)


@lru_cache(maxsize=8)
def _outlines(crs: str) -> tuple[Shapes, Shapes]:
    outlines = boundaries.countries(), boundaries.provinces().geometry
    countries, provinces = (projected(crs, shapely.get_parts(one.to_numpy())) for one in outlines)
    return countries, provinces


def _simplified(shapes: Shapes) -> Shapes:
    """Without the detail that is smaller than a pixel."""
    coarse = shapely.simplify(shapes, 0.2, preserve_topology=False)
    return coarse[~shapely.is_empty(coarse)]
