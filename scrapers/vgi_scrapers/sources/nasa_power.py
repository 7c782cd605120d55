"""NASA POWER: hourly estimates for the whole world, with no key, in cells of one degree."""

import datetime as dt
import json
import math

import numpy as np
import pandas as pd
from pydantic import PositiveInt

from vgi_scrapers.records import estimates, iso_date
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.imagery import Dataset, Imagery, Request
from vgi_scrapers.settings import Box, HttpUrl
from vgi_scrapers.sources.shared.satellite import SatelliteSettings, satellite_source
from vgi_solar.clock import DAY, HOUR, to_seconds

_GHI = "ALLSKY_SFC_SW_DWN"
# Over an hour, these are the same number.
_UNITS = ("Wh/m^2", "W/m^2", "W m-2")
_CERES = Dataset(
    name="CERES SYN1deg",
    coverage=(Box(-180, -90, 180, 90),),
    since=dt.date(2001, 1, 1),
    step_s=HOUR,
    # A week is documented, but in October 2026 the hourly irradiance ended with June.
    delay_s=90 * DAY,
)


class Settings(SatelliteSettings):
    base_url: HttpUrl = "https://power.larc.nasa.gov"
    # NASA publishes no limit, and throttles heavy users.
    daily_quota: PositiveInt = 1000


def parse(content: bytes) -> pd.DataFrame:
    """`start`, `end`, `ghi` [W/m²] and `reliability`. Each stamp starts its hour."""
    reply = json.loads(content)
    if (standard := reply["header"].get("time_standard", "UTC")).upper() != "UTC":
        raise ValueError(f"its times are in {standard}")
    if (unit := reply["parameters"][_GHI]["units"]) not in _UNITS:
        raise ValueError(f"the radiation is in {unit}")
    by_hour = reply["properties"]["parameter"][_GHI]
    if any(len(stamp) != len("YYYYMMDDHH") for stamp in by_hour):
        raise ValueError("its stamps are not hours")
    start = to_seconds(pd.to_datetime(list(by_hour), format="%Y%m%d%H", utc=True))
    ghi = np.array(list(by_hour.values()), float)
    ghi[ghi == reply["header"]["fill_value"]] = np.nan
    return estimates(start, start + HOUR, ghi)


def _fetch(run: Run[Settings], request: Request) -> pd.DataFrame:
    query = {
        "parameters": _GHI,
        # Other communities get other units.
        "community": "RE",
        "latitude": f"{request.lat:.4f}",
        "longitude": f"{request.lon:.4f}",
        "start": iso_date(request.first).replace("-", ""),
        "end": iso_date(request.last).replace("-", ""),
        "format": "JSON",
        # The default is local solar time.
        "time-standard": "UTC",
    }
    return run.parse(run.get("/api/temporal/hourly/point", query), parse)


SOURCE = satellite_source(
    "nasa-power",
    Settings,
    parse,
    Imagery(
        datasets=lambda _: (_CERES,),
        cell_at=lambda lat, lon: f"{math.floor(lat)} {math.floor(lon)}",
        longest_request_days=366,
        fetch=_fetch,
    ),
)
