"""Complete an atmosphere: derive what follows from the rest, and take the remainder as typical."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd
from pvlib.clearsky import lookup_linke_turbidity

from vgi_solar.clock import Floats
from vgi_solar.sky import conversions
from vgi_solar.sky.conditions import Conditions
from vgi_solar.sky.default_sky import typical_water_cm
from vgi_solar.sky.site import Site
from vgi_solar.sky.sun import day_of_year

_CONSTANTS = ("alpha", "ozone_atmcm", "no2_atmcm", "albedo")
# What stands in for each, in words.
STAND_INS = {
    "aerosol": "pvlib's climatology of Linke turbidity",
    "water_cm": "a curve by latitude and season",
    "pressure_hpa": "the standard atmosphere",
    **{name: f"{getattr(Conditions, name):g}" for name in _CONSTANTS},
}


def completed(given: Mapping[str, Floats], seconds: Floats, site: Site) -> dict[str, Floats]:
    """The atmosphere's fields of `Conditions`, from values that are NaN where unknown."""
    standard_hpa = conversions.SEA_LEVEL_HPA * conversions.relative_pressure(site.elevation_m)
    air = {name: _or(given[name], getattr(Conditions, name)) for name in _CONSTANTS}
    air["pressure_hpa"] = _or(given["pressure_hpa"], standard_hpa)
    air["water_cm"] = _or(given["water_cm"], typical_water_cm(seconds, site.lat, site.elevation_m))
    column = air["water_cm"], air["pressure_hpa"]

    aod550 = _or(conversions.aod_at(0.55, air["alpha"], given["beta"]), given["aod550"])
    linke = _or(given["linke_turbidity"], conversions.linke_from_aod(aod550, *column))
    linke = _or(linke, _linke_by_day(site.lat, site.lon)[day_of_year(seconds) - 1])
    aod550 = _or(aod550, conversions.aod_from_linke(linke, *column))
    beta = _or(given["beta"], conversions.beta_from_aod(aod550, 0.55, air["alpha"]))
    return air | {"beta": beta, "linke_turbidity": linke}


def _or(values: Floats, otherwise: conversions.Values) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


@lru_cache(maxsize=64)
def _linke_by_day(lat: float, lon: float) -> Floats:
    leap_year = pd.date_range("2016-01-01", "2016-12-31", tz="UTC")
    return lookup_linke_turbidity(leap_year, lat, lon).to_numpy()
