"""Screen a station's GHI before anything is fitted to it: stuck values, night offset and scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from vgi_solar.checks import clock_search
from vgi_solar.checks.clock_search import ClockPeriod
from vgi_solar.checks.dead import dead_components, is_dead
from vgi_solar.checks.spikes import is_wrapped
from vgi_solar.checks.stuck import is_stuck
from vgi_solar.clock import HOUR, MINUTE, Floats, Mask, Seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.series import daily
from vgi_solar.series.resample import coarsen, finest
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky

# Finer readings are averaged to this step, which is that of most satellite products.
STEP_S = 15 * MINUTE
# An hour of true solar time runs a second or two long.
_LONGEST_STEP_S = 1.01 * HOUR
_BRIGHT_W = 150.0
# Past civil twilight, with room for half an hour of clock error.
_DARK_DEG = -10.0
# A shorter darkness may be daylight under a wrong stamp.
_LEAST_DARK_S = 2 * HOUR
LEAST_NIGHTS = 3


@dataclass(frozen=True, eq=False)
class Screened:
    """A station's GHI, screened.

    Attributes
    ----------
    readings, is_stuck, clear
        The readings as given, which are stuck or dead, and the clear sky [W/m²] at each.
    is_wrapped
        Which readings overflowed to negative values.
    coarse_clock
        The clock's offsets to the nearest hour.
    night_offsets, scales
        By solar day, in the station's own unit: its dark reading, and about what 1 W/m² reads.
    means
        The readings that are neither, less the night offset, averaged to `STEP_S`.
    """

    readings: TimeSeries
    sky: Sky
    is_stuck: Mask
    is_wrapped: Mask
    clear: Floats
    coarse_clock: list[ClockPeriod]
    night_offsets: pd.Series
    scales: pd.Series
    means: TimeSeries

    def scale_on(self, days: Seconds) -> Floats:
        return daily.on_days(self.scales, days, otherwise=1)

    @cached_property
    def scaled(self) -> TimeSeries:
        """The means in about W/m²."""
        return self.means.with_values(ghi=self.means.ghi / self.scale_on(solar_days(self.means)))

    def clock(
        self,
        tolerance_s: float = clock_search.TOLERANCE_S,
        index: Floats | None = None,
        use_clouds: bool = False,
    ) -> list[ClockPeriod]:
        """The clock's periods and offsets; the arguments are `clock_search.fine_periods`'s."""
        if not len(self.means):
            return [replace(self.coarse_clock[0], offset_s=0)]
        return clock_search.fine_periods(
            self.scaled, self.sky, self.coarse_clock, tolerance_s, index, use_clouds
        )


def screen(readings: TimeSeries) -> Screened:
    """Screen GHI in any unit. `readings` has a site, and is not empty after `hourly_or_finer`."""
    sky = Sky(readings.position, readings.middle)
    # The clock comes first, since in a wrong zone the night would pass for a dead sensor.
    wrapped = is_wrapped(readings)
    means = coarsen(readings[~wrapped], STEP_S)
    coarse = clock_search.coarse_periods(means, sky)
    timed = with_clock(readings, coarse)
    clear = _clear(timed, sky)
    stuck = is_stuck_or_dead(timed, clear)
    if stuck.any():
        means = coarsen(readings[~stuck & ~wrapped], STEP_S)
        coarse = clock_search.coarse_periods(means, sky) if len(means) else coarse

    days, timed = solar_days(means), with_clock(means, coarse)
    offsets = _night_offsets(timed)
    means = means.with_values(ghi=means.ghi - daily.on_days(offsets, days, otherwise=0))
    bright = _clear(timed, sky)
    scales = daily.envelope(days, means.ghi / np.where(bright > _BRIGHT_W, bright, np.nan))
    return Screened(
        readings, sky, stuck, wrapped, clear, coarse, offsets, scales[scales > 0], means
    )


def is_stuck_or_dead(series: TimeSeries, clear: Floats) -> Mask:
    """For GHI in any unit, with a site and any `clock_shift`, and its clear sky [W/m²]."""
    series = series.masked({"ghi": is_wrapped(series)})
    return is_stuck(series, clear) | is_dead(series, clear, any_unit=True)


def dead_dni_and_dhi(series: TimeSeries) -> dict[str, Mask]:
    """Where each is dead, if it was measured. `series` is in W/m², with a site."""
    values = {name: series.values.get(name, np.full(len(series), np.nan)) for name in COMPONENTS}
    measured = [name for name in ("dni", "dhi") if np.isfinite(values[name]).any()]
    if not measured:
        return {}
    none_faulty = dict.fromkeys(COMPONENTS, np.zeros(len(series), bool))
    dead = dead_components(series.with_columns(values), none_faulty)
    return {name: dead[name] for name in measured}


def hourly_or_finer(series: TimeSeries) -> TimeSeries:
    """The GHI that can be screened: known, of an hour or less, at one step where two overlap."""
    series = TimeSeries(series.start, series.end, {"ghi": series.ghi}, site=series.site).known()
    series = series[series.duration <= _LONGEST_STEP_S]
    return finest(series) if len(series) else series


def solar_days(series: TimeSeries) -> Seconds:
    """Each row's solar day by its stamps, uncorrected."""
    return series.position.solar_day(series.middle)


def with_clock(series: TimeSeries, periods: Sequence[ClockPeriod]) -> TimeSeries:
    """The series with the `clock_shift` that corrects the periods' offsets."""
    return replace(series, clock_shift=-clock_search.offset_on(periods, solar_days(series)))


def _clear(series: TimeSeries, sky: Sky) -> Floats:
    true = series.on_true_time()
    return sky.clear(true.start, true.end)


def _night_offsets(series: TimeSeries) -> pd.Series:
    """By solar day, the median dark reading of the week around it."""
    times = series.true_middle
    is_dark = series.position.sun_at(times)[1] < _DARK_DEG
    days = series.position.solar_day(times[is_dark])
    nightly = daily.quantile_by(days, series.ghi[is_dark])
    dark_s = np.unique(days, return_counts=True)[1] * max(series.step, STEP_S)
    nightly = nightly[dark_s >= _LEAST_DARK_S]
    return nightly.rolling(7, center=True, min_periods=LEAST_NIGHTS).median().dropna()
