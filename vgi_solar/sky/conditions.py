"""The inputs and the outputs of a clear-sky model."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vgi_solar.clock import Floats
from vgi_solar.sky.conversions import SEA_LEVEL_HPA, Values, aod_at


def relative_airmass(zenith: Floats, model: str = "kastenyoung1989") -> Floats:
    """Air mass at zenith angles in degrees, by default after Kasten and Young (1989).

    NaN with the sun down.
    """
    from pvlib.atmosphere import get_relative_airmass

    return get_relative_airmass(zenith, model)


class Irradiance(NamedTuple):
    """In W/m²."""

    ghi: Floats
    dni: Floats
    dhi: Floats


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """The sun and the atmosphere: numbers, or arrays shaped like `zenith`.

    The defaults are typical of rural air at sea level.
    """

    # In degrees, with refraction.
    zenith: Floats
    # Without refraction, for the model that adds its own; by default, `zenith`.
    true_zenith: Floats | None = None
    # Extraterrestrial normal irradiance, in W/m².
    dni_extra: Values
    # Of the site, in metres.
    elevation: Values = 0.0
    pressure_hpa: Values = SEA_LEVEL_HPA
    water_cm: Values = 1.4
    ozone_atmcm: Values = 0.35
    no2_atmcm: Values = 0.0002
    # Ångström's exponent and turbidity.
    alpha: Values = 1.3
    beta: Values = 0.05
    albedo: Values = 0.2
    # At air mass 2.
    linke_turbidity: Values = 3.2

    @cached_property
    def cos_zenith(self) -> Floats:
        return np.cos(np.radians(self.zenith))

    @cached_property
    def airmass(self) -> Floats:
        return relative_airmass(self.zenith)

    @property
    def absolute_airmass(self) -> Floats:
        return self.airmass * (self.pressure_hpa / SEA_LEVEL_HPA)

    @property
    def aod700(self) -> Floats:
        return aod_at(0.7, self.alpha, self.beta)
