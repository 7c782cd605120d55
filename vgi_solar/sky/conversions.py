"""Units of the atmosphere's columns, and conversions between three measures of turbidity."""

import numpy as np

from vgi_solar.clock import Floats

Values = Floats | float

SEA_LEVEL_HPA = 1013.25
DOBSON_ATMCM = 1e-3
# Densities at standard temperature and pressure, and that of liquid water, in kg/m³.
_DENSITY = {"ozone_atmcm": 2.14, "no2_atmcm": 1.88, "water_cm": 1000.0}
_PRESSURE_SCALE_HEIGHT_M = 8434.5


def cm_per_kg_m2(quantity: str) -> float:
    """The depth in cm of a column of ozone, NO₂ or water that weighs 1 kg/m²."""
    return 100 / _DENSITY[quantity]


def relative_pressure(elevation: Values) -> Floats:
    """Station over sea-level pressure in the standard atmosphere; the elevation is in metres."""
    return np.exp(-np.asarray(elevation) / _PRESSURE_SCALE_HEIGHT_M)


def aod_at(wavelength_um: float, alpha: Values, beta: Values) -> Floats:
    """Aerosol optical depth at a wavelength, by Ångström's law; β is the depth at 1 µm."""
    return beta * np.exp(-np.log(wavelength_um) * alpha)


def beta_from_aod(aod: Values, wavelength_um: float, alpha: Values) -> Floats:
    """The inverse of `aod_at`."""
    return aod / aod_at(wavelength_um, alpha, 1.0)


def linke_from_aod(aod550: Values, water_cm: Values, pressure_hpa: Values) -> Floats:
    """Linke turbidity at air mass 2 (Ineichen, 2008, Solar Energy 82, 1095)."""
    clean, per_aod = _linke_terms(water_cm, pressure_hpa)
    return clean + per_aod * aod550


def aod_from_linke(linke_turbidity: Values, water_cm: Values, pressure_hpa: Values) -> Floats:
    """The inverse of `linke_from_aod`; zero where the water alone explains the turbidity."""
    clean, per_aod = _linke_terms(water_cm, pressure_hpa)
    return np.maximum((linke_turbidity - clean) / per_aod, 0)


def _linke_terms(water_cm: Values, pressure_hpa: Values) -> tuple[Floats, Floats]:
    thin = SEA_LEVEL_HPA / np.asarray(pressure_hpa)
    # The fit starts at 0.2 cm. The floor keeps the logarithm finite in dry air.
    water = 0.376 * np.log(np.maximum(water_cm, 0.01))
    return water + 2 + thin * (0.54 - thin * (0.5 - 0.16 * thin)), 3.91 * np.exp(0.689 * thin)
