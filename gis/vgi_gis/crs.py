"""The coordinate systems on offer, and boxes drawn in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
# WGS 84 and ETRS89 with latitude first, Web Mercator, and Spain's UTM zone 30.
_EPSG = {
    f"http://www.opengis.net/def/crs/EPSG/0/{code}": code for code in (4326, 4258, 3857, 25830)
}
SUPPORTED = [CRS84, *_EPSG]
# ETRS89 and WGS 84 differ by less than a metre.
_LATITUDE_FIRST = {uri for uri, code in _EPSG.items() if code in (4326, 4258)}


@dataclass(frozen=True)
class Box:
    """West, south, east, north. In degrees, a west beyond its east crosses the antimeridian."""

    bounds: tuple[float, float, float, float]
    crs: str = CRS84

    @classmethod
    def from_corners(cls, low: Sequence[float], high: Sequence[float], crs: str) -> "Box":
        """From corners in the CRS's own axis order. A ValueError says what is wrong with them."""
        if crs in _LATITUDE_FIRST:
            low, high, crs = low[1::-1], high[1::-1], CRS84
        west, south, east, north = *low[:2], *high[:2]
        if south > north or (west > east and crs != CRS84):
            raise ValueError("its lower corner must come first")
        # Map clients overshoot the globe when zoomed out; only a box wholly off it is a mistake.
        if crs == CRS84 and (south > 90 or north < -90 or west > 180 or east < -180):
            raise ValueError("it is not on the globe; check the order of the axes")
        return cls((west, south, east, north), crs)

    @property
    def is_geographic(self) -> bool:
        return self.crs == CRS84

    def intersects(self, shapes: Sequence[shapely.Geometry | None]) -> NDArray[np.bool_]:
        """Tested in the box's own CRS, where its sides are straight."""
        west, south, east, north = self.bounds
        spans = [(west, east)] if west <= east else [(west, 180), (-180, east)]
        projected = np.array([project(shape, self.crs) for shape in shapes], object)
        # An envelope, unlike a box, is a valid line or point when it has no area.
        parts = [shapely.multipoints([(a, south), (b, north)]).envelope for a, b in spans]
        return np.any([shapely.intersects(projected, shapely.make_valid(p)) for p in parts], axis=0)


def project(shape: shapely.Geometry | None, crs: str) -> shapely.Geometry | None:
    """A shape in the CRS's own axis order; None where the CRS does not reach."""
    if shape is None or crs == CRS84:
        return shape
    if crs in _LATITUDE_FIRST:
        return shapely.transform(shape, lambda points: points[:, ::-1])
    # Meridians and parallels bend, so long edges need points along them.
    projected = shapely.transform(
        shapely.segmentize(shape, 0.25), _transformer(crs).transform, interleaved=False
    )
    return projected if np.isfinite(shapely.get_coordinates(projected)).all() else None


@cache
def _transformer(crs: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(4326, _EPSG[crs], always_xy=True)
