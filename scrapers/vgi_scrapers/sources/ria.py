"""Andalusia's agroclimatic network, RIA: daily totals, with no key."""

import json
from typing import Any

from pydantic import PositiveInt

from vgi_scrapers.errors import BadRequestError, NotFoundError
from vgi_scrapers.records import Parsed, Reading, Station, each, iso_date, number, station, utc
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import HISTORY_DAYS, HttpUrl, SelectionSettings
from vgi_scrapers.sources.shared.directory import chosen_codes, station_directory, with_stations
from vgi_solar.clock import DAY

_LONGEST_REQUEST_DAYS = 365
# A station that was out of reach sends its days late.
_OVERLAP_DAYS = 7
# When this many stations are asked and none has data, it is the service that has changed.
_TOO_MANY_SILENT = 5


class Settings(SelectionSettings):
    base_url: HttpUrl = "https://www.juntadeandalucia.es/agriculturaypesca/ifapa/riaws"
    # How far back the first run goes.
    days: PositiveInt = HISTORY_DAYS


def parse_stations(content: bytes) -> Parsed:
    return each(json.loads(content), _stations)


def _stations(entry: dict[str, Any]) -> list[Station]:
    # A sensor in a greenhouse does not see the sky.
    if entry.get("bajoplastico") or entry.get("activa") is False:
        return []
    # A station's number is unique only within its province.
    code = f"{int(entry['provincia']['id'])}-{int(entry['codigoEstacion'])}"
    return [
        station(code, entry["nombre"], entry["latitud"], entry["longitud"], entry.get("altitud"))
    ]


def parse(content: bytes, code: str) -> Parsed:
    """Each total as the mean over its UTC day, which in Andalusia holds all of its daylight."""

    def readings(entry: dict[str, Any]) -> list[Reading]:
        start, megajoules = utc(entry["fecha"][:10]), number(entry["radiacion"])
        return [
            Reading(
                code, start, start + DAY, None if megajoules is None else megajoules * 1e6 / DAY
            )
        ]

    return each(json.loads(content.strip() or b"[]"), readings)


def collect(run: Run[Settings]) -> None:
    directory = station_directory(run, lambda: run.parse(run.get("/estaciones"), parse_stations))
    silent = []
    for code in run.queue(chosen_codes(run, directory)):
        with run.attempt(code):
            silent += [] if _update(run, code, directory) else [code]
    if len(silent) >= _TOO_MANY_SILENT and not run.successes:
        raise NotFoundError(f"all {len(silent):,} stations were answered with 404 or 400")
    if silent:
        run.notes.append(f"{len(silent):,} stations have no data at present, such as {silent[0]}")


def _update(run: Run[Settings], code: str, directory: dict[str, Station]) -> bool:
    """Read a station's new days, and return whether the service knows of any."""
    today, key = run.started // DAY, f"reached {code} {run.settings.days}"
    since = run.memory[key] - _OVERLAP_DAYS if key in run.memory else today - run.settings.days
    is_known = False
    for first in range(since, today, _LONGEST_REQUEST_DAYS):
        dates = iso_date(first), iso_date(min(first + _LONGEST_REQUEST_DAYS, today) - 1)
        try:
            reply = run.get("/".join(["/datosdiarios/forceEt0", *code.split("-"), *dates]))
        except (NotFoundError, BadRequestError):
            continue  # its answer for a period with no data
        parsed, is_known = run.parse(reply, parse, code), True
        days = [reading.start // DAY for reading in parsed.readings if reading.end <= run.started]
        run.save(with_stations(parsed, directory), {key: max(days)} if days else {})
    return is_known


SOURCE = Source.of("ria", Settings, parse, collect)
