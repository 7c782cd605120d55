"""Meteoclimatic's keyed API v3: the current value of named stations."""

import json
import re

from pydantic import SecretStr

from vgi_scrapers.errors import SourceError
from vgi_scrapers.records import Parsed, Reading, number, station, utc
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import Codes, HttpUrl, SourceSettings

_LIKE_RADIATION = re.compile("SUN|SOL|RAD", re.I)


class Settings(SourceSettings):
    base_url: HttpUrl = "https://api.m11c.net"
    # The profile's "Identificador de API", not the value that it calls "Key".
    api_key: SecretStr
    stations: Codes


def parse(content: bytes) -> Parsed:
    envelope = json.loads(content)
    if envelope["error"]:
        raise SourceError(f"the API answered {envelope['status']}: {envelope['message']}")
    data = envelope["data"]
    described = station(
        data["stationCode"], data["name"], data["coord_Y"], data["coord_X"], data.get("elevation")
    )
    # Stations with no such sensor can still report a SUN value.
    has_radiation = "SUN" in data["sensors"]
    if not has_radiation and (alike := list(filter(_LIKE_RADIATION.search, data["sensors"]))):
        raise ValueError(f"it has the sensor {alike[0]}, and no SUN")
    time = utc(data["updated"])
    readings = (
        [Reading(described.code, time, time, number(data["wxdata"]["SUN"]))]
        if has_radiation
        else []
    )
    mark = None if data.get("mainQuality") is None else f"quality {int(data['mainQuality'])}"
    return Parsed([described._replace(has_radiation=has_radiation, status_mark=mark)], readings)


def collect(run: Run[Settings]) -> None:
    headers = {"APIkey": run.settings.api_key.get_secret_value()}
    for code in run.queue(run.settings.stations):
        with run.attempt(code):
            run.save(
                run.parse(run.get("/v3/station/currentdata", {"stationcode": code}, headers), parse)
            )


SOURCE = Source.of("meteoclimatic-api", Settings, parse, collect)
