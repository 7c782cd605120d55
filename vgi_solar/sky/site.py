"""A place on Earth, with its solar days and its sun."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import DAY, Floats, Seconds
from vgi_solar.sky import sun

# From the Dead Sea to the highest stations. Anything else stands for "unknown".
_ELEVATIONS_M = (-430.0, 6500.0)


@dataclass(frozen=True)
class Site:
    """Degrees north and east, and metres above sea level."""

    lat: float
    lon: float
    elevation_m: float

    def solar_day(self, seconds: Seconds) -> Seconds:
        """The day of each Unix time, counted from 1970. Days start at mean solar midnight."""
        return (seconds + round(self.lon * DAY / 360)) // DAY

    def midnight(self, solar_day: int) -> int:
        """The Unix time at which a solar day starts."""
        return int(solar_day) * DAY - round(self.lon * DAY / 360)

    def sun_at(self, seconds: Seconds | Floats) -> tuple[Floats, Floats]:
        """The sun's azimuth (clockwise from north) and unrefracted elevation [°] at Unix times."""
        east, north, up = sun.direction(seconds.astype(float), self.lat, self.lon)
        return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arcsin(up.clip(-1, 1)))


def site_of(station: pd.Series) -> Site:
    """The site of a row with `lat`, `lon` and `elevation`; a map gives a missing elevation."""
    lat, lon, elevation = station[["lat", "lon", "elevation"]].astype(float)
    if not _ELEVATIONS_M[0] <= elevation <= _ELEVATIONS_M[1]:
        from pvlib.location import lookup_altitude

        elevation = lookup_altitude(lat, lon)
    return Site(lat, lon, elevation)


def mapped_elevations(lats: Floats, lons: Floats, across_deg: float = 0.0) -> Floats:
    """Metres above sea level at many places, from the map of 5′ cells that `site_of` uses.

    Each is the mean of four samples in a square of `across_deg`, interpolated between the cells.
    """
    from scipy.ndimage import map_coordinates

    metres = _elevation_map()
    per_degree = len(metres) / 180
    samples = []
    for north, east in product((-across_deg / 4, across_deg / 4), repeat=2):
        at = np.array([90 - lats - north, (lons + east + 180) % 360]) * per_degree - 0.5
        samples.append(map_coordinates(metres, at, float, order=1, mode="nearest"))
    return np.mean(samples, axis=0)


@cache
def _elevation_map() -> NDArray[np.int16]:
    """pvlib's own function opens the file again for each place."""
    import h5py

    with h5py.File(str(files("pvlib") / "data" / "Altitude.h5")) as file:
        coded = file["Altitude"][:].astype(np.int16)
    # Steps of 28 m from -450 m, and 255 for the sea.
    return np.where(coded == 255, 0, coded * 28 - 450)
