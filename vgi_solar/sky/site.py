"""A place on Earth, with its solar days and its sun."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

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

    def sun_at(self, seconds: Seconds) -> tuple[Floats, Floats]:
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
