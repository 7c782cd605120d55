"""The sources' terms of use and health, as the server, the report and `status` give them."""

from dataclasses import asdict, replace
from typing import Any

import sqlalchemy as sa

from vgi_scrapers.catalogue import CATALOGUE, VALIDATION, SourceInfo, source_info
from vgi_scrapers.catalogue import withheld as withheld
from vgi_scrapers.errors import FAILED
from vgi_solar import clock
from vgi_solar.errors import InputError
from vgi_solar.query.selection import Withheld
from vgi_solar.settings import SETTINGS_FILE, Settings
from vgi_solar.store import harvest_log, overview
from vgi_solar.store.harvest_log import SourceStatus

# A configured source that has not run for this many periods has no harvester.
_OVERDUE_PERIODS = 3
# Results that lag the data for this long have missed a nightly validation, with a day to spare.
_OVERDUE_VALIDATION_S = 2 * clock.DAY
_FAILING = FAILED | {"killed"}
_TIMES = ("last_run", "last_success", "newest", "last_error_at", "blocked_until")


def check_names(connection: sa.Connection, settings: Settings) -> None:
    """Raise InputError for a mistyped source name, which could publish withheld data."""
    for name in settings.sources:
        source_info(name, settings)
    networks, _ = overview.names_held(connection)
    for name in settings.server.withhold:
        # Any wfs-NAME is valid, so a typing error shows only as a name that matches nothing.
        network = source_info(name, settings).network
        if name.startswith("wfs") and name not in settings.sources and network not in networks:
            raise InputError(
                f"server.withhold names '{name}', which has no table in {SETTINGS_FILE} and no "
                f"network in the store; correct it, or add [sources.{name}]."
            )


def credited(connection: sa.Connection, settings: Settings) -> list[SourceInfo]:
    """One source for each network and product in the store that has known terms."""
    if overview.state_of(connection).simulated:
        return []
    networks, products = overview.names_held(connection)
    found: dict[tuple[str | None, str | None], SourceInfo] = {}
    for name in [*settings.sources, *CATALOGUE]:
        source = source_info(name, settings)
        if source.network in networks or source.product in products:
            found.setdefault((source.network, source.product), source)
    return list(found.values())


def is_withheld(source: SourceInfo, hidden: Withheld) -> bool:
    """Whether the source's network or product is hidden."""
    return source.network in hidden.networks or source.product in hidden.products


def health(connection: sa.Connection, settings: Settings) -> dict[str, dict[str, Any]]:
    """Each source that is configured or has run, with times as RFC 3339.

    The nightly validation is among them, as `VALIDATION`, once it has run or is overdue.
    """
    statuses = harvest_log.statuses(connection)
    nightly = statuses.pop(VALIDATION, SourceStatus(VALIDATION))
    report = {
        name: _source_health(connection, statuses.get(name, SourceStatus(name)), settings)
        for name in sorted({*settings.sources, *statuses})
    }
    validation = _validation_health(overview.state_of(connection), nightly, settings)
    return report | ({VALIDATION: validation} if nightly.last_run or validation["overdue"] else {})


def is_degraded(report: dict[str, dict[str, Any]]) -> bool:
    """Whether any entry of a `health` report is failing, overdue or stale."""
    return any(
        entry.get(fault) for entry in report.values() for fault in ("failing", "overdue", "stale")
    )


def _source_health(
    connection: sa.Connection, status: SourceStatus, settings: Settings
) -> dict[str, Any]:
    name, outcome = status.source, status.outcome
    source, is_configured = source_info(name, settings), name in settings.sources
    if outcome == "running" and harvest_log.was_killed(connection.engine, name):
        outcome = "killed"
    is_running = outcome == "running"
    if outcome in ("running", "stopped"):
        # Until a run finishes, report the outcome of the last finished one.
        finished = harvest_log.last_verdict(connection, name)
        outcome = finished if finished and (is_running or finished in _FAILING) else outcome
    return _entry(status) | {
        "outcome": outcome,
        "running": is_running,
        "overdue": is_configured and _is_overdue(status, source, settings),
        "failing": is_configured and outcome in _FAILING,
        "stale": is_configured and _is_stale(connection, status, source, settings),
        "licence": source.licence,
        "attribution": source.attribution,
    }


def _validation_health(
    state: overview.State, status: SourceStatus, settings: Settings
) -> dict[str, Any]:
    # A later `validate` run by hand clears a failed nightly one.
    is_cleared = (state.validated_at or 0) > (status.last_error_at or 0)
    outcome = "ok" if is_cleared else status.outcome
    is_lagging = state.is_stale and clock.now() - (state.validated_at or 0) > _OVERDUE_VALIDATION_S
    is_harvested = bool(settings.sources)
    return _entry(replace(status, outcome=outcome, last_success=state.validated_at)) | {
        "overdue": is_harvested and is_lagging,
        "failing": is_harvested and outcome == "failed",
    }


def _entry(status: SourceStatus) -> dict[str, Any]:
    entry = {
        key: clock.rfc3339(value) if key in _TIMES and value else value
        for key, value in asdict(status).items()
    }
    del entry["source"]
    entry["newest_reading"] = entry.pop("newest")
    return entry


def _is_overdue(status: SourceStatus, source: SourceInfo, settings: Settings) -> bool:
    period = _setting("every_minutes", source, settings) * clock.MINUTE
    return clock.now() - (status.last_run or 0) > _OVERDUE_PERIODS * period


def _is_stale(
    connection: sa.Connection, status: SourceStatus, source: SourceInfo, settings: Settings
) -> bool:
    limit = _setting("stale_after_hours", source, settings) * clock.HOUR
    since = status.newest or harvest_log.first_run(connection, source.name)
    return bool(limit and since and clock.now() - since > limit)


def _setting(name: str, source: SourceInfo, settings: Settings) -> float:
    """Read from the unvalidated table, since the server may lack the source's keys."""
    value = settings.sources[source.name].get(name)
    return value if isinstance(value, int | float) else getattr(source, name)
