"""Outlines of Spain's provinces and of the world's countries. See data/NOTICE."""

from functools import cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike

from vgi_gis.geodesy import as_multipolygon, ring_to_shape

CREDIT = (
    "Boundaries: Instituto Geográfico Nacional (CC BY 4.0) through es-atlas, and Natural Earth."
)

_DATA = Path(__file__).parent / "data"
_GIBRALTAR = "54"
# Coasts at 1:50 million miss many a harbour station by a few kilometres.
_COAST_TOLERANCE_DEG = 0.15


@cache
def provinces() -> gpd.GeoDataFrame:
    """The 50 provinces, Ceuta and Melilla, indexed by their two-digit number."""
    outlines = gpd.read_file(_DATA / "provinces.topojson", layer="provinces")
    return outlines.set_index("id").drop(_GIBRALTAR)


@cache
def countries() -> gpd.GeoSeries:
    """Every country by its Natural Earth name. Spain is the finer union of its provinces."""
    outlines = gpd.read_file(_DATA / "countries-50m.topojson", layer="countries")
    shapes = {
        name: shape if shape.is_valid else _cut_at_antimeridian(shape)
        for name, shape in zip(outlines["name"], outlines.geometry, strict=True)
    }
    shapes["Spain"] = provinces().union_all()
    return gpd.GeoSeries(shapes)


def country_at(lat: ArrayLike, lon: ArrayLike) -> list[str | None]:
    """The country that each point is in or just off, or None at sea."""
    points = shapely.points(lon, lat)
    point, country = countries().sindex.nearest(
        points, max_distance=_COAST_TOLERANCE_DEG, return_all=False
    )
    names = np.full(len(points), None)
    names[point] = countries().index[country]
    return names.tolist()


def _cut_at_antimeridian(shape: shapely.Geometry) -> shapely.Geometry:
    """The source is spherical, so Russia, Fiji and Antarctica are invalid on a plane."""
    # None of the three has a real hole: Antarctica's coast is stored as one.
    rings = shapely.get_rings(shapely.get_parts(shape))
    return as_multipolygon(shapely.union_all([ring_to_shape(*np.array(r.xy)) for r in rings]))
