"""Meteosat's pixels on the ground."""

import numpy as np
import pyproj
from numpy.typing import ArrayLike, NDArray

# The normalised geostationary projection of Meteosat Second Generation, in metres.
_HEIGHT = 35_785_831
_EQUATORIAL_RADIUS = 6_378_169
_POLAR_RADIUS = 6_356_583.8
_SAMPLING = 3_000.403

_VIEW = pyproj.Proj(proj="geos", h=_HEIGHT, a=_EQUATORIAL_RADIUS, b=_POLAR_RADIUS, lon_0=0)
_EARTH = pyproj.Geod(a=_EQUATORIAL_RADIUS, b=_POLAR_RADIUS)


def pixel_at(lat: float, lon: float) -> tuple[int, int] | None:
    """Column and row of the pixel that holds a point, from the disc's centre; None off the disc."""
    x, y = _VIEW(lon, lat)
    return (round(x / _SAMPLING), round(y / _SAMPLING)) if np.isfinite(x) else None


def pixel_length_km(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.float64]:
    """North-south ground length of the pixel centred on each point; NaN off the disc."""
    # Lists, because pyproj takes a one-element array for a scalar.
    x, y = map(np.array, _VIEW(np.ravel(lon).tolist(), np.ravel(lat).tolist()))
    south, north = (
        _VIEW(x.tolist(), (y + half).tolist(), inverse=True)
        for half in (-_SAMPLING / 2, _SAMPLING / 2)
    )
    length = np.array(_EARTH.inv(*south, *north)[2]) / 1000
    return np.where(np.isfinite(length), length, np.nan).reshape(np.shape(lat))
