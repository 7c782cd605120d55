"""Meteocat's XEMA network on Catalonia's open-data portal: half hours since 2009, with no key."""

import itertools
import json
from collections.abc import Iterator
from typing import Any

from pydantic import PositiveInt, SecretStr

from vgi_scrapers.errors import SourceError
from vgi_scrapers.records import Parsed, Reading, each, number, station, text, utc
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import HISTORY_DAYS, HttpUrl, SelectionSettings
from vgi_scrapers.sources.shared.directory import EMPTY_BOX, station_directory, with_stations
from vgi_scrapers.sources.shared.lookback import LookBackSettings, looking_back
from vgi_solar.clock import DAY, HOUR, MINUTE, rfc3339

_GHI = "36"
_LENGTHS = {"SH": 30 * MINUTE, "HO": HOUR}
_PAGE_ROWS = 50_000
# Stations report late, and values are revised.
_OVERLAP_S = DAY


class Settings(LookBackSettings, SelectionSettings):
    base_url: HttpUrl = "https://analisi.transparenciacatalunya.cat"
    # How far back the first run goes.
    days: PositiveInt = HISTORY_DAYS
    app_token: SecretStr | None = None


def parse_stations(content: bytes) -> Parsed:
    return each(
        json.loads(content),
        lambda s: [
            station(
                s["codi_estacio"], s["nom_estacio"], s["latitud"], s["longitud"], s.get("altitud")
            )
        ],
    )


def parse(content: bytes) -> Parsed:
    rows = json.loads(content)
    parsed = each(rows, _readings)
    if rows and not parsed.readings:
        raise ValueError(f"no row has the variable {_GHI}, which was asked for")
    return parsed


def _readings(row: dict[str, Any]) -> list[Reading]:
    if row["codi_variable"] != _GHI:
        return []
    start = utc(row["data_lectura"])
    end = start + _LENGTHS[row["codi_base"]]
    return [Reading(text(row["codi_estacio"]), start, end, number(row["valor_lectura"]))]


def collect(run: Run[Settings]) -> None:
    settings = run.settings
    headers = {"X-App-Token": settings.app_token.get_secret_value()} if settings.app_token else {}
    directory = station_directory(
        run,
        lambda: run.parse(
            run.get("/resource/yqwd-vj5e.json", {"$limit": _PAGE_ROWS}, headers), parse_stations
        ),
    )
    if not directory and not run.stations:
        raise SourceError("the readings were left for later, since no station's position is known")

    codes = settings.codes_among({**run.stations, **directory}) if settings.is_limited else []
    if settings.is_limited and not codes:
        raise SourceError(EMPTY_BOX)

    # Other stations or more days are another query, which starts from its own beginning.
    key = f"reached {settings.days} {settings.selection}"
    first = (run.started // DAY - settings.days) * DAY
    with looking_back(run, key, first, _OVERLAP_S) as since:
        for page in _pages(run, since, codes, headers):
            starts = [reading.start for reading in page.readings if reading.start <= run.started]
            reached = max([run.memory.get(key, first), *starts])
            run.save(with_stations(page, directory), {key: reached})
            run.show_progress((reached - since) // DAY, (run.started - since) // DAY)


def _pages(
    run: Run[Settings], since: int, codes: list[str], headers: dict[str, str]
) -> Iterator[Parsed]:
    where = f"codi_variable='{_GHI}' AND data_lectura>='{rfc3339(since).removesuffix('Z')}'"
    if codes:
        where += f" AND codi_estacio in ({','.join(map(repr, codes))})"
    query = {"$where": where, "$order": "data_lectura,codi_estacio", "$limit": _PAGE_ROWS}
    for offset in itertools.count(0, _PAGE_ROWS):
        page = run.parse(
            run.get("/resource/nzvn-apee.json", query | {"$offset": offset}, headers), parse
        )
        yield page
        if len(page.readings) + len(page.faults) < _PAGE_ROWS:
            return


SOURCE = Source.of("meteocat", Settings, parse, collect)
