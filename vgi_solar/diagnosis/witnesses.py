"""What a station is compared with: satellite products, its neighbours, or the clear sky alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vgi_solar.clock import HOUR, MINUTE, Floats, Mask, Seconds
from vgi_solar.diagnosis import slots
from vgi_solar.diagnosis.findings import CLEAR_SKY, NEIGHBOURS
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Averager, Sky

# With less light than this, the clear-sky index is a ratio of two uncertain small numbers.
_LEAST_CLEAR_W = 40.0
# How far from a value its index still holds, which carries a day's first and last into twilight.
_REACH_S = 40 * MINUTE
_BAND_DEG, _DIMMEST_SUNNY = 5, 0.7
# Two neighbours cannot outvote each other, so they count only where they agree this well.
_PAIR_AGREEMENT = 0.12


@dataclass(frozen=True, eq=False)
class Witness:
    """`index` is its clear-sky index at each tick of the sky, NaN where it saw nothing."""

    name: str
    sky: Sky
    index: Floats
    step_s: float = np.inf

    @property
    def is_satellite(self) -> bool:
        return self.name not in (CLEAR_SKY, NEIGHBOURS)

    @property
    def sees_clouds(self) -> bool:
        return self.name != CLEAR_SKY

    @cached_property
    def ghi(self) -> Averager:
        return self.sky.averager(np.where(self.sky.elevation < -6, 0, self.index * self.sky.ghi))

    @cached_property
    def level(self) -> Floats:
        """Its index in sunshine around each tick; near 1 if it is sound."""
        days = self.sky.site.solar_day(self.sky.times.astype(np.int64))
        is_high = self.sky.elevation > slots.HIGH_SUN_DEG
        return slots.on_days(slots.envelope(days[is_high], self.index[is_high]), days, np.nan)

    @cached_property
    def _brightness(self) -> Floats:
        # Haze, or the neighbours' own cosine errors, lower a sunny index as the sun sinks.
        band = (self.sky.elevation.clip(0) // _BAND_DEG).astype(np.int64)
        relative = self.index / self.level
        bands = slots.by_day(band, np.where(self.sky.elevation > 0, relative, np.nan), 0.9)
        return relative / slots.on_days(bands, band, otherwise=1).clip(_DIMMEST_SUNNY, 1)

    def is_brighter(self, least: float, start: Seconds, end: Seconds) -> Mask:
        """Whether it saw this share of full sunshine throughout each interval, and around it."""
        dimness = self.sky.averager(1.0 - (self._brightness > least))
        return dimness(start - 10 * MINUTE, end + 10 * MINUTE) < 1e-6


def clear_sky(sky: Sky) -> Witness:
    return Witness(CLEAR_SKY, sky, np.ones(sky.times.size))


def satellite(name: str, sky: Sky, estimates: TimeSeries) -> Witness:
    index = index_at(sky.times, clear_sky_index(sky, estimates))
    return Witness(name, sky, index, float(np.median(np.diff(estimates.end))))


def neighbours(sky: Sky, indices: Sequence[TimeSeries]) -> Witness:
    """The median of the neighbours' clear-sky indices, so that a faulty one does no harm."""
    ordered = np.sort([index_at(sky.times, index) for index in indices], axis=0)
    count = np.isfinite(ordered).sum(axis=0)
    ticks = np.arange(count.size)
    lower, upper = ordered[(count - 1) // 2, ticks], ordered[count // 2, ticks]
    is_agreed = (count > 2) | ((count == 2) & (upper - lower < _PAIR_AGREEMENT * upper))
    return Witness(NEIGHBOURS, sky, np.where(is_agreed, (lower + upper) / 2, np.nan))


def clear_sky_index(sky: Sky, record: TimeSeries) -> TimeSeries:
    """A record over the clear sky of its own site, by day."""
    record = slots.to_slots(record)
    clear = sky.clear(record.start, record.end)
    is_lit = clear > _LEAST_CLEAR_W
    return TimeSeries(
        record.start[is_lit], record.end[is_lit], {"ghi": record.ghi[is_lit] / clear[is_lit]}
    )


def index_at(times: Floats, index: TimeSeries) -> Floats:
    if not len(index):
        return np.full(times.size, np.nan)
    middles = slots.middle(index)
    after = np.searchsorted(middles, times)
    to_next = np.abs(middles.take(after, mode="clip") - times)
    to_last = np.abs(middles.take(after - 1, mode="clip") - times)
    is_near = np.minimum(to_next, to_last) <= _REACH_S
    # Across a night or a gap the nearer value holds; within a run of values they are joined.
    nearest = index.ghi.take(after - (to_last < to_next), mode="clip")
    is_inside = to_next + to_last <= 1.25 * HOUR
    joined = np.where(is_inside, np.interp(times, middles, index.ghi), nearest)
    return np.where(is_near, joined, np.nan)
