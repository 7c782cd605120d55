"""The hourly tests of the Luján study: physical filters, envelopes and a statistical test.

Each function takes the table of `hours.hour_table`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from vgi_solar.checks.outcomes import FAILED, Outcomes, judged
from vgi_solar.clock import Floats, Mask
from vgi_solar.quality.curves import Sigmoid, fit_sigmoid
from vgi_solar.sky.conditions import Conditions
from vgi_solar.sky.models import irradiance
from vgi_solar.sky.sampling import SampleTimes
from vgi_solar.sky.site import Site
from vgi_solar.sky.sun import dni_extra

_LINKE_TURBIDITY = 2.0
# Page's (1997) brightest overcast sky, for each radian of the sun's elevation.
_OVERCAST_W = 572.0
# SERI-QC's classes (Maxwell et al., 1993), and the margin that it allows around an envelope.
_AIRMASS_CLASSES = ((1.0, 1.25), (1.25, 2.5), (2.5, 5.76))
MARGIN = 0.03
# The study draws its envelopes by eye; here each boundary leaves out this share of the hours.
_OUTSIDE = 0.01
_LEAST_FOR_ENVELOPE = 200
# SERI-QC's second shapes, from which the fits start.
_LEFT_SHAPE, _RIGHT_SHAPE = (1.272, 1.808, 4.75), (1.181, 2.479, 5.05)
KT_BIN, SIGMAS = 0.05, 2.0
_LEAST_IN_BIN = 20
# Under a thick overcast Kd is 1 and Kb is 0 to within the sensors' mismatch, which is no anomaly.
_LEAST_SIGMA = 0.01


@dataclass(frozen=True)
class Gompertz:
    """Kn = height·exp(−exp(a − b·Kt)): SERI-QC's tower of powers, less its spare coefficient."""

    height: float
    a: float
    b: float

    def __call__(self, kt: Floats) -> Floats:
        return self.height * np.exp(-np.exp(np.minimum(self.a - self.b * kt, 50)))


@dataclass(frozen=True)
class Envelope:
    airmass: tuple[float, float]
    left: Gompertz
    right: Gompertz
    kt_max: float
    kn_max: float

    def bounds(self, kt: Floats) -> tuple[Floats, Floats]:
        """The lowest and the highest Kn that pass, margin included."""
        highest = np.minimum(self.left(kt), self.kn_max)
        return self.right(kt) - MARGIN, highest + MARGIN

    def holds(self, kt: Floats, kn: Floats) -> Mask:
        lowest, highest = self.bounds(kt)
        return (kn >= lowest) & (kn <= highest) & (kt <= self.kt_max + MARGIN)


@dataclass(frozen=True)
class Fits:
    """What the tests learned from the station. Each is left out where the hours are too few."""

    envelopes: list[Envelope]
    # For "kd" and "kb": `kt` (the bin's middle), `n`, `mean` and `sigma`, by bin.
    bins: dict[str, pd.DataFrame]
    # For "kd" and "kdd", which is 1 − Kb.
    sigmoids: dict[str, Sigmoid]


def run(
    hours: pd.DataFrame, is_spoilt: dict[str, Mask], site: Site
) -> tuple[dict[str, Outcomes], Fits]:
    """Hours spoilt by a rejected component teach the tests nothing; all are tested."""
    found = _physical(hours, site)
    teaches = (hours["ghi_cover"] == 1) & ~is_spoilt["ghi"] & (found["ghi_clear_sky"] != FAILED)
    for_dni = teaches & (hours["dni_cover"] == 1) & ~is_spoilt["dni"]
    for_dhi = teaches & (hours["dhi_cover"] == 1) & ~is_spoilt["dhi"]
    for_dhi &= np.all([outcomes != FAILED for outcomes in found.values()], axis=0)

    envelopes = _envelopes(hours[for_dni])
    found["dni_envelope"] = _within(envelopes, hours)
    for_dni &= found["dni_envelope"] != FAILED

    bins = {"kd": _binned(hours[for_dhi], "kd"), "kb": _binned(hours[for_dni], "kb")}
    found["dhi_statistical"] = _usual(hours, "kd", bins["kd"])
    found["dni_statistical"] = _usual(hours, "kb", bins["kb"])
    sigmoids = {}
    for ratio, survivors in (("kd", hours[for_dhi]), ("kdd", hours[for_dni])):
        if curve := fit_sigmoid(*survivors[["kt", ratio]].dropna().to_numpy().T):
            sigmoids[ratio] = curve
    return found, Fits(envelopes, bins, sigmoids)


def in_class(hours: pd.DataFrame, airmass: tuple[float, float]) -> Mask:
    # Kasten and Young's air mass is a shade under 1 at the zenith.
    return hours["airmass"].clip(lower=1.001).between(*airmass, inclusive="right").to_numpy()


def _physical(hours: pd.DataFrame, site: Site) -> dict[str, Outcomes]:
    ghi_clear, dhi_clear = _very_clear_sky(hours, site)
    kt, kd = hours["kt"], hours["kd"]
    has_ghi = hours["ghi_cover"] == 1
    has_both = has_ghi & (hours["dhi_cover"] == 1) & kd.notna()
    overcast = _OVERCAST_W * np.radians(hours["elevation"])
    return {
        "ghi_clear_sky": judged(hours["ghi"].between(0, ghi_clear), has_ghi),
        "dhi_bounds": judged(hours["dhi"].between(dhi_clear, overcast), has_both),
        "dhi_kd": judged(kd.between(0, 1.1), has_both),
        "dhi_overcast": judged(kd >= 0.9, has_both & (kt < 0.2)),
        "dhi_bright": judged(kd <= 0.8, has_both & (kt > 0.6)),
    }


def _very_clear_sky(hours: pd.DataFrame, site: Site) -> tuple[Floats, Floats]:
    samples = SampleTimes(hours["start"].to_numpy(), hours["end"].to_numpy())
    sky = Conditions(
        zenith=90 - site.sun_at(samples.times.astype(np.int64))[1],
        dni_extra=dni_extra(samples.times),
        elevation=site.elevation_m,
        linke_turbidity=_LINKE_TURBIDITY,
    )
    ghi, _, dhi = (samples.mean(values) for values in irradiance("esra", sky))
    return ghi, dhi


def _envelopes(hours: pd.DataFrame) -> list[Envelope]:
    found = []
    for airmass in _AIRMASS_CLASSES:
        kt, kn = hours[in_class(hours, airmass)][["kt", "kn"]].dropna().to_numpy().T
        if kt.size >= _LEAST_FOR_ENVELOPE:
            left = _boundary(kt, kn, 1 - _OUTSIDE, _LEFT_SHAPE)
            right = _boundary(kt, kn, _OUTSIDE, _RIGHT_SHAPE)
            kt_max, kn_max = np.quantile([kt, kn], 1 - _OUTSIDE, axis=1).tolist()
            found.append(Envelope(airmass, left, right, kt_max, kn_max))
    return found


def _boundary(kt: Floats, kn: Floats, share_below: float, start: tuple[float, ...]) -> Gompertz:
    """By quantile regression."""

    def loss(parameters: Floats) -> float:
        excess = kn - Gompertz(*parameters)(kt)
        return float(np.sum(excess * (share_below - (excess < 0))))

    bounds = ((0.3, 2.0), (0.5, 10.0), (1.0, 20.0))
    return Gompertz(*minimize(loss, start, method="Nelder-Mead", bounds=bounds).x.tolist())


def _within(envelopes: list[Envelope], hours: pd.DataFrame) -> Outcomes:
    passes, applies = np.zeros((2, len(hours)), bool)
    for envelope in envelopes:
        own = in_class(hours, envelope.airmass)
        passes |= own & envelope.holds(hours["kt"].to_numpy(), hours["kn"].to_numpy())
        applies |= own
    return judged(passes, applies & (hours["ghi_cover"] == 1) & (hours["dni_cover"] == 1))


def _binned(hours: pd.DataFrame, ratio: str) -> pd.DataFrame:
    bins = hours[ratio].groupby(hours["kt"] // KT_BIN).agg(n="count", mean="mean", sigma="std")
    bins = bins[bins["n"] >= _LEAST_IN_BIN]
    return bins.assign(kt=(bins.index + 0.5) * KT_BIN, sigma=bins["sigma"].clip(_LEAST_SIGMA))


def _usual(hours: pd.DataFrame, ratio: str, bins: pd.DataFrame) -> Outcomes:
    own = bins.reindex(hours["kt"] // KT_BIN)
    departure = np.abs(hours[ratio].to_numpy() - own["mean"].to_numpy()) / own["sigma"].to_numpy()
    return judged(departure <= SIGMAS, np.isfinite(departure))
