"""Turn a fit's tilts and shadows into findings."""

import numpy as np

from vgi_solar.diagnosis import wording
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.findings import Finding, confidence
from vgi_solar.diagnosis.gain_tilt_shade import Fit
from vgi_solar.diagnosis.parameters import Parameters
from vgi_solar.diagnosis.shade import CHANCE_DAYS, Shadow
from vgi_solar.diagnosis.tilt import Tilt
from vgi_solar.sky.grid import EVER
from vgi_solar.sky.site import Site

# What an error of a degree in the fitted tilt does to a value, with the sun 40° up.
_TILT_ERROR = 0.02


def findings(light: Daylight, fit: Fit, tilt_tolerance_deg: float) -> list[Finding]:
    """A finding for each of the fit's tilts and shadows."""
    return [
        *(_tilt(tilt, light, fit, tilt_tolerance_deg) for tilt in fit.tilts),
        *(_shade(shadow, light, fit) for shadow in fit.shadows),
    ]


def _tilt(tilt: Tilt, light: Daylight, fit: Fit, tolerance_deg: float) -> Finding:
    start, end, when = _period(tilt, light, fit.expectation.sky.site)
    error = np.abs(fit.tilt_factor - 1) * tilt.holds_on(light.day)
    return Finding(
        kind="tilt",
        start=start,
        end=end,
        size=tilt.angle_deg,
        azimuth=tilt.azimuth_deg,
        confidence=confidence(tilt.angle_deg, max(tolerance_deg, 3 * tilt.error_deg)),
        evidence=fit.expectation.name,
        message=wording.tilt(tilt.angle_deg, tilt.azimuth_deg, fit.expectation.name, when),
        impact=100 * np.average(error, weights=light.clear),
        parameters=Parameters(error=_TILT_ERROR).to_json(),
    )


def _shade(shadow: Shadow, light: Daylight, fit: Fit) -> Finding:
    start, end, when = _period(shadow, light, fit.expectation.sky.site)
    first, last = shadow.azimuths
    centre = (first + ((last - first) % 360 or 360) / 2) % 360
    during = (light.day >= shadow.first_day) & (light.day <= shadow.last_day)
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
            shadow.azimuths, shadow.elevations, centre, shadow.loss_percent, shadow.n_days, when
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
