"""Lone readings that no sky can give."""

import numpy as np

from vgi_solar.clock import Floats, Mask
from vgi_solar.diagnosis import wording
from vgi_solar.diagnosis.findings import Finding, confidence
from vgi_solar.network.references import CLEAR_SKY
from vgi_solar.series.timeseries import TimeSeries

_LEAST_COUNT, _LEAST_SHARE = 5, 0.0005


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
