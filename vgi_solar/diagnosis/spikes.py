"""Lone readings that no sky can give."""

import numpy as np

from vgi_solar.clock import MINUTE, Floats, Mask
from vgi_solar.diagnosis import slots, wording
from vgi_solar.diagnosis.findings import CLEAR_SKY, Finding, confidence
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site
from vgi_solar.sky.typical import solar_constant

# The limit is factor × S₀ × cos(zenith)^1.2 + margin. Means get QCRad's "extremely rare" one (Long
# and Shi, 2008); a bright cloud edge can pass that for a minute, so short readings get one midway
# to its "physically possible".
_LIMIT, _SHORT_LIMIT = (1.2, 50.0), (1.35, 75.0)
_SHORT_S = 10 * MINUTE
# Well below any sensor's thermal offset.
_LOWEST_W = -30.0
# Allows for a tilt, and for a clock that is not wrong enough to report.
_SUN_MARGIN_DEG = 4.0
# A lone reading stands this far above one of the two on each side.
_JUMP = 1.3
_LEAST_COUNT, _LEAST_SHARE = 5, 0.0005


def is_spike(corrected: TimeSeries, site: Site) -> Mask:
    """`corrected` is on true time and in W/m²."""
    times, value = slots.middle(corrected), corrected.ghi
    elevation = site.sun_at(times)[1]
    # The sun is higher at one end of a long mean than at its middle.
    highest = np.minimum(elevation + _SUN_MARGIN_DEG + corrected.duration / (12 * MINUTE), 90)
    factor, margin = np.where(corrected.duration[:, None] < _SHORT_S, _SHORT_LIMIT, _LIMIT).T
    sine = np.maximum(np.sin(np.radians(highest)), 0)
    is_high = value > factor * solar_constant(times.astype(float)) * sine**1.2 + margin
    before, after = slots.beside(times, value)
    before = np.fmin(before, slots.beside(times, before)[0])
    after = np.fmin(after, slots.beside(times, after)[1])
    return (is_high & (value > _JUMP * np.fmax(before, after))) | (
        (value < _LOWEST_W) & (np.fmin(before, after) > value / 2)
    )


def findings(readings: TimeSeries, spikes: Mask, excess_share: Floats) -> list[Finding]:
    least = max(_LEAST_COUNT, _LEAST_SHARE * len(readings))
    if spikes.sum() < least:
        return []
    lone = readings[spikes]
    return [
        Finding(
            kind="spikes",
            start=lone.start[0],
            end=lone.end[-1],
            size=len(lone),
            confidence=confidence(len(lone), least),
            evidence=CLEAR_SKY,
            message=wording.spikes(len(lone), lone.ghi[np.abs(lone.ghi).argmax()]),
            impact=100 * excess_share[spikes].sum(),
        )
    ]
