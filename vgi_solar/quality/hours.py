"""Hours of true solar time, each from half an hour before its label to half an hour after."""

import numpy as np
from numpy.typing import NDArray

from vgi_solar.clock import DAY, HOUR, MINUTE, Floats, Mask, Seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.resample import LONGEST_JOIN_S, energy_over, finest, group_means
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.conditions import relative_airmass
from vgi_solar.sky.geometry import ratio
from vgi_solar.sky.site import Site
from vgi_solar.sky.sun import solar_time_to_utc

# The Luján study requires this share of an hour's samples.
MIN_COVERAGE = 0.9
# The studies leave out a lower sun, where refraction and the sensors' cosine error dominate.
LEAST_ELEVATION_DEG = 10.0
TILTED = ["gti_30", "gti_37"]


def hourly_means(series: TimeSeries) -> tuple[TimeSeries, Seconds]:
    """The `daylight_means` of the 24 solar hours of each day with readings, and their labels.

    A label is the hour's middle, in seconds of true solar time since 1970.
    """
    labels, start, end = _solar_hours(series.middle, series.position)
    own = np.isin(labels // DAY, _days_with_readings(series))
    return daylight_means(series, start[own], end[own]), labels[own]


def daylight_means(series: TimeSeries, start: Seconds, end: Seconds) -> TimeSeries:
    """The means [W/m²] over other intervals of each quantity that was measured.

    As in the studies, an interval needs 90 % of its daylight, the night counts as zero where it has
    no readings, and consecutive instants are joined by straight lines at any step.
    """
    sunrise, sunset = _daylight(start, end, series.position)
    join = max(LONGEST_JOIN_S, 1.1 * series.step)
    means = {}
    for name in series.values:
        if len(known := finest(series.known(name))):
            day_j, day_s = energy_over(known, sunrise, sunset, name, join)
            total_j = energy_over(known, start, end, name, join)[0]
            missing_j = day_j / np.maximum(day_s, 1) * (sunset - sunrise - day_s)
            is_covered = day_s >= MIN_COVERAGE * (sunset - sunrise)
            means[name] = np.where(is_covered, (total_j + missing_j) / (end - start), np.nan)
    return TimeSeries(start, end, means, site=series.site)


def has_reading(series: TimeSeries) -> Mask:
    """Which rows have any of the three components."""
    return np.any([np.isfinite(series.values[name]) for name in COMPONENTS], axis=0)


def hour_of(series: TimeSeries) -> NDArray[np.intp]:
    """Each row's hour, numbered from 0. At a step over half an hour, each row is its own hour.

    Rows are never split, so that an hour's readings and its sun cover exactly the same time.
    """
    if series.step > HOUR // 2:
        return np.arange(len(series))
    starts = _solar_hours(series.true_middle, series.position)[1]
    return np.unique(np.searchsorted(starts, series.true_middle, "right"), return_inverse=True)[1]


def hourly_ratios(
    series: TimeSeries, hour: NDArray[np.intp]
) -> tuple[TimeSeries, NDArray[np.intp]]:
    """The hours that have a GHI and the sun above 10°, on true time, and their numbers in `hour`.

    Returns
    -------
    The values are each component's mean [W/m²] and ``_cover``, the share of its samples present;
    ``beam``, the mean of DNI·cos z; ``elevation`` [°] and ``airmass`` at the middle; and the ratios
    ``kt``, ``kn``, ``kd``, ``kb`` and ``kdd``. A component is NaN where its cover is under 90 %.
    """
    has_ghi, step, sky = np.isfinite(series.ghi), series.step, series.sky

    def mean(values: Floats) -> Floats:
        return group_means(np.where(has_ghi, values, np.nan), hour)

    # An hour holds a whole number of rows, which at a step like 45 minutes is less than an hour.
    share = np.where(series.duration > 0, series.duration, step) / (step * max(HOUR // step, 1))
    means, covers = {}, {}
    for name in COMPONENTS:
        values = series.values[name]
        cover = np.bincount(hour, share * (has_ghi & np.isfinite(values))).round(2).clip(max=1)
        means[name] = np.where(cover >= MIN_COVERAGE, mean(values), np.nan)
        covers[f"{name}_cover"] = cover
    ghi, dni, dhi = means.values()
    beam = np.where(np.isnan(dni), np.nan, mean(series.values["dni"] * sky["cos_zenith"]))

    true = series.on_true_time()
    start, end = np.full(ghi.size, true.start.max()), np.full(ghi.size, true.end.min())
    np.minimum.at(start, hour, true.start)
    np.maximum.at(end, hour, true.end)
    elevation = series.position.sun_at((start + end) // 2)[1]
    kb = ratio(beam, ghi)
    derived = {
        "elevation": elevation,
        "airmass": relative_airmass(90 - elevation),
        "kt": ratio(ghi, mean(sky["ghi_extra"])),
        "kn": dni / mean(sky["dni_extra"]),
        "kd": ratio(dhi, ghi),
        "kb": kb,
        "kdd": 1 - kb,
    }
    hours = TimeSeries(start, end, means | {"beam": beam} | covers | derived, site=series.site)
    numbers = np.flatnonzero((elevation > LEAST_ELEVATION_DEG) & np.isfinite(ghi))
    return hours[numbers], numbers


def _days_with_readings(series: TimeSeries) -> Seconds:
    """The solar days that have a daylight reading, or half a day of readings in the dark."""
    site, middle = series.position, series.middle[has_reading(series)]
    days, counts = np.unique(site.solar_day(middle), return_counts=True)
    lit = site.solar_day(middle[site.sun_at(middle)[1] > 0])
    read = days[np.isin(days, lit) | (counts * series.step >= DAY // 2)]
    return read if read.size else days


def _solar_hours(times: Seconds, site: Site) -> tuple[Seconds, Seconds, Seconds]:
    """The label, start and end of every hour of the times' days, and of the days beside them."""
    days = np.unique(np.unique(site.solar_day(times))[:, None] + [-1, 0, 1])
    labels = (days[:, None] * DAY + np.arange(0, DAY, HOUR)).ravel().astype(np.int64)
    bounds = np.union1d(labels - HOUR // 2, labels + HOUR // 2)
    utc = solar_time_to_utc(bounds, site.lon)
    first = np.searchsorted(bounds, labels - HOUR // 2)
    return labels, utc[first], utc[first + 1]


def _daylight(start: Seconds, end: Seconds, site: Site) -> tuple[Seconds, Seconds]:
    """The part of each interval with the sun up, to the minute; of no length at night."""
    count = max(round(float(np.median(end - start)) / MINUTE), 1)
    length = (end - start) / count
    times = start[:, None] + length[:, None] * (np.arange(count) + 0.5)
    is_up = site.sun_at(times.ravel())[1].reshape(times.shape) > 0
    sunrise = start + np.rint(is_up.argmax(axis=1) * length).astype(np.int64)
    sunset = end - np.rint(is_up[:, ::-1].argmax(axis=1) * length).astype(np.int64)
    return sunrise, np.where(is_up.any(axis=1), sunset, sunrise)
