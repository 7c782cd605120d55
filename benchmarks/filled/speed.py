"""The cost of `run` on the Thai network, in one process: all of it, then after one more day."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.filled.stores import add_series, store_of
from benchmarks.network.networks import load
from benchmarks.scale.costs import measure
from vgi_solar.jobs.run import run_store
from vgi_solar.jobs.workers import Workers
from vgi_solar.settings import Method
from vgi_solar.store.database import open_store

LAST_DAY, DAY_AFTER = "2023-08-30", "2023-08-31"


def report() -> Iterator[str]:
    """Print the costs, and yield each target that is missed."""
    with store_of(load("thailand_15min", last=LAST_DAY)) as store:
        path = str(store.engine.url.database)
        full = measure("A full run", _cpu_seconds, path)
        add_series(store, load("thailand_15min", LAST_DAY, DAY_AFTER))
        nightly = measure("After one more day", _cpu_seconds, path)
    print(f"CPU time after one more day: {nightly.result / full.result:.2f} of a full run's")
    if full.gib > 2:
        yield "Missed: a full run within 2 GiB."
    if nightly.result > full.result / 3:
        yield "Missed: one more day in a third of a full run's time."


def _cpu_seconds(path: str) -> float:
    @contextmanager
    def timed(title: str) -> Iterator[object]:
        started = time.process_time()
        yield lambda total: None
        print(f"  {title}: {time.process_time() - started:.1f} s of CPU", flush=True)

    began = time.process_time()
    with open_store(path, "write") as store:
        run_store(store, None, Method(), timed, workers=Workers(1))
    return time.process_time() - began
