"""Recognise readings that are not GHI at all, as when the wrong column of a file was read."""

import numpy as np

from vgi_solar.diagnosis import wording
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.findings import Finding
from vgi_solar.network.references import CLEAR_SKY
from vgi_solar.series.timeseries import TimeSeries

_DARK_DEG, _DAY_DEG = -10.0, 10.0
_LEAST_VALUES, _LEAST_NIGHT_SHARE = 24, 0.2
# Irradiance is constant in the dark. Temperature, humidity and wind vary at night by
# more than this share of their rise by day.
_MOST_NIGHT_SPREAD = 0.15
# Irradiance rises in half of its changes. An hourly running total does in all but one a day.
_RISING_SHARE = 0.85
# With the sun 8° to 18° up, DNI is some 3 times a clear sky's GHI; above 30°, under 1.7 times.
_LOW_SUN_DEG, _HIGH_SUN_DEG = (8.0, 18.0), 30.0
_LEAST_DNI_INDEX, _LEAST_DNI_RISE = 1.6, 1.4


def not_light(series: TimeSeries) -> Finding | None:
    """If the values vary at night nearly as by day. `series` has a site, and is on true time."""
    elevation = series.position.sun_at(series.middle)[1]
    night, day = series.ghi[elevation < _DARK_DEG], series.ghi[elevation > _DAY_DEG]
    if min(night.size, day.size) < _LEAST_VALUES:
        return None
    # A network that leaves its nights blank keeps only their stray values, which vary widely.
    if night.size < _LEAST_NIGHT_SHARE * day.size:
        return None
    low, middle, high = np.quantile(night, [0.1, 0.5, 0.9])
    if high - low <= _MOST_NIGHT_SPREAD * abs(np.quantile(day, 0.95) - middle):
        return None
    return _finding(wording.NOT_LIGHT)


def running_total(series: TimeSeries) -> Finding | None:
    """If the values hardly ever fall, as a sum since midnight does, even in the afternoon."""
    _, elevation = series.position.sun_at(series.middle)
    if np.mean(np.diff(elevation) > 0) > 0.7:
        return None
    changes = np.diff(series.ghi)
    changes = changes[changes != 0]
    if changes.size < 2 * _LEAST_VALUES or np.mean(changes > 0) < _RISING_SHARE:
        return None
    return _finding(wording.RUNNING_TOTAL)


def direct_normal(light: Daylight) -> Finding | None:
    """If both the morning and the evening sun read as on a plane that faces it."""
    index, elevation = light.series.ghi / light.clear, light.elevation
    is_low = (elevation > _LOW_SUN_DEG[0]) & (elevation < _LOW_SUN_DEG[1])
    # Far from east and west, a sensor tilted towards the equator gains at a low sun too.
    is_low &= np.abs(light.beam[0]) > 1.5 * np.abs(light.beam[1])
    is_east = light.beam[0] > 0
    parts = [
        index[rows] for rows in (is_low & is_east, is_low & ~is_east, elevation > _HIGH_SUN_DEG)
    ]
    if min(part.size for part in parts) < _LEAST_VALUES / 2:
        return None
    morning, evening, noon = (np.quantile(part, 0.95) for part in parts)
    if min(morning, evening) < max(_LEAST_DNI_INDEX, _LEAST_DNI_RISE * noon):
        return None
    return _finding(wording.DIRECT_NORMAL)


def _finding(message: str) -> Finding:
    """A unit with no factor, since none would turn these values into GHI."""
    return Finding(
        kind="unit", size=None, confidence=0.9, evidence=CLEAR_SKY, message=message, impact=100
    )
