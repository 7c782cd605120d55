"""Check what users pass to the clear-sky functions."""

from collections.abc import Sequence
from numbers import Real
from typing import TypeAlias

import numpy as np
import pandas as pd

from vgi_gis.geodesy import distance_km
from vgi_solar import frames
from vgi_solar.clock import DAY, Floats, Seconds, to_seconds
from vgi_solar.errors import InputError
from vgi_solar.files.columns.intervals import parse_step
from vgi_solar.series.inputs import checked_site
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.models import MODELS, checked_name
from vgi_solar.sky.site import Site

Atmospheres: TypeAlias = pd.DataFrame | Sequence[pd.DataFrame] | None

DEFAULT_STEP = "10min"
MOST_DAYS = 3
# An atmosphere from further away gets a warning. This is about one cell of CAMS's grid.
_FARTHEST_ATMOSPHERE_KM = 50.0


def site_and_atmosphere(
    lat: float, lon: float, elevation: float | None, atmosphere: Atmospheres
) -> tuple[Site, Atmosphere, list[str]]:
    """The checked site [°, m] and atmosphere, and notes on what was assumed or is doubtful."""
    site = checked_site(lat, lon, elevation)
    sources = [atmosphere] if isinstance(atmosphere, pd.DataFrame) else atmosphere or []
    if not isinstance(sources, Sequence) or not all(isinstance(s, pd.DataFrame) for s in sources):
        raise InputError("The atmosphere must be frames; read files with read_atmosphere.")
    notes = [] if site.elevation_m == elevation else [_elevation_note(site, elevation)]
    for its_lat, its_lon in filter(None, (source.attrs.get("site") for source in sources)):
        if (km := distance_km(its_lat, its_lon, lat, lon)[0]) > _FARTHEST_ATMOSPHERE_KM:
            notes.append(f"Warning: an atmosphere is that of a point {km:,.0f} km away.")
    return site, Atmosphere(sources), notes


def _elevation_note(site: Site, elevation: float | None) -> str:
    assumed = f"Assumed an elevation of {site.elevation_m:,.0f} m, from a coarse map"
    instead = "" if elevation is None else f", since no station stands at {elevation:,g} m"
    return f"{assumed}{instead} (--elevation)."


def model_names(model: str | Sequence[str]) -> list[str]:
    """The models asked for: a name, `all`, or several names in a list or between commas."""
    asked = [model] if isinstance(model, str) else model
    names = [checked_name(name, ["all"]) for name in ",".join(asked).split(",")]
    return list(MODELS if "all" in names else dict.fromkeys(names))


def instants(times: pd.DatetimeIndex | pd.Series) -> Seconds:
    """Unix seconds of date-times that have a zone."""
    given = pd.Series(times, name="time")
    if given.empty:
        raise InputError("There are no times; give at least one.")
    frames.require_zone(given, "given")
    return to_seconds(given)


def time_range(start: int, end: int, step: str | None) -> range:
    """Unix times at a step such as "10min", from the start until just before the end."""
    if end <= start:
        raise InputError("--end must be later than --start; the end itself is left out.")
    return range(start, end, parse_step(step or DEFAULT_STEP))


def forecast_times(issued: int, days: int, step: int) -> Seconds:
    """Unix times at the whole multiples of a step [s], for some days after an issue time."""
    if days not in range(1, MOST_DAYS + 1):
        raise InputError(f"--days must be from 1 to {MOST_DAYS}; for longer, run a model instead.")
    if step > DAY:
        raise InputError("A forecast's step may be at most a day; choose a shorter one.")
    return np.arange(issued // step + 1, (issued + int(days) * DAY) // step + 1) * step


def cloud_opacity(given: float | pd.DataFrame, times: Seconds) -> Floats:
    """The opacity [0 to 1] at Unix times, from one number or a frame of `time` and `opacity`.

    Each of a frame's values holds until the next. Before the first, the sky is clear.
    """
    if isinstance(given, Real):
        starts, values = times[:1], np.array([given], float)
    elif isinstance(given, pd.DataFrame):
        frames.require_columns(given, "opacity", ["time", "opacity"])
        frames.require_zone(given["time"], "opacity")
        given = given.assign(opacity=frames.numbers(given, "opacity", "opacity"))
        means = given.groupby("time")["opacity"].mean().dropna()
        starts, values = to_seconds(means.index), means.to_numpy()
    else:
        raise InputError("The opacity must be a number, or a frame of time and opacity.")
    if not ((values >= 0) & (values <= 1)).all():
        raise InputError("An opacity lies from 0 (clear) to 1 (dark); divide a percentage by 100.")
    if not (starts <= times[-1]).any():
        raise InputError("No opacity is given for the forecast's days; check its times.")
    return np.r_[0, values][np.searchsorted(starts, times, "right")]
