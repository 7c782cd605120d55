"""The time and memory of one piece of work."""

import multiprocessing
import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple

import psutil

from vgi_solar.jobs import imports, validations  # noqa: F401  (loaded before the clock starts)

GIB = 2**30


class Cost(NamedTuple):
    seconds: float
    # The most that the process and its workers held together.
    gib: float
    result: Any


def measure(title: str, work: Callable[..., Any], *arguments: Any) -> Cost:
    """In a new process. The time leaves out that process's own start, but not its workers'."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        process = psutil.Process(pool.submit(os.getpid).result())
        running, peak = pool.submit(timed, work, *arguments), 0
        while not running.done():
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
        seconds, result = running.result()
    print(f"{title}: {seconds:.1f} s, {peak / GIB:.2f} GiB", flush=True)
    return Cost(seconds, peak / GIB, result)


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - started, result


def ratio(title: str, one: Cost, other: Cost) -> float:
    print(f"{title}: {one.seconds / other.seconds:.2f}")
    return one.seconds / other.seconds
