"""Where the sun is, for many stations at the cost of one.

The costly part of NREL's Solar Position Algorithm (Reda and Andreas, 2004; through pvlib) does
not depend on the observer. It is computed every four hours and interpolated, and each station
then costs a dot product.
"""

from functools import lru_cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from types import ModuleType

import numpy as np

from vgi_solar.clock import DAY, HOUR, Floats, Mask, Seconds
from vgi_solar.sky.conversions import SEA_LEVEL_HPA, relative_pressure
from vgi_solar.sky.sampling import day_runs

# In W/m² (ASTM E490), and pvlib's default.
SOLAR_CONSTANT = 1366.1
# pvlib's defaults for refraction.
_AIR_C, _HORIZON_REFRACTION_DEG = 12.0, 0.5667
# pvlib's default for terrestrial time minus UT1.
_DELTA_T_S = 67.0
# At one astronomical unit. The Earth's orbit varies it by under 0.0001°.
_PARALLAX_DEG = 8.794 / 3600
# Twice the largest difference between `elevation` and the full algorithm.
_MARGIN_DEG = 0.0002
# The time between the full algorithm's positions, and the days that are computed together.
_TABLE_STEP_S = 4 * HOUR
_BLOCK_DAYS = 128


def _load_spa() -> ModuleType:
    """`pvlib.spa`, which needs only NumPy, without the second that the rest of pvlib takes."""
    package = find_spec("pvlib")
    spec = package and PathFinder.find_spec("pvlib.spa", package.submodule_search_locations)
    if not spec or not spec.loader:
        raise ModuleNotFoundError("No module named 'pvlib.spa'")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


spa = _load_spa()


def elevation(seconds: Floats, lat: float, lon: float) -> Floats:
    """The sun's geometric (unrefracted) elevation in degrees at Unix times, within 0.0001°."""
    sine = (local_axes(lat, lon)[2] @ earth_fixed(seconds)).clip(-1, 1)
    return np.degrees(np.arcsin(sine)) - _PARALLAX_DEG * np.sqrt(1 - sine**2)


def is_up(seconds: Floats, lat: float, lon: float) -> Mask:
    """Whether the geometric elevation is above 0° at Unix times, exactly as pvlib has it."""
    # Near the horizon, an angle in radians equals its sine.
    toward_sun = _last_earth_fixed(np.asarray(seconds, float).tobytes())
    height = local_axes(lat, lon)[2] @ toward_sun - np.radians(_PARALLAX_DEG)
    if (is_close := np.abs(height) < np.radians(_MARGIN_DEG)).any():
        height[is_close] = spa.solar_position(
            seconds[is_close], lat, lon, 0, 0, 0, _DELTA_T_S, 0, numthreads=1
        )[3]
    return height > 0


def direction(seconds: Floats, lat: float, lon: float) -> tuple[Floats, Floats, Floats]:
    """The east, north and up parts of the unit vector to the sun at Unix times, within 0.005°."""
    east, north, up = local_axes(lat, lon) @ earth_fixed(seconds)
    return east, north, up


def earth_fixed(seconds: Floats) -> Floats:
    """Three rows: the unit vector to the sun at Unix times, in axes that turn with the Earth.

    The declination and the equation of time are interpolated from a table.
    """
    blocks = np.unique(day_runs(seconds)[0] // _BLOCK_DAYS)
    table = [_table(int(block)) for block in (blocks if blocks.size else [0])]
    times, sines, midnight_lon = np.hstack(table)
    days = seconds / DAY
    lon = np.interp(seconds, times, midnight_lon) - 360 * (days - np.floor(days))
    lon, sine = np.radians(lon), np.interp(seconds, times, sines)
    cosine = np.sqrt(1 - sine**2)
    return np.array([cosine * np.cos(lon), cosine * np.sin(lon), sine])


def local_axes(lat: float, lon: float) -> Floats:
    """Three rows: the east, north and up directions of a place, in the axes of `earth_fixed`."""
    (sin_lat, sin_lon), (cos_lat, cos_lon) = (f(np.radians([lat, lon])) for f in (np.sin, np.cos))
    return np.array(
        [
            [-sin_lon, cos_lon, 0],
            [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
        ]
    )


def refracted(zenith: Floats, elevation_m: float) -> Floats:
    """The apparent zenith angle from the true one, in degrees, in the standard atmosphere."""
    hpa = SEA_LEVEL_HPA * relative_pressure(elevation_m)
    # The formula has a pole at −5.11°, well below where refraction is applied.
    height = np.maximum(90 - zenith, -2)
    lift = spa.atmospheric_refraction_correction(hpa, _AIR_C, height, _HORIZON_REFRACTION_DEG)
    return zenith - lift


def dni_extra(seconds: Floats | Seconds, solar_constant: float = SOLAR_CONSTANT) -> Floats:
    """Extraterrestrial normal irradiance in W/m² at Unix times, by the day (Spencer, 1971)."""
    days, lengths = day_runs(seconds)
    return (solar_constant * _distance_factors()[day_of_year(days * DAY) - 1]).repeat(lengths)


def day_of_year(seconds: Floats | Seconds) -> Seconds:
    """The number of each Unix time's UTC date, from 1 on 1 January."""
    days = np.floor(seconds / DAY).astype(np.int64).astype("datetime64[D]")
    return (days - days.astype("datetime64[Y]")).astype(np.int64) + 1


def solar_time_to_utc(solar_seconds: Seconds, lon: float) -> Seconds:
    """Unix times of stamps written in true solar time at a longitude."""
    mean_time = solar_seconds - lon * DAY / 360
    # The sun's hour angle must equal the stamp's; what is left over is the equation of time.
    hour_angle = lon - _subsolar(mean_time)[1]
    ahead_deg = (hour_angle - (solar_seconds % DAY * 360 / DAY - 180) + 180) % 360 - 180
    return np.rint(mean_time - ahead_deg * DAY / 360).astype(np.int64)


@lru_cache(maxsize=1)
def _distance_factors() -> Floats:
    from pvlib.irradiance import get_extra_radiation

    return get_extra_radiation(np.arange(1, 367), solar_constant=1.0)


@lru_cache(maxsize=1)
def _last_earth_fixed(seconds: bytes) -> Floats:
    """A satellite's times are usually the same at one station after another."""
    return earth_fixed(np.frombuffer(seconds))


@lru_cache(maxsize=1024)
def _table(block: int) -> Floats:
    """Three rows: times, the declination's sine, and the sun's longitude less the day's turn."""
    times = block * _BLOCK_DAYS * DAY + np.arange(0.0, _BLOCK_DAYS * DAY + 1, _TABLE_STEP_S)
    declination, lon = _subsolar(times)
    return np.array([times, np.sin(np.radians(declination)), (lon + times % DAY * 360 / DAY) % 360])


def _subsolar(seconds: Floats) -> tuple[Floats, Floats]:
    """Latitude and longitude of the point that has the sun overhead."""
    sidereal_time, right_ascension, declination = spa.solar_position(
        seconds, 0, 0, 0, 0, 0, _DELTA_T_S, 0, numthreads=1, sst=True
    )
    return declination, right_ascension - sidereal_time
