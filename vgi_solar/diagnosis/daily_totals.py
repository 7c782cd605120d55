"""Diagnose a station that gives only daily totals: gain, drift, unit and dead periods.

A total says nothing of the clock, a tilt or a shadow, and shade shows as a gain.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import ndimage

from vgi_solar.checks.stuck import is_stuck
from vgi_solar.clock import DAY, Mask
from vgi_solar.diagnosis import comparison, gain, regional, trends, wording
from vgi_solar.diagnosis.comparison import Comparison
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.examination import Examination
from vgi_solar.diagnosis.expectation import Expectation
from vgi_solar.diagnosis.findings import Finding, Tolerances
from vgi_solar.diagnosis.gain_tilt_shade import LEAST_SUNNY_DAYS, Fit
from vgi_solar.network import build
from vgi_solar.network.indices import Intervals, clear_sky_indices
from vgi_solar.network.references import CLEAR, CLEAR_SKY, INDEX, SATELLITE, Reference
from vgi_solar.series import daily
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky

# A day is sunny at a reference from this share of the month's brightest, and this index.
_SUNNY_SHARE, _SUNNY_INDEX = 0.75, 0.45
# Fog or a cloud of its own only ever lowers a station's total. So a day counts if its ratio is
# near the highest of the sunny days around it; nearer, where nothing tells of the clouds.
_NEAR_HIGHEST, _NEAR_HIGHEST_BY_CLEAR_SKY = 0.85, 0.9
_HIGHEST_OF_DAYS, _HIGHEST_OF_DAYS_BY_CLEAR_SKY = 9, 21
# Even a sunny day's total holds some cloud, which a coast or a hill has more or less of.
_CLOUD_TOLERANCE = 0.07


def examine_days(
    readings: TimeSeries,
    products: Mapping[str, TimeSeries],
    neighbours: Reference | None,
    tolerances: Tolerances,
) -> Examination:
    """Find the faults in daily means of GHI. The arguments are as for `examine`."""
    site, nothing = readings.position, TimeSeries.empty()
    days = Intervals(DAY, build.day_offset(readings) or 0)
    is_bad = is_stuck(readings, readings.sky["ghi_clear"])
    found = _stuck(readings, is_bad)
    indices = clear_sky_indices(site, readings[~is_bad], nothing, days)
    if len(indices) < LEAST_SUNNY_DAYS:
        return Examination(found, obstacle="It has too few usable daily totals.")

    light = _as_daylight(indices)
    sky = Sky(site, light.series.middle)
    references = [
        _daily_product(name, clear_sky_indices(site, nothing, estimates, days))
        for name, estimates in products.items()
    ]
    references += [*filter(None, [neighbours]), CLEAR]
    fits = list(filter(None, (_fit(light, Expectation(one, sky)) for one in references)))
    if not fits:
        found += gain.impossible_unit(light)
        return Examination(found, obstacle=f"It has fewer than {LEAST_SUNNY_DAYS} sunny days.")

    has_satellite = fits[0].expectation.is_satellite
    compared = []
    for fit in fits:
        allowed = tolerances.against(fit.expectation.reference, has_satellite)
        wider = float(np.hypot(allowed.gain, _CLOUD_TOLERANCE))
        allowed = replace(allowed, gain=wider, drift=allowed.drift * wider / allowed.gain)
        compared.append(Comparison.of(light, fit, allowed))
    chosen = comparison.choose_reference(light, compared)
    found += chosen.faults + regional.doubted_crowd(compared)
    names = [chosen.name, *(other.name for other in compared if other is not chosen)]
    obstacle = regional.obstacle(chosen)
    return Examination(found, names, obstacle, gain.measured(chosen.fit), chosen.smallest_gain)


def _stuck(totals: TimeSeries, is_bad: Mask) -> list[Finding]:
    """A finding for each run of days that are dead, or that repeat one value."""
    clear, found = totals.sky["ghi_clear"], []
    for (rows,) in ndimage.find_objects(ndimage.label(is_bad)[0]):
        run = totals[rows]
        start, end, value = int(run.start[0]), int(run.end[-1]), round(float(run.ghi[0]), 1)
        n_days = max(round(run.duration.sum() / DAY), 1)
        found.append(
            Finding(
                kind="stuck",
                start=start,
                end=end,
                size=n_days,
                confidence=0.95,
                evidence=CLEAR_SKY,
                message=wording.stuck_days(value, n_days, start, end),
                impact=100 * clear[rows].sum() / clear.sum(),
            )
        )
    return found


def _as_daylight(indices: TimeSeries) -> Daylight:
    """Each day as one value, with the sun overhead so that no direction plays a part."""
    clear, ones = indices.values["clear"].astype(float), np.ones(len(indices))
    totals = indices.with_columns({"ghi": indices.values["measured"] * clear})
    return Daylight(
        series=totals,
        step_s=DAY,
        day=totals.position.solar_day(totals.middle),
        scale=ones,
        azimuth=180 * ones,
        elevation=90 * ones,
        clear=clear,
        beam=np.outer([0, 0, 1], ones),
        is_steady=ones > 0,
    )


def _daily_product(name: str, indices: TimeSeries) -> Reference:
    index = {INDEX: indices.values["satellite"].astype(float)}
    return Reference(name, SATELLITE, TimeSeries(indices.start, indices.end, index))


def _fit(light: Daylight, expectation: Expectation) -> Fit | None:
    """The gain on the days that are sunny at both; None if they are too few."""
    index = expectation.reference.index_at(light.series.middle.astype(float))
    highest = daily.on_days(daily.envelope(light.day, index), light.day, np.nan)
    is_sunny = (index > _SUNNY_SHARE * highest) & (index > _SUNNY_INDEX) & (light.series.ghi > 0)
    expected = index * light.clear
    day, ratio = light.day[is_sunny], light.series.ghi[is_sunny] / expected[is_sunny]
    if day.size < LEAST_SUNNY_DAYS:
        return None
    if expectation.has_clouds:
        # The median first, so that one day with a cloud at the reference sets no level.
        around = ndimage.median_filter(ratio, 3, mode="mirror")
        is_used = ratio > _NEAR_HIGHEST * ndimage.grey_closing(around, _HIGHEST_OF_DAYS)
    else:
        around = ndimage.grey_closing(ratio, _HIGHEST_OF_DAYS_BY_CLEAR_SKY)
        is_used = ratio > _NEAR_HIGHEST_BY_CLEAR_SKY * around
    if is_used.sum() < LEAST_SUNNY_DAYS:
        return None
    by_day, ones = pd.Series(np.log(ratio[is_used]), day[is_used]), np.ones(index.size)
    log_gain = trends.pieces(day[is_used], by_day.to_numpy())
    return Fit(expectation, by_day, log_gain, [], 0.0, [], None, expected, ones, ones)
