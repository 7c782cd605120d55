"""The five ways to feed a model: each says until when the atmosphere is known, for each sample."""

from collections.abc import Callable

import numpy as np

from vgi_solar.clock import DAY, HOUR, Floats
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.samples import Samples


def midnight_of(samples: Samples) -> Floats:
    """The solar midnight that begins each sample's day."""
    return samples.day * float(DAY) + samples.site.midnight(0)


def _nearest(samples: Samples, atmosphere: Atmosphere) -> Floats:
    return np.full(samples.start.size, np.inf)


def _midnight(samples: Samples, atmosphere: Atmosphere) -> Floats:
    return np.minimum(midnight_of(samples), samples.start)


def _first(samples: Samples, atmosphere: Atmosphere) -> Floats:
    """Until the day's first measurement has been made, midnight's inputs must serve."""
    # CAMS has a value at every minute of the night, and measures none of them.
    times = atmosphere.aerosol_times("aeronet")
    times = np.r_[times if times.size else atmosphere.aerosol_times(), np.inf]
    midnight = _midnight(samples, atmosphere)
    first = times[np.searchsorted(times, midnight)]
    return np.where(first <= samples.start, first, midnight)


def _three_hourly(samples: Samples, atmosphere: Atmosphere) -> Floats:
    return samples.start - (samples.start - midnight_of(samples)) % (3 * HOUR)


def _last(samples: Samples, atmosphere: Atmosphere) -> Floats:
    return samples.start.astype(float)


FEEDS: dict[str, tuple[Callable[[Samples, Atmosphere], Floats], str]] = {
    "nearest": (_nearest, "the nearest inputs, before or after"),
    "midnight": (_midnight, "the last inputs before midnight"),
    "first": (_first, "the day's first aerosol measurement"),
    "three-hourly": (_three_hourly, "the last inputs before each third hour"),
    "last": (_last, "the last inputs before each sample"),
}
