"""What a sensor reads in the dark."""

import numpy as np
import pandas as pd

from vgi_solar.clock import Floats
from vgi_solar.diagnosis import wording
from vgi_solar.diagnosis.findings import Finding, confidence
from vgi_solar.network.references import CLEAR_SKY
from vgi_solar.sky.grid import EVER
from vgi_solar.sky.site import Site

# A sound thermopile cools to some −7 W/m² on a clear night (ISO 9060, class A).
_TOLERANCE_W = 10.0
_LEAST_NIGHTS = 3
# An offset ends only when it falls well below the tolerance, so that it is not reported in bits.
_ENDED_W = 6.0


def findings(nightly: pd.Series, scale: Floats, site: Site, mean_clear: float) -> list[Finding]:
    """`scale` is each night's unit factor, which the tolerance grows with."""
    watts = nightly / scale
    side = np.sign(watts) * (watts.abs() >= _ENDED_W)
    found = []
    for _, run in watts[side != 0].groupby((side != side.shift()).cumsum()):
        if len(run) < _LEAST_NIGHTS or abs(run.median()) < _TOLERANCE_W:
            continue
        # One that the first or the last night shows is taken to reach the record's end.
        first = run.index[0] if run.index[0] > nightly.index[0] else -EVER
        last = run.index[-1] if run.index[-1] < nightly.index[-1] else EVER
        found.append(
            Finding(
                kind="night_offset",
                start=site.midnight(first),
                end=site.midnight(last + 1),
                size=float(nightly[run.index].median()),
                confidence=confidence(run.median(), _TOLERANCE_W),
                evidence=CLEAR_SKY,
                message=wording.night_offset(nightly[run.index].median(), len(run)),
                impact=100 * abs(run.median()) / mean_clear * len(run) / len(nightly),
            )
        )
    return found
