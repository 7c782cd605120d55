"""How much of a territory lies near a station."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import shapely

from vgi_gis.boundaries import countries
from vgi_gis.geodesy import area_km2, as_multipolygon, circle


@dataclass(frozen=True)
class Coverage:
    shape: shapely.MultiPolygon
    area_km2: float
    territory_km2: float | None

    @property
    def share_percent(self) -> float | None:
        return 100 * self.area_km2 / self.territory_km2 if self.territory_km2 else None


def coverage(
    lat: Iterable[float], lon: Iterable[float], radius_km: float, territory: Collection[str]
) -> Coverage:
    """The union of circles round some points, clipped to the named countries, if any."""
    shape = shapely.union_all([circle(*point, radius_km) for point in zip(lat, lon, strict=True)])
    territory_km2 = None
    if territory:
        land = shapely.union_all(countries()[list(territory)].to_numpy())
        shape &= land
        territory_km2 = area_km2(land)
    return Coverage(as_multipolygon(shape), area_km2(shape), territory_km2)
