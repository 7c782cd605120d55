"""Turn a fit's tilts and shadows into findings."""

import numpy as np

from vgi_solar.diagnosis import wording
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.findings import DOUBTED, Finding, confidence
from vgi_solar.diagnosis.gain_tilt_shade import Fit
from vgi_solar.diagnosis.parameters import Parameters
from vgi_solar.diagnosis.shade import CHANCE_DAYS, Shadow
from vgi_solar.diagnosis.tilt import Tilt
from vgi_solar.sky.grid import EVER
from vgi_solar.sky.site import Site

# What an error of a degree in the fitted tilt does to a value, with the sun 40° up.
_TILT_ERROR = 0.02
# Latitude changes the diffuse light and the air mass too, so a degree of it does more than of tilt.
_LATITUDE_BY_TILT = 0.7
# The clear-sky index of a sound sensor in its best hours, from a hazy site to a clean one.
_CLEAR_SKY_RANGE = (0.75, 1.05)


def findings(light: Daylight, fit: Fit, tilt_tolerance_deg: float) -> list[Finding]:
    """A finding for each of the fit's tilts and shadows."""
    return [
        *(_tilt(tilt, light, fit, tilt_tolerance_deg) for tilt in fit.tilts),
        *(_shade(shadow, light, fit) for shadow in fit.shadows),
    ]


def _tilt(tilt: Tilt, light: Daylight, fit: Fit, tolerance_deg: float) -> Finding:
    start, end, when = _period(tilt, light, fit.expectation.sky.site)
    # A level sensor further north reads like one that leans north, but a satellite would not agree.
    site, lat = fit.expectation.sky.site, None
    if not fit.expectation.has_clouds and not when and abs(tilt.north) > 2 * abs(tilt.east):
        lat = site.lat + _LATITUDE_BY_TILT * float(np.degrees(np.arcsin(tilt.north)))
    margin = confidence(tilt.angle_deg, max(tolerance_deg, 3 * tilt.error_deg))
    error = np.abs(fit.tilt_factor - 1) * tilt.holds_on(light.day)
    return Finding(
        kind="tilt",
        start=start,
        end=end,
        size=tilt.angle_deg,
        azimuth=tilt.azimuth_deg,
        confidence=DOUBTED if _may_be_clouds(tilt, light, fit) else margin,
        evidence=fit.expectation.name,
        message=wording.tilt(tilt.angle_deg, tilt.azimuth_deg, fit.expectation.name, when, lat),
        impact=100 * np.average(error, weights=light.clear),
        parameters=Parameters(error=_TILT_ERROR).to_json(),
    )


def _may_be_clouds(tilt: Tilt, light: Daylight, fit: Fit) -> bool:
    """Whether one half of the day is dim, with the other no brighter than the clear sky."""
    if fit.expectation.has_clouds or abs(tilt.north) > abs(tilt.east):
        return False
    index = (light.series.ghi / light.clear)[
        tilt.holds_on(light.day) & light.is_high & light.is_steady
    ]
    best = np.quantile(index, 0.98)
    return bool(_CLEAR_SKY_RANGE[0] < best < _CLEAR_SKY_RANGE[1])


def _shade(shadow: Shadow, light: Daylight, fit: Fit) -> Finding:
    start, end, when = _period(shadow, light, fit.expectation.sky.site)
    first, last = shadow.azimuths
    centre = (first + ((last - first) % 360 or 360) / 2) % 360
    during = (light.day >= shadow.first_day) & (light.day <= shadow.last_day)
    shaded = light.series[during & shadow.is_dark_at(light.azimuth, light.elevation)]
    hours = wording.local_hours(shaded.start, shaded.end, fit.expectation.sky.site)
    return Finding(
        kind="shade",
        start=start,
        end=end,
        size=shadow.loss_percent,
        azimuth=centre,
        sky_area=shadow.outline.wkt,
        confidence=round(
            min(0.5 + shadow.share_dark / 2, confidence(shadow.n_days, CHANCE_DAYS)), 2
        ),
        evidence=fit.expectation.name,
        message=wording.shade(
            shadow.azimuths,
            shadow.elevations,
            centre,
            shadow.loss_percent,
            shadow.n_days,
            when,
            hours,
        ),
        impact=shadow.loss_percent * np.average(during, weights=light.clear),
    )


def _period(fault: Tilt | Shadow, light: Daylight, site: Site) -> tuple[int, int, str]:
    """A fault's start and end as Unix times, and in words."""
    first, last = light.days_within(fault.first_day, fault.last_day)
    is_new, is_gone = fault.first_day > light.day.min(), fault.last_day < light.day.max()
    start = site.midnight(first if is_new else -EVER)
    end = site.midnight(last + 1 if is_gone else EVER)
    return start, end, wording.period(start if is_new else None, end if is_gone else None)
