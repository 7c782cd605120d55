"""Davis WeatherLink v2: the stations that an account owns or is shared."""

import json
from typing import Any

from pydantic import PositiveFloat, SecretStr

from vgi_scrapers.contract import Code, HttpUrl, Source, SourceSettings
from vgi_scrapers.directory import station_directory, with_stations
from vgi_scrapers.http import Reply
from vgi_scrapers.records import Parsed, Reading, each, number, station, text
from vgi_scrapers.run import Run
from vgi_solar.clock import DAY, HOUR

# Consoles upload their archive in batches.
_OVERLAP_S = 2 * HOUR


class Settings(SourceSettings):
    base_url: HttpUrl = "https://api.weatherlink.com"
    every_minutes: PositiveFloat = 10
    api_key: SecretStr
    api_secret: SecretStr
    # By default, all that the account can see.
    stations: list[Code | int] = []
    # With a paid plan: the archive's means, which also make up for outages.
    historic: bool = False


def parse_stations(content: bytes) -> Parsed:
    return each(
        json.loads(content)["stations"],
        lambda s: [station(s["station_id"], s["station_name"], s["latitude"], s["longitude"])],
    )


def parse(content: bytes) -> Parsed:
    """Current values or archive records. Of several sensors with radiation, always the oldest."""
    reply = json.loads(content)
    code = text(reply["station_id"])
    for sensor in sorted(reply["sensors"], key=lambda sensor: sensor["lsid"]):
        readings = [_reading(code, record) for record in sensor["data"] or [] if record.get("ts")]
        if any(reading.ghi is not None for reading in readings):
            return Parsed(readings=readings)
    return Parsed()


def _reading(code: str, record: dict[str, Any]) -> Reading:
    end = int(record["ts"])
    if "solar_rad_avg" in record:
        return Reading(code, end - int(record["arch_int"]), end, number(record["solar_rad_avg"]))
    return Reading(code, end, end, number(record.get("solar_rad")))


def collect(run: Run[Settings]) -> None:
    settings = run.settings

    def get(path: str, query: dict[str, int] | None = None) -> Reply:
        key, secret = settings.api_key.get_secret_value(), settings.api_secret.get_secret_value()
        return run.get(f"/v2/{path}", {"api-key": key, **(query or {})}, {"X-Api-Secret": secret})

    directory = station_directory(run, lambda: run.parse(get("stations"), parse_stations))
    for code in run.queue(map(str, settings.stations or directory)):
        with run.attempt(code):
            if not settings.historic:
                run.save(with_stations(run.parse(get(f"current/{code}"), parse), directory))
                continue
            key = f"reached {code}"
            since = run.memory[key] - _OVERLAP_S if key in run.memory else run.started - DAY
            for start in range(since, run.started, DAY):  # a request spans a day at most
                end = min(start + DAY, run.started)
                reply = get(f"historic/{code}", {"start-timestamp": start, "end-timestamp": end})
                is_placed = code in directory or code in run.stations
                run.save(
                    with_stations(run.parse(reply, parse), directory),
                    {key: end} if is_placed else {},
                )


SOURCE = Source(
    name="weatherlink",
    settings=Settings,
    network="weatherlink",
    licence="The terms of the operator's WeatherLink account",
    licence_url="https://www.weatherlink.com",
    attribution="Davis Instruments' WeatherLink and its station owners",
    evidence="recorded reply",
    parse=parse,
    collect=collect,
)
