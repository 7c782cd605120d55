"""The three outcomes of a test, and the list of tests."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import Mask
from vgi_solar.frames import COMPONENTS

Outcomes = NDArray[np.int8]
UNTESTED, PASSED, FAILED = range(3)
_OUTCOME_NAMES = ["na", "pass", "fail"]


@dataclass(frozen=True)
class Check:
    # The components that a failure casts doubt on.
    about: tuple[str, ...]
    asks: str


def _each(test: str, asks: str, names: list[str] = COMPONENTS) -> dict[str, Check]:
    return {f"{name}_{test}": Check((name,), asks) for name in names}


CHECKS = {
    **_each("possible", "within BSRN's physically possible limits"),
    **_each("rare", "within BSRN's extremely rare limits"),
    **_each("daylight", "not dark with the sun above 10°", ["ghi", "dhi"]),
    **_each("step", "no jump beyond what a cloud makes"),
    **_each("persistence", "moves as the sun does"),
    "closure": Check(("ghi", "dni", "dhi"), "GHI agrees with DHI + DNI·cos z"),
    "diffuse_ratio": Check(("ghi", "dhi"), "DHI does not exceed GHI"),
    "beam_ratio": Check(("ghi", "dni"), "DNI·cos z does not exceed GHI"),
    "dni_tracker": Check(("dni",), "some beam under a bright sky"),
    "dhi_tracker": Check(("dhi",), "shaded under a bright sky"),
    "ghi_clear_sky": Check(("ghi",), "hourly, under a very clear sky's GHI"),
    "dhi_bounds": Check(("dhi",), "hourly, between a very clear and an overcast sky's DHI"),
    "dhi_kd": Check(("dhi",), "hourly, Kd from 0 to 1.1"),
    "dhi_overcast": Check(("dhi",), "hourly, Kd at least 0.9 where Kt is under 0.2"),
    "dhi_bright": Check(("dhi",), "hourly, Kd at most 0.8 where Kt is over 0.6"),
    "dni_envelope": Check(("dni",), "hourly, inside the station's Kn-Kt envelope"),
    "dhi_statistical": Check(("dhi",), "hourly, Kd within 2σ of its Kt bin's mean"),
    "dni_statistical": Check(("dni",), "hourly, Kb within 2σ of its Kt bin's mean"),
}


def judged(passes: Mask | pd.Series, applies: Mask | pd.Series) -> Outcomes:
    return np.where(applies, np.where(passes, PASSED, FAILED), UNTESTED).astype(np.int8)


def named(outcomes: Outcomes) -> pd.Categorical:
    return pd.Categorical.from_codes(outcomes, _OUTCOME_NAMES)
