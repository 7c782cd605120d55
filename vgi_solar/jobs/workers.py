"""Spread work on a store over this machine's cores, or over a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

import sqlalchemy as sa

from vgi_solar.errors import InputError, StoreError
from vgi_solar.memory import tune_memory
from vgi_solar.store import engines
from vgi_solar.store.database import Store, open_store

Task = TypeVar("Task")
Result = TypeVar("Result")

# Starting a process and loading pandas takes about this long.
_START_S = 1.5
# Results wait in memory for their turn, so only this many tasks are out for each worker.
_TASKS_AHEAD = 3
_CONNECT_S = 15


@dataclass(frozen=True)
class Workers:
    """`processes` is for this machine, and by default all its cores."""

    processes: int | None = None
    scheduler: str | None = None

    def map(
        self,
        store: Store,
        work: Callable[[sa.Connection, Task], Result],
        tasks: Sequence[Task],
        cost_s: float,
    ) -> Iterator[Result]:
        """In order. Each task reads in a transaction of its own; `cost_s` is a guess for all."""
        location = store.engine.url.render_as_string(hide_password=False)
        if self.scheduler:
            if not engines.is_postgres(location):
                raise InputError("Dask's workers cannot share a file; use a postgresql:// --db.")
            return _on_cluster(self.scheduler, location, work, tasks)
        count = min(self.processes or _cores(), len(tasks))
        if count < 2 or (self.processes is None and cost_s < _START_S):
            return (_in_store(store, work, task) for task in tasks)
        if not engines.is_postgres(location):
            location = str(store.engine.url.database)
        return _on_cores(count - 1, store, location, work, tasks)


ALL_CORES = Workers()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _on_cores(
    n_helpers: int, store: Store, location: str, work: Callable[..., Result], tasks: Sequence[Any]
) -> Iterator[Result]:
    """This process takes tasks too, so it has one process fewer to start, and never waits idle."""
    # A forked child would share SQLite's locks and our threads' state.
    pool = ProcessPoolExecutor(n_helpers, multiprocessing.get_context("spawn"), _start_helper)
    waiting, started = deque(tasks), time.monotonic()
    pending: deque[Future[Result]] = deque()
    try:
        while waiting or pending:
            queued = sum(not future.done() for future in pending) // n_helpers
            is_starting = time.monotonic() - started < _START_S
            has_room = waiting and (is_starting or len(pending) < _TASKS_AHEAD * (n_helpers + 1))
            # Each helper has its next task at hand, as long as this process is left as many.
            if has_room and queued < min(2, len(waiting)):
                pending.append(pool.submit(_Call(location, work, waiting.popleft()).run))
            elif has_room and not pending[0].done():
                pending.append(Future())
                pending[-1].set_result(_in_store(store, work, waiting.popleft()))
            else:
                yield pending.popleft().result()
    except BrokenExecutor:
        raise StoreError(
            "A worker process died, perhaps for want of memory; try fewer --processes."
        ) from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _on_cluster(
    address: str, location: str, work: Callable[..., Result], tasks: Sequence[Any]
) -> Iterator[Result]:
    """The scheduler gives a dead worker's tasks to another; they only read, so that is safe."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask; install vgi-solar's dask extra.") from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}; correct --scheduler.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_S)
            yield from _in_order(
                lambda task: client.submit(_Call(location, work, task).run, pure=False),
                tasks,
                sum(client.nthreads().values()),
            )
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {address} has no workers.") from None
        except (KilledWorker, CancelledError, OSError) as error:
            raise StoreError(
                f"The Dask cluster failed ({type(error).__name__}), and nothing was stored; "
                "see its logs."
            ) from None


def _in_order(submit: Callable[[Any], Any], tasks: Sequence[Any], count: int) -> Iterator[Any]:
    waiting = iter(tasks)
    running = deque(map(submit, islice(waiting, count * _TASKS_AHEAD)))
    while running:
        result = running.popleft().result()
        running.extend(map(submit, islice(waiting, 1)))
        yield result


@dataclass(frozen=True, repr=False)
class _Call:
    """With no repr, so that the location's password shows in none of Dask's logs and pages."""

    location: str
    work: Callable[..., Any]
    task: Any

    def run(self) -> Any:
        with open_store(self.location, "read") as store:
            return _in_store(store, self.work, self.task)


def _in_store(store: Store, work: Callable[..., Result], task: Any) -> Result:
    with store.reading() as connection:
        return work(connection, task)


def _start_helper() -> None:
    """Leave Ctrl+C to the parent, and end with it even if it is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    tune_memory()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
