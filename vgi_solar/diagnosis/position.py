"""Whether a station's light, and its satellite's, belong to the place that it is said to be at."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from vgi_solar.clock import MINUTE, Floats, Seconds
from vgi_solar.diagnosis import clock_faults, wording
from vgi_solar.diagnosis.expectation import Witness
from vgi_solar.diagnosis.findings import Finding, confidence
from vgi_solar.diagnosis.optics import Daylight
from vgi_solar.network.references import CLEAR_SKY
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site

# No weather makes it this bright with the sun down, or this dark with it up, day after day.
_LIT_W, _SUN_DOWN_DEG = 40.0, -3.0
_DARK_W, _SUN_UP_DEG = 2.0, 10.0
# About 25 minutes of each day.
_MOST_IMPOSSIBLE = 0.018
_LATITUDES = np.arange(-70.0, 71.0, 2.0)
_MOST_SLOTS = 4000
# The daily weather of a sound station and its satellite pixel correlates at about 0.95.
_SAME_WEATHER = 0.35
_LEAST_DAYS, _LEAST_VARIETY = 20, 0.12


def by_day_length(record: TimeSeries, site: Site) -> Finding | None:
    """`record` is on true time and in about W/m²."""
    lat = _better_latitude(record, site)
    if lat is None:
        return None
    return misplaced(wording.latitude(site.lat, lat), CLEAR_SKY, 0.9, lat - site.lat)


def by_noon(
    clocks: list[Finding], products_late_s: Mapping[str, float], site: Site, tolerance_min: float
) -> Finding | None:
    """A station and its satellite that are late alike stand further west than is said."""
    if len(clocks) != 1 or clock_faults.is_whole_hours(clocks[0].size or 0):
        return None
    for name, late_s in products_late_s.items():
        minutes = late_s / MINUTE
        if abs(minutes) > tolerance_min > abs(minutes - (clocks[0].size or 0)):
            message = wording.longitude(site.lon, site.lon - minutes / 4, name)
            return misplaced(message, name, confidence(minutes, tolerance_min), -minutes / 4)
    return None


def by_weather(stranger: Witness) -> Finding:
    return misplaced(wording.other_weather(stranger.name), stranger.name, 0.7)


def misplaced(message: str, evidence: str, sure: float, size_deg: float | None = None) -> Finding:
    return Finding(
        kind="position",
        size=size_deg,
        confidence=sure,
        evidence=evidence,
        message=message,
        impact=100,
    )


def _better_latitude(record: TimeSeries, site: Site) -> float | None:
    """The latitude that the lengths of the days point to, if they rule out the stated one."""
    # A prime stride, so that the sample goes round the clock.
    record = record[np.arange(0, len(record), 7 if len(record) > _MOST_SLOTS else 1)]
    times = record.middle
    blur = record.duration / 480

    def impossible(lat: float) -> float:
        elevation = replace(site, lat=lat).sun_at(times)[1]
        is_lit = (record.ghi > _LIT_W) & (elevation + blur < _SUN_DOWN_DEG)
        is_dark = (record.ghi < _DARK_W) & (elevation - blur > _SUN_UP_DEG)
        return float(np.mean(is_lit | is_dark))

    stated = impossible(site.lat)
    if stated < _MOST_IMPOSSIBLE:
        return None
    shares = np.array([impossible(lat) for lat in _LATITUDES])
    if shares.min() > stated / 5:
        return None
    if impossible(-site.lat) <= shares.min() + stated / 20:
        return -site.lat
    return float(np.median(_LATITUDES[shares <= shares.min() + stated / 20]))


def has_other_weather(light: Daylight, scale: Floats, witness: Witness) -> bool:
    """Whether the station's dull and bright days have nothing to do with the witness's."""
    seen = witness.ghi(light.record.start, light.record.end)
    rows = np.isfinite(seen) & light.is_high
    day: Seconds = np.unique(light.day[rows], return_inverse=True)[1]
    clear = np.bincount(day, light.clear[rows])
    if clear.size < _LEAST_DAYS:
        return False
    own, other = (
        np.minimum(np.bincount(day, ghi[rows]) / clear, 1.3)
        for ghi in (light.record.ghi / scale, seen)
    )
    if min(own.std(), other.std()) < _LEAST_VARIETY:
        return False
    return bool(np.corrcoef(own, other)[0, 1] < _SAME_WEATHER)
