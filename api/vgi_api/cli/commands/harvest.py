"""vgi-solar harvest."""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import options as opt
from vgi_api.cli.display import say
from vgi_api.cli.harvest_progress import harvest_progress

if TYPE_CHECKING:
    from vgi_scrapers.schedule.registry import Configured
    from vgi_solar.settings import Settings

# Docker waits ten seconds between SIGTERM and SIGKILL.
_GRACE_S = 8


def harvest(
    context: typer.Context,
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SOURCE]...", help="Default: all those in vgi-solar.toml."),
    ] = None,
    once: Annotated[
        bool, typer.Option("--once", help="Run each source now, and exit with 1 if any failed.")
    ] = False,
    probe: Annotated[
        bool,
        typer.Option("--probe", help="Ask each source for one value, and store nothing."),
    ] = False,
    db: opt.Db = None,
) -> None:
    """Fetch readings and estimates from the configured sources, on a schedule or once."""
    with _stopping_on_signal(int(once or probe)) as stop:
        from vgi_scrapers.schedule import registry
        from vgi_solar.settings import load_settings

        settings = load_settings()
        sources = registry.configured(settings, names or [])
        if probe:
            raise typer.Exit(_probe(sources, settings, stop))
        raise typer.Exit(_harvest(sources, settings, stop, opt.store_location(context, db), once))


def _harvest(
    sources: "list[Configured]",
    settings: "Settings",
    stop: threading.Event,
    location: str,
    once: bool,
) -> int:
    """Run the sources, and return the exit code."""
    from vgi_scrapers.errors import FAILED
    from vgi_scrapers.schedule import scheduler
    from vgi_scrapers.schedule.harvest import LOG, Harvester
    from vgi_solar.jobs.imports import check_kind
    from vgi_solar.store.database import open_store

    with open_store(location, "create") as store:
        with store.reading() as connection:
            check_kind(connection, store, simulated=False)
        if once:
            # In this order, so that the log's lines go above the bars.
            with harvest_progress() as show, _logging(with_times=False):
                outcomes = scheduler.run_once(Harvester(store, settings, stop, show), sources)
            if sys.stderr.isatty() and {"ok", "partial"} & set(outcomes):
                say("Next: vgi-solar run, and then vgi-solar serve")
            return int(bool((FAILED | {"stopped"}) & set(outcomes)))
        with _logging(with_times=True):
            for one in sources:
                LOG.info("%s: every %g minutes", one.source.name, one.settings.every_minutes)
            scheduler.run_on_schedule(Harvester(store, settings, stop), sources, location)
            LOG.info("stopped")
    return 0


def _probe(sources: "list[Configured]", settings: "Settings", stop: threading.Event) -> int:
    """Print a line for each source, and return the exit code."""
    from importlib.metadata import version

    from vgi_scrapers.schedule.probe import probe
    from vgi_solar import clock

    print(f"vgi-solar {version('vgi-solar')}, probing at {clock.rfc3339(clock.now())}", flush=True)
    outcomes = set()
    for source in sources:
        found = probe(source, settings, stop)
        requests = f"{found.requests} request{'' if found.requests == 1 else 's'}"
        print(f"{found.source}: {found.outcome} after {requests}: {found.detail}", flush=True)
        outcomes.add(found.outcome)
    return int(outcomes != {"ok"})


@contextmanager
def _stopping_on_signal(exit_code: int) -> Iterator[threading.Event]:
    stop = threading.Event()
    # A thread that waits on a silent server cannot be interrupted, so exit without it after a
    # while. Nothing is lost, since every write is one transaction.
    forced_exit = threading.Timer(_GRACE_S, os._exit, [exit_code])
    forced_exit.daemon = True

    def on_signal(*_: object) -> None:
        if not stop.is_set():
            forced_exit.start()
            stop.set()

    before = {
        number: signal.signal(number, on_signal) for number in (signal.SIGTERM, signal.SIGINT)
    }
    try:
        yield stop
    finally:
        forced_exit.cancel()
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def _logging(with_times: bool) -> Iterator[None]:
    """Log only the harvester's own messages: those of httpx would show URLs with their keys."""
    formatter = logging.Formatter(
        "%(asctime)s %(message)s" if with_times else "%(message)s", "%Y-%m-%dT%H:%M:%SZ"
    )
    formatter.converter = time.gmtime
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(formatter)
    logger = logging.getLogger("vgi_scrapers")
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
