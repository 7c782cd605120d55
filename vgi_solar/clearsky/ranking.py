"""A comparison's scores as a table for reading."""

import pandas as pd

from vgi_solar.clearsky.compare import ClearSkyComparison

_HEADINGS = {
    "rank": "Rank",
    "model": "Model",
    "n": "n",
    "nmbe": "nMBE",
    "nmae": "nMAE",
    "nrmse": "nRMSE",
    "nurmse": "nURMSE",
    "r2": "R²",
}
FORMATS = {"nMBE": "+.1f", "R²": ".4f"}


def ranking(comparison: ClearSkyComparison, component: str) -> pd.DataFrame:
    """The scores under the chosen feed, best first, and then the nRMSE under each other feed."""
    scores = comparison.scores[comparison.scores["component"] == component]
    table = scores[scores["feed"] == comparison.feed][list(_HEADINGS)]
    for feed, own in scores[scores["feed"] != comparison.feed].groupby("feed", sort=False):
        table[feed] = table["model"].map(own.set_index("model")["nrmse"])
    return table.rename(columns=_HEADINGS)
