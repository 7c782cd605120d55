"""How far a place's usual haze can hold a sound sensor under the default clear sky."""

import numpy as np
from pvlib.clearsky import lookup_linke_turbidity

from vgi_solar.clock import DAY, Seconds, to_datetimes
from vgi_solar.sky.site import Site

# About that of the default clear sky. The tolerances allow for departures from the usual haze.
_CLEAN_TURBIDITY = 3.0
# GHI's extinction per unit of Linke turbidity (Ineichen and Perez, 2002), at air mass 1.5.
_EXTINCTION = 0.0387 * 1.5


def usual_loss(site: Site, days: Seconds) -> float:
    """The share of GHI that is lost on some solar days, by SoDa's monthly climatology."""
    times = to_datetimes(days * DAY)
    turbidity = lookup_linke_turbidity(times, site.lat, site.lon, interp_turbidity=False).mean()
    return float(-np.expm1(-_EXTINCTION * max(turbidity - _CLEAN_TURBIDITY, 0)))
