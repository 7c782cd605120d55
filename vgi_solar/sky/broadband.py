"""The seven clear-sky models that treat sunlight as one band.

Each expects the sun above the horizon, and returns W/m². `models` has their ranges, and runs them.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval

from vgi_solar.clock import Floats
from vgi_solar.sky.conditions import Conditions, Irradiance, relative_airmass
from vgi_solar.sky.conversions import SEA_LEVEL_HPA, Values, relative_pressure

# Turns Linke turbidity at air mass 2 into that of Kasten's (1996) Rayleigh thickness.
_TO_KASTEN_1996 = 0.8662
# The polynomials for diffuse light diverge beyond this Linke turbidity. The cap is this project's.
_MOST_DIFFUSE_TURBIDITY = 10.0

# The coefficients of Psiloglou's transmittance, and each mixed gas's amount in ppm.
_WATER = (3.014, 119.3, 0.644, 5.814)
_OZONE = (0.2554, 6107.26, 0.204, 0.471)
_MIXED_GASES = {
    "CO2": (330.0, (0.0721, 377.89, 0.5855, 3.1709)),
    "CO": (0.075, (0.0062, 243.67, 0.4246, 1.7222)),
    "CH4": (1.6, (0.0192, 166.095, 0.4221, 0.7186)),
    "N2O": (0.28, (0.0326, 107.413, 0.5501, 0.9093)),
    "O2": (209_500.0, (0.0003, 476.934, 0.4892, 0.1261)),
}
_SKY_ALBEDO = 0.08503


def ssolis(sky: Conditions) -> Irradiance:
    """Simplified Solis: Ineichen (2008), Solar Energy 82, 758.

    Its three components are separate fits, and do not quite add up.
    """
    from pvlib import clearsky

    aod700, water_cm = np.atleast_1d(*np.broadcast_arrays(sky.aod700, sky.water_cm))
    return Irradiance(
        **clearsky.simplified_solis(
            90 - sky.zenith, aod700, water_cm, 100 * sky.pressure_hpa, sky.dni_extra
        )
    )


def esra(sky: Conditions) -> Irradiance:
    """Rigollier, Bauer and Wald (2000), Solar Energy 68, 33. It adds its own refraction."""
    height = np.radians(90 - (sky.zenith if sky.true_zenith is None else sky.true_zenith))
    height = np.maximum(height, 0)
    refraction = polyval(height, (0.1594, 1.123, 0.065656)) / polyval(
        height, (1, 28.9344, 277.3971)
    )
    airmass = relative_airmass(90 - np.degrees(height + 0.061359 * refraction))
    dni = _page_beam(sky, airmass * relative_pressure(sky.elevation))

    turbidity, sine = np.minimum(sky.linke_turbidity, _MOST_DIFFUSE_TURBIDITY), np.sin(height)
    overhead = polyval(turbidity, (-0.015843, 0.030543, 0.0003797))
    a0 = np.maximum(polyval(turbidity, (0.26463, -0.061581, 0.0031408)), 0.002 / overhead)
    a1 = polyval(turbidity, (2.0402, 0.018945, -0.011161))
    a2 = polyval(turbidity, (-1.3025, 0.039231, 0.0085079))
    dhi = np.maximum(sky.dni_extra * overhead * (a0 + sine * (a1 + a2 * sine)), 0)
    return Irradiance(dni * sine + dhi, dni, dhi)


def he1(sky: Conditions) -> Irradiance:
    """Heliosat-1: Hammer et al. (2003), Remote Sensing of Environment 86, 423."""
    turbidity, cosine = np.minimum(sky.linke_turbidity, _MOST_DIFFUSE_TURBIDITY), sky.cos_zenith
    dni = _page_beam(sky, sky.absolute_airmass)
    share = 0.0065 + cosine * (0.0646 * turbidity - 0.045 + (0.014 - 0.0327 * turbidity) * cosine)
    dhi = np.maximum(sky.dni_extra * share, 0)
    return Irradiance(dni * cosine + dhi, dni, dhi)


def k1980(sky: Conditions) -> Irradiance:
    """Kasten (1980), as in Ineichen and Perez (2002), Solar Energy 73, 151.

    Kasten gives only GHI. The DNI is Ineichen and Perez's, with the relative air mass.
    """
    air, haze = np.exp(-sky.elevation / 8000), np.exp(-sky.elevation / 1250)
    excess = sky.linke_turbidity - 1
    normal = 0.84 * sky.dni_extra * np.exp(-0.027 * sky.airmass * (air + haze * excess))
    beam = (0.664 + 0.163 / air) * sky.dni_extra * np.exp(-0.09 * sky.airmass * excess)
    least_diffuse = (0.1 - 0.2 * np.exp(-sky.linke_turbidity)) / (0.1 + 0.88 / air)
    dni = np.minimum(beam, normal * (1 - least_diffuse))
    return Irradiance(normal * sky.cos_zenith, dni, (normal - dni) * sky.cos_zenith)


def ip2002(sky: Conditions) -> Irradiance:
    """Ineichen and Perez (2002), Solar Energy 73, 151."""
    from pvlib import clearsky

    return Irradiance(
        **clearsky.ineichen(
            sky.zenith, sky.absolute_airmass, sky.linke_turbidity, sky.elevation, sky.dni_extra
        )
    )


def mp1982(sky: Conditions) -> Irradiance:
    """Perrin de Brichambaut and Vauge (1982), as modified in Badescu et al. (2013)."""
    relative = relative_airmass(sky.zenith, "kasten1966")
    absolute = relative * sky.pressure_hpa / SEA_LEVEL_HPA
    by_ozone = 0.015 + 0.024 * relative * sky.ozone_atmcm
    by_water = polyval(np.log(relative * sky.water_cm), (0.1, 0.03, 0.002))
    by_gases = 0.013 - 0.0015 * np.log(absolute * sky.water_cm)
    # Kept as an optical depth, because in thick dust the DNI underflows to zero.
    depth = 0.031411 + 0.064331 * absolute + 1.4327 * relative * sky.beta
    depth = depth - np.log1p(-(by_ozone + by_water + by_gases))
    dni = sky.dni_extra * np.exp(-depth)
    turbidity = depth * (9.4 + 0.9 * absolute) / absolute
    beam = dni * sky.cos_zenith
    ghi = np.maximum((1270 - 56 * turbidity) * sky.cos_zenith ** ((turbidity + 36) / 33), beam)
    return Irradiance(ghi, dni, ghi - beam)


def mp2000(sky: Conditions) -> Irradiance:
    """Psiloglou et al. (2000), as modified in Badescu et al. (2013)."""
    relative, absolute, beta = sky.airmass, sky.absolute_airmass, sky.beta
    gases = _transmittance(relative * sky.water_cm, *_WATER)
    gases = gases * _transmittance(relative * sky.ozone_atmcm, *_OZONE)
    for ppm, coefficients in _MIXED_GASES.values():
        gases = gases * _transmittance(ppm * absolute, *coefficients)
    rayleigh = np.exp(-0.1128 * absolute**0.8346 * (0.9341 - absolute**0.9868 + 0.9391 * absolute))
    k1 = (0.13126 * beta - 0.013029) / (1 + 0.42003 * beta)
    k2 = polyval(beta, (-0.0083581, 0.40323, 0.123)) / (1 + 0.42003 * beta)
    aerosol = np.exp(-relative * beta * (1.6933 + k1 * relative) / (1 + k2 * relative))
    unabsorbed = polyval(relative, (1, -0.001405, -0.00009013, 0.0000022))

    dni = sky.dni_extra * rayleigh * gases * aerosol
    beam = dni * sky.cos_zenith
    scattered = sky.dni_extra * sky.cos_zenith * gases * (unabsorbed - rayleigh * aerosol) / 2
    ghi = (beam + scattered) / (1 - _SKY_ALBEDO * sky.albedo)
    return Irradiance(ghi, dni, ghi - beam)


def _page_beam(sky: Conditions, airmass: Floats) -> Floats:
    """Page's (1996) DNI, with Kasten's (1996) Rayleigh optical thickness."""
    inverse_thickness = np.where(
        airmass <= 20,
        polyval(airmass, (6.6296, 1.7513, -0.1202, 0.0065, -0.00013)),
        10.4 + 0.718 * airmass,
    )
    depth = _TO_KASTEN_1996 * sky.linke_turbidity * airmass / inverse_thickness
    return sky.dni_extra * np.exp(-depth)


def _transmittance(amount: Values, a: float, b: float, c: float, d: float) -> Floats:
    return 1 - a * amount / (np.power(1 + b * amount, c) + d * amount)
