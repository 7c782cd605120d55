"""The hourly tests of the Luján study: physical filters, envelopes and a statistical test.

Each function takes the hours of `hours.hourly_ratios`.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from vgi_solar.checks.outcomes import FAILED, Outcomes, judged
from vgi_solar.clock import Floats, Mask
from vgi_solar.quality.curves import Sigmoid, fit_sigmoid
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.conditions import Conditions
from vgi_solar.sky.models import irradiance
from vgi_solar.sky.sampling import SampleTimes
from vgi_solar.sky.sun import dni_extra

# The study's upper limit is the ESRA model at this turbidity, well above the default clear sky.
_LINKE_TURBIDITY = 2.0
# Page's (1997) brightest overcast sky, for each radian of the sun's elevation.
_OVERCAST_W = 572.0
# SERI-QC's classes (Maxwell et al., 1993), and the margin that it allows around an envelope.
_AIRMASS_CLASSES = ((1.0, 1.25), (1.25, 2.5), (2.5, 5.76))
MARGIN = 0.03
# The study draws its envelopes by eye; here each boundary leaves out this share of the hours.
_OUTSIDE = 0.01
_MIN_ENVELOPE_HOURS = 200
# SERI-QC's second shapes, from which the fits start.
_LEFT_SHAPE, _RIGHT_SHAPE = (1.272, 1.808, 4.75), (1.181, 2.479, 5.05)
KT_BIN, SIGMAS = 0.05, 2.0
_MIN_BIN_HOURS = 20
# Under a thick overcast Kd is 1 and Kb is 0 to within the sensors' mismatch, which is no anomaly.
_MIN_SIGMA = 0.01


@dataclass(frozen=True)
class Gompertz:
    """Kn = height·exp(−exp(a − b·Kt)): SERI-QC's curve, without its redundant coefficient."""

    height: float
    a: float
    b: float

    def __call__(self, kt: Floats) -> Floats:
        return self.height * np.exp(-np.exp(np.minimum(self.a - self.b * kt, 50)))


@dataclass(frozen=True)
class Envelope:
    """The region of the Kn-Kt plane that holds the hours of one class of air mass."""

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
    """What the tests fitted to the station. Each is left out where the hours are too few."""

    envelopes: list[Envelope]
    # For "kd" and "kb": `kt` (the bin's middle), `n`, `mean` and `sigma`, by bin.
    bins: dict[str, pd.DataFrame]
    # For "kd" and "kdd", which is 1 − Kb.
    sigmoids: dict[str, Sigmoid]


def run(hours: TimeSeries, is_rejected: Mapping[str, Mask]) -> tuple[dict[str, Outcomes], Fits]:
    """Each test's outcomes, and the fits. Rejected hours are tested, but left out of the fits."""
    found = _physical(hours)
    usable = {name: _is_complete(hours, name) & ~rows for name, rows in is_rejected.items()}
    has_ghi = usable["ghi"] & (found["ghi_clear_sky"] != FAILED)
    for_dni, for_dhi = has_ghi & usable["dni"], has_ghi & usable["dhi"]
    for_dhi &= np.all([outcomes != FAILED for outcomes in found.values()], axis=0)

    envelopes = _envelopes(hours[for_dni])
    found["dni_envelope"] = _within(envelopes, hours)
    for_dni &= found["dni_envelope"] != FAILED

    bins = {"kd": _binned(hours[for_dhi], "kd"), "kb": _binned(hours[for_dni], "kb")}
    found["dhi_statistical"] = _statistical(hours, "kd", bins["kd"])
    found["dni_statistical"] = _statistical(hours, "kb", bins["kb"])
    sigmoids = {}
    for ratio, rows in (("kd", for_dhi), ("kdd", for_dni)):
        values = hours[rows].known(ratio).values
        if curve := fit_sigmoid(values["kt"], values[ratio]):
            sigmoids[ratio] = curve
    return found, Fits(envelopes, bins, sigmoids)


def in_class(airmass: Floats, bounds: tuple[float, float]) -> Mask:
    """Which air masses belong to an envelope's class."""
    # Kasten and Young's air mass is slightly under 1 at the zenith.
    return (airmass.clip(1.001) > bounds[0]) & (airmass <= bounds[1])


def _is_complete(hours: TimeSeries, name: str) -> Mask:
    return hours.values[f"{name}_cover"] == 1


def _physical(hours: TimeSeries) -> dict[str, Outcomes]:
    ghi_clear, dhi_clear = _very_clear_sky(hours)
    ghi, dhi, kt, kd = (hours.values[name] for name in ("ghi", "dhi", "kt", "kd"))
    has_ghi = _is_complete(hours, "ghi")
    has_both = has_ghi & _is_complete(hours, "dhi") & np.isfinite(kd)
    overcast = _OVERCAST_W * np.radians(hours.values["elevation"])
    return {
        "ghi_clear_sky": judged((ghi >= 0) & (ghi <= ghi_clear), has_ghi),
        "dhi_bounds": judged((dhi >= dhi_clear) & (dhi <= overcast), has_both),
        "dhi_kd": judged((kd >= 0) & (kd <= 1.1), has_both),
        "dhi_overcast": judged(kd >= 0.9, has_both & (kt < 0.2)),
        "dhi_bright": judged(kd <= 0.8, has_both & (kt > 0.6)),
    }


def _very_clear_sky(hours: TimeSeries) -> tuple[Floats, Floats]:
    site = hours.position
    samples = SampleTimes(hours.start, hours.end)
    sky = Conditions(
        zenith=90 - site.sun_at(samples.times.astype(np.int64))[1],
        dni_extra=dni_extra(samples.times),
        elevation=site.elevation_m,
        linke_turbidity=_LINKE_TURBIDITY,
    )
    ghi, _, dhi = (samples.mean(values) for values in irradiance("esra", sky))
    return ghi, dhi


def _envelopes(hours: TimeSeries) -> list[Envelope]:
    found = []
    for airmass in _AIRMASS_CLASSES:
        values = hours[in_class(hours.values["airmass"], airmass)].known("kn").values
        kt, kn = values["kt"], values["kn"]
        if kt.size >= _MIN_ENVELOPE_HOURS:
            left = _boundary(kt, kn, 1 - _OUTSIDE, _LEFT_SHAPE)
            right = _boundary(kt, kn, _OUTSIDE, _RIGHT_SHAPE)
            kt_max, kn_max = np.quantile([kt, kn], 1 - _OUTSIDE, axis=1).tolist()
            found.append(Envelope(airmass, left, right, kt_max, kn_max))
    return found


def _boundary(kt: Floats, kn: Floats, share_below: float, start: tuple[float, ...]) -> Gompertz:
    """The curve with `share_below` of the hours under it, by quantile regression."""

    def loss(parameters: Floats) -> float:
        excess = kn - Gompertz(*parameters)(kt)
        return float(np.sum(excess * (share_below - (excess < 0))))

    bounds = ((0.3, 2.0), (0.5, 10.0), (1.0, 20.0))
    return Gompertz(*minimize(loss, start, method="Nelder-Mead", bounds=bounds).x.tolist())


def _within(envelopes: list[Envelope], hours: TimeSeries) -> Outcomes:
    passes, applies = np.zeros((2, len(hours)), bool)
    for envelope in envelopes:
        own = in_class(hours.values["airmass"], envelope.airmass)
        passes |= own & envelope.holds(hours.values["kt"], hours.values["kn"])
        applies |= own
    return judged(passes, applies & _is_complete(hours, "ghi") & _is_complete(hours, "dni"))


def _binned(hours: TimeSeries, ratio: str) -> pd.DataFrame:
    kt_bin = pd.Index(hours.values["kt"] // KT_BIN, name="kt")
    bins = pd.Series(hours.values[ratio]).groupby(kt_bin).agg(n="count", mean="mean", sigma="std")
    bins = bins[bins["n"] >= _MIN_BIN_HOURS]
    return bins.assign(kt=(bins.index + 0.5) * KT_BIN, sigma=bins["sigma"].clip(_MIN_SIGMA))


def _statistical(hours: TimeSeries, ratio: str, bins: pd.DataFrame) -> Outcomes:
    own = bins.reindex(hours.values["kt"] // KT_BIN)
    departure = np.abs(hours.values[ratio] - own["mean"].to_numpy()) / own["sigma"].to_numpy()
    return judged(departure <= SIGMAS, np.isfinite(departure))
