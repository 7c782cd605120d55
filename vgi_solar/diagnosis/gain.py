"""Turn the fitted gain into findings: a wrong factor, a wrong unit or a drift."""

from dataclasses import replace

import numpy as np

from vgi_solar.clock import DAY, Floats, Mask
from vgi_solar.diagnosis import haze, trends, wording
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.findings import DOUBTED, STANDARD_ERRORS, Finding, Tolerances, confidence
from vgi_solar.diagnosis.gain_periods import LEAST_DAYS, Period, gain_periods, recovers
from vgi_solar.diagnosis.gain_tilt_shade import Fit
from vgi_solar.diagnosis.low_sun import ELEVATIONS_DEG
from vgi_solar.diagnosis.parameters import Parameters
from vgi_solar.diagnosis.units import unit_named
from vgi_solar.network.references import CLEAR_SKY, NEIGHBOURS
from vgi_solar.sky.site import Site

# A factor outside this range is a wrong unit.
_GAIN_RANGE = (0.5, 2.0)
# No weather takes a whole record's clear-sky index outside this range.
_WEATHER_RANGE = (0.02, 2.0)
# With the clear sky alone, a shorter period may be a run of thin cloud.
_LEAST_DAYS_BY_CLEAR_SKY = 25
_LEAST_SUNNY_DAYS = 4
_LEAST_VALUES = 8
_LEAST_DRIFT_DAYS = 20
_SEASONAL_DOUBT = 1.5
# Haze lowers a sound sensor far under the clear sky, but under a high sun nothing lifts it this
# far above. Under a low one, snow and dry air do.
_ABOVE_CLEAR_SKY, _HIGH_NOON_DEG = 0.11, 45.0
# A sensor that reaches this share of the clear sky on its best days is under haze on the others.
_CLEAN_DAY_GAIN = 0.9


def findings(light: Daylight, fit: Fit, tolerances: Tolerances) -> list[Finding]:
    """The findings of gain, drift and unit in each period of the fitted gain."""
    has_clouds, site = fit.expectation.has_clouds, fit.expectation.sky.site
    least_days = LEAST_DAYS if has_clouds else _LEAST_DAYS_BY_CLEAR_SKY
    periods = gain_periods(light, fit, min(tolerances.gain, _ABOVE_CLEAR_SKY))
    # Neighbours are under the same smoke.
    misses_smoke = fit.expectation.reference.kind != NEIGHBOURS and not fit.response
    steady, found = _parameters(fit, tolerances), []
    for at, period in enumerate(periods):
        start, end = site.midnight(period.first_day), site.midnight(period.last_day + 1)
        when = wording.period(start if at else None, end if at < len(periods) - 1 else None)
        factor, varying = float(np.exp(period.level)), _with_gains(steady, period, site)
        finding = _as_gain(factor, tolerances.gain, period, light, fit, when)
        # Against the clear sky, small changes within a period are the seasons' haze.
        follows = has_clouds and len(period.pieces) > 1
        finding = replace(finding, parameters=(varying if follows else steady).to_json())
        if fit.response:
            finding = _as_cosine_error(finding, factor, fit, tolerances.low_sun, when)
        is_doubted = misses_smoke and recovers(periods[at : at + 2], tolerances.drift)
        if drift := _as_drift(finding, period, fit, tolerances):
            drift = replace(drift, confidence=DOUBTED) if is_doubted else drift
            if not is_unit(period.ends).all():
                found.append(replace(drift, parameters=varying.to_json()))
                continue
            # The unit's finding corrects the level, and the drift's only the change.
            change = Parameters(times=varying.times, gains=[g / factor for g in varying.gains])
            found.append(replace(drift, parameters=change.to_json()))
            finding = replace(finding, parameters=steady.to_json())
        is_lasting = len(periods) == 1 or (
            period.n_days >= least_days and period.n_sunny_days >= _LEAST_SUNNY_DAYS
        )
        # Only a wrong unit makes a sensor read that high, even for a day.
        if is_unit(factor) and (is_lasting or factor > 1):
            name = unit_named(factor, light.step_s)
            message = wording.unit(factor, name, finding.evidence, when)
            found.append(replace(finding, kind="unit", message=message))
        elif not is_lasting:
            continue
        elif fit.response or _is_off(periods, at, tolerances.gain):
            is_doubted |= _may_be_haze(period, fit, tolerances.gain)
            margin = DOUBTED if is_doubted else max(finding.confidence, 0.5)
            found.append(replace(finding, confidence=margin))
        elif not has_clouds and (high := _high_sun_gain(period, light)) > 1 + _ABOVE_CLEAR_SKY:
            excess = replace(varying, gains=[max(gain, 1.0) for gain in varying.gains])
            finding = _as_gain(high, _ABOVE_CLEAR_SKY, period, light, fit, when)
            found.append(replace(finding, parameters=excess.to_json()))
    return found


def _as_gain(
    factor: float, tolerance: float, period: Period, light: Daylight, fit: Fit, when: str
) -> Finding:
    name, site = fit.expectation.name, fit.expectation.sky.site
    error = np.abs(np.exp(trends.curve(fit.log_gain, light.day)) * fit.cosine_factor - 1)
    return Finding(
        kind="gain",
        start=site.midnight(period.first_day),
        end=site.midnight(period.last_day + 1),
        size=factor,
        confidence=confidence(factor - 1, tolerance),
        evidence=name,
        message=wording.gain(factor, name, period.n_sunny_days, when),
        impact=100 * np.average(error * period.holds_on(light.day), weights=light.clear),
    )


def _high_sun_gain(period: Period, light: Daylight) -> float:
    """The upper quartile of the gain over the period's days with a high noon; 1 if they are few."""
    days = np.unique(light.day[period.holds_on(light.day) & (light.elevation > _HIGH_NOON_DEG)])
    if days.size < LEAST_DAYS or light.step_s == DAY:
        return 1.0
    return float(np.exp(np.quantile(trends.curve(period.pieces, days), 0.75)))


def _may_be_haze(period: Period, fit: Fit, tolerance: float) -> bool:
    """Whether it is under the clear sky only as far as is usual there, or not on its best days."""
    if fit.expectation.has_clouds or fit.response or period.level > 0:
        return False
    own = fit.daily_log_gain.loc[period.first_day : period.last_day]
    # The best hours count too, as a tilt may be fitted to clouds in one half of the day.
    best_hours = max(np.quantile(fit.tilt_factor, 0.8), 1)
    if np.exp(own.quantile(0.95)) * best_hours > _CLEAN_DAY_GAIN:
        return True
    usual = haze.usual_loss(fit.expectation.sky.site, own.index.to_numpy())
    return bool(usual and np.exp(period.level) > (1 - tolerance) * (1 - usual))


def _parameters(fit: Fit, tolerances: Tolerances) -> Parameters:
    steady = Parameters(error=tolerances.gain / STANDARD_ERRORS)
    if not fit.response:
        return steady
    sunny, overcast = fit.response.sunny.tolist(), fit.response.overcast.tolist()
    return replace(steady, elevations=ELEVATIONS_DEG.tolist(), sunny=sunny, overcast=overcast)


def _with_gains(parameters: Parameters, period: Period, site: Site) -> Parameters:
    days, log_gains = trends.knots(period.pieces)
    times = (site.midnight(0) + (days + 0.5) * DAY).astype(np.int64)
    return replace(parameters, times=times.tolist(), gains=np.exp(log_gains).tolist())


def _as_cosine_error(
    finding: Finding, factor: float, fit: Fit, tolerance: float, when: str
) -> Finding:
    high, low = factor * fit.cosine_factor.max(), factor * fit.cosine_factor.min()
    return replace(
        finding,
        message=wording.cosine(factor, high, low, finding.evidence, when),
        confidence=max(confidence(np.log(high / low), tolerance), finding.confidence, 0.5),
    )


def _as_drift(finding: Finding, period: Period, fit: Fit, tolerances: Tolerances) -> Finding | None:
    """None unless the gain changes gradually, by more than the tolerance, within the period."""
    first, last = period.ends
    loss, tolerance = 1 - last / first, tolerances.drift
    # References wander with the seasons. So a change must be larger if it ends at a sound level,
    # or if a cosine error, which is seasonal too, may have been fitted badly.
    if abs(last - 1) < tolerances.gain or fit.response:
        tolerance *= _SEASONAL_DOUBT
    gradual = abs(sum(piece.last - piece.first for piece in period.pieces))
    if period.n_days < _LEAST_DRIFT_DAYS or gradual <= abs(np.log(last / first)) / 2:
        return None
    # Sensors seldom gain. Against the clear sky, a rise is more likely the end of a dull season.
    if (abs(loss) if fit.expectation.has_clouds else loss) <= tolerance:
        return None
    return replace(
        finding,
        kind="drift",
        size=100 * loss,
        unit=None,
        confidence=confidence(loss, tolerance),
        message=wording.drift(first, last, finding.evidence, finding.start, finding.end),
    )


def impossible_unit(light: Daylight) -> list[Finding]:
    """A wrong unit, with a rough factor, in a record with too little sunshine for a fit."""
    index = (light.series.ghi / light.clear)[light.is_high]
    factor = float(np.quantile(index, 0.8)) if index.size >= _LEAST_VALUES else 1.0
    if factor <= 0 or _WEATHER_RANGE[0] < factor < _WEATHER_RANGE[1]:
        return []
    message = wording.unit(factor, unit_named(factor, light.step_s), CLEAR_SKY, "")
    return [
        Finding(
            kind="unit",
            size=factor,
            confidence=0.7,
            evidence=CLEAR_SKY,
            message=message,
            impact=100,
        )
    ]


def measured(fit: Fit) -> dict[str, float]:
    """The largest lasting departure of the gain, and the largest drift."""
    lasting = [p for p in fit.log_gain if p.last_day - p.first_day >= LEAST_DAYS]
    return {
        "gain": max((abs(np.expm1((p.first + p.last) / 2)) for p in lasting), default=0),
        "drift": max((abs(np.expm1(p.last - p.first)) for p in lasting), default=0),
    }


def is_unit(factor: float | Floats) -> Mask:
    """Whether a factor is too far from 1 to be a calibration error."""
    return np.clip(factor, *_GAIN_RANGE) != factor


def _is_off(periods: list[Period], at: int, tolerance: float) -> bool:
    """Whether the gain is beyond the tolerance, or has stepped that far away from 1.

    A step is enough, because the reference's own bias is the same on both sides of it.
    """
    level = periods[at].level
    if abs(np.expm1(level)) > tolerance:
        return True
    before = periods[at - 1].pieces[-1].last if at else level
    return abs(level - before) > 1.25 * tolerance and abs(level) > 1.5 * abs(before)
