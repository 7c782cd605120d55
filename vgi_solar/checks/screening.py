"""The first stage of a diagnosis: a record freed of its stuck spells, its offset and its scale."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.checks import clock_search, stuck
from vgi_solar.clock import HOUR, MINUTE, Floats, Mask, Seconds
from vgi_solar.series import daily
from vgi_solar.series.resample import coarsen, finest
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky
from vgi_solar.sky.site import Site

# An hour of true solar time runs a second or two long.
_LONGEST_STEP_S = 1.01 * HOUR
_BRIGHT_W = 150.0
STEP_S = 15 * MINUTE
# Past civil twilight, with room for half an hour of clock error.
_DARK_DEG = -10.0
_LEAST_NIGHTS, _LEAST_DARK_S = 3, 2 * HOUR


@dataclass(frozen=True)
class Prepared:
    sky: Sky
    rough: list[clock_search.Spell]
    # By reading: whether it is stuck, and the clear sky over it by the rough clock.
    is_stuck: Mask
    clear: Floats
    # By solar day, in the station's own unit: its dark reading, and about what it reads for 1 W/m².
    offsets: pd.Series
    scales: pd.Series
    # The slots that are not stuck, less the offset, by the station's own clock.
    record: TimeSeries

    def scale_on(self, days: Seconds) -> Floats:
        return daily.on_days(self.scales, days, otherwise=1)

    def scaled(self, record: TimeSeries) -> TimeSeries:
        return record.with_values(ghi=record.ghi / self.scale_on(days_of(record, self.sky.site)))

    def on_true_time(self, spells: list[clock_search.Spell]) -> TimeSeries:
        late = clock_search.late_on(spells, days_of(self.record, self.sky.site))
        return TimeSeries.of(self.record.start - late, self.record.end - late, self.record.ghi)


def days_of(record: TimeSeries, site: Site) -> Seconds:
    return site.solar_day(record.middle)


def fine_enough(record: TimeSeries) -> TimeSeries:
    record = record[record.duration <= _LONGEST_STEP_S]
    return finest(record) if len(record) else record


def prepare(readings: TimeSeries, site: Site) -> Prepared:
    sky = Sky(site, readings.middle)
    # First, since with a wrong zone the night would pass for a dead sensor.
    rough = clock_search.rough_spells(coarsen(readings, STEP_S), sky)
    late = clock_search.late_on(rough, days_of(readings, site))
    is_stuck = stuck.is_stuck(readings, site, late)
    clear = sky.clear(readings.start - late, readings.end - late)

    record = coarsen(readings[~is_stuck], STEP_S)
    if is_stuck.any() and len(record):
        rough = clock_search.rough_spells(record, sky)
    days = days_of(record, site)
    late = clock_search.late_on(rough, days)
    offsets = night_offsets(record, site, late)
    record = record.with_values(ghi=record.ghi - daily.on_days(offsets, days, otherwise=0))
    bright = sky.clear(record.start - late, record.end - late)
    scales = daily.envelope(days, record.ghi / np.where(bright > _BRIGHT_W, bright, np.nan))
    return Prepared(sky, rough, is_stuck, clear, offsets, scales[scales > 0], record)


def night_offsets(record: TimeSeries, site: Site, late_s: Seconds) -> pd.Series:
    """By solar day, the usual dark reading of the week around it."""
    times = record.middle - late_s
    is_dark = site.sun_at(times)[1] < _DARK_DEG
    days = site.solar_day(times[is_dark])
    step_s = np.median(np.diff(times)) if times.size > 1 else 0
    nightly = daily.quantile_by(days, record.ghi[is_dark])
    # Less, and it may be daylight under a wrong stamp.
    nightly = nightly[pd.Series(days).groupby(days).size() * step_s >= _LEAST_DARK_S]
    return nightly.rolling(7, center=True, min_periods=_LEAST_NIGHTS).median().dropna()
