"""GeoSphere Austria's TAWES network: ten-minute means with history, and no key."""

import json
from typing import Any

from pydantic import PositiveInt

from vgi_scrapers.errors import BadRequestError
from vgi_scrapers.records import Parsed, Reading, Station, each, number, station, text, utc
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import HISTORY_DAYS, HttpUrl, SelectionSettings
from vgi_scrapers.sources.shared.directory import chosen_codes, station_directory, with_stations
from vgi_scrapers.sources.shared.lookback import LookBackSettings, looking_back
from vgi_scrapers.sources.shared.quota import QuotaUsedError, counting_requests
from vgi_solar.clock import DAY, HOUR, MINUTE, rfc3339
from vgi_solar.files.columns.units import WATTS, parse_unit

_DATASET = "/v1/station/historical/tawes-v1-10min"
_GHI = "GLOW"
_STEP_S = 10 * MINUTE
_HOURLY_QUOTA = 240
# The service allows 1,000,000. Fewer keep a reply well within its time limit.
_VALUES_PER_REQUEST = 250_000
_OVERLAP_S = 3 * HOUR


class Settings(LookBackSettings, SelectionSettings):
    base_url: HttpUrl = "https://dataset.api.hub.geosphere.at"
    # How far back the first run goes.
    days: PositiveInt = HISTORY_DAYS


def parse_stations(content: bytes) -> Parsed:
    parsed = each(json.loads(content)["stations"], _stations)
    if not parsed.stations:
        raise ValueError("it lists no active station")
    return parsed


def _stations(entry: dict[str, Any]) -> list[Station]:
    # `has_global_radiation` is no guide: it has been seen false for every station.
    if not entry["is_active"]:
        return []
    return [station(entry["id"], entry["name"], entry["lat"], entry["lon"], entry.get("altitude"))]


def parse(content: bytes) -> Parsed:
    """Each stamp ends its ten minutes."""
    reply = json.loads(content)
    ends = [utc(stamp) for stamp in reply["timestamps"]]

    def readings(feature: dict[str, Any]) -> list[Reading]:
        properties = feature["properties"]
        code, series = text(properties["station"]), properties["parameters"][_GHI]
        if parse_unit(series["unit"]) != WATTS:
            raise ValueError(f"the radiation is in {series['unit']}")
        return [
            Reading(code, end - _STEP_S, end, number(value))
            for end, value in zip(ends, series["data"], strict=True)
            if value is not None
        ]

    return each(reply["features"], readings)


def collect(run: Run[Settings]) -> None:
    try:
        with counting_requests(run, _HOURLY_QUOTA, HOUR):
            directory = station_directory(
                run, lambda: run.parse(run.get(f"{_DATASET}/metadata"), parse_stations)
            )
            if codes := chosen_codes(run, directory):
                _read_periods(run, codes, directory)
    except QuotaUsedError:
        run.notes.append(f"this hour's {_HOURLY_QUOTA} requests are used; the next run goes on")


def _read_periods(run: Run[Settings], codes: list[str], directory: dict[str, Station]) -> None:
    # Other stations or more days are another query, which starts from its own beginning.
    key = f"reached {run.settings.days} {run.settings.selection}"
    first, last = (run.started // DAY - run.settings.days) * DAY, run.started // _STEP_S * _STEP_S
    length = _VALUES_PER_REQUEST // len(codes) * _STEP_S
    is_unbroken = True
    with looking_back(run, key, first, _OVERLAP_S) as since:
        starts = range(since, last, length)
        for done, start in enumerate(starts):
            run.show_progress(done, len(starts))
            try:
                parsed = _read(run, codes, start, min(start + length, last))
            except BadRequestError as error:
                # It may not go back this far. Later periods are still read, but not marked done.
                run.failures.append(f"from {rfc3339(start)}: {error}")
                is_unbroken = False
                continue
            ends = [reading.end for reading in parsed.readings if reading.end <= last]
            reached = {key: max([run.memory.get(key, first), *ends])} if is_unbroken else {}
            run.save(with_stations(parsed, directory), reached)


def _read(run: Run[Settings], codes: list[str], start: int, end: int) -> Parsed:
    query = {
        "parameters": _GHI,
        "station_ids": ",".join(codes),
        # Both are stamps, and both are included.
        "start": rfc3339(start + _STEP_S)[:16],
        "end": rfc3339(end)[:16],
        "output_format": "geojson",
    }
    return run.parse(run.get(_DATASET, query), parse)


SOURCE = Source.of("geosphere", Settings, parse, collect)
