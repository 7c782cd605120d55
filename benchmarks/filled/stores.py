"""Take a network's frames through a store, and score the intervals that come out."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.network.networks import Frames
from vgi_solar.clock import Floats, Mask, to_seconds
from vgi_solar.gapfill.totals import totals
from vgi_solar.jobs.diagnoses import diagnose_store
from vgi_solar.jobs.filled import fill_store
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.sky.site import site_of
from vgi_solar.store import ingest
from vgi_solar.store.database import Store, open_store
from vgi_solar.store.filled import filled_of


@contextmanager
def store_of(frames: Frames) -> Iterator[Store]:
    with tempfile.TemporaryDirectory() as folder, open_store(Path(folder, "s"), "create") as store:
        with store.writing() as connection:
            ingest.add_stations(connection, frames.stations)
        add_series(store, frames)
        yield store


def add_series(store: Store, frames: Frames) -> None:
    with store.writing() as connection:
        ids = ingest.read_stations(connection).set_index("code")["id"]

        def keyed(rows: pd.DataFrame) -> pd.DataFrame:
            times = {name: to_seconds(rows[name]) for name in ("start", "end")}
            return rows.assign(station_id=rows["station"].map(ids), **times).dropna(subset="ghi")

        ingest.add_readings(connection, keyed(frames.ground))
        if frames.satellite is not None:
            estimates = keyed(frames.satellite).assign(reliability=1.0)
            ingest.add_estimates(connection, estimates, "satellite")


def filled(frames: Frames, diagnosed: bool = True) -> dict[str, TimeSeries]:
    """Each station's filled series, by code."""
    with store_of(frames) as store:
        if diagnosed:
            diagnose_store(store, None, Method())
        fill_store(store, None, Method())
        with store.reading() as connection:
            return {
                row["code"]: replace(filled_of(connection, row["id"]), site=site_of(row))
                for _, row in ingest.read_stations(connection).iterrows()
            }


def on_rows(rows: pd.DataFrame, series: TimeSeries) -> Floats:
    """The GHI of one station's frame, on a series' rows."""
    return rows.set_index(to_seconds(rows["start"]))["ghi"].reindex(series.start).to_numpy()


def rmse(errors: Floats) -> float:
    return float(np.sqrt(np.nanmean(np.square(errors))))


def held(series: TimeSeries, truth: Floats, scored: Mask) -> dict[str, Mask]:
    """Whether the truth is in the interval of each scored value, and of each total with one."""
    low, high = series.bounds["ghi"]
    found = {"values": ((low <= truth) & (truth <= high))[scored & (series.sky["elevation"] > 5)]}
    # The other replaced values have no truth, and count as exact.
    own = series.with_columns(bounds={"ghi": np.where(scored, series.bounds["ghi"], np.nan)})
    true = own.with_values(ghi=np.where(scored, truth, series.ghi))
    for period in ("day", "month"):
        given, total = totals(own, period), totals(true, period)["ghi_total"]
        is_held = total.between(given["ghi_total_low"], given["ghi_total_high"])
        found[f"{period}s"] = is_held[given["ghi_replaced"] >= 1].to_numpy()
    return found


def shares_held(cases: list[dict[str, Mask]]) -> dict[str, float]:
    """The percentage of values, days and months held, over several results of `held`."""
    return {
        f"{key} held %": 100 * np.hstack([one[key] for one in cases]).mean() for key in cases[0]
    }
