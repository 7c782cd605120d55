"""Run sources once, or at their cadences until told to stop."""

import datetime as dt
import multiprocessing
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from apscheduler.executors import pool
from apscheduler.schedulers.background import BackgroundScheduler

from vgi_scrapers.harvest import LOG, Harvester
from vgi_scrapers.registry import Configured
from vgi_solar.errors import VgiSolarError
from vgi_solar.settings import Settings
from vgi_solar.store.database import open_store
from vgi_solar.store.overview import state_of

# Time for the ground sources' first runs, whose readings say which days to ask satellites for.
_SATELLITE_DELAY = dt.timedelta(minutes=2)


def run_once(harvester: Harvester, sources: Sequence[Configured]) -> list[str]:
    """The outcomes. Ground sources go first and side by side, so that none waits for another."""
    outcomes: list[str] = []
    with ThreadPoolExecutor(len(sources)) as threads:
        for is_satellite in (False, True):
            stage = [one for one in sources if bool(one.source.product) == is_satellite]
            outcomes += threads.map(harvester.run, stage)
    return outcomes


def run_on_schedule(harvester: Harvester, sources: Sequence[Configured], location: str) -> None:
    """Returns once `harvester.stop` is set and the runs under way have ended."""
    scheduler = BackgroundScheduler(
        timezone=dt.UTC,
        executors={"default": pool.ThreadPoolExecutor(len(sources) + 1)},
        # After a suspend or a long run, make up for the missed turns with one run, however late.
        job_defaults={"coalesce": True, "misfire_grace_time": None},
    )
    has_ground = any(one.source.network for one in sources)
    for one in sources:
        every = dt.timedelta(minutes=one.settings.every_minutes)
        delay = (
            min(_SATELLITE_DELAY, every) if one.source.product and has_ground else dt.timedelta()
        )
        scheduler.add_job(
            harvester.run, "interval", [one, True], name=one.source.name,
            seconds=every.total_seconds(), next_run_time=dt.datetime.now(dt.UTC) + delay,
        )  # fmt: skip
    hour, minute = map(int, harvester.settings.harvest.validate_at.split(":"))
    scheduler.add_job(revalidate, "cron", [harvester, location], hour=hour, minute=minute)
    scheduler.start()
    harvester.stop.wait()
    scheduler.shutdown()


def revalidate(harvester: Harvester, location: str) -> None:
    """In a process of its own, which gives its memory back and can be ended at any moment."""
    with harvester.store.claiming("validate") as is_ours:
        with harvester.store.reading() as connection:
            state = state_of(connection)
        if not is_ours or (state.validated_at and not state.is_stale):
            return
        arguments = (location, state.alignment or "interval", harvester.settings)
        process = multiprocessing.get_context("spawn").Process(target=_validate, args=arguments)
        process.start()
        while process.is_alive():
            if harvester.stop.wait(0.2):
                process.terminate()
        if process.exitcode and not harvester.stop.is_set():
            LOG.error(
                "validate: failed with exit code %s; the earlier results stand", process.exitcode
            )
        else:
            LOG.info("validate: %s", "stopped" if process.exitcode else "ok")


def _validate(location: str, alignment: str, settings: Settings) -> None:
    from vgi_solar.store.results import validate_store

    try:
        with open_store(location, "write") as store:
            validate_store(store, alignment, settings.harvest.product, settings.validation)
    except VgiSolarError as error:
        raise SystemExit(f"validate: {error}") from None
