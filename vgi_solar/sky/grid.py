"""The sun and the default clear sky at one site, tabulated for averaging again and again.

A clock search needs the mean clear sky over the same readings at hundreds of trial shifts. With
running sums over a table, each mean costs two look-ups. The table has the sample times of
`geometry.sun_over`, so the two agree on intervals that start and end on multiples of 5 minutes.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from vgi_solar.clock import DAY, Floats, Seconds
from vgi_solar.sky import sun
from vgi_solar.sky.default_sky import default_clear_sky
from vgi_solar.sky.sampling import SAMPLE_STEP_S, SampleTimes
from vgi_solar.sky.site import Site

_SAMPLES_A_DAY = DAY // SAMPLE_STEP_S
# A day beyond any record, for a period with an open end.
EVER = 10**6

# Gives a quantity's mean between starts and ends, or NaN where it is not known throughout.
Averager = Callable[[Seconds, Seconds], Floats]


class Sky:
    """A sample every 5 minutes on the UTC days of some Unix times, and on the day to each side.

    The extra days let a clock search shift the times. Means on any other day are NaN.

    Attributes
    ----------
    times
        Unix seconds of the samples.
    east, north, up, elevation
        The unit vector to the sun, and its unrefracted elevation [°].
    ghi, dni, dhi
        The default clear sky [W/m²].
    """

    def __init__(self, site: Site, seconds: Seconds) -> None:
        self.site = site
        days: Seconds = np.unique(np.unique(seconds // DAY)[:, None] + [-1, 0, 1])
        # Days without readings are skipped, so that one stray date does not add years of samples.
        self._first_day = days[0] - 1
        self._skipped = np.full(days[-1] - self._first_day + 2, np.nan)
        self._skipped[days - self._first_day] = (days - np.arange(days.size)) * _SAMPLES_A_DAY
        self.times = SampleTimes(days * DAY, (days + 1) * DAY).times
        self.east, self.north, self.up = sun.direction(self.times, site.lat, site.lon)
        self.elevation = np.degrees(np.arcsin(self.up.clip(-1, 1)))
        (self.ghi,), (self.dni,), (self.dhi,) = default_clear_sky(self.times, self.up[None], [site])

    @cached_property
    def clear(self) -> Averager:
        """The mean clear-sky GHI [W/m²] between starts and ends."""
        return self.averager(self.ghi)

    def beam(self, start: Seconds, end: Seconds) -> Floats:
        """Three rows: the clear beam's mean [W/m²] on planes that face east, north and up."""
        return np.array([mean(start, end) for mean in self._beams])

    @cached_property
    def _beams(self) -> list[Averager]:
        return [self.averager(self.dni * part) for part in (self.east, self.north, self.up)]

    def averager(self, by_sample: Floats) -> Averager:
        """A function that averages these values, one for each of `times`, over any intervals."""
        totals = np.r_[0, np.nan_to_num(by_sample).cumsum()]
        gaps = np.r_[0, np.isnan(by_sample).cumsum()]

        def mean(start: Seconds, end: Seconds) -> Floats:
            # Widening a short interval to one step interpolates between the two nearest samples.
            width = np.maximum(end - start, SAMPLE_STEP_S) / SAMPLE_STEP_S
            middle = self._position((start + end) / 2)
            first, last = middle - width / 2, middle + width / 2
            means = (_between(totals, last) - _between(totals, first)) / width
            if gaps[-1]:
                means[_between(gaps, last) > _between(gaps, first)] = np.nan
            return means

        return mean

    def _position(self, seconds: Floats) -> Floats:
        """Fractional indices into the running sums."""
        day = (seconds / DAY - self._first_day).astype(np.intp)
        return seconds / SAMPLE_STEP_S - self._skipped.take(day, mode="clip")


def _between(values: Floats, position: Floats) -> Floats:
    """Linear interpolation at fractional indices."""
    below = np.fmax(position, 0).astype(np.intp)
    left = values.take(below, mode="clip")
    return left + (position - below) * (values.take(below + 1, mode="clip") - left)
