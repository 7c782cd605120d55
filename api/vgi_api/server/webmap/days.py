"""A station's series as a table of days by times of day, for the panel's charts."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, HOUR, MINUTE, Floats, Seconds
from vgi_solar.series.resample import finest, mean_over
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.sampling import SAMPLE_STEP_S
from vgi_solar.sky.site import Site

_STEPS_S = [minutes * MINUTE for minutes in (5, 10, 15, 20, 30, 60)]
# A year at 5 minutes, or three at 15: about 2 MB of JSON.
_MOST_CELLS = 110_000
_MIN_COVERAGE = 0.5

SKY_BIN_DEG = 2
# Clouds darken a sun position on some days and a shadow on all, so take a high quantile.
_BRIGHT_QUANTILE = 0.85
# Under these, the ratio to a clear sky is mostly noise.
_LEAST_ELEVATION_DEG, _LEAST_CLEAR_W = 2.0, 20.0


@dataclass(frozen=True)
class Days:
    """A row for each day with data. Rows start at `midnights`, which are near local midnight."""

    midnights: Seconds
    step_s: int

    @classmethod
    def holding(cls, series: TimeSeries, site: Site) -> Self:
        """The finest table within the size limit, with cells aligned to the series' intervals."""
        series = as_means(series)
        n_days = np.unique(site.solar_day(series.middle)).size
        finest_s = max(0.9 * series.step, n_days * DAY / _MOST_CELLS)
        step_s = next((step for step in _STEPS_S if step >= finest_s), HOUR)
        is_native = series.step > 0.9 * step_s
        phase_s = int(np.bincount(series.start % step_s).argmax()) if is_native else 0
        origin = phase_s - round(site.lon / 15) * HOUR
        return cls(np.unique((series.middle - origin) // DAY) * DAY + origin, step_s)

    def with_days_of(self, series: TimeSeries) -> Self:
        """With rows for another series' days too, unless that goes far beyond the size limit."""
        origin = self.midnights[0] % DAY
        midnights = np.union1d(self.midnights, series.middle - (series.middle - origin) % DAY)
        fits = midnights.size * DAY / self.step_s <= 2 * _MOST_CELLS
        return replace(self, midnights=midnights) if fits else self

    @property
    def starts(self) -> Seconds:
        """The Unix time at which each cell starts, row after row."""
        return self._times(0, self.step_s)

    def means(self, series: TimeSeries) -> Floats:
        """The mean GHI [W/m²] of each cell; NaN where the series covers under half of it."""
        starts = self.starts
        return mean_over(as_means(series), starts, starts + self.step_s, "ghi", _MIN_COVERAGE)

    def cells_at(self, seconds: Seconds) -> Seconds:
        """The cells that hold any of the times."""
        starts = self.starts
        cells = np.searchsorted(starts, seconds, "right") - 1
        return np.unique(cells[(cells >= 0) & (seconds < starts[cells] + self.step_s)])

    def sun(self, site: Site) -> tuple[Floats, Floats]:
        """Azimuth and elevation, with a row a day and a column a tick."""
        azimuth, elevation = site.sun_at(self._times(SAMPLE_STEP_S // 2, SAMPLE_STEP_S))
        return azimuth.reshape(-1, DAY // SAMPLE_STEP_S), elevation.reshape(
            -1, DAY // SAMPLE_STEP_S
        )

    def _times(self, first_s: int, step_s: int) -> Seconds:
        return (self.midnights[:, None] + np.arange(first_s, DAY, step_s)).ravel()


def as_means(series: TimeSeries) -> TimeSeries:
    """The series with each instant widened to an interval of the usual step, for display."""
    is_instant = series.duration == 0
    if is_instant.any():
        half = is_instant * max(min(series[is_instant].step, HOUR) // 2, 1)
        series = TimeSeries.of(series.start - half, series.end + half, series.ghi)
    return finest(series) if len(series) else series


def rise_and_set(elevation: Floats) -> tuple[Floats, Floats]:
    """Sunrise and sunset in hours from each row's start; NaN on a day that has none."""
    before, after = elevation[:, :-1], elevation[:, 1:]

    def crossing(happens: np.ndarray) -> Floats:
        hours = np.full(len(elevation), np.nan)
        day, tick = np.nonzero(happens)
        fraction = before[day, tick] / (before[day, tick] - after[day, tick])
        hours[day] = (tick + 0.5 + fraction) * SAMPLE_STEP_S / HOUR
        return hours

    return crossing((before <= 0) & (after > 0)), crossing((before > 0) & (after <= 0))


def sky_brightness(
    ground: Floats, clear: Floats, azimuth: Floats, elevation: Floats
) -> pd.DataFrame:
    """The clear-sky index on brighter days, by the sun's elevation (rows) and azimuth (columns)."""
    index = ground / np.where(clear > _LEAST_CLEAR_W, clear, np.nan)
    ticks = pd.DataFrame(
        {
            "index": index.repeat(azimuth.size // index.size),
            "azimuth": _bin_centres(azimuth),
            "elevation": _bin_centres(elevation),
        }
    )
    ticks = ticks[ticks["elevation"] > _LEAST_ELEVATION_DEG].dropna()
    if ticks.empty:
        return pd.DataFrame()
    bins = ticks.groupby(["elevation", "azimuth"])["index"].quantile(_BRIGHT_QUANTILE).unstack()
    rows, columns = (np.arange(axis.min(), axis.max() + 1, SKY_BIN_DEG) for axis in bins.axes)
    # A high sun can skip an azimuth bin between two samples, so fill single gaps.
    bins = bins.reindex(index=rows, columns=columns)
    return bins.fillna((bins.shift(1, axis=1) + bins.shift(-1, axis=1)) / 2)


def _bin_centres(degrees: Floats) -> Seconds:
    return (degrees.ravel() // SKY_BIN_DEG).astype(np.int64) * SKY_BIN_DEG + SKY_BIN_DEG // 2
