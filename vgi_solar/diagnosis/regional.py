"""What a station shares with its neighbours, as findings of the kind `reference`."""

from collections.abc import Sequence

import numpy as np

from vgi_solar.diagnosis import wording
from vgi_solar.diagnosis.comparison import Comparison
from vgi_solar.diagnosis.findings import Finding
from vgi_solar.network.references import CLEAR_SKY, NEIGHBOURS

_EVIDENCE = f"{CLEAR_SKY}, {NEIGHBOURS}"


def findings(comparisons: Sequence[Comparison], chosen: Comparison) -> list[Finding]:
    """That the neighbours may be wrong together; or, with no satellite, that all of them dim."""
    level = next((one.level for one in comparisons if one.level), None)
    if level and level.doubt:
        message = wording.doubted_crowd(level.doubt)
        return [
            Finding(
                kind="reference", size=None, confidence=0.5, evidence=_EVIDENCE, message=message
            )
        ]
    # With a satellite, haze shows as that product's bias.
    if not chosen.level or chosen.faults or comparisons[0].fit.expectation.is_satellite:
        return []
    return [_dimming(one) for one in comparisons if one.name == CLEAR_SKY and _is_dim(one)]


def obstacle(chosen: Comparison) -> str | None:
    """Why agreement with the chosen reference is no proof that the station is sound, if so."""
    if chosen.level and chosen.level.doubt:
        return "It agrees with its neighbours, which may be wrong together."
    return None


def _is_dim(clear_sky: Comparison) -> bool:
    return bool(clear_sky.faults) and _lowest_factor(clear_sky) < 1 - clear_sky.tolerances.gain


def _lowest_factor(clear_sky: Comparison) -> float:
    return float(np.exp(min(min(p.first, p.last) for p in clear_sky.fit.log_gain)))


def _dimming(clear_sky: Comparison) -> Finding:
    start, end = clear_sky.faults[0].start, clear_sky.faults[-1].end
    factor = _lowest_factor(clear_sky)
    return Finding(
        kind="reference",
        start=start,
        end=end,
        size=factor,
        confidence=min(fault.confidence for fault in clear_sky.faults),
        evidence=_EVIDENCE,
        message=wording.regional_dimming(factor, wording.period(start, end)),
    )
