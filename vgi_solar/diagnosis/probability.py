"""Turn each detector's margin into the probability that its finding names a real fault.

The model is a logistic regression (Platt, 1999), which `benchmarks/diagnosis` fits and scores.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from vgi_solar.diagnosis.findings import Finding
from vgi_solar.network.references import CLEAR_SKY

# A less probable fault is only a doubt: it is mentioned, but neither graded nor corrected.
LEAST_PROBABLE = 0.5
# The kinds that the benchmark plants. The others keep their detector's margin.
KINDS = ("clock", "gain", "drift", "shade", "tilt", "stuck", "unit", "night_offset")
# These are told from the weather by a reference, so they are less sure against the clear sky.
_BY_REFERENCE = ("gain", "drift", "shade", "tilt")
_SEASON_DAYS = 90

# In log odds, as `python -m benchmarks.diagnosis --only confidence` prints them.
WEIGHTS = {
    "constant": 0.94,
    "margin": 0.77,
    "clear sky": 0.22,
    "length": 0.27,
    "clock": -0.2,
    "gain": -0.27,
    "drift": 0.11,
    "shade": -0.91,
    "tilt": -0.56,
    "stuck": 0.57,
    "unit": 0.73,
    "night_offset": 1.47,
}


def features(finding: Finding, record_days: int) -> dict[str, float]:
    """The predictors, from a finding whose `confidence` is still its detector's margin."""
    return {
        "constant": 1.0,
        "margin": float(logit(np.clip(finding.confidence, 0.01, 0.99))),
        "clear sky": float(finding.kind in _BY_REFERENCE and finding.evidence == CLEAR_SKY),
        "length": float(np.log(np.clip(record_days / _SEASON_DAYS, 0.1, 2))),
        **{kind: float(finding.kind == kind) for kind in KINDS},
    }


def probability(predictors: Mapping[str, float], weights: Mapping[str, float] = WEIGHTS) -> float:
    score = sum(weight * predictors[name] for name, weight in weights.items())
    # A detector that saw an innocent explanation is not overruled.
    highest = 0.99 if predictors["margin"] >= 0 else LEAST_PROBABLE - 0.01
    return round(float(np.clip(expit(score), 0.01, highest)), 2)


def is_calibrated(finding: Finding) -> bool:
    return finding.kind in KINDS and finding.size is not None


def calibrated(finding: Finding, record_days: int) -> Finding:
    """With a probability as its `confidence`. `record_days` counts the days that have readings."""
    if not is_calibrated(finding):
        return finding
    return replace(finding, confidence=probability(features(finding, record_days)))
