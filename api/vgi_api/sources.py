"""What the server and `status` say about sources: their terms and their health."""

from dataclasses import asdict
from typing import Any

import sqlalchemy as sa

from vgi_scrapers.contract import Source
from vgi_scrapers.harvest import FAILED
from vgi_scrapers.registry import SOURCES, source_named
from vgi_solar import clock
from vgi_solar.settings import Settings
from vgi_solar.store import harvest_log, overview
from vgi_solar.store.harvest_log import SourceStatus
from vgi_solar.store.query import Withheld

# A configured source that has not run for this many periods has no harvester.
_OVERDUE_PERIODS = 3
_TIMES = ("last_run", "last_success", "newest", "last_error_at", "blocked_until")


def withheld(settings: Settings) -> Withheld:
    """By network and product, so that the same data imported from files is withheld too."""
    sources = [source_named(name, settings) for name in settings.server.withhold]
    return Withheld(
        frozenset(source.network for source in sources if source.network),
        frozenset(source.product for source in sources if source.product),
    )


def credited(connection: sa.Connection, settings: Settings) -> list[Source]:
    """One source for each network and product in the store that has known terms."""
    if overview.state_of(connection).simulated:
        return []
    networks, products = overview.names_held(connection)
    found: dict[tuple[str | None, str | None], Source] = {}
    for name in [*settings.sources, *SOURCES]:
        source = source_named(name, settings)
        if source.network in networks or source.product in products:
            found.setdefault((source.network, source.product), source)
    return list(found.values())


def is_withheld(source: Source, hidden: Withheld) -> bool:
    return source.network in hidden.networks or source.product in hidden.products


def health(connection: sa.Connection, settings: Settings) -> dict[str, dict[str, Any]]:
    """Each source that is configured or has run, with times as RFC 3339."""
    statuses = harvest_log.statuses(connection)
    report = {}
    for name in sorted({*settings.sources, *statuses}):
        source, status = source_named(name, settings), statuses.get(name, SourceStatus(name))
        entry = {
            key: clock.rfc3339(value) if key in _TIMES and value else value
            for key, value in asdict(status).items()
        }
        del entry["source"]
        entry["newest_reading"] = entry.pop("newest")
        is_configured = name in settings.sources
        report[name] = entry | {
            "overdue": is_configured and _is_overdue(status, source, settings),
            "failing": is_configured and status.outcome in FAILED,
            "licence": source.licence,
            "attribution": source.attribution,
        }
    return report


def _is_overdue(status: SourceStatus, source: Source, settings: Settings) -> bool:
    minutes = settings.sources[source.name].get("every_minutes")
    period = (
        minutes if isinstance(minutes, int | float) else source.cadence_minutes
    ) * clock.MINUTE
    return clock.now() - (status.last_run or 0) > _OVERDUE_PERIODS * period
