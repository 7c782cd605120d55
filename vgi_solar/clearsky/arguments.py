"""Check what users pass to the clear-sky functions."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import TypeAlias

import numpy as np
import pandas as pd

from vgi_gis.geodesy import distance_km
from vgi_solar import frames
from vgi_solar.clock import Seconds, to_seconds
from vgi_solar.errors import InputError
from vgi_solar.files.columns.intervals import parse_step
from vgi_solar.files.columns.zones import zone_option
from vgi_solar.series.inputs import checked_site
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.models import MODELS, checked_name
from vgi_solar.sky.site import Site

Atmospheres: TypeAlias = pd.DataFrame | Sequence[pd.DataFrame] | None
Moment = str | dt.datetime

DEFAULT_STEP = "10min"
# About a cell of CAMS's grid.
_OTHER_AIR_KM = 50.0
_YEARS = range(1900, 2100)


def setting(
    lat: float, lon: float, elevation: float | None, atmosphere: Atmospheres
) -> tuple[Site, Atmosphere, list[str]]:
    """The site and the air over it, with any doubts about them."""
    site = checked_site(lat, lon, elevation)
    sources = [atmosphere] if isinstance(atmosphere, pd.DataFrame) else atmosphere or []
    if not isinstance(sources, Sequence) or not all(isinstance(s, pd.DataFrame) for s in sources):
        raise InputError("The atmosphere must be frames; read files with read_atmosphere.")
    notes = [] if site.elevation_m == elevation else [_elevation_note(site, elevation)]
    for its_lat, its_lon in filter(None, (source.attrs.get("site") for source in sources)):
        if (km := distance_km(its_lat, its_lon, lat, lon)[0]) > _OTHER_AIR_KM:
            notes.append(f"Warning: an atmosphere is that of a point {km:,.0f} km away.")
    return site, Atmosphere(sources), notes


def _elevation_note(site: Site, elevation: float | None) -> str:
    assumed = f"Assumed an elevation of {site.elevation_m:,.0f} m, from a coarse map"
    instead = "" if elevation is None else f", since no station stands at {elevation:,g} m"
    return f"{assumed}{instead} (--elevation)."


def model_names(model: str | Sequence[str]) -> list[str]:
    """From a name, `all`, or several names in a list or between commas."""
    asked = [model] if isinstance(model, str) else model
    names = [checked_name(name, ["all"]) for name in ",".join(asked).split(",")]
    return list(MODELS if "all" in names else dict.fromkeys(names))


def instants(times: pd.DatetimeIndex | pd.Series) -> Seconds:
    given = pd.Series(times, name="time")
    if given.empty:
        raise InputError("There are no times; give at least one.")
    frames.require_zone(given, "given")
    return to_seconds(given)


def moment(given: Moment, option: str, tz: str | None = None) -> int:
    """Unix seconds of a time that states its zone or is given one. A bare date is its midnight."""
    time = None if isinstance(given, str) else given
    if isinstance(given, str):
        with suppress(ValueError):
            time = dt.datetime.fromisoformat(given.strip().upper())
    if not isinstance(time, dt.datetime) or time.year not in _YEARS:
        raise InputError(f"--{option} '{given}' is not a time; write it like 2024-06-30T12:00Z.")
    if time.tzinfo is None:
        if tz is None and not re.fullmatch(r"[\d-]{8,10}", str(given).strip()):
            raise InputError(f"--{option} '{given}' has no time zone; end it with Z or an offset.")
        time = time.replace(tzinfo=zone_option(tz or "UTC"))
    return int(np.floor(time.timestamp()))


def time_range(start: int, end: int, step: str | None) -> range:
    """From the start up to the end, which is left out."""
    if end <= start:
        raise InputError("--end must be later than --start; the end itself is left out.")
    return range(start, end, parse_step(step or DEFAULT_STEP))
