"""A plausible sky: clear-sky irradiance under cloud that drifts over neighbouring stations.

The constants are chosen to look right, and are fitted to nothing.
"""

import numpy as np
from scipy.special import expit

from vgi_solar.clock import HOUR, Floats

_KM_PER_DEG = 111.0
_WIND_KM_H = 25.0
_WAVES = 24
# Size in km, lifetime in hours and weight of fronts, cloud banks and single clouds.
_SCALES = ((400.0, 36.0, 0.8), (60.0, 6.0, 0.5), (6.0, 0.7, 0.33))
# The share of light under overcast; the field's value at half cover, and the width of that edge.
_OVERCAST = 0.22
_CLOUD_THRESHOLD = 0.55
_CLOUD_EDGE = 0.22


class Clouds:
    """A smooth random field in space and time, as a sum of travelling waves."""

    def __init__(self, rng: np.random.Generator) -> None:
        size, life, weight = np.repeat(_SCALES, _WAVES, axis=0).T
        self._east, self._north = rng.normal(size=(2, size.size)) / size
        self._per_hour = rng.normal(size=size.size) / life - self._east * _WIND_KM_H
        self._phase = rng.uniform(0, 2 * np.pi, size.size)
        self._amplitude = weight * np.sqrt(2 / _WAVES)
        # A pixel averages single clouds away, which is most of why satellite and ground differ.
        self._seen_from_space = np.where(size > 10, 1.0, 0.55)

    def transmission(self, lat: Floats, lon: Floats, seconds: Floats) -> tuple[Floats, Floats]:
        """The clear-sky index by station and Unix time: at the ground, and in satellite pixels."""
        east = lon * np.cos(np.radians(40)) * _KM_PER_DEG
        in_space = np.outer(east, self._east) + np.outer(lat * _KM_PER_DEG, self._north)
        at_stations = self._amplitude * np.exp(1j * (in_space + self._phase))
        in_time = np.exp(1j * np.outer(self._per_hour, (seconds - seconds[0]) / HOUR))
        ground, satellite = (
            1 - (1 - _OVERCAST) * expit(((waves @ in_time).real - _CLOUD_THRESHOLD) / _CLOUD_EDGE)
            for waves in (at_stations, at_stations * self._seen_from_space)
        )
        return ground, satellite


def clear_sky(elevation: Floats) -> Floats:
    """Clear-sky GHI [W/m²] from the sun's elevation [°] alone (Haurwitz, 1945)."""
    sine = np.maximum(np.sin(np.radians(elevation)), 1e-9)
    return 1098 * sine * np.exp(-0.059 / sine)
