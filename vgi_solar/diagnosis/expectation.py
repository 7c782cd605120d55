"""The GHI that a reference implies at a station, and when it shows sunshine."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vgi_solar.checks.clock_search import LONGEST_CLOUD_STEP_S
from vgi_solar.clock import MINUTE, Floats, Mask, Seconds
from vgi_solar.network.references import CLEAR_SKY, SATELLITE, Reference
from vgi_solar.series import daily
from vgi_solar.sky.grid import Averager, Sky

# Under a lower sun, a cheap sensor's cosine error and a satellite's error each exceed 10 %.
HIGH_SUN_DEG = 15.0
_NIGHT_DEG = -6.0
# The sunny index is estimated in bands of elevation, and is never taken as lower than this.
_BAND_DEG, _DIMMEST_SUNNY = 5, 0.7
# A cloud this near in time may have been over the station instead.
_MARGIN_S = 10 * MINUTE


@dataclass(frozen=True, eq=False)
class Expectation:
    """A reference, evaluated at the sample times of a station's sky."""

    reference: Reference
    sky: Sky

    @property
    def name(self) -> str:
        return self.reference.name

    @property
    def is_satellite(self) -> bool:
        return self.reference.kind == SATELLITE

    @property
    def has_clouds(self) -> bool:
        return self.reference.kind != CLEAR_SKY

    @property
    def can_time_clouds(self) -> bool:
        """Only a satellite can: a cloud reaches neighbours earlier or later, with the wind."""
        return self.is_satellite and self.reference.index.step <= LONGEST_CLOUD_STEP_S

    @cached_property
    def index(self) -> Floats:
        """The clear-sky index at each sample; NaN where the reference has none."""
        return self.reference.index_at(self.sky.times)

    @cached_property
    def ghi(self) -> Averager:
        """The mean expected GHI [W/m²] between starts and ends."""
        is_night = self.sky.elevation < _NIGHT_DEG
        return self.sky.averager(np.where(is_night, 0, self.index * self.sky.ghi))

    @cached_property
    def sunny_index(self) -> Floats:
        """The index on the sunny days around each sample; near 1 for a sound reference."""
        days = self.sky.site.solar_day(self.sky.times.astype(np.int64))
        is_high = self.sky.elevation > HIGH_SUN_DEG
        return daily.on_days(daily.envelope(days[is_high], self.index[is_high]), days, np.nan)

    def is_brighter(self, share: float, start: Seconds, end: Seconds) -> Mask:
        """Whether it exceeds this share of full sunshine throughout and around each interval."""
        dim_share = self.sky.averager(1.0 - (self._share_of_sunshine > share))
        return dim_share(start - _MARGIN_S, end + _MARGIN_S) < 1e-6

    @cached_property
    def _share_of_sunshine(self) -> Floats:
        # Haze, or the neighbours' cosine errors, lower a sunny index at a low sun.
        band = (self.sky.elevation.clip(0) // _BAND_DEG).astype(np.int64)
        relative = self.index / self.sunny_index
        by_band = daily.quantile_by(band, np.where(self.sky.elevation > 0, relative, np.nan), 0.9)
        return relative / daily.on_days(by_band, band, otherwise=1).clip(_DIMMEST_SUNNY, 1)
