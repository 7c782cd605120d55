"""Turn the fitted gain into findings: a wrong factor, a wrong unit or a drift."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from vgi_solar.clock import HOUR, Floats, Mask
from vgi_solar.diagnosis import trends, wording
from vgi_solar.diagnosis.findings import Finding, Tolerances, confidence
from vgi_solar.diagnosis.gain_tilt_shade import Daylight, Fit
from vgi_solar.diagnosis.trends import Piece
from vgi_solar.network.references import CLEAR_SKY

# A factor outside this range is a wrong unit.
_GAIN_RANGE = (0.5, 2.0)
# No weather takes a whole record's clear-sky index outside this range.
_WEATHER_RANGE = (0.02, 2.0)
# A shorter period may be snow, frost or smoke; with the clear sky alone, a run of thin cloud too.
_LEAST_DAYS, _LEAST_DAYS_BY_CLEAR_SKY = 10, 25
_LEAST_SUNNY_DAYS = 4
_LEAST_VALUES = 8
_LEAST_DRIFT_DAYS = 20
# Consecutive periods this alike are merged; more loosely with a cosine error, which is seasonal.
_SAME_FACTOR, _SAME_ROUGH_FACTOR = 0.07, 0.2
# How near a factor must be to a unit's to be named after it; a lux sensor is specified to ±15 %.
_UNIT_MATCH = 0.18

# What a reading is in, and its value at 1 W/m². Lux is by Fine Offset's factor.
_UNITS = {
    "lux": 126.7,
    "foot-candles": 11.77,
    "tenths of W/m²": 10.0,
    "kJ/m² per hour": 3.6,
    "µmol/m²/s of PAR": 2.1,
    "J/cm² per hour": 0.36,
    "W/m² divided by 3.6, as if it had been kJ/m²": 1 / 3.6,
    "lux converted at 683 lm/W": 0.1855,
    "kilolux": 0.1267,
    "mW/cm²": 0.1,
    "W/m² converted from lux twice": 1 / 126.7,
    "MJ/m² per hour": 0.0036,
    "kW/m²": 0.001,
}
# The same for energies over the reading's own step, by the joules in each unit.
_ENERGIES = {"Wh/m²": 3600.0, "kJ/m²": 1e3, "J/m²": 1.0, "J/cm²": 1e4, "MJ/m²": 1e6}


@dataclass(frozen=True)
class _Period:
    piece: Piece
    # Solar days: the piece's, extended over cloudy days to the next period or the record's end.
    first_day: int
    last_day: int

    @property
    def n_days(self) -> int:
        return self.last_day - self.first_day + 1

    @property
    def level(self) -> float:
        return (self.piece.first + self.piece.last) / 2


def findings(light: Daylight, fit: Fit, tolerances: Tolerances) -> list[Finding]:
    """The findings of gain, drift and unit in each period of the fitted gain."""
    expectation, name = fit.expectation, fit.expectation.name
    site = expectation.sky.site
    least_days = _LEAST_DAYS if expectation.has_clouds else _LEAST_DAYS_BY_CLEAR_SKY
    common_days = light.day[np.isfinite(fit.expected)]
    has_cosine_error = np.ptp(fit.cosine_factor) > 1e-9
    alike = _SAME_ROUGH_FACTOR if has_cosine_error else _SAME_FACTOR
    periods = _periods(fit.log_gain, common_days.min(), common_days.max(), alike)
    gain = np.exp(trends.curve(fit.log_gain, light.day))
    error_share = np.abs(gain * fit.cosine_factor - 1) * light.clear / light.clear.sum()

    found = []
    for at, period in enumerate(periods):
        piece, factor = period.piece, float(np.exp(period.level))
        within = (light.day >= period.first_day) & (light.day <= period.last_day)
        start, end = site.midnight(period.first_day), site.midnight(period.last_day + 1)
        when = wording.period(start if at else None, end if at < len(periods) - 1 else None)
        finding = Finding(
            kind="gain",
            start=start,
            end=end,
            size=factor,
            confidence=confidence(factor - 1, tolerances.gain),
            evidence=name,
            message=wording.gain(factor, name, piece.n_days, when),
            impact=100 * error_share[within].sum(),
        )
        if has_cosine_error:
            finding = _as_cosine_error(finding, factor, fit, tolerances.low_sun, when)
        if drift := _as_drift(finding, period, expectation.has_clouds, tolerances.drift):
            found.append(drift)
            if not is_unit(np.exp([piece.first, piece.last])).all():
                continue
        is_lasting = len(periods) == 1 or (
            period.n_days >= least_days and piece.n_days >= _LEAST_SUNNY_DAYS
        )
        if is_unit(factor):
            # Only a wrong unit makes a sensor read that high, even for a day.
            if is_lasting or factor > 1:
                message = wording.unit(factor, unit_named(factor, light.step_s), name, when)
                found.append(replace(finding, kind="unit", message=message))
        elif is_lasting and (has_cosine_error or _is_off(periods, at, tolerances.gain)):
            found.append(replace(finding, confidence=max(finding.confidence, 0.5)))
    return found


def _as_cosine_error(
    finding: Finding, factor: float, fit: Fit, tolerance: float, when: str
) -> Finding:
    high, low = factor * fit.cosine_factor.max(), factor * fit.cosine_factor.min()
    return replace(
        finding,
        message=wording.cosine(factor, high, low, finding.evidence, when),
        confidence=max(confidence(np.log(high / low), tolerance), finding.confidence, 0.5),
    )


def _as_drift(
    finding: Finding, period: _Period, has_clouds: bool, tolerance: float
) -> Finding | None:
    """None unless the gain changes by more than the tolerance within the period."""
    first, last = np.exp([period.piece.first, period.piece.last])
    loss = 1 - last / first
    # Sensors seldom gain. Against the clear sky, a rise is more likely the end of a dull season.
    if (abs(loss) if has_clouds else loss) <= tolerance or period.n_days < _LEAST_DRIFT_DAYS:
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
    lasting = [p for p in fit.log_gain if p.last_day - p.first_day >= _LEAST_DAYS]
    return {
        "gain": max((abs(np.expm1((p.first + p.last) / 2)) for p in lasting), default=0),
        "drift": max((abs(np.expm1(p.last - p.first)) for p in lasting), default=0),
    }


def is_unit(factor: float | Floats) -> Mask:
    """Whether a factor is too far from 1 to be a calibration error."""
    return np.clip(factor, *_GAIN_RANGE) != factor


def unit_named(factor: float, step_s: float) -> str | None:
    """The one or two units in which 1 W/m² reads about `factor` at this step, if any."""
    # Hourly energies are in the other table, except Wh/m², whose factor is then 1.
    energies = {} if step_s == HOUR else _ENERGIES
    units = {f"{name} per reading": step_s / joules for name, joules in energies.items()} | _UNITS
    misses = {name: abs(np.log(factor / value)) for name, value in units.items() if value > 0}
    fitting = sorted(
        (name for name in misses if misses[name] < _UNIT_MATCH), key=misses.__getitem__
    )
    return " or ".join(fitting[:2]) or None


def _is_off(periods: list[_Period], at: int, tolerance: float) -> bool:
    """Whether the gain is beyond the tolerance, or has stepped that far away from 1.

    A step is enough, because the reference's own bias is the same on both sides of it.
    """
    level = periods[at].level
    if abs(np.expm1(level)) > tolerance:
        return True
    before = periods[at - 1].piece.last if at else level
    return abs(level - before) > 1.25 * tolerance and abs(level) > 1.5 * abs(before)


def _periods(pieces: list[Piece], first_day: int, last_day: int, alike: float) -> list[_Period]:
    merged = pieces[:1]
    for piece in pieces[1:]:
        earlier = merged[-1]
        if np.ptp([earlier.first, earlier.last, piece.first, piece.last]) < alike:
            n_days = earlier.n_days + piece.n_days
            level = sum((p.first + p.last) / 2 * p.n_days for p in (earlier, piece)) / n_days
            merged[-1] = Piece(earlier.first_day, piece.last_day, level, level, n_days)
        else:
            merged.append(piece)
    cuts = [first_day, *(trends.first_day_after(*pair) for pair in pairwise(merged)), last_day + 1]
    return [_Period(p, a, b - 1) for p, (a, b) in zip(merged, pairwise(cuts), strict=True)]
