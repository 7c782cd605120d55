"""Fit the probability of a finding, and score each station with a fit to the others.

Faults are planted at 0.4 to 1 times their usual sizes, so that many are near the thresholds. A
finding is right if a fault of its kind was planted.
"""

import zlib
from collections.abc import Iterator
from concurrent.futures import Executor
from itertools import product, repeat

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression

from benchmarks import planting
from benchmarks.diagnosis import records
from vgi_solar.diagnosis import probability
from vgi_solar.diagnosis.examine import detect

LENGTHS_DAYS = (30, 120)
# Sound windows for each faulty one. A probability holds only for some such share.
SOUND_FOR_FAULTY = 1
BINS = [0, 0.5, 0.8, 0.9, 0.97, 1]
MOST_ERROR = 0.05


def run(pool: Executor, seed: int, draws: int) -> dict[str, bool]:
    found = findings(pool, seed, draws)
    print(f"\nWeights fitted on all: {fitted(found)}\nShipped: {probability.WEIGHTS}")
    table = reliability(found)
    print(f"\nReliability on stations left out\n{table.round(3).to_string()}")
    error = np.average((table["stated"] - table["right"]).abs(), weights=table["findings"])
    print(f"Expected calibration error: {error:.3f}")
    return {"confidence within 5 points": error <= MOST_ERROR}


def findings(pool: Executor, seed: int, draws: int) -> pd.DataFrame:
    """A row for each finding: its station's `code`, whether it `is_right`, and its predictors."""
    parts = pool.map(_findings_at, records.sound(), repeat(seed), repeat(draws))
    return pd.DataFrame(row for part in parts for row in part)


def fitted(found: pd.DataFrame) -> dict[str, float]:
    predictors = found.drop(columns=["code", "is_right"])
    model = LogisticRegression(fit_intercept=False).fit(predictors, found["is_right"])
    return dict(zip(predictors, model.coef_[0].round(2).tolist(), strict=True))


def reliability(found: pd.DataFrame) -> pd.DataFrame:
    stated = pd.Series(np.nan, found.index)
    for code, own in found.groupby("code"):
        weights = fitted(found[found["code"] != code])
        stated[own.index] = [probability.probability(row, weights) for _, row in own.iterrows()]
    bins = found.assign(stated=stated).groupby(pd.cut(stated, BINS, right=False))
    return bins.agg(
        findings=("stated", "size"), stated=("stated", "mean"), right=("is_right", "mean")
    )


def _findings_at(code: str, seed: int, draws: int) -> list[dict[str, object]]:
    record, rows = records.sound()[code], []
    for case in _cases(code, seed, draws):
        readings = records.series_of(case.ground, record.site)
        n_days = np.unique(readings.day).size
        for products in [{}, *filter(None, [record.products_during(case.ground)])]:
            for finding in detect(readings, products).findings:
                if probability.is_calibrated(finding):
                    outcome = {"code": code, "is_right": finding.kind == case.kind}
                    rows.append(outcome | probability.features(finding, n_days))
    return rows


def _cases(code: str, seed: int, draws: int) -> Iterator[planting.Case]:
    kinds = [*probability.KINDS, *["sound"] * SOUND_FOR_FAULTY * len(probability.KINDS)]
    rng = np.random.default_rng([seed, zlib.crc32(code.encode())])
    for days, kind, _ in product(LENGTHS_DAYS, kinds, range(draws)):
        rows = planting.window(records.sound()[code].plantable, rng, days)
        if rows["start"].dt.floor("D").nunique() > 0.8 * days:
            yield planting.PLANTERS[kind](rows, rng, rng.uniform(0.4, 1))
