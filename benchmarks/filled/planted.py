"""Plant eight kinds of fault at different KNMI stations, and see how much of each `filled` leaves.

A trial is 180 days of the whole network, with no satellite. The truth is what was measured.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks import planting
from benchmarks.filled.stores import filled, held, on_rows, rmse, shares_held
from benchmarks.network.networks import Frames, load
from vgi_solar.series.timeseries import TimeSeries

KINDS = {
    **{
        kind: planting.PLANTERS[kind]
        for kind in ("gain", "drift", "shade", "clock", "stuck", "tilt")
    },
    "low sun": planting.low_sun,
    "outage": planting.outage,
}


class Trial(NamedTuple):
    truth: Frames
    planted: Frames
    kinds: dict[str, str]


def trial(year: int, number: int) -> Trial:
    rng = np.random.default_rng([year, number])
    first = pd.Timestamp(year, 1, 1) + pd.Timedelta(days=rng.integers(365 - planting.WINDOW_DAYS))
    last = first + pd.Timedelta(days=planting.WINDOW_DAYS)
    truth = load("knmi_hourly", str(first.date()), str(last.date()))
    rows = dict(list(truth.ground.groupby("station")))
    kinds = dict(zip(rng.permutation(list(rows)).tolist(), KINDS, strict=False))
    places = truth.stations.set_index("code")
    for code, kind in kinds.items():
        own = planting.with_geometry(rows[code], *places.loc[code, ["lat", "lon"]])
        rows[code] = KINDS[kind](own, rng).ground[["start", "end", "ghi"]].assign(station=code)
    return Trial(truth, truth._replace(ground=pd.concat(rows.values())), kinds)


def report(year: int, trials: int) -> Iterator[str]:
    """Print the scores, and yield each target that is missed."""
    drawn = (trial(year, number) for number in range(trials))
    return scores([(one, filled(one.planted)) for one in drawn])


def scores(results: list[tuple[Trial, dict[str, TimeSeries]]]) -> Iterator[str]:
    errors, intervals, changed, holes = [], {kind: [] for kind in KINDS}, [], 0
    for one, stations in results:
        for code, rows in one.truth.ground.groupby("station"):
            series = stations[code]
            truth, read = on_rows(rows, series), series.values["ghi_as_read"]
            holes += np.isnan(series.ghi[series.is_day]).sum()
            if code not in one.kinds:
                changed.append((series.ghi != read)[series.is_day & np.isfinite(read)])
                continue
            before, after = (
                rmse((ghi - truth)[series.is_day]) for ghi in (np.nan_to_num(read), series.ghi)
            )
            errors.append({"kind": one.kinds[code], "before": before, "after": after})
            is_replaced = np.isfinite(series.bounds["ghi"][0] + truth) & series.is_day
            intervals[one.kinds[code]].append(held(series, truth, is_replaced))

    table = pd.DataFrame(errors).assign(left=lambda rows: 100 * rows["after"] / rows["before"])
    table = table.groupby("kind").mean().rename(columns={"left": "left %"})
    table = table.join(pd.DataFrame({k: shares_held(cases) for k, cases in intervals.items()}).T)
    overall = shares_held([case for cases in intervals.values() for case in cases])
    table.loc["all"] = {**table.mean(), **overall}
    sound_changed = 100 * np.hstack(changed).mean()
    print(f"Hourly RMSE in daylight [W/m²], as means of {len(results)} trials:")
    print(table.round(1).to_string())
    print(f"Sound stations' values changed: {sound_changed:.2f} %. Holes in daylight: {holes}.")
    targets = {
        "At most 40 % of the RMSE is left on average": table.at["all", "left %"] <= 40,
        "At most 80 % is left of the worst kind": table["left %"].max() <= 80,
        "At most 5 % of sound values change": sound_changed <= 5,
        "Intervals hold 85 to 95 %": 85 <= overall["values held %"] <= 95,
        "Daylight has no hole": not holes,
    }
    yield from (f"Missed: {target}." for target, is_met in targets.items() if not is_met)
