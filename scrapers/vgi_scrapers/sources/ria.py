"""Andalusia's agroclimatic network, RIA: daily totals, with no key."""

import json
from typing import Any

from pydantic import PositiveInt

from vgi_scrapers.records import Parsed, Reading, Station, each, iso_date, number, station, utc
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import Code, HttpUrl, SourceSettings
from vgi_scrapers.sources.shared.directory import station_directory, with_stations
from vgi_solar.clock import DAY

_LONGEST_REQUEST_DAYS = 365
# A station that was out of reach sends its days late.
_OVERLAP_DAYS = 7


class Settings(SourceSettings):
    base_url: HttpUrl = "https://www.juntadeandalucia.es/agriculturaypesca/ifapa/riaws"
    # How far back the first run goes.
    days: PositiveInt = 30
    # As province-station, such as "14-2"; by default, all.
    stations: list[Code] = []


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

    # A period with no data gets an empty reply.
    return each(json.loads(content.strip() or b"[]"), readings)


def collect(run: Run[Settings]) -> None:
    directory = station_directory(run, lambda: run.parse(run.get("/estaciones"), parse_stations))
    today = run.started // DAY
    for code in run.queue(run.settings.stations or directory):
        if code not in directory:
            run.failures.append(f"{code} is not among RIA's active stations in the open")
            continue
        key = f"reached {code} {run.settings.days}"
        since = run.memory[key] - _OVERLAP_DAYS if key in run.memory else today - run.settings.days
        with run.attempt(code):
            for first in range(since, today, _LONGEST_REQUEST_DAYS):
                last = min(first + _LONGEST_REQUEST_DAYS, today) - 1
                path = "/".join(
                    ["/datosdiarios/forceEt0", *code.split("-"), iso_date(first), iso_date(last)]
                )
                parsed = run.parse(run.get(path), parse, code)
                days = [
                    reading.start // DAY
                    for reading in parsed.readings
                    if reading.end <= run.started
                ]
                run.save(with_stations(parsed, directory), {key: max(days)} if days else {})


SOURCE = Source.of("ria", Settings, parse, collect)
