"""Meteoclimatic's site: the feed or area table finds stations, and their pages give radiation.

A page shows only the current value, so the stations with a sensor are polled first, and the time
that is left goes to probing the others.
"""

import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pydantic import NonNegativeFloat

from vgi_scrapers.errors import LayoutError, NotFoundError, RefusedError, SourceError
from vgi_scrapers.fetch import robots
from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.records import Parsed, Station
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.run.station_changes import unplaced
from vgi_scrapers.settings import Codes, HttpUrl, SourceSettings
from vgi_scrapers.sources.meteoclimatic import pages
from vgi_solar import clock
from vgi_solar.clock import DAY, HOUR, MINUTE

# A station is polled until this long after its page last showed a sensor.
_POLL_FOR_S = 7 * DAY
# Without one, it is probed again after one to two of these, which spreads the probes out.
_PROBE_EVERY_S = 7 * DAY
# Probing stops in time for the next run's polls.
_PROBING_SHARE = 0.9
_SHORTEST_PROBING_S = MINUTE
# Stations upload every 5 to 15 minutes.
_STALE_AFTER_S = 40 * MINUTE

# What is remembered of a station: `area`, `name`, `status_mark`, `visited`, `sensor_seen`,
# `next_probe`, and `misses`: how many visits in a row found it missing, blank or unreadable.
Entry = dict[str, Any]


class Settings(SourceSettings):
    base_url: HttpUrl = "https://www.meteoclimatic.net"
    request_gap_s: NonNegativeFloat = 0.5
    areas: Codes
    # The site has allowed this operator to read /feed/, whatever robots.txt says.
    feed_permission: bool = False


@dataclass
class _Visits:
    """What one run's visits found."""

    read: int = 0
    stale: int = 0
    # By code, what came in place of a page with values.
    absent: dict[str, Reply] = field(default_factory=dict)


def collect(run: Run[Settings]) -> None:
    budget = max(run.settings.every_minutes * MINUTE * _PROBING_SHARE, _SHORTEST_PROBING_S)
    deadline = time.monotonic() + budget
    rules = robots.fetch_rules(run.http, run.memory.get("robots"))
    run.save(memory={"robots": rules})
    is_allowed = robots.obey(run.http, rules)
    for area in run.queue(run.settings.areas):
        with run.attempt(area):
            _discover(run, area, is_allowed)

    entries = _entries(run)
    polled = [code for code, entry in entries.items() if _is_polled(entry)]
    due = [
        code
        for code in entries.keys() - set(polled)
        if entries[code].get("next_probe", 0) <= run.started
    ]
    due.sort(key=lambda code: (entries[code].get("next_probe", 0), code))

    visits = _Visits()

    def visit(code: str) -> None:
        if not is_allowed(f"/perfil/{code}"):
            raise RefusedError("robots.txt disallows the stations' pages, so none was read")
        with run.attempt(code):
            _visit(run, code, entries[code], visits)

    for code in run.queue(polled):
        visit(code)
    for index, code in enumerate(due):
        if time.monotonic() > deadline:
            run.notes.append(f"{len(due) - index:,} stations wait to be probed")
            break
        visit(code)
    if visits.stale:
        run.notes.append(f"{visits.stale:,} pages show an old reading, which keeps its old time")
    _check_absences(run, polled, visits)


def _entries(run: Run[Settings]) -> dict[str, Entry]:
    return {
        key.removeprefix("profile "): entry
        for key, entry in sorted(run.memory.items())
        if key.startswith("profile ") and entry["area"] in run.settings.areas
    }


def _check_absences(run: Run[Settings], polled: list[str], visits: _Visits) -> None:
    """Stations come and go, but when most are missing or blank it is the site that has changed."""
    entries = _entries(run)
    # A missing page counts against a station only if other pages could be read.
    if visits.read:
        visited = {"visited": run.started}
        run.save(memory={f"profile {code}": entries[code] | visited for code in visits.absent})

    # Probes go mostly to the stations that were missing before, so they are no fair sample.
    sample = polled or [code for code, entry in entries.items() if "misses" in entry]
    missed = [code for code in sample if entries[code]["misses"]]
    absent = [visits.absent[code] for code in missed if code in visits.absent]
    # Unreadable pages are among the failures already, each with its own reason.
    if len(missed) > len(sample) / 2 and (absent or not run.failures):
        kept = f"; one is {run.keep(absent[0])}" if absent else ""
        raise LayoutError(
            f"the pages of {len(missed):,} of {len(sample):,} stations are missing, blank or "
            f"unreadable, so the site may have changed{kept}"
        )


def _is_polled(entry: Entry) -> bool:
    # Counted up to the last visit, not up to now: the harvester's own downtime proves nothing.
    return "sensor_seen" in entry and entry["visited"] - entry["sensor_seen"] < _POLL_FOR_S


def _discover(run: Run[Settings], area: str, is_allowed: Callable[[str], bool]) -> None:
    feed, table = f"/feed/rss/{area}", f"/mapinfo/{area}"
    may_use_feed = run.settings.feed_permission or is_allowed(feed)
    if not may_use_feed and not is_allowed(table):
        raise RefusedError("robots.txt disallows both the feed and the area table")
    reply, memory = run.get_if_changed(feed if may_use_feed else table)
    if reply is None:
        return

    if may_use_feed:
        stations = run.parse(reply, pages.parse_feed).stations
        listed = {one.code: pages.Listed(one.name, one.status_mark) for one in stations}
    else:
        stations, listed = [], run.parse(reply, pages.parse_area_table)
    if not listed:
        run.notes.append(f"area {area} lists no station; if it never does, check its code")
    for code, details in listed.items():
        key = f"profile {code}"
        memory[key] = run.memory.get(key, {}) | {"area": area, **vars(details)}
    run.save_list(stations, memory)


def _visit(run: Run[Settings], code: str, entry: Entry, visits: _Visits) -> None:
    now, key = clock.now(), f"profile {code}"
    misses = entry.get("misses", 0)
    missed = entry | {"misses": misses + 1, "next_probe": now + min(misses * HOUR, DAY)}
    spread = 1 + zlib.crc32(code.encode()) / 2**32
    settled = entry | {"misses": 0, "next_probe": now + round(_PROBE_EVERY_S * spread)}
    try:
        reply, memory = run.get_if_changed(f"/perfil/{code}")
        if reply is None:
            run.save(Parsed(), {key: entry | {"misses": 0} if _is_polled(entry) else settled})
            visits.read += 1
            return
        profile = run.parse(reply, pages.parse_profile, code)
        is_blank = profile.has_radiation is None
        entry = missed if is_blank else settled | {"visited": now}
        entry |= {"sensor_seen": now} if profile.has_radiation else {}
        has_radiation = True if _is_polled(entry) else profile.has_radiation
        stations = _updated(run, code, profile.station, entry, has_radiation)
    except NotFoundError as error:
        # It is a gap, and the station is kept.
        run.notes.append(f"{code} has no page at present")
        visits.absent[code] = Reply(f"/perfil/{code}", error.content)
        run.save(memory={key: missed})
        return
    except SourceError as error:
        # A fault of the site, not of this page, only sends a probe to the back of the queue.
        run.save(
            memory={key: missed if isinstance(error, LayoutError) else entry | {"next_probe": now}}
        )
        raise

    if is_blank:
        visits.absent[code] = reply
        # With no conditions kept, "unchanged" always means a page that was read.
        run.save_list(stations, dict.fromkeys(memory) | {key: entry})
        return
    readings = [profile.reading] if profile.reading else []
    run.save(Parsed(stations, readings), memory | {key: entry})
    visits.read += 1
    visits.stale += any(reading.end < now - _STALE_AFTER_S for reading in readings)


def _updated(
    run: Run[Settings],
    code: str,
    described: Station | None,
    entry: Entry,
    has_radiation: bool | None,
) -> list[Station]:
    """The station as its page has it. The store chooses between this position and the feed's."""
    if described is None:
        if code not in run.stations:
            raise LayoutError("its page gives no position, and neither did the area table")
        described = unplaced(code)
    name = entry["name"] or described.name
    return [
        described._replace(name=name, status_mark=entry["status_mark"], has_radiation=has_radiation)
    ]


SOURCE = Source.of("meteoclimatic", Settings, pages.parse_profile, collect)
