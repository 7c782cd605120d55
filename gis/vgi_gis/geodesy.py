"""Circles, areas and the antimeridian, for shapes in longitude and latitude."""

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.affinity import translate

WORLD = shapely.box(-180, -90, 180, 90)

# About 10 cm, which halves the size of an outline in GeoJSON.
_GRID_DEG = 1e-6
_WGS84 = pyproj.Geod(ellps="WGS84")
# Cylindrical equal-area: unlike the European EPSG:3035, it holds for the whole globe.
_EQUAL_AREA = pyproj.Transformer.from_crs(4326, 6933, always_xy=True)
# A 72-sided polygon has 99.87 % of its circle's area.
_CIRCLE_AZIMUTHS = np.arange(0.0, 360.0, 5.0)


def ring_to_shape(lon: NDArray[np.float64], lat: NDArray[np.float64]) -> shapely.Geometry:
    """The area inside a closed ring that may cross the antimeridian or go round a pole."""
    lon = np.unwrap(lon, period=360)
    if abs(lon[-1] - lon[0]) > 180:
        pole = np.copysign(90, lat.mean())
        lon, lat = np.r_[lon, lon[-1], lon[0]], np.r_[lat, pole, pole]
    shape = shapely.make_valid(shapely.polygons(np.column_stack([lon, lat])))
    if np.abs(lon).max() <= 180:
        return shape
    return shapely.union_all([translate(shape, turn) & WORLD for turn in (-360, 0, 360)])


def circle(lat: float, lon: float, radius_km: float) -> shapely.Geometry:
    """The ground within a distance of a point."""
    azimuths = np.append(_CIRCLE_AZIMUTHS, 0.0)
    lons, lats, radii = (np.full(azimuths.size, float(x)) for x in (lon, lat, radius_km * 1000))
    ring_lon, ring_lat, _ = _WGS84.fwd(lons, lats, azimuths, radii)
    return ring_to_shape(ring_lon, ring_lat)


def distance_km(
    lat: ArrayLike, lon: ArrayLike, to_lat: float, to_lon: float
) -> NDArray[np.float64]:
    """The geodesic distance from each of many points to one."""
    points = np.broadcast_arrays(np.atleast_1d(lon), lat, to_lon, to_lat)
    return np.asarray(_WGS84.inv(*(part.tolist() for part in points))[2]) / 1000


def area_km2(shape: shapely.Geometry) -> float:
    """The area on the ellipsoid of a shape in longitude and latitude."""
    return shapely.transform(shape, _EQUAL_AREA.transform, interleaved=False).area / 1e6


def as_multipolygon(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Only the areas of a shape, wound as GeoJSON asks; clipping can leave stray lines."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    polygons = [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]
    rounded = shapely.set_precision(shapely.MultiPolygon(polygons), _GRID_DEG)
    return shapely.orient_polygons(shapely.MultiPolygon(list(shapely.get_parts(rounded))))
