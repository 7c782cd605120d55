"""Open-Meteo's Satellite Radiation API: no key, and no commercial use.

A request always names one satellite model. Without one, the service answers from a weather model.
"""

import datetime as dt
import json
import re
from typing import Any

import numpy as np
import pandas as pd
from pydantic import NonNegativeFloat, PositiveInt, field_validator

from vgi_scrapers.errors import BadRequestError, SourceError, ThrottledError
from vgi_scrapers.records import estimates, iso_date
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.imagery import Dataset, Imagery, Request
from vgi_scrapers.settings import Box, HttpUrl
from vgi_scrapers.sources.shared.satellite import SatelliteSettings, satellite_source
from vgi_solar import clock
from vgi_solar.clock import DAY, HOUR, MINUTE
from vgi_solar.files.columns.units import WATTS, parse_unit

_SARAH = Dataset(
    name="eumetsat_sarah3",
    coverage=(Box(-65, -65, 65, 65),),
    since=dt.date(1983, 1, 1),
    step_s=30 * MINUTE,
    # Two days are documented, and three have been seen.
    delay_s=3 * DAY,
)
# In order of preference. Open-Meteo names regions; the boxes end where a satellite's view is too
# slant, and where the next one's is better.
_MODELS = (
    Dataset(
        name="eumetsat_lsa_saf_msg",
        coverage=(Box(-32, -40, 60, 72), Box(-75, -56, -32, 13)),
        since=dt.date(2025, 1, 1),
        step_s=15 * MINUTE,
        delay_s=2 * HOUR,
        is_land_only=True,
    ),
    Dataset(
        name="eumetsat_lsa_saf_iodc",
        coverage=(Box(-20, -40, 93, 60),),
        since=dt.date(2025, 1, 1),
        step_s=15 * MINUTE,
        delay_s=2 * HOUR,
        is_land_only=True,
    ),
    Dataset(
        name="jma_jaxa_himawari",
        coverage=(Box(80, -60, 180, 60),),
        since=dt.date(2015, 7, 7),
        step_s=10 * MINUTE,
        delay_s=30 * MINUTE,
    ),
    _SARAH,
    # Last, so used only by name: it has been found to read 5 % high.
    Dataset(
        name="dwd_sis_europe_africa_v4",
        coverage=(Box(-20, -38, 60, 65),),
        since=dt.date(2026, 2, 14),
        step_s=10 * MINUTE,
        delay_s=20 * MINUTE,
    ),
)
_CELL_DEG = 0.05
# Up to 140 days count as one request against the limits, and one more day is always asked for.
_LONGEST_REQUEST_DAYS = 139
_LIMIT_PERIODS_S = {"hourly": HOUR, "daily": DAY}
_NO_DATA = re.compile(r"no data is available for this location", re.I)
# With less light than this [W/m²], the clear-sky index is a ratio of two uncertain numbers.
_LEAST_CLEAR_W = 50


class Settings(SatelliteSettings):
    base_url: HttpUrl = "https://satellite-api.open-meteo.com"
    # The limits are 600 requests a minute, 5,000 an hour and 10,000 a day. These keep to all three.
    request_gap_s: NonNegativeFloat = 0.2
    daily_quota: PositiveInt = 5000
    # One model for every place and date.
    model: str | None = None

    @field_validator("model")
    @classmethod
    def _is_a_satellite_model(cls, model: str) -> str:
        names = [dataset.name for dataset in _MODELS]
        if model not in names:
            raise ValueError(f"use one of {', '.join(names)}")
        return model


def parse(content: bytes) -> pd.DataFrame:
    """`start`, `end`, `ghi` [W/m²] and `reliability`. Each stamp ends its interval."""
    reply = json.loads(content)
    if reply.get("error"):
        raise SourceError(f"Open-Meteo answered: {reply['reason']}")
    if parse_unit(unit := reply["hourly_units"]["shortwave_radiation"]) != WATTS:
        raise ValueError(f"the radiation is in {unit}")
    # The key is `hourly` at any step.
    end = np.array(reply["hourly"]["time"], np.int64)
    ghi = np.array(reply["hourly"]["shortwave_radiation"], float)
    steps = np.unique(np.diff(end))
    if end.size and not (steps.size == 1 and MINUTE <= steps[0] <= HOUR):
        raise ValueError("its times are not evenly spaced")
    return estimates(end - steps.sum(), end, ghi)


def retimed(rows: pd.DataFrame, lat: float, lon: float) -> pd.DataFrame:
    """SARAH-3's estimates with each clear-sky index moved to the next interval.

    As Open-Meteo serves it, a value has the sun of the half hour before its stamp and the clouds
    of the half hour after. Left so, each cloud would come half an hour before the station's.
    """
    # Here, so that the other sources start without pvlib.
    from vgi_solar.sky.geometry import sun_over
    from vgi_solar.sky.site import Site

    start, end, ghi = (rows[name].to_numpy() for name in ("start", "end", "ghi"))
    clear = sun_over(start, end, Site(lat, lon, 0))["ghi_clear"]
    follows = (start[1:] == end[:-1]) & (np.minimum(clear[1:], clear[:-1]) > _LEAST_CLEAR_W)
    later = np.flatnonzero(follows) + 1
    moved = ghi.copy()
    moved[later] = np.round(ghi[later - 1] / clear[later - 1] * clear[later], 1)
    return rows.assign(ghi=moved)


def _fetch(run: Run[Settings], request: Request) -> pd.DataFrame:
    query = {
        "latitude": f"{request.lat:.4f}",
        "longitude": f"{request.lon:.4f}",
        "start_date": iso_date(request.first),
        # A day's last interval is stamped on the next, but a date after today is refused.
        "end_date": iso_date(min(request.last + 1, clock.now() // DAY)),
        "hourly": "shortwave_radiation",
        "models": request.dataset.name,
        "temporal_resolution": "native",
        "timezone": "GMT",
        "timeformat": "unixtime",
    }
    try:
        rows = run.parse(run.get("/v1/archive", query), parse)
    except ThrottledError as error:
        raise ThrottledError(str(error), error.seconds or _time_to_reset(str(error))) from None
    except BadRequestError as error:
        if not _NO_DATA.search(str(error)):
            raise
        return estimates([], [], [])
    is_native = len(rows) and (rows["end"] - rows["start"] == _SARAH.step_s).all()
    return (
        retimed(rows, request.lat, request.lon) if request.dataset is _SARAH and is_native else rows
    )


def _time_to_reset(reason: str) -> int | None:
    """The seconds left of the hour or the day whose limit the service says is reached."""
    periods = [length for word, length in _LIMIT_PERIODS_S.items() if word in reason.lower()]
    return periods[0] - clock.now() % periods[0] if periods else None


def _models(settings: Any) -> tuple[Dataset, ...]:
    return tuple(dataset for dataset in _MODELS if settings.model in (None, dataset.name))


SOURCE = satellite_source(
    "open-meteo",
    Settings,
    parse,
    Imagery(
        datasets=_models,
        cell_at=lambda lat, lon: f"{round(lat / _CELL_DEG)} {round(lon / _CELL_DEG)}",
        longest_request_days=_LONGEST_REQUEST_DAYS,
        fetch=_fetch,
    ),
)
