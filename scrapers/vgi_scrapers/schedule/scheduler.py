"""Run sources once, or at their cadences until told to stop."""

import datetime as dt
import logging
import multiprocessing
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.queues import SimpleQueue

from apscheduler.events import EVENT_JOB_ERROR, EVENT_JOB_EXECUTED, JobExecutionEvent
from apscheduler.executors import pool
from apscheduler.jobstores.base import JobLookupError
from apscheduler.schedulers.background import BackgroundScheduler

from vgi_scrapers.catalogue import VALIDATION, withheld
from vgi_scrapers.schedule.harvest import LOG, Harvester
from vgi_scrapers.schedule.registry import Configured
from vgi_solar import clock
from vgi_solar.errors import StoreError, VgiSolarError
from vgi_solar.settings import Settings
from vgi_solar.store import harvest_log
from vgi_solar.store.database import open_store
from vgi_solar.store.engines import display_name
from vgi_solar.store.overview import state_of

# Time for the ground sources' first runs, whose readings say which days to ask satellites for.
_SATELLITE_DELAY = dt.timedelta(minutes=2)


def run_once(harvester: Harvester, sources: Sequence[Configured]) -> list[str]:
    """Run each source and return the outcomes. Ground sources run in parallel, then satellites."""
    outcomes: list[str] = []
    with ThreadPoolExecutor(len(sources)) as threads:
        for is_satellite in (False, True):
            stage = [one for one in sources if bool(one.source.product) == is_satellite]
            outcomes += threads.map(harvester.run, stage)
    return outcomes


def run_on_schedule(harvester: Harvester, sources: Sequence[Configured], location: str) -> None:
    """Returns once `harvester.stop` is set and the runs under way have ended."""
    threads = pool.ThreadPoolExecutor(len(sources) + 1)
    scheduler = BackgroundScheduler(
        timezone=dt.UTC,
        executors={"default": threads},
        # After a suspend, make up for the missed turns with one run, however late.
        job_defaults={"coalesce": True, "misfire_grace_time": None},
    )
    has_ground = any(one.source.network for one in sources)
    periods = {one.source.name: dt.timedelta(minutes=one.settings.every_minutes) for one in sources}
    for one in sources:
        every = periods[one.source.name]
        delay = (
            min(_SATELLITE_DELAY, every) if one.source.product and has_ground else dt.timedelta()
        )
        scheduler.add_job(
            harvester.run, "interval", [one, True], id=one.source.name,
            seconds=every.total_seconds(), next_run_time=dt.datetime.now(dt.UTC) + delay,
        )  # fmt: skip
    hour, minute = map(int, harvester.settings.harvest.validate_at.split(":"))
    scheduler.add_job(revalidate, "cron", [harvester, location], hour=hour, minute=minute)

    def restart_if_overdue(event: JobExecutionEvent) -> None:
        """The scheduler drops a turn that falls within a run, which would halve the cadence."""
        now, period = dt.datetime.now(dt.UTC), periods.get(event.job_id)
        if period and now >= event.scheduled_run_time + period and not harvester.stop.is_set():
            with suppress(JobLookupError):  # it was shut down this instant
                scheduler.modify_job(event.job_id, next_run_time=now)

    scheduler.add_listener(restart_if_overdue, EVENT_JOB_EXECUTED | EVENT_JOB_ERROR)
    # It would warn of each dropped turn, though the turn is made up for.
    logging.getLogger("apscheduler.scheduler").setLevel(logging.ERROR)
    scheduler.start()
    harvester.stop.wait()
    # With wait=True, it would hold the lock that the listener needs.
    scheduler.shutdown(wait=False)
    threads.shutdown()


def revalidate(harvester: Harvester, location: str) -> None:
    """Validate and diagnose if the data have changed.

    A child process frees its memory afterwards.
    """
    with harvester.store.claiming(VALIDATION) as is_ours:
        with harvester.store.reading() as connection:
            state = state_of(connection)
        if not is_ours or (
            state.validated_at
            and state.diagnosed_at
            and not (state.is_stale or state.is_diagnosis_stale)
        ):
            return
        context, started = multiprocessing.get_context("spawn"), clock.now()
        faults: SimpleQueue[str] = context.SimpleQueue()
        arguments = (location, state.alignment or "interval", harvester.settings, faults)
        process = context.Process(target=_validate, args=arguments)
        process.start()
        while process.is_alive():
            if harvester.stop.wait(0.2):
                process.terminate()
        if process.exitcode and harvester.stop.is_set():
            LOG.info("validate: stopped")
            return
        crash = f"it ended with the exit code {process.exitcode}" if process.exitcode else None
        _record_validation(harvester, started, crash if faults.empty() else faults.get())


def _record_validation(harvester: Harvester, started: int, fault: str | None) -> None:
    status: dict[str, object] = {"outcome": "ok", "last_success": clock.now()}
    if fault:
        LOG.error("validate: failed, and the earlier results stand: %s", fault)
        status = {"outcome": "failed", "last_error": fault, "last_error_at": clock.now()}
    else:
        LOG.info("validate: ok")
    with harvester.store.writing() as connection:
        harvest_log.set_status(connection, VALIDATION, last_run=started, **status)


def _validate(
    location: str, alignment: str, settings: Settings, faults: "SimpleQueue[str]"
) -> None:
    from vgi_solar.jobs.run import run_store

    try:
        with open_store(location, "write") as store:
            product, method = settings.harvest.product, settings.validation
            run_store(store, product, method, alignment=alignment, withheld=withheld(settings))
    except StoreError as error:
        # It names the store's location, which /health must not show.
        faults.put(str(error).replace(display_name(location), "--db"))
    except VgiSolarError as error:
        faults.put(str(error).replace("--product", "harvest.product"))
