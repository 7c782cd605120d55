"""How estimates depart from measurements. An error is the estimate less the measurement.

Every score follows from a few sums, and sums add up. So a large job reads its pairs once, into
sums by small groups, and makes each coarser grouping from those.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from vgi_solar.clock import Floats

# e is the error, m the measurement, s the estimate, and rel the error in percent of m > 0.
SUMS = ["n", "e", "abs_e", "e2", "m", "s", "m2", "s2", "ms", "n_rel", "rel", "rel2"]
# A variance this small beside the mean square is rounding error: the series is constant.
_FLAT = 1e-12


def scores(estimated: Floats, measured: Floats) -> dict[str, float]:
    """The scores of `from_sums`, over the samples that have both values."""
    has_both = ~np.isnan(estimated + measured)
    totals = sums(estimated[has_both], measured[has_both], np.zeros(has_both.sum(), np.intp), 1)
    found = from_sums(dict(zip(SUMS, totals, strict=True)))
    return {name: float(value[0]) for name, value in found.items()} | {"n": int(has_both.sum())}


def sums(
    estimated: Floats, measured: Floats, group: NDArray[np.integer], min_groups: int = 0
) -> Floats:
    """A row for each of `SUMS` and a column for each group, numbered from 0. No value is NaN."""
    error, is_lit = estimated - measured, measured > 0
    relative = np.divide(100 * error, measured, out=np.zeros(error.size), where=is_lit)
    terms = [
        None, error, np.abs(error), error**2, measured, estimated, measured**2, estimated**2,
        measured * estimated, is_lit, relative, relative**2,
    ]  # fmt: skip
    return np.array([np.bincount(group, term, min_groups) for term in terms], float)


def from_sums(total: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each group's scores from its `SUMS`; NaN where one is undefined.

    Returns
    -------
    ``n``; ``mbe``, ``mae`` and ``rmse`` in the values' unit; ``r``, Pearson's correlation; the
    ``mean_relative_error`` and ``rms_relative_error`` [%]; and in percent of the measured mean,
    ``nmbe``, ``nmae``, ``nrmse``, ``nurmse`` (the RMSE without the bias) and ``nsd_difference``
    (the estimates' standard deviation less the measurements').
    """
    mean = {name: total[name] / _positive(total["n"]) for name in SUMS}
    rmse, percent = np.sqrt(mean["e2"]), 100 / _positive(mean["m"])

    def deviation(name: str) -> Floats:
        variance = mean[f"{name}2"] - mean[name] ** 2
        return np.sqrt(np.where(variance <= _FLAT * mean[f"{name}2"], 0, variance))

    covariance = mean["ms"] - mean["m"] * mean["s"]
    return {
        "n": total["n"],
        "mbe": mean["e"],
        "mae": mean["abs_e"],
        "rmse": rmse,
        "nmbe": percent * mean["e"],
        "nmae": percent * mean["abs_e"],
        "nrmse": percent * rmse,
        "nurmse": percent * deviation("e"),
        "nsd_difference": percent * (deviation("s") - deviation("m")),
        "r": (covariance / _positive(deviation("m") * deviation("s"))).clip(-1, 1),
        "mean_relative_error": total["rel"] / _positive(total["n_rel"]),
        "rms_relative_error": np.sqrt(total["rel2"] / _positive(total["n_rel"])),
    }


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)
