"""AEMET OpenData's radiation product: yesterday's hours, in true solar time."""

import csv
import datetime as dt
import json
from typing import Any

import numpy as np
from pydantic import NonNegativeFloat, SecretStr

from vgi_scrapers.errors import RefusedError, ThrottledError
from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.fetch.markup import decoded
from vgi_scrapers.fetch.pacing import TransientError
from vgi_scrapers.records import Parsed, Reading, Station, each, number, station, text
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import HttpUrl, SelectionSettings
from vgi_scrapers.sources.shared.directory import station_directory, with_stations
from vgi_solar.clock import DAY, HOUR
from vgi_solar.sky.sun import solar_time_to_utc

# Global, direct and diffuse. DT exceeds GL in winter, so it is taken for normal incidence.
_BLOCKS = ("GL", "DT", "DF")
_JOULES_PER_UNIT = 10_000
_ERRORS = {401: RefusedError, 403: RefusedError, 429: ThrottledError}

# The file may step back a day while it is being replaced.
_REMEMBERED_DAYS = 3


class Settings(SelectionSettings):
    base_url: HttpUrl = "https://opendata.aemet.es/opendata/api"
    # Ten requests back to back have been seen to earn an hour's block.
    request_gap_s: NonNegativeFloat = 5.0
    api_key: SecretStr


def parse_envelope(content: bytes) -> str:
    """The address of the data. AEMET reports most failures here, with the HTTP status 200."""
    if not content.strip():
        raise TransientError("AEMET sent an empty reply, as it does when the key is not accepted")
    envelope = json.loads(decoded(content))
    if not envelope.get("datos"):
        status = int(envelope["estado"])
        message = f"AEMET answered with estado {status}: {envelope.get('descripcion')}"
        raise _ERRORS.get(status, TransientError)(message)
    return text(envelope["datos"])


def parse_inventory(content: bytes) -> Parsed:
    parsed = each(
        json.loads(decoded(content)),
        lambda s: [
            station(s["indicativo"], s["nombre"], s["latitud"], s["longitud"], s.get("altitud"))
        ],
    )
    if not parsed.stations:
        raise ValueError("it lists no station")
    return parsed


def parse_radiation(content: bytes) -> Parsed:
    """Readings whose `start` and `end` are still in true solar time."""
    _, (date, *_), header, *rows = filter(
        None, csv.reader(decoded(content).splitlines(), delimiter=";")
    )
    midnight = int(dt.datetime.strptime(f"{date.strip()} +0000", "%d-%m-%y %z").timestamp())
    if not rows or header[1].strip() != "Indicativo":
        raise ValueError("it has no table of stations")

    def readings(row: list[str]) -> list[Reading]:
        if len(row) < len(header):
            raise ValueError(f"the row of {row[1]} is cut short")
        if "GL" not in row:
            raise ValueError(f"the row of {row[1]} has no GL block")
        ghi, dni, dhi = (_block(header, row, label) for label in _BLOCKS)
        return [
            Reading(
                text(row[1]),
                midnight + (hour - 1) * HOUR,
                midnight + hour * HOUR,
                ghi[hour],
                dni.get(hour),
                dhi.get(hour),
            )
            for hour in ghi
        ]

    return each(rows, readings)


def _block(header: list[str], row: list[str], label: str) -> dict[int, float | None]:
    """W/m² by the hour that it ends at. The headings repeat, so a block is found by its label."""
    watts = {}
    first = row.index(label, 2) + 1 if label in row[2:] else len(row)
    for hour, cell in zip(header[first:], row[first:], strict=False):
        if not hour.isdigit():
            break
        energy = number(cell.strip())
        watts[int(hour)] = None if energy is None else energy * _JOULES_PER_UNIT / HOUR
    return watts


def collect(run: Run[Settings]) -> None:
    # Fetch the readings first and keep them in memory, because tomorrow the file is replaced.
    with run.attempt("the radiation file"):
        readings = run.parse(_fetch(run, "/red/especial/radiacion"), parse_radiation).readings
        run.save(memory={f"unplaced {readings[0].start}": readings} if readings else {})

    inventory = "/valores/climatologicos/inventarioestaciones/todasestaciones"
    directory = station_directory(run, lambda: run.parse(_fetch(run, inventory), parse_inventory))
    unplaced: set[str] = set()
    for key in [key for key in run.memory if key.startswith("unplaced ")]:
        placed, waiting, longitudes = _place(
            run, [Reading(*row) for row in run.memory[key]], directory
        )
        run.save(
            with_stations(Parsed(readings=placed), directory) if placed else None,
            longitudes | {key: waiting or None},
        )
        unplaced |= {reading.code for reading in waiting}
    if unplaced:
        run.notes.append(
            f"the inventory lacks {', '.join(sorted(unplaced))}; their readings are kept aside "
            "until `import stations` gives their positions"
        )


def _fetch(run: Run[Settings], path: str) -> Reply:
    """Both steps are retried together, since the address of the data is short-lived."""
    key = {"api_key": run.settings.api_key.get_secret_value()}

    def both_steps() -> Reply:
        link = run.parse(run.http.get_once(run.http.url(path), key), parse_envelope)
        return run.http.get_once(run.http.url("").join(link))

    return run.pacer.retrying(both_steps)


def _place(
    run: Run[Settings], readings: list[Reading], directory: dict[str, Station]
) -> tuple[list[Reading], list[Reading], dict[str, Any]]:
    """The readings in UTC; those whose station has no longitude; and the longitudes to remember."""
    known = {**directory, **run.stations}
    placed, waiting, longitudes = [], [], {}
    for code in dict.fromkeys(reading.code for reading in readings):
        own = [reading for reading in readings if reading.code == code]
        # Málaga is 6156 here and 6156X everywhere else.
        found = next((name for name in (code, f"{code}X") if name in known), None)
        if found is None:
            waiting += own
            continue
        # A day is read many times. Keep its first longitude, or a correction would shift its UTC
        # times and store it twice.
        key, day = f"longitudes {found}", own[0].start // DAY
        by_day = {day: known[found].lon} | dict(run.memory.get(key, []))
        longitudes[key] = sorted(by_day.items())[-_REMEMBERED_DAYS:]
        bounds = solar_time_to_utc(np.ravel([(r.start, r.end) for r in own]), by_day[day])
        for reading, (start, end) in zip(own, bounds.reshape(-1, 2).tolist(), strict=True):
            placed.append(reading._replace(code=found, start=start, end=end))
    return placed, waiting, longitudes


SOURCE = Source.of("aemet", Settings, parse_radiation, collect)
