"""Davis WeatherLink v2: the stations that an account owns or is shared."""

import json
import re
from typing import Any

from pydantic import PositiveInt, SecretStr, field_validator

from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.records import Parsed, Reading, Station, each, number, station, text
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import HISTORY_DAYS, HttpUrl, SelectionSettings
from vgi_scrapers.sources.shared.directory import station_directory, with_stations
from vgi_scrapers.sources.shared.lookback import LookBackSettings, looking_back
from vgi_solar.clock import DAY, HOUR

# Consoles upload their archive in batches.
_OVERLAP_S = 2 * HOUR
# A silent station's progress lags by at most this, so that with the overlap a run takes one
# request.
_LONGEST_LAG_S = 20 * HOUR
_FIELDS = {"solar_rad", "solar_rad_avg"}
# Not the console's radio, the voltage of its solar panel, or the day's energy.
_LIKE_RADIATION = re.compile(r"solar(?!_(?:panel|volt|energy))|radiation|irradian|(?<![a-z])rad\b")


class Settings(LookBackSettings, SelectionSettings):
    base_url: HttpUrl = "https://api.weatherlink.com"
    api_key: SecretStr
    api_secret: SecretStr
    # With a paid plan: the archive's means, which also make up for outages.
    historic: bool = False
    # How far back the first run goes in the archive, at a request a day for each station.
    days: PositiveInt = HISTORY_DAYS

    @field_validator("stations", mode="before")
    @classmethod
    def _as_text(cls, ids: Any) -> Any:
        """WeatherLink's ids are numbers, so they may come without quotes."""
        return [str(i) if isinstance(i, int) else i for i in ids] if isinstance(ids, list) else ids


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
    _check_fields([record for sensor in reply["sensors"] for record in sensor["data"] or []])
    return Parsed()


def _check_fields(records: list[dict[str, Any]]) -> None:
    """A station with no sensor has the field as null, so a missing field is a new layout."""
    others = [record for record in records if not _FIELDS & record.keys()]
    names = {name for record in others for name in record}
    if alike := sorted(filter(_LIKE_RADIATION.search, names)):
        raise ValueError(f"a record has {alike[0]}, and no solar_rad")
    # An account can also hold indoor or air-quality sensors alone, which measure no wind.
    if len(others) == len(records) and any(name.startswith("wind_") for name in names):
        raise ValueError("its weather records have no solar_rad")
    if any(_FIELDS & record.keys() and "ts" not in record for record in records):
        raise ValueError("a record has no ts")


def _reading(code: str, record: dict[str, Any]) -> Reading:
    end = int(record["ts"])
    if "solar_rad_avg" in record:
        return Reading(code, end - int(record["arch_int"]), end, number(record["solar_rad_avg"]))
    return Reading(code, end, end, number(record.get("solar_rad")))


def collect(run: Run[Settings]) -> None:
    directory = station_directory(run, lambda: run.parse(_get(run, "stations"), parse_stations))
    for code in run.queue(run.settings.codes_among(directory)):
        with run.attempt(code):
            if run.settings.historic:
                _read_archive(run, code, directory)
            else:
                run.save(with_stations(run.parse(_get(run, f"current/{code}"), parse), directory))


def _read_archive(run: Run[Settings], code: str, directory: dict[str, Station]) -> None:
    key, is_placed = f"reached {code}", code in directory or code in run.stations
    with looking_back(run, key, run.started - run.settings.days * DAY, _OVERLAP_S) as since:
        for start in range(since, run.started, DAY):  # a request spans a day at most
            end = min(start + DAY, run.started)
            reply = _get(run, f"historic/{code}", {"start-timestamp": start, "end-timestamp": end})
            parsed = run.parse(reply, parse)
            # Progress follows the records, since an empty reply may only mean that they are late.
            ends = [reading.end for reading in parsed.readings if reading.end <= end]
            reached = max([run.memory.get(key, since), end - _LONGEST_LAG_S, *ends])
            run.save(with_stations(parsed, directory), {key: reached} if is_placed else {})


def _get(run: Run[Settings], path: str, query: dict[str, int] | None = None) -> Reply:
    key, secret = run.settings.api_key, run.settings.api_secret
    return run.get(
        f"/v2/{path}",
        {"api-key": key.get_secret_value(), **(query or {})},
        {"X-Api-Secret": secret.get_secret_value()},
    )


SOURCE = Source.of("weatherlink", Settings, parse, collect)
