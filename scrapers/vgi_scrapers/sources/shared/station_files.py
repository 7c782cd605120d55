"""For services that publish each station's latest hours in one file, and its past in another.

The latest file is read on each run. The archive, which is large, is read only while something is
lacking between what was read before and the start of the latest file.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from pydantic import NonNegativeFloat, PositiveInt

from vgi_scrapers.errors import NotFoundError
from vgi_scrapers.records import Parsed, Reading, Station
from vgi_scrapers.run.context import Run
from vgi_scrapers.settings import HISTORY_DAYS, SelectionSettings
from vgi_scrapers.sources.shared.directory import chosen_codes, with_stations
from vgi_solar.clock import DAY, HOUR

# Archives are renewed once a day, at an hour that varies.
_ARCHIVE_EVERY_S = 6 * HOUR
# How long a station that has never had radiation, or files, is left alone.
_NO_SENSOR_REST_S = 7 * DAY


class StationFileSettings(SelectionSettings):
    # The files are static, and there are over a hundred stations.
    request_gap_s: NonNegativeFloat = 0.2
    # How far back the first run goes.
    days: PositiveInt = HISTORY_DAYS


@dataclass(frozen=True)
class StationFiles:
    """How to read one service's files. Each function is given a station's code."""

    latest_path: Callable[[str], str]
    # Takes the latest file's bytes, and then the code.
    parse: Callable[[bytes, str], Parsed]
    # Takes the run, the code and a Unix time. Raises NotFoundError if there is no archive.
    read_archive: Callable[[Run[Any], str, int], Iterable[Reading]]


def collect_files(run: Run[Any], directory: dict[str, Station], files: StationFiles) -> None:
    """Bring each selected station up to date."""
    codes = chosen_codes(run, directory)
    due = [code for code in codes if run.memory.get(f"rests until {code}", 0) <= run.started]
    absent = []
    for code in run.queue(due):
        with run.attempt(code):
            has_files = _update(run, code, directory, files)
            absent += [] if has_files else [code]
    # Stations come and go, but when most have no file it is the service that has changed.
    if len(absent) > len(codes) / 2:
        raise NotFoundError(f"{len(absent):,} of {len(codes):,} stations have no file")
    if absent:
        run.notes.append(f"{len(absent):,} stations have no file at present, such as {absent[0]}")
    rest = run.started + _NO_SENSOR_REST_S
    silent = [code for code in due if code not in run.stations and not run.has_failed(code)]
    if run.stations:
        run.save(memory={f"rests until {code}": rest for code in silent})
    elif due and not run.failures:
        run.notes.append("no station has radiation values")


def _update(run: Run[Any], code: str, directory: dict[str, Station], files: StationFiles) -> bool:
    """Read what is new of one station, and return whether it has a file."""
    # More days are another query, which starts from its own beginning.
    key = f"progress {code} {run.settings.days}"
    # `reached`: nothing before it is lacking. `latest`: the period of the latest file.
    state = run.memory.get(key, {"reached": (run.started // DAY - run.settings.days) * DAY})
    has_files = True
    try:
        reply, conditions = run.get_if_changed(files.latest_path(code))
    except NotFoundError:
        has_files, state = False, state | {"latest": None}
    else:
        parsed = run.parse(reply, files.parse, code) if reply else Parsed()
        if reply:
            state = _joined(state | {"latest": _period(parsed.readings, run.started)})
        run.save(with_stations(parsed, directory), conditions | {key: state})

    latest = state.get("latest")
    is_enough = latest and (latest[1] <= state["reached"] or run.is_probe)
    if is_enough or 0 <= run.started - state.get("archive read", 0) < _ARCHIVE_EVERY_S:
        return has_files
    state = state | {"archive read": run.started}
    try:
        past = [
            r for r in files.read_archive(run, code, state["reached"]) if r.end > state["reached"]
        ]
    except NotFoundError:
        run.notes += [f"{code} has no archive at present"] if has_files else []
        run.save(memory={key: state} if has_files else {})
        return has_files
    if period := _period(past, run.started):
        state = _joined(state | {"reached": period[1]})
    run.save(with_stations(Parsed(readings=past), directory), {key: state})
    return True


def _period(readings: list[Reading], now: int) -> tuple[int, int] | None:
    past = [reading for reading in readings if reading.start <= now]
    return (min(r.start for r in past), max(r.end for r in past)) if past else None


def _joined(state: dict[str, Any]) -> dict[str, Any]:
    """With `reached` moved to the end of the latest file, if no gap lies between them."""
    latest, reached = state.get("latest"), state["reached"]
    return (
        state | {"reached": max(reached, latest[1])} if latest and latest[0] <= reached else state
    )
