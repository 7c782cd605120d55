"""Turn the fitted gain into findings: a wrong factor, a wrong unit or a drift."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from vgi_solar.clock import DAY, Floats, Mask, Seconds
from vgi_solar.diagnosis import haze, trends, wording
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.findings import DOUBTED, STANDARD_ERRORS, Finding, Tolerances, confidence
from vgi_solar.diagnosis.gain_tilt_shade import Fit
from vgi_solar.diagnosis.low_sun import ELEVATIONS_DEG
from vgi_solar.diagnosis.parameters import Parameters
from vgi_solar.diagnosis.trends import Piece
from vgi_solar.diagnosis.units import unit_named
from vgi_solar.network.references import CLEAR_SKY, NEIGHBOURS
from vgi_solar.sky.site import Site

# A factor outside this range is a wrong unit.
_GAIN_RANGE = (0.5, 2.0)
# No weather takes a whole record's clear-sky index outside this range.
_WEATHER_RANGE = (0.02, 2.0)
# A shorter period may be snow, frost or smoke; with the clear sky alone, a run of thin cloud too.
_LEAST_DAYS, _LEAST_DAYS_BY_CLEAR_SKY = 10, 25
_LEAST_SUNNY_DAYS = 4
_LEAST_VALUES = 8
_LEAST_DRIFT_DAYS = 20
# Consecutive log gains this alike are one level. A faulty sensor wanders, so it has one finding
# until its gain jumps by more than the second.
_SAME_FACTOR, _SAME_FAULT = 0.07, 0.2
_LEAST_GAP_DAYS = 3
_SEASONAL_DOUBT = 1.5
# Haze lowers a sound sensor far under the clear sky, but under a high sun nothing lifts it this
# far above. Under a low one, snow and dry air do.
_ABOVE_CLEAR_SKY, _HIGH_NOON_DEG = 0.11, 45.0
_CLEAN_DAY_GAIN, _THICKEST_SMOKE = 0.9, np.log(0.65)


@dataclass(frozen=True)
class _Period:
    """Pieces of the log gain that have one cause."""

    pieces: list[Piece]
    # Solar days: the pieces', extended over cloudy days to the next period or the record's end.
    first_day: int
    last_day: int

    @property
    def n_days(self) -> int:
        return self.last_day - self.first_day + 1

    @property
    def n_sunny_days(self) -> int:
        return sum(piece.n_days for piece in self.pieces)

    @property
    def level(self) -> float:
        return _level(self.pieces)

    def holds_on(self, days: Seconds) -> Mask:
        return (days >= self.first_day) & (days <= self.last_day)

    @property
    def ends(self) -> Floats:
        """The gain at the start and at the end."""
        return np.exp([self.pieces[0].first, self.pieces[-1].last])


def findings(light: Daylight, fit: Fit, tolerances: Tolerances) -> list[Finding]:
    """The findings of gain, drift and unit in each period of the fitted gain."""
    has_clouds, site = fit.expectation.has_clouds, fit.expectation.sky.site
    least_days = _LEAST_DAYS if has_clouds else _LEAST_DAYS_BY_CLEAR_SKY
    periods = _periods(light, fit, tolerances.gain)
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
        is_doubted = misses_smoke and _recovers(periods[at : at + 2], tolerances.drift)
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
    factor: float, tolerance: float, period: _Period, light: Daylight, fit: Fit, when: str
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


def _high_sun_gain(period: _Period, light: Daylight) -> float:
    """The upper quartile of the gain over the period's days with a high noon; 1 if they are few."""
    days = np.unique(light.day[period.holds_on(light.day) & (light.elevation > _HIGH_NOON_DEG)])
    if days.size < _LEAST_DAYS or light.step_s == DAY:
        return 1.0
    return float(np.exp(np.quantile(trends.curve(period.pieces, days), 0.75)))


def _recovers(periods: list[_Period], tolerance: float) -> bool:
    """Whether the first period is in a dip that ends gradually, as smoke does and dirt does not."""
    pieces = periods[0].pieces
    if len(periods) > 1 and abs(periods[1].pieces[0].first - pieces[-1].last) < _SAME_FAULT / 2:
        pieces = pieces + periods[1].pieces
    is_shallow = all(min(piece.first, piece.last) > _THICKEST_SMOKE for piece in pieces)
    low_rises = [p for p in pieces if p.first < -tolerance / 2 and p.last - p.first > tolerance]
    rises = any(piece.last > -tolerance for piece in low_rises)
    return rises and is_shallow and periods[0].ends.min() < 1


def _may_be_haze(period: _Period, fit: Fit, tolerance: float) -> bool:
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


def _with_gains(parameters: Parameters, period: _Period, site: Site) -> Parameters:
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


def _as_drift(
    finding: Finding, period: _Period, fit: Fit, tolerances: Tolerances
) -> Finding | None:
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
    lasting = [p for p in fit.log_gain if p.last_day - p.first_day >= _LEAST_DAYS]
    return {
        "gain": max((abs(np.expm1((p.first + p.last) / 2)) for p in lasting), default=0),
        "drift": max((abs(np.expm1(p.last - p.first)) for p in lasting), default=0),
    }


def is_unit(factor: float | Floats) -> Mask:
    """Whether a factor is too far from 1 to be a calibration error."""
    return np.clip(factor, *_GAIN_RANGE) != factor


def _is_off(periods: list[_Period], at: int, tolerance: float) -> bool:
    """Whether the gain is beyond the tolerance, or has stepped that far away from 1.

    A step is enough, because the reference's own bias is the same on both sides of it.
    """
    level = periods[at].level
    if abs(np.expm1(level)) > tolerance:
        return True
    before = periods[at - 1].pieces[-1].last if at else level
    return abs(level - before) > 1.25 * tolerance and abs(level) > 1.5 * abs(before)


def _periods(light: Daylight, fit: Fit, tolerance: float) -> list[_Period]:
    continues = partial(_continues, min(tolerance, _ABOVE_CLEAR_SKY), fit.response is not None)
    pieces = fit.log_gain
    # A few days of snow or smoke do not part a lasting fault in two.
    brief = [
        piece
        for before, piece, after in zip(pieces, pieces[1:], pieces[2:], strict=False)
        if piece.last_day - piece.first_day < _LEAST_DAYS
        and abs(piece.first - before.last) < np.log(_GAIN_RANGE[1])
        and continues(before.last, after.first)
    ]
    groups = [pieces[:1]]
    for piece in (one for one in pieces[1:] if one not in brief):
        earlier = groups[-1][-1]
        if np.ptp([earlier.first, earlier.last, piece.first, piece.last]) < _SAME_FACTOR:
            level, n_days = _level([earlier, piece]), earlier.n_days + piece.n_days
            groups[-1][-1] = Piece(earlier.first_day, piece.last_day, level, level, n_days)
        elif continues(earlier.last, piece.first):
            groups[-1].append(piece)
        else:
            groups.append([piece])
    common = light.day[np.isfinite(fit.expected)]
    changes = (_change_day(a[-1], b[0], light.day) for a, b in pairwise(groups))
    cuts = pairwise([common.min(), *changes, common.max() + 1])
    return [
        _Period(g, *light.days_within(a, b - 1)) for g, (a, b) in zip(groups, cuts, strict=True)
    ]


def _continues(tolerance: float, has_cosine_error: bool, before: float, after: float) -> bool:
    """Whether the log gains on each side of a cut are those of one lasting fault."""
    is_off = before * after > 0 and min(abs(np.expm1([before, after]))) > tolerance
    return (is_off or has_cosine_error) and abs(after - before) < _SAME_FAULT


def _change_day(earlier: Piece, later: Piece, days: Seconds) -> int:
    """The day after a gap between two pieces, as repairs are made in gaps; or else midway."""
    between = np.unique(days[(days >= earlier.last_day) & (days <= later.first_day)])
    gaps = np.diff(between)
    if gaps.max() > _LEAST_GAP_DAYS:
        return int(between[gaps.argmax() + 1])
    return trends.first_day_after(earlier, later)


def _level(pieces: list[Piece]) -> float:
    middles = [(piece.first + piece.last) / 2 for piece in pieces]
    return float(np.average(middles, weights=[piece.n_days for piece in pieces]))
