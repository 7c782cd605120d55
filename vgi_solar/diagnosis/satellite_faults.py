"""Findings of the kind `reference`: a satellite product that is biased, late or mislocated."""

from collections.abc import Mapping, Sequence

import numpy as np

from vgi_solar.clock import MINUTE
from vgi_solar.diagnosis import shade, trends, wording
from vgi_solar.diagnosis.comparison import OVERRULING_RATIO, Comparison
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.expectation import Expectation
from vgi_solar.diagnosis.findings import Finding, confidence
from vgi_solar.network.references import CLEAR_SKY

# A satellite takes snow and bright ground for cloud, which biases its total but not its sunny
# periods. Unless a second reference confirms such a bias, it must be this many tolerances.
_UNCONFIRMED_BIAS = 1.5


def biases(
    light: Daylight, comparisons: Sequence[Comparison], chosen: Comparison, tolerance: float
) -> list[Finding]:
    """A finding for each product whose total is off the station's, once that is corrected."""
    series, fit = light.series, chosen.fit
    true = series.ghi / fit.tilt_factor / fit.cosine_factor
    if chosen.faults:
        true = true / np.exp(trends.curve(fit.log_gain, light.day))
    is_shaded = shade.is_within(fit.shadows, light.azimuth, light.elevation, light.day)

    def ratio(comparison: Comparison, start: int, end: int) -> float:
        expected = comparison.fit.expected
        rows = light.is_high & ~is_shaded & np.isfinite(expected)
        rows &= (series.start >= start) & (series.end <= end)
        return float(expected[rows].sum() / true[rows].sum()) if true[rows].sum() > 0 else 1.0

    found = []
    for product in (one for one in comparisons if one.fit.expectation.is_satellite):
        is_overruled = product.total_impact > OVERRULING_RATIO * chosen.total_impact
        start, end = series.start[0], series.end[-1]
        if is_overruled:
            start, end = product.faults[0].start, product.faults[-1].end
        factor = ratio(product, start, end)
        agreeing = [
            other.name
            for other in comparisons
            if other is not product
            and other.fit.expectation.has_clouds
            and abs(ratio(other, start, end) - 1) < min(tolerance, abs(factor - 1) / 2)
        ]
        allowed = tolerance * (1 if agreeing or is_overruled else _UNCONFIRMED_BIAS)
        if abs(factor - 1) <= allowed or (chosen.faults and not agreeing):
            continue
        agreeing = agreeing or [chosen.name if chosen is not product else CLEAR_SKY]
        when = wording.period(start, end) if is_overruled else None
        found.append(
            Finding(
                kind="reference",
                start=start,
                end=end,
                size=factor,
                confidence=confidence(factor - 1, allowed),
                evidence=", ".join([product.name, *agreeing]),
                message=wording.biased_product(product.name, factor, agreeing, when),
            )
        )
    return found


def clock_errors(offsets_s: Mapping[str, float], tolerance_min: float) -> list[Finding]:
    """A finding for each product whose stamps are off the sun."""
    return [
        Finding(
            kind="reference",
            size=round(offset / MINUTE),
            unit="min",
            confidence=confidence(offset / MINUTE, tolerance_min),
            evidence=f"{name}, {CLEAR_SKY}",
            message=wording.late_product(name, offset / MINUTE),
        )
        for name, offset in offsets_s.items()
        if abs(offset) > tolerance_min * MINUTE
    ]


def wrong_places(
    uncorrelated: Sequence[Expectation], correlated: Sequence[Expectation]
) -> list[Finding]:
    """A finding for each product whose weather is not the station's."""
    agreeing = [one.name for one in correlated]
    return [
        Finding(
            kind="reference",
            size=None,
            confidence=0.9,
            evidence=", ".join([product.name, *agreeing]),
            message=wording.mislocated_product(product.name, agreeing),
        )
        for product in uncorrelated
        if product.is_satellite
    ]
