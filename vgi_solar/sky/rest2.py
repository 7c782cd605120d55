"""REST2 as published: Gueymard (2008), Solar Energy 82, 272-285.

Band 1 is 0.29 to 0.70 µm and band 2 is 0.70 to 4 µm. Nearly every term is a ratio of two
polynomials, written here with their coefficients from the lowest power up.
"""

from collections.abc import Sequence

import numpy as np

from vgi_solar.clock import Floats
from vgi_solar.sky.conditions import Conditions, Irradiance
from vgi_solar.sky.conversions import SEA_LEVEL_HPA, Values

# Each absorber's own air mass (Gueymard, 2003).
_RAYLEIGH = (0.48353, 0.095846, 96.741, 1.754)
_OZONE = (1.0651, 0.6379, 101.8, 2.2694)
_WATER = (0.10648, 0.11423, 93.781, 1.9203)
_AEROSOL = (0.16851, 0.18198, 95.318, 1.9542)
_DIFFUSE_AIRMASS = 1.66

_BAND_SHARES = (0.46512, 0.51951)
_SCATTERING_ALBEDOS = (0.92, 0.84)
# The fitted wavelengths leave their bands, and turn negative, in coarse dust at a low sun.
# Clipping them to the bands is this project's addition, not Gueymard's.
_BAND_EDGES_UM = ((0.29, 0.70), (0.70, 4.0))

_Bands = tuple[Values, Values]


def rest2(sky: Conditions) -> Irradiance:
    """GHI, DNI and DHI in W/m², with the sun above the horizon."""
    cosine = sky.cos_zenith
    m_rayleigh, m_ozone, m_water, m_aerosol = _airmasses(sky)
    rayleigh, gases = _dry_air(m_rayleigh * (sky.pressure_hpa / SEA_LEVEL_HPA))
    filtered = (gases[0] * _ozone(sky.ozone_atmcm, m_ozone), gases[1])
    moist_beam, moist_sky = _water_and_no2(sky, m_water, _DIFFUSE_AIRMASS)
    depths = _aerosol_depths(sky.alpha, sky.beta, m_aerosol)
    repeats = _multiple_scattering(depths, m_aerosol)
    forward_rayleigh = (0.5 * _polynomial(m_rayleigh, (0.89013, -0.0049558, 0.000045721)), 0.5)
    forward_aerosol = 1 - np.exp(-0.6931 - 1.8326 * cosine)

    dni, ghi = np.zeros_like(cosine), np.zeros_like(cosine)
    for band, sky_albedo in enumerate(_sky_albedos(sky.alpha, sky.beta)):
        top = _BAND_SHARES[band] * sky.dni_extra * filtered[band]
        quarter_depth = 0.25 * m_aerosol * depths[band]
        quarter = np.exp(-quarter_depth)
        beam = top * rayleigh[band] * moist_beam[band] * np.square(np.square(quarter))
        by_air = forward_rayleigh[band] * (1 - rayleigh[band]) * quarter
        scattered = 1 - np.exp(-_SCATTERING_ALBEDOS[band] * quarter_depth)
        by_aerosol = forward_aerosol * repeats[band] * rayleigh[band] * scattered
        diffuse = top * moist_sky[band] * np.maximum(by_air + by_aerosol, 0)
        dni += beam
        ghi += (beam + diffuse) * cosine / (1 - sky.albedo * sky_albedo)
    return Irradiance(ghi, dni, ghi - dni * cosine)


def _airmasses(sky: Conditions) -> list[Floats]:
    log_zenith = np.log(np.maximum(sky.zenith, np.finfo(float).tiny))
    return [
        1 / (sky.cos_zenith + a * np.exp(b * log_zenith - d * np.log(c - sky.zenith)))
        for a, b, c, d in (_RAYLEIGH, _OZONE, _WATER, _AEROSOL)
    ]


def _dry_air(m: Floats) -> tuple[_Bands, _Bands]:
    """The transmittances of Rayleigh scattering, and of the mixed gases."""
    return (
        _ratio(m, (1, 1.8169, -0.033454), (1, 2.063, 0.31978)),
        _ratio(m, (1, -0.010394), (1, 0, -0.00011042)),
    ), (
        _ratio(m, (1, 0.95885, 0.012871), (1, 0.96321, 0.015455)),
        _ratio(m, (1, 0.27284, -0.00063699), (1, 0.30306)),
    )


def _ozone(u: Values, m: Floats) -> Values:
    o1 = u * _ratio(u, (10.979, -8.5421), (1, 2.0115, 40.189))
    o2 = u * _ratio(u, (-0.027589, -0.005138), (1, -2.4857, 13.942))
    o3 = u * _ratio(u, (10.995, -5.5001), (1, 1.6784, 42.406))
    return _ratio(m, (1, o1, o2), (1, o3))


def _water_and_no2(sky: Conditions, *airmasses: Values) -> list[_Bands]:
    """Their joint transmittances at each air mass."""
    u, w = sky.no2_atmcm, sky.water_cm
    n1 = _ratio(u, (0.17499, 41.654, -2146.4), (1, 0, 22295))
    n2 = u * _ratio(u, (-1.2134, 59.324), (1, 0, 8847.8))
    n3 = _ratio(u, (0.17499, 61.658, 9196.4), (1, 0, 74109))
    v1 = w * _ratio(w, (0.065445, 0.00029901), (1, 1.2728))
    v2 = w * _ratio(w, (0.065687, 0.0013218), (1, 1.2008))
    c1 = w * _ratio(w, (19.566, -1.6506, 1.0672), (1, 5.4248, 1.6005))
    c2 = w * _ratio(w, (0.50158, -0.14732, 0.047584), (1, 1.1811, 1.0699))
    c3 = w * _ratio(w, (21.286, -0.39232, 1.2692), (1, 4.8318, 1.412))
    c4 = w * _ratio(w, (0.70992, -0.23155, 0.096514), (1, 0.44907, 0.75425))
    return [
        (
            np.clip(_ratio(m, (1, n1, n2), (1, n3)), 0, 1) * _ratio(m, (1, v1), (1, v2)),
            _ratio(m, (1, c1, c2), (1, c3, c4)),
        )
        for m in airmasses
    ]


def _aerosol_depths(alpha: Values, beta: Values, m: Floats) -> _Bands:
    """Each band's optical depth, at its effective wavelength."""
    u = np.log1p(m * beta)
    d0 = 0.57664 - 0.024743 * alpha
    d1 = _ratio(alpha, (0.093942, -0.2269, 0.12848), (1, 0.6418))
    d2 = _ratio(alpha, (-0.093819, 0.36668, -0.12775), (1, -0.11651))
    d3 = alpha * _ratio(alpha, (0.15232, -0.087214, 0.012664), (1, -0.90454, 0.26167))
    e0 = _ratio(alpha, (1.183, -0.022989, 0.020829), (1, 0.11133))
    e1 = _ratio(alpha, (-0.50003, -0.18329, 0.23835), (1, 1.6756))
    e2 = _ratio(alpha, (-0.50001, 1.1414, 0.0083589), (1, 11.168))
    e3 = _ratio(alpha, (-0.70003, -0.73587, 0.51509), (1, 4.7665))
    first = np.clip(_ratio(u, (d0, d1, d2), (1, 0, d3)), *_BAND_EDGES_UM[0])
    second = np.clip(_ratio(u, (e0, e1, e2), (1, e3)), *_BAND_EDGES_UM[1])
    return beta * np.exp(-alpha * np.log(first)), beta * np.exp(-alpha * np.log(second))


def _multiple_scattering(depths: _Bands, m: Floats) -> _Bands:
    g0 = _ratio(m, (3.715, 0.368, 0.036294), (1, 0, 0.0009391))
    g1 = _ratio(m, (-0.164, -0.72567, 0.20701), (1, 0, 0.0019012))
    g2 = _ratio(m, (-0.052288, 0.31902, 0.17871), (1, 0, 0.0069592))
    m_to_1_5 = m * np.sqrt(m)
    j0 = _polynomial(m, (3.4352, 0.65267, 0.00034328)) / (1 + 0.034388 * m_to_1_5)
    j1 = _polynomial(m, (1.231, -1.63853, 0.20667)) / (1 + 0.1451 * m_to_1_5)
    j2 = _polynomial(m, (0.8889, -0.55063, 0.50152)) / (1 + 0.14865 * m_to_1_5)
    return _ratio(depths[0], (g0, g1), (1, g2)), _ratio(depths[1], (j0, j1), (1, j2))


def _sky_albedos(alpha: Values, beta: Values) -> _Bands:
    first = (0.13363 + 0.00077358 * alpha, _ratio(alpha, (0.37567, 0.22946), (1, -0.10832)))
    second = (0.010191 + 0.00085547 * alpha, _ratio(alpha, (0.14618, 0.062758), (1, -0.19402)))
    return (
        _ratio(beta, first, (1, _ratio(alpha, (0.84057, 0.68683), (1, -0.08158)))),
        _ratio(beta, second, (1, _ratio(alpha, (0.58101, 0.17426), (1, -0.17586)))),
    )


def _ratio(x: Values, above: Sequence[Values], below: Sequence[Values]) -> Values:
    return _polynomial(x, above) / _polynomial(x, below)


def _polynomial(x: Values, coefficients: Sequence[Values]) -> Values:
    """Unlike numpy's, this takes a mixture of numbers and arrays as coefficients."""
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total
