"""When witnesses disagree, decide whom to believe, and say which satellite product is at fault."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vgi_solar.clock import MINUTE, Floats
from vgi_solar.diagnosis import gain, position, shade, trends, wording
from vgi_solar.diagnosis.expectation import Witness
from vgi_solar.diagnosis.findings import Finding, Tolerances, confidence
from vgi_solar.diagnosis.optics import Daylight, Optics, weigh
from vgi_solar.network.references import CLEAR_SKY, NEIGHBOURS

# A witness to under half of the sunny days cannot speak for the record.
_LEAST_COVER = 0.5
# A product that finds no fault settles the matter only if it saw nearly all of the daylight.
_FULL_COVER = 0.9
# Neighbours this far from any clear sky share one mistake, such as their import's unit.
_NEIGHBOURS_ASTRAY = 0.22
# The clear sky overrules a satellite that is this far from it, if the station is this near.
_SATELLITE_ASTRAY, _STATION_NEAR = 0.12, 0.07
# Snow and a bright ground make a satellite see cloud that is not there. That bias is in the total
# alone, and with no second witness it takes this many tolerances to blame.
_UNSUPPORTED_BIAS = 1.5


@dataclass(frozen=True)
class Testimony:
    """What one witness makes of a station: the fit, and the faults of gain that follow."""

    optics: Optics
    faults: list[Finding]
    tolerances: Tolerances

    @property
    def name(self) -> str:
        return self.optics.witness.name

    @property
    def blame(self) -> float:
        return sum(fault.impact for fault in self.faults)

    @property
    def astray(self) -> float:
        """How far the witness's own sunshine is from the clear sky, as a log ratio."""
        witness = self.optics.witness
        if not self.faults:
            return abs(float(np.log(np.nanmedian(witness.level))))
        during = np.zeros(witness.level.size, bool)
        for fault in self.faults:
            during |= (witness.sky.times >= fault.start) & (witness.sky.times <= fault.end)
        return abs(float(np.log(np.nanmedian(witness.level[during]))))


class Heard(NamedTuple):
    witness: Witness
    # Whether its weather is another place's.
    is_stranger: bool
    # None for a stranger, or for want of sunny days in common.
    testimony: Testimony | None


def hear(
    light: Daylight, scale: Floats, witnesses: list[Witness], tolerances: Tolerances, step_s: float
) -> list[Heard]:
    """`scale` is about what the station reads for 1 W/m², by slot."""
    hearing = []
    for witness in witnesses:
        allowed = tolerances.against(witness.name)
        is_stranger = witness.sees_clouds and position.has_other_weather(light, scale, witness)
        testimony = None
        if not is_stranger and (fit := weigh(light, witness, allowed)):
            testimony = Testimony(fit, gain.findings(light, fit, allowed, step_s), allowed)
        hearing.append(Heard(witness, is_stranger, testimony))
    return hearing


def is_settled(light: Daylight, hearing: list[Heard]) -> bool:
    """Whether all who were heard agree with the station's level, so that no more need be."""

    def agrees(testimony: Testimony | None) -> bool:
        if testimony is None or testimony.faults:
            return False
        seen = testimony.optics.seen
        rows = np.isfinite(seen)
        bias = seen[rows].sum() / light.record.ghi[rows].sum() - 1
        return bool(rows.mean() >= _FULL_COVER and abs(bias) < testimony.tolerances.gain / 1.5)

    return bool(hearing) and all(agrees(heard.testimony) for heard in hearing)


def judge(light: Daylight, testimonies: list[Testimony]) -> Testimony:
    """The first, in order of preference, unless another sides with the station against it."""
    most_days = max(t.optics.n_sunny_days for t in testimonies)
    heard = [
        t
        for t in testimonies
        if t.optics.n_sunny_days >= _LEAST_COVER * most_days
        and not (t.name == NEIGHBOURS and t.astray > _NEIGHBOURS_ASTRAY)
    ] or testimonies[-1:]
    first = heard[0]
    for other in heard[1:]:
        if other.name == CLEAR_SKY:
            level = np.abs(trends.curve(other.optics.pieces, light.day)).mean()
            if first.astray < _SATELLITE_ASTRAY or level > _STATION_NEAR:
                continue
        if other.blame < first.blame / 4:
            return other
    return first


def biased_products(
    light: Daylight, testimonies: list[Testimony], believed: Testimony, tolerance: float
) -> list[Finding]:
    """A finding for each product that is further from the truth than the station is."""
    optics = believed.optics
    true = light.record.ghi / optics.leaning / optics.cosine
    if believed.faults:
        true = true / np.exp(trends.curve(optics.pieces, light.day))
    is_open = light.is_high & ~shade.is_within(
        optics.shadows, light.azimuth, light.elevation, light.day
    )

    def bias(testimony: Testimony, start: int, end: int) -> float:
        seen, record = testimony.optics.seen, light.record
        rows = is_open & np.isfinite(seen) & (record.start >= start) & (record.end <= end)
        return float(seen[rows].sum() / true[rows].sum()) if true[rows].sum() > 0 else 1.0

    whole = light.record.start[0], light.record.end[-1]
    found = []
    for product in (t for t in testimonies if t.optics.witness.is_satellite):
        is_overruled = product.blame > 4 * believed.blame
        start, end = (product.faults[0].start, product.faults[-1].end) if is_overruled else whole
        factor = bias(product, start, end)
        sides = [
            other.name
            for other in testimonies
            if other is not product
            and other.optics.witness.sees_clouds
            and abs(bias(other, start, end) - 1) < min(tolerance, abs(factor - 1) / 2)
        ]
        allowed = tolerance * (1 if sides or is_overruled else _UNSUPPORTED_BIAS)
        if abs(factor - 1) <= allowed or (believed.faults and not sides):
            continue
        sides = sides or [believed.name if believed is not product else CLEAR_SKY]
        fault = (
            f"runs {100 * abs(factor - 1):.0f} % {'under' if factor < 1 else 'over'} the station"
        )
        if not is_overruled and factor < 1:
            fault += " by seeing cloud where there is sun"
        when = wording.period(start, end) if is_overruled else ""
        found.append(
            Finding(
                kind="reference",
                start=start,
                end=end,
                size=factor,
                confidence=confidence(factor - 1, allowed),
                evidence=", ".join([product.name, *sides]),
                message=wording.reference(
                    product.name, fault + when, sides, "trust the station over this product here"
                ),
            )
        )
    return found


def late_products(late_s: Mapping[str, float], tolerance_min: float) -> list[Finding]:
    return [
        Finding(
            kind="reference",
            size=round(late / MINUTE),
            unit="min",
            confidence=confidence(late / MINUTE, tolerance_min),
            evidence=f"{name}, {CLEAR_SKY}",
            message=wording.late_product(name, late / MINUTE),
        )
        for name, late in late_s.items()
        if abs(late) > tolerance_min * MINUTE
    ]


def misplaced_products(strangers: Sequence[Witness], sides: Sequence[str]) -> list[Finding]:
    remedy = "check the position that it was requested for"
    return [
        Finding(
            kind="reference",
            size=None,
            confidence=0.9,
            evidence=", ".join([stranger.name, *sides]),
            message=wording.reference(stranger.name, "has another place's weather", sides, remedy),
        )
        for stranger in strangers
        if stranger.is_satellite
    ]
