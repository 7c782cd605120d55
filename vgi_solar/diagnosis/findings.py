"""A finding, and the tolerances beyond which one is reported."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtr

from vgi_solar.checks.clock_search import TOLERANCE_S
from vgi_solar.clock import DAY, MINUTE
from vgi_solar.network.references import CLEAR_SKY, NEIGHBOURS, Reference
from vgi_solar.sky.grid import EVER

# Against the network, a gain is reported from this many standard errors of its level; but not
# below what a sound pyranometer's calibration and a little dust can give.
STANDARD_ERRORS, _LEAST_GAIN = 3.0, 0.05

# Further neighbours have clouds at other hours, until they tell no more than the clear sky does.
_NEAR_AND_FAR_KM = (50, 150)

# The unit of `size`, by kind of finding.
UNITS = {
    "clock": "min",
    "gain": "factor",
    "drift": "%",
    "shade": "%",
    "tilt": "deg",
    "stuck": "d",
    "unit": "factor",
    "night_offset": "W/m2",
    "spikes": "count",
    "position": "deg",
    "reference": "factor",
}


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One fault. `start` and `end` are Unix times by the stamps; by default, the whole record."""

    kind: str
    start: int = -EVER * DAY
    end: int = EVER * DAY
    size: float | None
    unit: str | None = None
    confidence: float
    evidence: str
    message: str
    # The error that it causes, as a percentage of the record's irradiation.
    impact: float = 0.0
    azimuth: float | None = None
    sky_area: str | None = None
    # From `Parameters.to_json`.
    parameters: str | None = None

    def __post_init__(self) -> None:
        if self.unit is None and self.size is not None:
            object.__setattr__(self, "unit", UNITS[self.kind])


@dataclass(frozen=True)
class Tolerances:
    """The largest departures that pass as sound against a satellite.

    `benchmarks/diagnosis` derives them: midway between the worst that a sound SURFRAD window shows
    and the smallest fault worth reporting, but no less than a satellite's own error elsewhere.
    """

    clock_min: float = TOLERANCE_S / MINUTE
    gain: float = 0.105
    drift: float = 0.13
    tilt_deg: float = 5.0
    # The loss of log ratio from an overhead sun to one 15° up. Not tuned: it is a silicon
    # sensor's cosine error and a satellite's, each 10 %, with room to spare.
    low_sun: float = 0.3

    def against(self, reference: Reference, has_satellite: bool = False) -> Self:
        """For a reference: neighbours have small tilts, and the clear sky misses haze.

        Where there is a satellite, neighbours that are less sure need only confirm what it finds.
        """
        factors = {NEIGHBOURS: (1.3, 1.0), CLEAR_SKY: (1.3, 1.6)}
        tilt, rest = factors.get(reference.kind, (1.0, 1.0))
        gain = rest * self.gain
        if reference.level:
            gain = max(STANDARD_ERRORS * reference.level.lasting_error, _LEAST_GAIN)
            gain = min(gain, self.gain) if has_satellite else gain
            rest = float(np.interp(reference.level.km, _NEAR_AND_FAR_KM, [1.0, 1.6]))
            tilt *= rest
        return replace(
            self,
            gain=gain,
            drift=gain * self.drift / self.gain,
            tilt_deg=tilt * self.tilt_deg,
            low_sun=rest * self.low_sun,
        )


TOLERANCES = Tolerances()
# The margin of a finding that has an innocent explanation, which the record cannot rule out.
DOUBTED = 0.1


def confidence(size: float, tolerance: float) -> float:
    """A margin, for `probability.calibrated`: 0.5 at the tolerance, and 0.98 at twice it."""
    return round(min(float(ndtr(2 * (abs(size) / tolerance - 1))), 0.99), 2)
