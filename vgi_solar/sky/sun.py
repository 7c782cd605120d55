"""Where the sun is, for many stations at the cost of one.

The costly part of NREL's Solar Position Algorithm (Reda and Andreas, 2004; through pvlib) does
not depend on the observer. It is computed once per instant, and each station then costs a dot
product.
"""

from functools import lru_cache

import numpy as np
from pvlib import spa

from vgi_solar.clock import DAY, Floats, Seconds

# pvlib's default for terrestrial time minus UT1.
_DELTA_T_S = 67.0
# At one astronomical unit. The Earth's orbit varies it by under 0.0001°.
_PARALLAX_DEG = 8.794 / 3600
# About 64 MB. Stations with irregular stamps share no instants, so the table must be bounded.
_MOST_INSTANTS = 2_000_000
# The days whose midnights are computed, and remembered, together.
_BLOCK_DAYS = 128


class Ephemeris:
    """Solar elevations that remember the instants already computed."""

    def __init__(self) -> None:
        self._forget()

    def elevation(self, seconds: Floats, lat: float, lon: float) -> Floats:
        """Geometric (unrefracted) elevation in degrees, at Unix times."""
        self._learn(seconds)
        toward_sun = self._directions[np.searchsorted(self._instants, seconds)]
        sine = np.clip(toward_sun @ _unit_vectors(np.array([lat]), np.array([lon]))[0], -1, 1)
        return np.degrees(np.arcsin(sine)) - _PARALLAX_DEG * np.sqrt(1 - sine**2)

    def _forget(self) -> None:
        # The last instant is a sentinel that keeps every search inside the table.
        self._instants = np.array([np.inf])
        self._directions = np.zeros((1, 3))

    def _learn(self, seconds: Floats) -> None:
        if self._instants.size > _MOST_INSTANTS:
            self._forget()
        known = self._instants[np.searchsorted(self._instants, seconds)] == seconds
        new = np.unique(seconds[~known])
        if new.size:
            at = np.searchsorted(self._instants, new)
            self._instants = np.insert(self._instants, at, new)
            self._directions = np.insert(self._directions, at, _unit_vectors(*_subsolar(new)), 0)


def direction(seconds: Floats, lat: float, lon: float) -> tuple[Floats, Floats, Floats]:
    """The east, north and up parts of the unit vector to the sun, to within 0.005°.

    For a dense run of times: the sun's slow motion is computed once a day, and interpolated.
    """
    blocks = np.unique(seconds // (_BLOCK_DAYS * DAY))
    table = [_at_midnights(int(block)) for block in (blocks if blocks.size else [0])]
    midnights, declination, overhead_lon = np.hstack(table)
    ahead_deg = np.interp(seconds, midnights, 180 - overhead_lon % 360)
    hour_angle = np.radians(seconds % DAY * 360 / DAY - 180 + lon + ahead_deg)
    declination, lat = np.radians(np.interp(seconds, midnights, declination)), np.radians(lat)
    polar, equatorial = np.sin(declination), np.cos(declination) * np.cos(hour_angle)
    return (
        -np.cos(declination) * np.sin(hour_angle),
        np.cos(lat) * polar - np.sin(lat) * equatorial,
        np.sin(lat) * polar + np.cos(lat) * equatorial,
    )


def solar_time_to_utc(solar_seconds: Seconds, lon: float) -> Seconds:
    """Unix times of stamps written in true solar time at a longitude."""
    mean_time = solar_seconds - lon * DAY / 360
    # The sun's hour angle must equal the stamp's; what is left over is the equation of time.
    hour_angle = lon - _subsolar(mean_time)[1]
    ahead_deg = (hour_angle - (solar_seconds % DAY * 360 / DAY - 180) + 180) % 360 - 180
    return np.rint(mean_time - ahead_deg * DAY / 360).astype(np.int64)


@lru_cache(maxsize=1024)
def _at_midnights(block: int) -> Floats:
    midnights = (block * _BLOCK_DAYS + np.arange(_BLOCK_DAYS + 1.0)) * DAY
    return np.array([midnights, *_subsolar(midnights)])


def _subsolar(seconds: Floats) -> tuple[Floats, Floats]:
    """Latitude and longitude of the point that has the sun overhead."""
    sidereal_time, right_ascension, declination = spa.solar_position(
        seconds, 0, 0, 0, 0, 0, _DELTA_T_S, 0, numthreads=1, sst=True
    )
    return declination, right_ascension - sidereal_time


def _unit_vectors(lat: Floats, lon: Floats) -> Floats:
    lat, lon = np.radians(lat), np.radians(lon)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
