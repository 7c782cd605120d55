"""The default clear sky: that of a clean day, from the place and the season alone.

The model is the simplified Solis (Ineichen, 2008, Solar Energy 82, 758). With the atmosphere
below it needs no map of turbidity. The usual alternative, Ineichen and Perez (2002) with such a
map, runs 8 % high in the Andes and 10 % low at a low sun.

The thresholds of the diagnosis and of the gap filler were measured against these values.
"""

from collections.abc import Sequence

import numpy as np

from vgi_solar.clock import DAY, Floats
from vgi_solar.sky import sun
from vgi_solar.sky.conditions import Irradiance
from vgi_solar.sky.conversions import Values
from vgi_solar.sky.sampling import day_runs
from vgi_solar.sky.site import Site

_YEAR_DAYS = 365.2425
# Aerosol optical depth at 700 nm. Aerosol and water vapour both thin out over about 2 km of height.
_AOD_700 = 0.04
_SCALE_HEIGHT_M = 2200.0
# Water vapour runs from 4 cm at the equator to 0.5 cm at the poles, and peaks in late summer.
_POLAR_WATER_CM, _TROPICAL_EXTRA_CM = 0.5, 3.5
_WATER_SEASONALITY, _WETTEST_DAY = 0.8, 200
# Diffuse light at sunrise, where Solis gives none. It halves with each degree that the sun sinks.
_TWILIGHT_W = 4.0
# Keeps the logarithm finite at night.
_LEAST_SINE = 1e-6


def default_clear_sky(seconds: Floats, sine: Floats, sites: Sequence[Site]) -> Irradiance:
    """GHI, DNI and DHI in W/m², each with a row for each site and a column for each time.

    Parameters
    ----------
    seconds
        Unix times. Fastest in time order.
    sine
        The sine of the sun's unrefracted elevation, by site and time.
    sites
        One for each row of `sine`.
    """
    days, lengths = day_runs(seconds)
    log_sine = np.log(np.maximum(sine, _LEAST_SINE))
    normal_ghi, dni = (
        np.exp(log_top - depth * np.exp(-power * log_sine)) * (sine > 0)
        for log_top, depth, power in _solis_curves((days + 0.5) * DAY, sites).repeat(lengths, -1)
    )
    twilight = _TWILIGHT_W * np.exp2(np.degrees(np.arcsin(sine.clip(-1, 0))))
    dhi = np.sqrt((np.maximum(normal_ghi - dni, 0) * sine) ** 2 + twilight**2)
    return Irradiance(dni * sine + dhi, dni, dhi)


def typical_water_cm(seconds: Floats, lat: Values, elevation_m: Values) -> Floats:
    """Precipitable water in cm, at Unix times, by a smooth curve in latitude and season."""
    season = np.cos(2 * np.pi * (seconds / DAY - _WETTEST_DAY) / _YEAR_DAYS)
    annual = _POLAR_WATER_CM + _TROPICAL_EXTRA_CM * np.cos(np.radians(lat)) ** 4
    at_sea_level = annual * np.exp(_WATER_SEASONALITY * season * np.sin(np.radians(lat)))
    return at_sea_level * np.exp(-elevation_m / _SCALE_HEIGHT_M)


def _solis_curves(noons: Floats, sites: Sequence[Site]) -> Floats:
    """ln I₀, τ and b of Solis's I₀·exp(−τ/sinᵇh): for GHI/sin h and for DNI, by site and day.

    pvlib does not expose them, and would recompute them for every sample. Its values at
    sin h = 1, 1/2 and 1/4 determine them exactly.
    """
    from pvlib import atmosphere, clearsky

    lat, elevation_m = np.array([(site.lat, site.elevation_m) for site in sites]).T[..., None]
    sine = np.array([1, 1 / 2, 1 / 4])[:, None, None]
    inputs = np.broadcast_arrays(
        np.degrees(np.arcsin(sine)),
        _AOD_700 * np.exp(-elevation_m / _SCALE_HEIGHT_M),
        typical_water_cm(noons, lat, elevation_m),
        atmosphere.alt2pres(elevation_m),
        sun.dni_extra(noons),
    )
    solis = clearsky.simplified_solis(*(values.ravel() for values in inputs))
    ghi, dni = (solis[name].reshape(inputs[0].shape) for name in ("ghi", "dni"))
    overhead, half, quarter = np.log(np.stack([ghi / sine, dni], axis=1))
    growth = (half - quarter) / (overhead - half)
    depth = (overhead - half) / (growth - 1)
    return np.stack([overhead + depth, depth, np.log2(growth)], axis=1)
