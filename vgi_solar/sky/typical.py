"""The clear sky of a place and season, where nothing is known of its atmosphere.

The model is the simplified Solis (Ineichen, 2008), `ssolis`. With the typical atmosphere
below it needs no map of turbidity, whose usual companion, Ineichen and Perez (2002), runs 8 % high
in the Andes and 10 % low at a low sun.
"""

import numpy as np
from pvlib import atmosphere, irradiance

from vgi_solar.clock import DAY, Floats
from vgi_solar.sky.broadband import ssolis
from vgi_solar.sky.conditions import Conditions

_YEAR_DAYS = 365.2425
# A clean day. Its aerosol and its water vapour both thin out over some 2 km of height.
_AOD_700 = 0.04
_SCALE_HEIGHT_M = 2200.0
# Water vapour runs from 4 cm at the equator to 0.5 cm at the poles, and peaks in late summer.
_POLAR_WATER_CM, _TROPICAL_EXTRA_CM = 0.5, 3.5
_WATER_SEASONALITY, _WETTEST_DAY = 0.8, 200
# The sky at sunrise, which the model takes for dark; it halves with each degree the sun sinks.
_TWILIGHT_W = 4.0


def solar_constant(seconds: Floats) -> Floats:
    """W/m² above the atmosphere, facing the sun."""
    days, at = np.unique(seconds // DAY, return_inverse=True)
    return np.asarray(irradiance.get_extra_radiation(days % _YEAR_DAYS + 1))[at]


def typical_clear_sky(
    seconds: Floats, sun_elevation: Floats, lat: float, elevation_m: float
) -> tuple[Floats, Floats]:
    """DNI and DHI in W/m², at Unix times with their solar elevations in degrees."""
    is_up = sun_elevation > 0
    dni = np.zeros(seconds.size)
    dhi = _TWILIGHT_W * 2 ** np.minimum(sun_elevation, 0)
    sky = Conditions(
        zenith=90 - sun_elevation[is_up],
        dni_extra=solar_constant(seconds[is_up]),
        pressure_hpa=atmosphere.alt2pres(elevation_m) / 100,
        water_cm=typical_water_cm(seconds[is_up], lat, elevation_m),
        # With no exponent, β is the optical depth at every wavelength.
        alpha=0.0,
        beta=_AOD_700 * _thinning(elevation_m),
    )
    ghi, dni[is_up], _ = ssolis(sky)
    diffuse = ghi - dni[is_up] * sky.cos_zenith
    dhi[is_up] = np.hypot(np.maximum(diffuse, 0), _TWILIGHT_W)
    return dni, dhi


def typical_water_cm(seconds: Floats, lat: float, elevation_m: float) -> Floats:
    season = np.cos(2 * np.pi * (seconds / DAY - _WETTEST_DAY) / _YEAR_DAYS)
    annual = _POLAR_WATER_CM + _TROPICAL_EXTRA_CM * np.cos(np.radians(lat)) ** 4
    at_sea_level = annual * np.exp(_WATER_SEASONALITY * season * np.sin(np.radians(lat)))
    return at_sea_level * _thinning(elevation_m)


def _thinning(elevation_m: float) -> float:
    return np.exp(-elevation_m / _SCALE_HEIGHT_M)
