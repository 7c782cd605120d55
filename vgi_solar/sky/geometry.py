"""The sun and the default clear sky as means over intervals, at one site or at many."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from vgi_solar.clock import Floats, Seconds
from vgi_solar.sky import sun
from vgi_solar.sky.conditions import relative_airmass
from vgi_solar.sky.default_sky import default_clear_sky
from vgi_solar.sky.sampling import SampleTimes, sample_counts
from vgi_solar.sky.site import Site

_MEANS = ("cos_zenith", "sunlit", "ghi_extra", "ghi_clear", "dni_clear", "dhi_clear")
# Samples computed together, over all sites: memory stays flat, and the arrays stay in the cache.
_BLOCK = 2**15
# Below this a ratio shows only the sensors' offsets.
_LEAST_DIVISOR_W = 1.0


def sun_over(start: Seconds, end: Seconds, site: Site) -> dict[str, Floats]:
    """The sun and the default clear sky over each interval at one site.

    Parameters
    ----------
    start, end
        Unix seconds. An instant ends as it starts.

    Returns
    -------
    Arrays by name. At the middle: ``elevation`` [°, unrefracted], ``azimuth`` [°], ``airmass``
    (NaN at night), ``dni_extra`` [W/m²] and ``day``, the local solar day counted from 1970.
    As means over the interval: ``cos_zenith`` (0 at night), ``sunlit`` (the share with the sun
    up), and ``ghi_extra``, ``ghi_clear``, ``dni_clear`` and ``dhi_clear`` [W/m²].
    """
    middle = (start + end) // 2
    azimuth, elevation = site.sun_at(middle)
    means = sun_over_sites(start, end, [site], _MEANS)
    return {
        "day": site.solar_day(middle),
        "elevation": elevation,
        "azimuth": azimuth,
        "airmass": relative_airmass(90 - elevation),
        "dni_extra": sun.dni_extra(middle),
        **{name: values[0] for name, values in means.items()},
    }


def sun_over_sites(
    start: Seconds,
    end: Seconds,
    sites: Sequence[Site],
    names: Sequence[str] = ("ghi_clear", "ghi_extra"),
) -> dict[str, Floats]:
    """The means of `sun_over` at many sites, which share the cost of the sun's position.

    Parameters
    ----------
    start, end
        Unix seconds of intervals that are the same at every site.
    names
        The means wanted; by default the clear-sky and the extraterrestrial GHI [W/m²].

    Returns
    -------
    Arrays by name, with a row for each site and a column for each interval.
    """
    means: dict[str, Floats] = {name: np.empty((len(sites), start.size)) for name in names}
    zeniths = np.array([sun.local_axes(site.lat, site.lon)[2] for site in sites])
    for columns in _blocks(sample_counts(start, end)):
        samples = SampleTimes(start[columns], end[columns])
        toward_sun, dni_extra = sun.earth_fixed(samples.times), sun.dni_extra(samples.times)
        for rows in _blocks(np.full(len(sites), samples.times.size)):
            sine = zeniths[rows] @ toward_sun
            cos_zenith = sine.clip(0, 1)
            found = [cos_zenith, sine > 0, dni_extra * cos_zenith]
            if any(name.endswith("_clear") for name in names):
                found += default_clear_sky(samples.times, sine, sites[rows])
            for name in names:
                means[name][rows, columns] = samples.mean(found[_MEANS.index(name)])
    return means


def _blocks(sizes: Seconds) -> list[slice]:
    """Runs of consecutive items whose sizes add up to about `_BLOCK`."""
    first = np.flatnonzero(np.diff((sizes.cumsum() - 1) // _BLOCK, prepend=-1))
    return [slice(*bounds) for bounds in pairwise([*first, sizes.size])]


def ratio(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole >= _LEAST_DIVISOR_W, whole, np.nan)
