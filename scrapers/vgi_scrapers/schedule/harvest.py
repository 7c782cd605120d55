"""Run one source once, and record how it went."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from vgi_scrapers.errors import FAILED, RefusedError, Stopping, ThrottledError, as_bug
from vgi_scrapers.fetch.evidence import redacted, secrets_of
from vgi_scrapers.records import text
from vgi_scrapers.run.source import Source
from vgi_scrapers.run.station_changes import place_stations
from vgi_scrapers.run.stored import StoredRun
from vgi_scrapers.schedule.registry import Configured
from vgi_solar import clock
from vgi_solar.errors import VgiSolarError
from vgi_solar.settings import Settings
from vgi_solar.store import harvest_log
from vgi_solar.store.database import Store
from vgi_solar.store.harvest_log import SourceStatus

LOG = logging.getLogger("vgi_scrapers")

# How long a scheduled source waits after a refusal that has no Retry-After.
_BACK_OFF_S = {"refused": clock.HOUR, "throttled": 15 * clock.MINUTE}
# A source is due once this share of its period has passed since any harvester ran it.
_DUE_SHARE = 0.9
# `status` and /health take a killed run's lock for an instant, so try again after this long.
_CLAIM_RETRY_S = 0.2
_SHOWN_REMARKS = 10
# Room for a fault, a service's own words and a path.
_LONGEST_REMARK = 800


@dataclass(frozen=True)
class Harvester:
    """Runs sources against one store. Setting `stop` ends their runs early."""

    store: Store
    settings: Settings
    stop: threading.Event
    # Called with a source's name, how much of its run is done, and how much there is.
    show_progress: Callable[[str, int, int], None] = lambda name, done, total: None

    def run(self, configured: Configured, only_if_due: bool = False) -> str:
        """Returns the outcome: ok, stopped, skipped, or one of `FAILED`. Never raises."""
        name = configured.source.name
        try:
            with self._claiming(name) as is_ours:
                if not is_ours:
                    LOG.info("%s: skipped, since another harvester is running it", name)
                    return "skipped"
                with self.store.reading() as connection:
                    status = harvest_log.statuses(connection).get(name, SourceStatus(name))
                if status.blocked_until and clock.now() < status.blocked_until:
                    LOG.warning(
                        "%s: asked to wait until %s", name, clock.rfc3339(status.blocked_until)
                    )
                    return "throttled"
                if only_if_due and not _is_due(status, configured):
                    return "skipped"
                return self._recorded(configured)
        except (VgiSolarError, OSError) as error:
            LOG.error("%s: failed, and could not be recorded: %s", name, error)
            return "failed"

    @contextmanager
    def _claiming(self, name: str) -> Iterator[bool]:
        with self.store.claiming(name) as is_ours:
            if is_ours:
                yield True
                return
        self.stop.wait(_CLAIM_RETRY_S)
        with self.store.claiming(name) as is_ours:
            yield is_ours

    def _recorded(self, configured: Configured) -> str:
        name, secrets = configured.source.name, secrets_of(configured.settings)
        run = StoredRun(
            configured.source, configured.settings, self.settings, self.store, self.stop
        )
        run.show_progress = partial(self.show_progress, name)
        with closing(run.http):
            with self.store.writing() as connection:
                run_id = harvest_log.begin_run(connection, name, run.started)
            outcome, wait = _collect(configured.source, run)

        now = clock.now()
        dropped = [f"left out {count:,} readings {why}" for why, count in run.dropped.items()]
        remarks = [
            text(redacted(remark, secrets))[:_LONGEST_REMARK]
            for remark in [*run.failures, *dropped, *run.notes]
        ]
        status: dict[str, object] = {
            "outcome": outcome,
            "blocked_until": now + round(wait) + 1 if wait else None,
        }
        if outcome in ("ok", "partial"):
            status["last_success"] = now
        if run.failures:
            more = f" (and {len(run.failures) - 1:,} more)" if len(run.failures) > 1 else ""
            status |= {"last_error": remarks[0] + more, "last_error_at": now}
        if len(remarks) > _SHOWN_REMARKS:
            remarks[_SHOWN_REMARKS:] = [f"and {len(remarks) - _SHOWN_REMARKS:,} more"]

        with self.store.writing() as connection:
            if run.has_changed_stations:
                place_stations(connection, run.source.network, run.memory, self.settings.validation)
            harvest_log.set_status(connection, name, **status)
            harvest_log.end_run(
                connection, run_id, finished=now, outcome=outcome, requests=run.pacer.requests,
                new_rows=run.new_rows, remarks="\n".join(remarks) or None,
            )  # fmt: skip
        self.store.checkpoint()
        newest = f", newest {clock.rfc3339(run.newest)}" if run.newest else ""
        gained = f"{run.new_rows:,} new rows from {run.pacer.requests:,} requests"
        summary = f"{name}: {outcome}, {gained}{newest}"
        LOG.log(
            logging.ERROR if outcome in FAILED else logging.INFO,
            "%s",
            "\n  ".join([summary, *remarks]),
        )
        return outcome


def _is_due(status: SourceStatus, configured: Configured) -> bool:
    if status.last_run is None or status.outcome in ("running", "stopped"):
        return True
    period = configured.settings.every_minutes * clock.MINUTE * _DUE_SHARE
    rest = 0 if status.blocked_until else _BACK_OFF_S.get(status.outcome or "", 0)
    # A last run in the future means that the machine's clock was set back.
    return not 0 <= clock.now() - status.last_run < int(max(period, rest))


def _collect(source: Source, run: StoredRun[Any]) -> tuple[str, float | None]:
    """Run the source. Returns the outcome, and the seconds that the source asked us to wait."""
    try:
        source.collect(run)
    except Stopping:
        return "stopped", None
    except VgiSolarError as error:
        run.failures.insert(0, str(error))
        if isinstance(error, ThrottledError):
            return "throttled", error.seconds
        return "refused" if isinstance(error, RefusedError) else _cut_short(run), None
    except Exception as error:  # a bug in one source must not end a year's harvest
        run.failures.insert(0, as_bug(error))
        return _cut_short(run), None
    if not run.failures:
        return "ok", None
    if run.successes:
        return "partial", None
    return "refused" if run.was_refused else "failed", None


def _cut_short(run: StoredRun[Any]) -> str:
    return "partial" if run.has_stored_rows else "failed"
