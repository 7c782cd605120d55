"""vgi-solar harvest."""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from vgi_api.cli import options as opt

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
    db: opt.Db = None,
) -> None:
    """Fetch readings and estimates from the configured sources, on a schedule or once."""
    with _stopping_on_signal(1 if once else 0) as stop, _logging(with_times=not once):
        from vgi_scrapers.errors import FAILED
        from vgi_scrapers.schedule import registry, scheduler
        from vgi_scrapers.schedule.harvest import LOG, Harvester
        from vgi_solar.jobs.imports import check_kind
        from vgi_solar.settings import load_settings
        from vgi_solar.store.database import open_store

        settings = load_settings()
        sources = registry.configured(settings, names or [])
        location = opt.store_location(context, db)
        with open_store(location, "create") as store:
            with store.reading() as connection:
                check_kind(connection, store, simulated=False)
            harvester = Harvester(store, settings, stop)
            if once:
                outcomes = scheduler.run_once(harvester, sources)
                raise typer.Exit(int(bool((FAILED | {"stopped"}) & set(outcomes))))
            for one in sources:
                LOG.info("%s: every %g minutes", one.source.name, one.settings.every_minutes)
            scheduler.run_on_schedule(harvester, sources, location)
            LOG.info("stopped")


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
