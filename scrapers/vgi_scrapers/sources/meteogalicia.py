"""MeteoGalicia: the newest ten minutes of the whole network, with no key."""

import json
import math
from collections.abc import Iterator
from typing import Any

from vgi_scrapers.errors import SourceError, ThrottledError
from vgi_scrapers.records import Parsed, Reading, Station, each, number, station, text, utc
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import HttpUrl, SelectionSettings
from vgi_scrapers.sources.shared.directory import station_directory, with_stations
from vgi_solar.clock import DAY, HOUR, MINUTE, rfc3339
from vgi_solar.files.columns.units import WATTS, parse_unit

_GHI = "RS_AVG_1.5m"
# Unchecked and valid. The others are suspect, wrong, interpolated and not recorded.
_ACCEPTED_CODES = (0, 1)
_LONGEST_CATCH_UP_H = 72
# The service is said to block wasteful clients. These are the waits after each request for a gap
# that is still open.
_WAITS_S = (0, HOUR, 4 * HOUR, DAY)
# Whether the hourly service has radiation at all is disputed. An answer of none stands this long.
_NO_HOURLY_FOR_S = 30 * DAY


class Settings(SelectionSettings):
    base_url: HttpUrl = "https://servizos.meteogalicia.gal/mgrss/observacion"


def parse_stations(content: bytes) -> Parsed:
    return each(
        json.loads(content)["listaEstacionsMeteo"],
        lambda s: [station(s["idEstacion"], s["estacion"], s["lat"], s["lon"], s.get("altitude"))],
    )


def parse_latest(content: bytes) -> Parsed:
    entries = json.loads(content)["listUltimos10min"]
    parsed = each(entries, lambda entry: _readings(entry["idEstacion"], entry, 10 * MINUTE))
    if entries and not parsed.readings:
        raise ValueError(f"no station has the parameter {_GHI} in W/m²")
    return parsed


def parse_hours(content: bytes) -> Parsed:
    entries = json.loads(content)["listHorarios"]
    parsed = each(
        entries,
        lambda s: [
            r for hour in s["listaInstantes"] for r in _readings(s["idEstacion"], hour, HOUR)
        ],
    )
    if not parsed.readings and any(entry.get("listaInstantes") for entry in entries):
        raise ValueError(f"no station has the parameter {_GHI} in W/m²")
    return parsed


def _readings(code: object, entry: dict[str, Any], length: int) -> Iterator[Reading]:
    for measure in entry["listaMedidas"] or []:
        if measure["codigoParametro"] == _GHI:
            if parse_unit(measure["unidade"]) != WATTS:
                raise ValueError(f"the radiation is in {measure['unidade']}")
            # The stamp is taken as the interval's end, which MeteoGalicia has not confirmed.
            end = utc(entry["instanteLecturaUTC"])
            is_accepted = measure["lnCodigoValidacion"] in _ACCEPTED_CODES
            yield Reading(
                text(code), end - length, end, number(measure["valor"]) if is_accepted else None
            )


def collect(run: Run[Settings]) -> None:
    directory = station_directory(
        run, lambda: run.parse(run.get("/listaEstacionsMeteo.action"), parse_stations)
    )
    gap = run.memory.get("gap")
    # From the newest reading, not the last poll: the feed has been seen to freeze.
    if run.newest and run.started - run.newest > HOUR:
        gap = (gap[0] if gap else run.newest, run.started)
    wants_history = not run.newest and "history asked" not in run.memory
    reply, memory = run.get_if_changed("/ultimos10minEstacionsMeteo.action")
    latest = run.parse(reply, parse_latest) if reply else Parsed()
    if gap and run.started - gap[1] > _LONGEST_CATCH_UP_H * HOUR:
        gap = None
    # Without the list, new stations' readings are dropped, so the reply must not count as seen.
    run.save(with_stations(latest, directory), (memory if directory else {}) | {"gap": gap})
    if wants_history and directory:
        _read_history(run, directory)
    elif not gap:
        run.save(memory={"gap asked": None})
    elif _may_ask_for_gap(run):
        with run.attempt("the hourly means"):
            _fill(run, gap[0], gap[1], directory)


def _read_history(run: Run[Settings], directory: dict[str, Station]) -> None:
    """Ask, once, for the hours before the first ten-minute reading."""
    run.save(memory={"history asked": run.started})
    try:
        offered = _hourly_means(run, _LONGEST_CATCH_UP_H)
    except ThrottledError:
        raise
    except SourceError as error:
        run.notes.append(f"its history could not be had: {error}")
        return
    if not offered:
        run.notes.append("its hourly service has no radiation, so outages cannot be made up for")
        run.save(memory={"no hourly means": run.started})
        return
    until = run.newest - 10 * MINUTE if run.newest else run.started
    run.save(with_stations(Parsed(readings=[m for m in offered if m.end <= until]), directory))


def _may_ask_for_gap(run: Run[Settings]) -> bool:
    tries, last = run.memory.get("gap asked", (1, 0))
    has_waited = run.started - last >= _WAITS_S[min(tries, len(_WAITS_S)) - 1]
    return has_waited and run.started - run.memory.get("no hourly means", 0) > _NO_HOURLY_FOR_S


def _fill(run: Run[Settings], first: int, last: int, directory: dict[str, Station]) -> None:
    """The ten-minute records of a gap are gone, but its hourly means can still be had."""
    tries, _ = run.memory.get("gap asked", (0, 0))
    run.save(memory={"gap asked": (tries + 1, run.started)})
    offered = _hourly_means(run, min(math.ceil((run.started - first) / HOUR), _LONGEST_CATCH_UP_H))
    means = [mean for mean in offered if first < mean.end <= run.started and mean.start < last]
    reached = max((mean.end for mean in means), default=first)
    is_filled = last - reached <= HOUR
    if not is_filled:
        run.notes.append(
            f"no hourly means after {rfc3339(reached)} yet; they will be asked for again"
        )
    memory = {"gap": None, "gap asked": None} if is_filled else {"gap": (reached, last)}
    run.save(with_stations(Parsed(readings=means), directory), memory)


def _hourly_means(run: Run[Settings], hours: int) -> list[Reading]:
    reply = run.get("/ultimosHorariosEstacions.action", {"numHoras": hours, "idParam": _GHI})
    return run.parse(reply, parse_hours).readings


SOURCE = Source.of("meteogalicia", Settings, parse_latest, collect)
