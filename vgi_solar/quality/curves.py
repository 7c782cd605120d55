"""Curves of the hourly diffuse fraction against the clearness index: published, and fitted.

Each fit takes the hours' Kt and Kd, and returns None if they are too few or too much alike.
"""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyfit, polyval
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from vgi_solar.clock import Floats

# The Seville study fits its polynomials above this Kt; below it the sky is all diffuse.
_OVERCAST_KT = 0.21
# Its medians were unreliable in bins of under about ten hours. A short record is allowed fewer.
_MEDIAN_BIN, _MIN_IN_BIN, _MIN_IN_SHORT_BIN = 0.01, 10, 3
# Fewer hours or bins for each coefficient, or a narrower spread of Kt, determine no curve.
_HOURS_PER_TERM, _BINS_PER_TERM, _MIN_KT_SPAN = 10, 2, 0.3


@dataclass(frozen=True)
class Piecewise:
    """Three polynomials in Kt, lowest power first: to `low`, between, and from `high`."""

    low: float
    high: float
    below: tuple[float, ...]
    between: tuple[float, ...]
    above: tuple[float, ...]

    def __call__(self, kt: ArrayLike) -> Floats:
        kt = np.asarray(kt, float)
        outer = np.where(kt <= self.low, polyval(kt, self.below), polyval(kt, self.above))
        is_between = (kt > self.low) & (kt < self.high)
        return np.where(is_between, polyval(kt, self.between), outer).clip(0, 1)

    def __str__(self) -> str:
        first = f"{_written(self.below)} to Kt {self.low:.3g}; {_written(self.between)}"
        return f"{first}; {_written(self.above)} from Kt {self.high:.3g}"


@dataclass(frozen=True)
class Sigmoid:
    """a − c·exp(−exp(e + f·Kt)), the form of Ruiz-Arias et al. (2010) that Luján uses."""

    a: float
    c: float
    e: float
    f: float

    def __call__(self, kt: ArrayLike) -> Floats:
        return _sigmoid(astuple(self), np.asarray(kt, float)).clip(0, 1)

    def __str__(self) -> str:
        return f"{self.a:.3f} - {self.c:.3f} exp(-exp({self.e:.3f} {self.f:+.3f} Kt))"


# Seville, 2000 to 2005: equations 6.4 to 6.8 of the GTER study. It misprints the sign of the
# median quartic's cubic term, which must be positive for the curve to leave its plateau at 1.
_SEVILLE_MEDIAN = (0.0079, 10.092, -32.282, 34.965, -12.772)
SEVILLE = {
    "kd": {
        "linear": Piecewise(0.25, 0.80, (0.994,), (1.461179, -1.798664), (0.040,)),
        "cubic": Piecewise(0.23, 0.85, (1,), (0.9424, 1.6805, -7.3134, 4.8602), (0.072,)),
        "quartic": Piecewise(
            0.21, 0.84, (1,), (0.9810, 0.9325, -3.8429, -1.0158, 3.3181), (0.103,)
        ),
        # The study gives it no upper plateau; it reaches 0.011 at a Kt of 1.
        "median": Piecewise(0.27, 1.0, (1,), _SEVILLE_MEDIAN, (0.011,)),
    },
    "kdd": {"linear": Piecewise(0.27, 0.82, (0.993,), (1.494593, -1.789853), (0.045,))},
}
# Orgill and Hollands (1977), Solar Energy 19, 357.
ORGILL_HOLLANDS = Piecewise(0.35, 0.75, (1, -0.249), (1.557, -1.84), (0.177,))
# Luján, 2011 to 2012: equations 6 and 7 of its study.
LUJAN = {"kd": Sigmoid(0.995, 1.063, 2.932, -5.731), "kdd": Sigmoid(0.997, 1.006, 3.385, -6.534)}


def fit_linear(kt: Floats, kd: Floats) -> Piecewise | None:
    """A straight line between two plateaus that it meets, with the best breaks to 0.01."""
    if not _is_enough(kt, 4):
        return None
    grid = np.arange(np.ceil(kt.min() * 100), min(kt.max(), 1) * 100) / 100

    def best_from(low: float) -> tuple[float, float, float]:
        """With both breaks fixed, it is a regression on Kt clipped between them."""
        highs = grid[grid > low]
        clipped = np.clip(kt, low, highs[:, None])
        clipped -= clipped.mean(axis=1, keepdims=True)
        explained = (clipped @ kd) ** 2 / np.maximum(np.einsum("ij,ij->i", clipped, clipped), 1e-12)
        return explained.max(), low, highs[explained.argmax()]

    _, low, high = max(best_from(low) for low in grid[:-1])
    return _with_plateaus(polyfit(kt.clip(low, high), kd, 1), low, high)


def fit_polynomial(degree: int, kt: Floats, kd: Floats) -> Piecewise | None:
    """A polynomial fitted above a Kt of 0.21, between two plateaus."""
    upper = kt > _OVERCAST_KT
    if not _is_enough(kt[upper], degree + 1):
        return None
    return _best_plateaus(polyfit(kt[upper], kd[upper], degree), kt, kd, kt.max())


def fit_median(kt: Floats, kd: Floats) -> Piecewise | None:
    """A quartic through the medians in bins of Kt, leaving out the thin bins."""
    bins = pd.Series(kd).groupby((kt // _MEDIAN_BIN + 0.5) * _MEDIAN_BIN).agg(["median", "size"])
    least = np.clip(bins["size"].median() / 2, _MIN_IN_SHORT_BIN, _MIN_IN_BIN)
    bins = bins[(bins["size"] >= least) & (bins.index > _OVERCAST_KT)]
    centres = bins.index.to_numpy()
    if len(bins) < 5 * _BINS_PER_TERM or np.ptp(centres) < _MIN_KT_SPAN:
        return None
    return _best_plateaus(polyfit(centres, bins["median"], 4), kt, kd, centres.max(), centres.min())


def fit_sigmoid(kt: Floats, kd: Floats) -> Sigmoid | None:
    """By least squares, starting from Luján's."""
    if not _is_enough(kt, 4):
        return None
    # The bounds keep it falling from about 1, whatever part of it the hours cover.
    bounds = (0.8, 0.1, 0, -30), (1.1, 2, 20, -1)
    fit = least_squares(lambda p: _sigmoid(p, kt) - kd, astuple(LUJAN["kd"]), bounds=bounds)
    return Sigmoid(*fit.x.tolist())


FAMILIES: dict[str, Callable[[Floats, Floats], Piecewise | None]] = {
    "linear": fit_linear,
    "cubic": partial(fit_polynomial, 3),
    "quartic": partial(fit_polynomial, 4),
    "median": fit_median,
}


def _sigmoid(parameters: ArrayLike, kt: Floats) -> Floats:
    a, c, e, f = np.asarray(parameters)
    return a - c * np.exp(-np.exp(np.minimum(e + f * kt, 50)))


def _is_enough(kt: Floats, terms: int) -> bool:
    return kt.size >= _HOURS_PER_TERM * terms and bool(np.ptp(kt.clip(0, 1)) >= _MIN_KT_SPAN)


def _best_plateaus(
    terms: Floats, kt: Floats, kd: Floats, last: float, first: float = _OVERCAST_KT
) -> Piecewise:
    """The polynomial between the plateaus that fit best, within the range of its data."""
    grid = np.arange(np.ceil(max(first, kt.min()) * 100), min(last, 1) * 100 + 0.5) / 100
    low = grid[polyval(grid[: grid.size // 2], terms).argmax()]
    curves = (_with_plateaus(terms, low, high) for high in grid[grid > low])
    return min(curves, key=lambda curve: np.sum((curve(kt) - kd) ** 2))


def _with_plateaus(terms: Floats, low: float, high: float) -> Piecewise:
    top, bottom = polyval([low, high], terms).clip(0, 1).tolist()
    return Piecewise(float(low), float(high), (top,), tuple(terms.tolist()), (bottom,))


def _written(terms: tuple[float, ...]) -> str:
    powers = ["", " Kt", " Kt^2", " Kt^3", " Kt^4"]
    parts = [f"{term:+.4f}{power}" for term, power in zip(terms, powers, strict=False)]
    return " ".join(part[0] + " " + part[1:] for part in parts).removeprefix("+ ")
