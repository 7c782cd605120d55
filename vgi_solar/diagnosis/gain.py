"""Name what a station's gain does over time: a wrong factor, a wrong unit or a drift."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from vgi_solar.clock import HOUR, Floats, Mask
from vgi_solar.diagnosis import trends, wording
from vgi_solar.diagnosis.findings import Finding, Tolerances, confidence
from vgi_solar.diagnosis.optics import Daylight, Optics
from vgi_solar.diagnosis.trends import Piece
from vgi_solar.network.references import CLEAR_SKY

_GAIN_RANGE = (0.5, 2.0)
# Even with no sunny day, a day's light this far from the clear sky's is no weather.
_WEATHER_RANGE = (0.02, 2.0)
# A shorter spell may be snow, frost or smoke; with the clear sky alone, a run of thin cloud too.
_LEAST_DAYS, _LEAST_DAYS_UNWITNESSED = 10, 25
_LEAST_SUNNY_DAYS = 4
_LEAST_SLOTS = 8
_LEAST_DRIFT_DAYS = 20
# Neighbouring spells this alike are one finding. A cosine error leaves a trace of the seasons.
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
class _Spell:
    piece: Piece
    # Its own solar days, stretched over the cloudy ones to the next spell or the record's end.
    first_day: int
    last_day: int

    @property
    def level(self) -> float:
        return (self.piece.first + self.piece.last) / 2


def findings(
    light: Daylight, optics: Optics, tolerances: Tolerances, step_s: float
) -> list[Finding]:
    site, witness = optics.witness.sky.site, optics.witness
    least_days = _LEAST_DAYS if witness.sees_clouds else _LEAST_DAYS_UNWITNESSED
    seen_days = light.day[np.isfinite(optics.seen)]
    is_blind_low = np.ptp(optics.cosine) > 1e-9
    alike = _SAME_ROUGH_FACTOR if is_blind_low else _SAME_FACTOR
    spells = _spells(optics.pieces, seen_days.min(), seen_days.max(), alike)
    error = np.abs(np.exp(trends.curve(optics.pieces, light.day)) * optics.cosine - 1) * light.clear

    found = []
    for at, spell in enumerate(spells):
        piece, factor = spell.piece, float(np.exp(spell.level))
        n_days = spell.last_day - spell.first_day + 1
        within = (light.day >= spell.first_day) & (light.day <= spell.last_day)
        start, end = site.midnight(spell.first_day), site.midnight(spell.last_day + 1)
        period = wording.period(start if at else None, end if at < len(spells) - 1 else None)
        common = Finding(
            kind="gain",
            start=start,
            end=end,
            size=factor,
            confidence=confidence(factor - 1, tolerances.gain),
            evidence=witness.name,
            message=wording.gain(factor, witness.name, piece.n_days, period),
            impact=100 * error[within].sum() / light.clear.sum(),
        )
        if is_blind_low:
            high, low = factor * optics.cosine.max(), factor * optics.cosine.min()
            message = wording.cosine(factor, high, low, witness.name, period)
            sure = confidence(np.log(high / low), tolerances.low_sun)
            common = replace(common, message=message, confidence=max(sure, common.confidence, 0.5))
        loss = 1 - np.exp(piece.last - piece.first)
        is_lasting = len(spells) == 1 or (
            n_days >= least_days and piece.n_days >= _LEAST_SUNNY_DAYS
        )
        # Sensors seldom gain; without a witness, a rise is more likely the end of a dull season.
        change = abs(loss) if witness.sees_clouds else loss
        if change > tolerances.drift and n_days >= _LEAST_DRIFT_DAYS:
            first, last = np.exp([piece.first, piece.last])
            found.append(
                replace(
                    common,
                    kind="drift",
                    size=100 * loss,
                    unit=None,
                    confidence=confidence(loss, tolerances.drift),
                    message=wording.drift(first, last, witness.name, start, end),
                )
            )
            if not (is_unit(first) and is_unit(last)):
                continue
        if is_unit(factor):
            # Nothing but a unit makes a sensor read that high, even for a day.
            if is_lasting or factor > 1:
                message = wording.unit(factor, unit_named(factor, step_s), witness.name, period)
                found.append(replace(common, kind="unit", message=message))
        elif is_lasting and (is_blind_low or _is_off(spells, at, tolerances.gain)):
            found.append(replace(common, confidence=max(common.confidence, 0.5)))
    return found


def impossible_unit(light: Daylight, step_s: float) -> list[Finding]:
    """For a record with too little sunshine to fit, where the factor is only a rough one."""
    index = (light.record.ghi / light.clear)[light.is_high]
    factor = float(np.quantile(index, 0.8)) if index.size >= _LEAST_SLOTS else 1.0
    if factor <= 0 or _WEATHER_RANGE[0] < factor < _WEATHER_RANGE[1]:
        return []
    message = wording.unit(factor, unit_named(factor, step_s), CLEAR_SKY, "")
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


def measured(optics: Optics) -> dict[str, float]:
    """The largest lasting departure of the gain, and the largest drift."""
    lasting = [p for p in optics.pieces if p.last_day - p.first_day >= _LEAST_DAYS]
    return {
        "gain": max((abs(np.expm1((p.first + p.last) / 2)) for p in lasting), default=0),
        "drift": max((abs(np.expm1(p.last - p.first)) for p in lasting), default=0),
    }


def is_unit(factor: float | Floats) -> Mask:
    return np.clip(factor, *_GAIN_RANGE) != factor


def unit_named(factor: float, step_s: float) -> str | None:
    # An energy per hour is listed already, but for Wh/m², which is then right as it is.
    energies = {} if step_s == HOUR else _ENERGIES
    units = {f"{name} per reading": step_s / joules for name, joules in energies.items()} | _UNITS
    misses = {name: abs(np.log(factor / value)) for name, value in units.items() if value > 0}
    fitting = sorted(
        (name for name in misses if misses[name] < _UNIT_MATCH), key=misses.__getitem__
    )
    return " or ".join(fitting[:2]) or None


def _is_off(spells: list[_Spell], at: int, tolerance: float) -> bool:
    """Beyond the tolerance; or a step that large away from 1, as the witness's bias cancels."""
    level = spells[at].level
    if abs(np.expm1(level)) > tolerance:
        return True
    before = spells[at - 1].piece.last if at else level
    return abs(level - before) > 1.25 * tolerance and abs(level) > 1.5 * abs(before)


def _spells(pieces: list[Piece], first_day: int, last_day: int, alike: float) -> list[_Spell]:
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
    return [_Spell(p, a, b - 1) for p, (a, b) in zip(merged, pairwise(cuts), strict=True)]
