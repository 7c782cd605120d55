"""Check a station's stated position against its day length, its noon and its weather."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from vgi_solar.clock import MINUTE, Seconds
from vgi_solar.diagnosis import clock_faults, wording
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.expectation import Expectation
from vgi_solar.diagnosis.findings import DOUBTED, Finding, confidence
from vgi_solar.network.references import CLEAR_SKY
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site

# No weather makes it this bright with the sun down, nor this much brighter for the sine of its
# elevation, nor this dark with it up, day after day.
_LIT_W, _BRIGHTEST_W = 40.0, 2000.0
_DARK_W, _SUN_UP_DEG = 2.0, 10.0
# The share of such readings that rules out a latitude: about 20 minutes a day.
_MOST_IMPOSSIBLE = 0.015
_LATITUDES = np.arange(-70.0, 71.0, 2.0)
_MOST_ROWS = 4000
# The daily weather of a sound station and its satellite pixel correlates at about 0.95.
_SAME_WEATHER = 0.35
_LEAST_DAYS, _LEAST_DEVIATION = 20, 0.12


def by_day_length(series: TimeSeries) -> Finding | None:
    """A wrong latitude, if any. `series` has a site, and GHI in about W/m² on true time."""
    site = series.position
    lat = _better_latitude(series, site)
    if lat is None:
        return None
    return _finding(wording.latitude(site.lat, lat, site.lon), CLEAR_SKY, 0.9, lat - site.lat)


def by_noon(
    clocks: list[Finding], product_offsets: Mapping[str, float], site: Site, tolerance_min: float
) -> Finding | None:
    """A wrong longitude, if the station and a satellite product have the same clock error."""
    if (
        len(clocks) != 1
        or clocks[0].confidence == DOUBTED
        or clock_faults.is_whole_hours(clocks[0].size or 0)
    ):
        return None
    for name, offset_s in product_offsets.items():
        minutes = offset_s / MINUTE
        if abs(minutes) > tolerance_min > abs(minutes - (clocks[0].size or 0)):
            message = wording.longitude(site.lon, site.lon - minutes / 4, name)
            return _finding(message, name, confidence(minutes, tolerance_min), -minutes / 4)
    return None


def by_weather(reference: str) -> Finding:
    """The finding for a station whose weather no reference shares."""
    return _finding(wording.other_weather(reference), reference, 0.7)


def _finding(
    message: str, evidence: str, certainty: float, size_deg: float | None = None
) -> Finding:
    return Finding(
        kind="position",
        size=size_deg,
        confidence=certainty,
        evidence=evidence,
        message=message,
        impact=100,
    )


def _better_latitude(series: TimeSeries, site: Site) -> float | None:
    """The latitude that the lengths of the days point to, if they rule out the stated one."""
    # A prime stride, so that the sample has every time of day.
    series = series[np.arange(0, len(series), 7 if len(series) > _MOST_ROWS else 1)]
    times = series.middle
    # The sun moves by up to a degree in 4 minutes, over half of each interval.
    margin_deg = series.duration / 480

    def impossible(lat: float) -> float:
        elevation = replace(site, lat=lat).sun_at(times)[1]
        sine = np.sin(np.radians((elevation + margin_deg + 1).clip(0, 90)))
        is_lit = series.ghi > _LIT_W + _BRIGHTEST_W * sine
        is_dark = (series.ghi < _DARK_W) & (elevation - margin_deg > _SUN_UP_DEG)
        return float(np.mean(is_lit | is_dark))

    stated = impossible(site.lat)
    if stated < _MOST_IMPOSSIBLE:
        return None
    shares = np.array([impossible(lat) for lat in _LATITUDES])
    if shares.min() > stated / 5:
        return None
    # A wrong sign, or latitude and longitude exchanged.
    for slip in (-site.lat, site.lon):
        if abs(slip) <= 90 and impossible(slip) <= shares.min() + stated / 20:
            return slip
    return float(np.median(_LATITUDES[shares <= shares.min() + stated / 20]))


def has_other_weather(light: Daylight, expectation: Expectation) -> bool:
    """Whether the daily clear-sky indices of the station and the reference are uncorrelated."""
    expected = expectation.ghi(light.series.start, light.series.end)
    rows = np.isfinite(expected) & light.is_high
    day: Seconds = np.unique(light.day[rows], return_inverse=True)[1]
    clear = np.bincount(day, light.clear[rows])
    if clear.size < _LEAST_DAYS:
        return False
    own, other = (
        np.minimum(np.bincount(day, ghi[rows]) / clear, 1.3)
        for ghi in (light.series.ghi / light.scale, expected)
    )
    if min(own.std(), other.std()) < _LEAST_DEVIATION:
        return False
    return bool(np.corrcoef(own, other)[0, 1] < _SAME_WEATHER)
