"""The sun and the clear sky over one site, on a fine grid that can be averaged over any interval.

Taking the sun at one instant of an hourly mean would itself look like a clock error.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from vgi_solar.clock import DAY, MINUTE, Floats, Seconds
from vgi_solar.sky import sun
from vgi_solar.sky.site import Site
from vgi_solar.sky.typical import typical_clear_sky

TICK_S = 5 * MINUTE
_TICKS_A_DAY = DAY // TICK_S
# A day beyond any record, for a period with an open end.
EVER = 10**6

# Gives a quantity's mean between starts and ends, or NaN where it is not known throughout.
Averager = Callable[[Seconds, Seconds], Floats]


class Sky:
    """Ticks over the days of some times, and a day to each side for a wrong clock to reach."""

    def __init__(self, site: Site, seconds: Seconds) -> None:
        self.site = site
        days = np.unique(np.unique(seconds // DAY)[:, None] + [-1, 0, 1])
        # Days with no reading take no ticks, so a stray date costs nothing. They give NaN.
        self._first_day = days[0] - 1
        self._skipped = np.full(days[-1] - self._first_day + 2, np.nan)
        self._skipped[days - self._first_day] = (days - np.arange(days.size)) * _TICKS_A_DAY
        self.times = (days[:, None] * DAY + np.arange(TICK_S / 2, DAY, TICK_S)).ravel()
        self.east, self.north, self.up = sun.direction(self.times, site.lat, site.lon)
        self.elevation = np.degrees(np.arcsin(self.up.clip(-1, 1)))
        self.dni, self.dhi = typical_clear_sky(
            self.times, self.elevation, site.lat, site.elevation_m
        )
        self.ghi = self.dni * self.up + self.dhi

    @cached_property
    def clear(self) -> Averager:
        return self.averager(self.ghi)

    def beam(self, start: Seconds, end: Seconds) -> Floats:
        """Three rows: the clear beam's mean on planes that face east, north and up."""
        return np.array([mean(start, end) for mean in self._beams])

    @cached_property
    def _beams(self) -> list[Averager]:
        return [self.averager(self.dni * part) for part in (self.east, self.north, self.up)]

    def averager(self, at_ticks: Floats) -> Averager:
        totals = np.r_[0, np.nan_to_num(at_ticks).cumsum()]
        gaps = np.r_[0, np.isnan(at_ticks).cumsum()]

        def mean(start: Seconds, end: Seconds) -> Floats:
            # An instant is taken as one tick around it.
            width = np.maximum(end - start, TICK_S) / TICK_S
            middle = self._tick((start + end) / 2)
            first, last = middle - width / 2, middle + width / 2
            means = (_between(totals, last) - _between(totals, first)) / width
            if gaps[-1]:
                means[_between(gaps, last) > _between(gaps, first)] = np.nan
            return means

        return mean

    def _tick(self, seconds: Floats) -> Floats:
        day = (seconds / DAY - self._first_day).astype(np.intp)
        return seconds / TICK_S - self._skipped.take(day, mode="clip")


def _between(values: Floats, position: Floats) -> Floats:
    """Linear interpolation at fractional indices."""
    below = np.fmax(position, 0).astype(np.intp)
    left = values.take(below, mode="clip")
    return left + (position - below) * (values.take(below + 1, mode="clip") - left)
