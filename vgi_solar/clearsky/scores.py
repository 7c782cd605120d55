"""How a model departs from measurements, in percent of their mean."""

import numpy as np

from vgi_solar.clock import Floats

SCORES = ["n", "nmbe", "nmae", "nrmse", "nurmse", "nsd_difference", "r2"]


def scores(modelled: Floats, measured: Floats) -> dict[str, float]:
    """Over the samples that have both.

    `nurmse` is the error that is left without the bias. `nsd_difference` is the model's standard
    deviation less the measured one, whose sign a target diagram gives to `nurmse`.
    """
    has_both = ~np.isnan(modelled + measured)
    modelled, measured = modelled[has_both], measured[has_both]
    if not measured.size:
        return dict.fromkeys(SCORES, np.nan) | {"n": 0}
    percent = 100 / measured.mean()
    error = percent * (modelled - measured)
    is_flat = not (np.ptp(modelled) and np.ptp(measured))
    return {
        "n": measured.size,
        "nmbe": error.mean(),
        "nmae": np.abs(error).mean(),
        "nrmse": np.sqrt(np.mean(error**2)),
        "nurmse": error.std(),
        "nsd_difference": percent * (modelled.std() - measured.std()),
        "r2": np.nan if is_flat else np.corrcoef(modelled, measured)[0, 1] ** 2,
    }
