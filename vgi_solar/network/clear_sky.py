"""The clear sky at the places that one neighbourhood estimates."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from vgi_solar.clock import Floats, Seconds
from vgi_solar.sky.geometry import sun_over_sites
from vgi_solar.sky.site import Site

# Nodes in latitude, longitude and elevation are at most this far apart [°, °, m]. Between them
# an hour's mean is linear to within 1.5 W/m².
_NODE_SPACING = (2.0, 1.0, 600.0)


def clear_sky_at(start: Seconds, end: Seconds, sites: Sequence[Site]) -> Floats:
    """The clear sky's GHI [W/m²], with a row for each site and a column for each interval.

    For the many cells of a surface, it is interpolated between a few nodes.
    """
    axes = np.array([(site.lat, site.lon, site.elevation_m) for site in sites]).T
    nodes = [
        np.linspace(axis.min(), axis.max(), 1 + int(np.ceil(np.ptp(axis) / spacing)))
        for axis, spacing in zip(axes, _NODE_SPACING, strict=True)
    ]
    if np.prod([axis.size for axis in nodes]) >= len(sites):
        return _computed(start, end, sites)
    weights = (
        [np.interp(axis, along, one) for one in np.eye(along.size)]
        for axis, along in zip(axes, nodes, strict=True)
    )
    trilinear = np.einsum("is,js,ks->sijk", *weights).reshape(len(sites), -1)
    return trilinear @ _computed(start, end, [Site(*node) for node in product(*nodes)])


def _computed(start: Seconds, end: Seconds, sites: Sequence[Site]) -> Floats:
    sky = sun_over_sites(start, end, sites)
    # The default clear sky keeps a faint twilight; a night's estimate is zero.
    return np.where(sky["ghi_extra"] > 0, sky["ghi_clear"], 0)
