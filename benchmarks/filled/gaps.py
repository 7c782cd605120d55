"""Hide real readings in gaps of each length, and score their fill and its intervals."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.filled.stores import filled, held, on_rows, rmse, shares_held
from benchmarks.network.networks import Frames, load
from vgi_solar.clock import DAY, HOUR, to_seconds

# A gap's length in seconds, and the share of the time that such gaps take.
LENGTHS = {"1 hour": (HOUR, 0.1), "1 day": (DAY, 0.15), "10 days": (10 * DAY, 0.2)}


def report(year: int) -> Iterator[str]:
    """Print the scores, and yield each target that is missed."""
    knmi = load("knmi_hourly", f"{year}-01-01", f"{year + 1}-01-01")
    # The settings were chosen on 2022 in the Netherlands, and the first months in Thailand.
    months = ("2023-01-01", "2023-05-01") if year == 2022 else ("2023-05-01", "2023-09-01")
    alone = knmi.stations[::3]
    # A network of its own would not keep a station from being a neighbour, so each has a store.
    cases = {
        "KNMI": [knmi],
        "Thailand": [load("thailand_15min", *months)],
        "KNMI, each alone": [
            Frames(alone[alone["code"] == code], knmi.ground[knmi.ground["station"] == code], None)
            for code in alone["code"]
        ],
    }
    table = pd.concat({name: _scores(networks) for name, networks in cases.items()})
    print(table.round(1).to_string())
    for case, share in table["values held %"].items():
        if not 85 <= share <= 95:
            yield f"Missed: intervals hold 85 to 95 % for {case}."


def _scores(networks: list[Frames]) -> pd.DataFrame:
    rng, names = np.random.default_rng(0), list(LENGTHS)
    errors, intervals, length_of = {n: [] for n in names}, {n: [] for n in names}, {}
    for frames in networks:
        kept, truths = [], dict(list(frames.ground.groupby("station")))
        for code, rows in truths.items():
            length_of[code] = names[len(length_of) % len(names)]
            seconds, share = LENGTHS[length_of[code]]
            block = (to_seconds(rows["start"]) + rng.integers(seconds)) // seconds
            is_hidden = (rng.random(np.ptp(block) + 1) < share)[block - block.min()]
            kept.append(rows[~is_hidden])
        for code, series in filled(frames._replace(ground=pd.concat(kept)), False).items():
            if len(series):
                truth = on_rows(truths[code], series)
                scored = np.isnan(series.values["ghi_as_read"]) & np.isfinite(truth) & series.is_day
                errors[length_of[code]].append(np.array([series.ghi - truth, truth])[:, scored])
                intervals[length_of[code]].append(held(series, truth, scored))
    table = {}
    for name in names:
        error, truth = np.hstack(errors[name])
        scores = {"nRMSE %": 100 * rmse(error), "nMBE %": 100 * error.mean()}
        table[name] = {key: one / truth.mean() for key, one in scores.items()}
        table[name] |= shares_held(intervals[name])
    return pd.DataFrame(table).T
