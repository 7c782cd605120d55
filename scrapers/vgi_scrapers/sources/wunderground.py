"""Weather Underground's personal stations: the current value of each.

Its history gives only each period's maximum, never a mean, so a missed value is not made up for.
"""

import json
import re
from typing import Any

from pydantic import NonNegativeFloat, PositiveInt, SecretStr

from vgi_scrapers.records import Parsed, Reading, Station, each, number, station, utc
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import Codes, HttpUrl, SourceSettings
from vgi_scrapers.sources.shared.quota import QuotaUsedError, counting_requests, requests_used
from vgi_solar.clock import DAY, MINUTE

_QC_MARKS = {-1: "unchecked", 0: "doubtful", 1: "passed"}
# The firmware of Ecowitt and Fine Offset consoles, which measure lux and divide by 126.7.
_LUX_SOFTWARE = re.compile(r"EasyWeather|AMBWeather|GW\d{4}|ecowitt", re.I)


class Settings(SourceSettings):
    base_url: HttpUrl = "https://api.weather.com"
    request_gap_s: NonNegativeFloat = 2.0
    api_key: SecretStr
    stations: Codes
    # Keys are reported to be suspended above this.
    daily_quota: PositiveInt = 1500


def parse(content: bytes) -> Parsed:
    return each(json.loads(content)["observations"], _records)


def _records(seen: dict[str, Any]) -> tuple[Station, Reading]:
    elevation = (seen.get("metric") or {}).get("elev")
    described = station(
        seen["stationID"], seen.get("neighborhood"), seen["lat"], seen["lon"], elevation
    )
    time, ghi = utc(seen["obsTimeUtc"]), number(seen["solarRadiation"])
    described = described._replace(
        status_mark=_QC_MARKS.get(seen.get("qcStatus", -1)),
        has_radiation=ghi is not None or None,
        from_lux=bool(_LUX_SOFTWARE.search(seen.get("softwareType") or "")) or None,
    )
    return described, Reading(described.code, time, time, ghi)


def collect(run: Run[Settings]) -> None:
    quota = run.settings.daily_quota
    if _is_ahead_of_quota(run):
        run.notes.append(f"this turn is left out, to spread {quota:,} requests over the whole day")
        return
    try:
        with counting_requests(run, quota):
            for code in run.queue(run.settings.stations):
                with run.attempt(code):
                    _read(run, code)
    except QuotaUsedError:
        run.notes.append(f"today's quota of {quota:,} requests is used")


def _is_ahead_of_quota(run: Run[Settings]) -> bool:
    """Whether polling at the cadence would use the quota up before the UTC day ends."""
    settings = run.settings
    needed = len(settings.stations) * DAY / (settings.every_minutes * MINUTE)
    allowed_so_far = settings.daily_quota * (run.started % DAY) / DAY
    return needed > settings.daily_quota and requests_used(run) > allowed_so_far


def _read(run: Run[Settings], code: str) -> None:
    key = run.settings.api_key.get_secret_value()
    query = {"format": "json", "units": "m", "numericPrecision": "decimal", "apiKey": key}
    reply = run.get("/v2/pws/observations/current", {"stationId": code, **query})
    if reply.status == 204:
        run.notes.append(
            f"{code} has no current observation; if it never has, check the id and its case"
        )
    else:
        run.save(run.parse(reply, parse))


SOURCE = Source.of("wunderground", Settings, parse, collect)
