"""Find out, with the fewest requests, whether a source answers in the expected form.

Nothing is stored. The result is meant to be pasted into a report, so it holds no key and no
address of the operator's, and satellites are asked about a city, not about the operator's stations.
"""

import math
import re
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from vgi_scrapers.errors import (
    LayoutError,
    RefusedError,
    SourceError,
    Stopping,
    ThrottledError,
    as_bug,
)
from vgi_scrapers.fetch.evidence import redacted, secrets_of
from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.records import Parsed, Reading, text
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.imagery import Imagery, Request
from vgi_scrapers.run.screening import screen, selected
from vgi_scrapers.schedule.registry import Configured
from vgi_scrapers.settings import SourceSettings
from vgi_solar import clock
from vgi_solar.clock import DAY
from vgi_solar.errors import VgiSolarError
from vgi_solar.settings import Settings

# One Meteoclimatic station in five has a sensor, so a few pages may have to be read.
_MOST_REQUESTS = 20
_LONGEST_LISTEN_S = 60
_CITIES = {"Madrid": (40.42, -3.70), "Alice Springs": (-23.70, 133.88)}
_OUTCOMES = {LayoutError: "changed", RefusedError: "refused", ThrottledError: "throttled"}
# Services quote a caller's e-mail or IP address back.
_ADDRESS = re.compile(
    r"[\w.+-]+(?:@|%40|%2540)[\w.-]+|\b\d{1,3}(?:\.\d{1,3}){3}\b"
    r"|(?i:\b(?:[0-9a-f]{1,4}:){3,7}[0-9a-f]{1,4}\b|\b[0-9a-f:]+::[0-9a-f:]*)"
)


@dataclass(frozen=True)
class Probed:
    source: str
    # ok, no value, changed, refused, throttled, failed or stopped.
    outcome: str
    requests: int
    # The value that was found, or the fault.
    detail: str


class _FoundError(Exception):
    """Ends a source's run at its first value."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading


class _NoValueError(Exception):
    """The source answers, but gave no usable value."""


class _Probe(Run[Any]):
    """A run that ends at its first value or its first fault."""

    is_probe = True

    @contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        yield

    def keep(self, reply: Reply) -> str:
        return "`harvest --once` would keep the reply"

    def _store(self, parsed: Parsed, memory: Mapping[str, Any]) -> None:
        super()._store(parsed, memory)
        parsed = selected(parsed, self.settings, self.stations)
        self.stations |= {station.code: station for station in parsed.stations}
        kept, dropped = screen(parsed.readings, self.stations, clock.now())
        self.notes += [f"{count:,} readings were {why}" for why, count in dropped.items()]
        _stop_at_value(kept)


def probe(configured: Configured, common: Settings, stop: threading.Event) -> Probed:
    """Ask a source for one value. A fault of the source is reported, not raised."""
    source = configured.source
    run = _Probe(source, _frugal(configured), common, stop)

    def limit_requests() -> None:
        if run.pacer.requests >= _MOST_REQUESTS:
            raise _NoValueError

    run.pacer.before_request = limit_requests
    try:
        with closing(run.http):
            if source.imagery:
                _ask_for_estimates(run, source.imagery)
            else:
                source.collect(run)
        raise _NoValueError
    except _FoundError as found:
        outcome, detail = "ok", _describe(found.reading, source.network)
    except _NoValueError:
        outcome = "no value"
        detail = next(iter(run.failures + run.notes), "it answered, but with no irradiance")
    except VgiSolarError as error:
        known = (name for kind, name in _OUTCOMES.items() if isinstance(error, kind))
        outcome, detail = next(known, "failed"), str(error)
    except Stopping:
        outcome, detail = "stopped", "it was interrupted"
    except Exception as error:  # the other sources must still be probed
        outcome, detail = "failed", as_bug(error)
    return Probed(source.name, outcome, run.pacer.requests, _anonymous(detail, configured, common))


def _frugal(configured: Configured) -> SourceSettings:
    """With no retries, and only as much history as a working source is sure to have values in."""
    settings = configured.settings
    changes: dict[str, Any] = {"retries": 0}
    if getattr(settings, "days", None):
        changes["days"] = math.ceil(configured.source.stale_after_hours / 24)
    if hasattr(settings, "listen_seconds"):
        changes["listen_seconds"] = min(settings.listen_seconds or math.inf, _LONGEST_LISTEN_S)
    return settings.model_copy(update=changes)


def _ask_for_estimates(run: Run[Any], imagery: Imagery) -> None:
    for city, (lat, lon) in _CITIES.items():
        if datasets := imagery.datasets_at(run.settings, lat, lon):
            begun = [one for one in datasets if one.has_begun(run.started // DAY - 1)]
            dataset = (begun or datasets)[0]
            # Well before the newest day, since a service can be later than usual.
            last = dataset.last_whole_day(run.started - dataset.delay_s // 2) - 1
            rows = imagery.fetch(run, Request(dataset, lat, lon, last, last))
            values = rows[["start", "end", "ghi"]].itertuples(index=False)
            _stop_at_value([Reading(f"{city} ({dataset.name})", *row) for row in values])
            return
    raise SourceError("it covers none of the cities that a probe asks about")


def _stop_at_value(readings: list[Reading]) -> None:
    """The highest of the last 24 hours shows the unit and the clock better than a night's zero."""
    if known := [reading for reading in readings if reading.ghi is not None]:
        newest = max(reading.end for reading in known)
        recent = (reading for reading in known if reading.end > newest - DAY)
        raise _FoundError(max(recent, key=lambda reading: reading.ghi or 0))


def _describe(reading: Reading, network: str | None) -> str:
    start, end = clock.rfc3339(reading.start), clock.rfc3339(reading.end)
    when = f"at {end}" if start == end else f"from {start} to {end}"
    where = f"{network}.{reading.code}" if network else reading.code
    return f"{reading.ghi:.0f} W/m² {when}, at {where}"


def _anonymous(detail: str, configured: Configured, common: Settings) -> str:
    settings = configured.settings
    detail = redacted(detail, [*secrets_of(settings), *filter(None, [common.harvest.contact])])
    if settings.base_url != configured.source.settings.model_fields["base_url"].default:
        url = urlsplit(settings.base_url)
        host = url.netloc.rpartition("@")[2]
        for part in filter(None, (host + url.path.rstrip("/"), host, url.hostname)):
            detail = re.sub(rf"(?<![\w.]){re.escape(part)}(?![\w-])", "[base_url]", detail)
    return text(_ADDRESS.sub("***", redacted(detail, settings.hosts)))
