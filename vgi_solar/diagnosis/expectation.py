"""What a station is compared with: satellite products, its neighbours, or the clear sky alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vgi_solar.clock import MINUTE, Floats, Mask, Seconds
from vgi_solar.network.references import CLEAR_SKY, SATELLITE, Reference
from vgi_solar.series import daily
from vgi_solar.sky.grid import Averager, Sky

HIGH_SUN_DEG = 15.0
_BAND_DEG, _DIMMEST_SUNNY = 5, 0.7


@dataclass(frozen=True, eq=False)
class Witness:
    """`index` is its clear-sky index at each tick of the sky, NaN where it saw nothing."""

    reference: Reference
    sky: Sky

    @property
    def name(self) -> str:
        return self.reference.name

    @cached_property
    def index(self) -> Floats:
        return self.reference.index_at(self.sky.times)

    @property
    def is_satellite(self) -> bool:
        return self.reference.kind == SATELLITE

    @property
    def sees_clouds(self) -> bool:
        return self.reference.kind != CLEAR_SKY

    @cached_property
    def ghi(self) -> Averager:
        return self.sky.averager(np.where(self.sky.elevation < -6, 0, self.index * self.sky.ghi))

    @cached_property
    def level(self) -> Floats:
        """Its index in sunshine around each tick; near 1 if it is sound."""
        days = self.sky.site.solar_day(self.sky.times.astype(np.int64))
        is_high = self.sky.elevation > HIGH_SUN_DEG
        return daily.on_days(daily.envelope(days[is_high], self.index[is_high]), days, np.nan)

    @cached_property
    def _brightness(self) -> Floats:
        # Haze, or the neighbours' own cosine errors, lower a sunny index as the sun sinks.
        band = (self.sky.elevation.clip(0) // _BAND_DEG).astype(np.int64)
        relative = self.index / self.level
        bands = daily.quantile_by(band, np.where(self.sky.elevation > 0, relative, np.nan), 0.9)
        return relative / daily.on_days(bands, band, otherwise=1).clip(_DIMMEST_SUNNY, 1)

    def is_brighter(self, least: float, start: Seconds, end: Seconds) -> Mask:
        """Whether it saw this share of full sunshine throughout each interval, and around it."""
        dimness = self.sky.averager(1.0 - (self._brightness > least))
        return dimness(start - 10 * MINUTE, end + 10 * MINUTE) < 1e-6
