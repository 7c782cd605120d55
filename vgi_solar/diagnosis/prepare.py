"""The first stage of a diagnosis: a record freed of its stuck spells, its offset and its scale."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vgi_solar.clock import HOUR, MINUTE, Floats, Mask, Seconds
from vgi_solar.diagnosis import night, slots, stuck, timing, witnesses
from vgi_solar.series.resample import finest
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky
from vgi_solar.sky.site import Site

# An hour of true solar time runs a second or two long.
_LONGEST_STEP_S = 1.01 * HOUR
_BRIGHT_W = 150.0
# A neighbour's own clock is set only if it is plainly wrong.
_NEIGHBOUR_CLOCK_S = 15 * MINUTE


@dataclass(frozen=True)
class Prepared:
    sky: Sky
    rough: list[timing.Spell]
    # By reading: whether it is stuck, and the clear sky over it by the rough clock.
    is_stuck: Mask
    clear: Floats
    # By solar day, in the station's own unit: its dark reading, and about what it reads for 1 W/m².
    offsets: pd.Series
    scales: pd.Series
    # The slots that are not stuck, less the offset, by the station's own clock.
    record: TimeSeries

    def scale_on(self, days: Seconds) -> Floats:
        return slots.on_days(self.scales, days, otherwise=1)

    def scaled(self, record: TimeSeries) -> TimeSeries:
        return record.with_values(ghi=record.ghi / self.scale_on(days_of(record, self.sky.site)))

    def on_true_time(self, spells: list[timing.Spell]) -> TimeSeries:
        late = timing.late_on(spells, days_of(self.record, self.sky.site))
        return TimeSeries.of(self.record.start - late, self.record.end - late, self.record.ghi)


def days_of(record: TimeSeries, site: Site) -> Seconds:
    return site.solar_day(slots.middle(record))


def fine_enough(record: TimeSeries) -> TimeSeries:
    record = record[record.duration <= _LONGEST_STEP_S]
    return finest(record) if len(record) else record


def prepare(readings: TimeSeries, site: Site) -> Prepared:
    sky = Sky(site, slots.middle(readings))
    # First, since with a wrong zone the night would pass for a dead sensor.
    rough = timing.rough_spells(slots.to_slots(readings), sky)
    late = timing.late_on(rough, days_of(readings, site))
    is_stuck = stuck.is_stuck(readings, site, late)
    clear = sky.clear(readings.start - late, readings.end - late)

    record = slots.to_slots(readings[~is_stuck])
    if is_stuck.any() and len(record):
        rough = timing.rough_spells(record, sky)
    days = days_of(record, site)
    late = timing.late_on(rough, days)
    offsets = night.offsets(record, site, late)
    record = record.with_values(ghi=record.ghi - slots.on_days(offsets, days, otherwise=0))
    bright = sky.clear(record.start - late, record.end - late)
    scales = slots.envelope(days, record.ghi / np.where(bright > _BRIGHT_W, bright, np.nan))
    return Prepared(sky, rough, is_stuck, clear, offsets, scales[scales > 0], record)


def as_neighbour(site: Site, readings: TimeSeries) -> TimeSeries:
    """A station's clear-sky index on true time, for others to be compared with."""
    readings = fine_enough(readings)
    if not len(readings):
        return readings
    ready = prepare(readings, site)
    if not len(ready.record):
        return ready.record
    clear_sky = witnesses.clear_sky(ready.sky)
    spells = timing.spells(ready.scaled(ready.record), ready.rough, clear_sky, _NEIGHBOUR_CLOCK_S)
    spells = [s if abs(s.late_s) > _NEIGHBOUR_CLOCK_S else replace(s, late_s=0) for s in spells]
    return witnesses.clear_sky_index(ready.sky, ready.on_true_time(spells))
