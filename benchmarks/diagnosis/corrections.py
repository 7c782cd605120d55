"""Correct faults planted in SURFRAD windows, and compare the result with the true readings."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from itertools import product, repeat

import numpy as np
import pandas as pd

import vgi_solar
from benchmarks import planting
from benchmarks.diagnosis import records

DAYLIGHT_W = 20
MOST_LEFT = 0.5

FAULTS: dict[str, Callable[[pd.DataFrame, planting.Rng], pd.DataFrame]] = {
    **{
        kind: lambda rows, rng, kind=kind: planting.PLANTERS[kind](rows, rng).ground
        for kind in ("gain", "drift", "tilt")
    },
    "low sun": lambda rows, rng: planting.with_cosine_error(rows, rng.uniform(0.35, 0.6)),
}


def run(pool: Executor, seed: int, draws: int) -> dict[str, bool]:
    parts = pool.map(_scores_at, records.surfrad(), repeat(seed), repeat(draws))
    scores = pd.DataFrame(row for part in parts for row in part)
    means = scores.groupby(["fault", "satellite"], sort=False).mean()
    print(
        f"\nRMSE left, and true values within the interval, %\n{(100 * means).round().to_string()}"
    )
    return {"half of the error corrected": means["left"].xs(True, level=1).max() <= MOST_LEFT}


def _scores_at(code: str, seed: int, draws: int) -> list[dict[str, object]]:
    return list(
        _scores(records.surfrad()[code], np.random.default_rng([seed, *code.encode()]), draws)
    )


def _scores(record: records.Record, rng: planting.Rng, draws: int) -> Iterator[dict[str, object]]:
    site = record.site
    for (name, plant), _ in product(FAULTS.items(), range(draws)):
        rows = plant(planting.window(record.plantable, rng, planting.WINDOW_DAYS), rng)
        true = (
            record.plantable.loc[rows.index]
            .set_index("start")["ghi"]
            .loc[lambda ghi: ghi > DAYLIGHT_W]
        )
        for satellite in (record.satellite, None):
            diagnosis = vgi_solar.check(
                rows, site.lat, site.lon, site.elevation_m, satellite=satellite
            )
            found = vgi_solar.correct(rows, diagnosis).set_index("start").reindex(true.index)
            after, before = (((found[c] - true) ** 2).mean() ** 0.5 for c in ("ghi", "ghi_as_read"))
            is_within = true.between(found["ghi_low"], found["ghi_high"])
            yield {
                "fault": name,
                "satellite": satellite is not None,
                "left": after / before,
                "within": is_within[found["ghi_low"].notna()].mean(),
            }
