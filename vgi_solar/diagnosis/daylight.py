"""A station's daylight readings, with the sun and the clear sky for each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vgi_solar.clock import HOUR, Floats, Mask, Seconds
from vgi_solar.diagnosis.expectation import HIGH_SUN_DEG
from vgi_solar.series.steps import adjacent
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky

_LOWEST_SUN_DEG = 5.0
# In sunshine, the clear-sky index stays this close to the mean of the values beside it. Haze, a
# tilt or a cosine error bends it more over an hour.
_STEADY, _STEADY_HOURLY = 0.04, 0.06


@dataclass(frozen=True)
class Daylight:
    """A station's means with the sun up, on true time, with the sun and the clear sky for each.

    Attributes
    ----------
    step_s
        The step of the readings before they were averaged.
    scale
        About what the station reads for 1 W/m².
    clear
        The clear-sky GHI [W/m²].
    beam
        Rows east, north and up: the clear beam on a plane facing that way, as a share of `clear`.
    is_steady
        Whether the clear-sky index is smooth there, at any level.
    """

    series: TimeSeries
    step_s: float
    day: Seconds
    scale: Floats
    azimuth: Floats
    elevation: Floats
    clear: Floats
    beam: Floats
    is_steady: Mask

    @property
    def is_high(self) -> Mask:
        return self.elevation > HIGH_SUN_DEG

    def days_within(self, first_day: int, last_day: int) -> tuple[int, int]:
        """A period of solar days, narrowed so that neither end is in a gap of the record."""
        days = self.day[(self.day >= first_day) & (self.day <= last_day)]
        return (int(days.min()), int(days.max())) if days.size else (first_day, last_day)


def daylight(
    means: TimeSeries, sky: Sky, scale_on: Callable[[Seconds], Floats], step_s: float
) -> Daylight:
    """Select the daylight from screened means on true time. `scale_on` takes solar days."""
    azimuth, elevation = sky.site.sun_at(means.middle)
    is_up = elevation > _LOWEST_SUN_DEG
    series = means[is_up]
    day, clear = sky.site.solar_day(series.middle), sky.clear(series.start, series.end)
    index = series.ghi / clear
    before, after = adjacent(series.middle, index)
    steady = _STEADY_HOURLY if step_s > 0.75 * HOUR else _STEADY
    return Daylight(
        series=series,
        step_s=step_s,
        day=day,
        scale=scale_on(day),
        azimuth=azimuth[is_up],
        elevation=elevation[is_up],
        clear=clear,
        beam=sky.beam(series.start, series.end) / clear,
        is_steady=np.abs(index - (before + after) / 2) < steady * index,
    )
