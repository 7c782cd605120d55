"""The clear-sky engine on pandas frames."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import pandas as pd

from vgi_solar import clock
from vgi_solar.clearsky import arguments
from vgi_solar.clearsky.arguments import Atmospheres, Moment
from vgi_solar.clearsky.caveats import Caveats
from vgi_solar.clearsky.compare import ClearSkyComparison, compare
from vgi_solar.clearsky.forecast import LEARNERS, cloud_opacity, forecast, forecast_times
from vgi_solar.clearsky.run import run_blocks
from vgi_solar.errors import InputError
from vgi_solar.files.columns.intervals import parse_step
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.inputs import checked_rows
from vgi_solar.sky.models import checked_name

Clear = Literal["auto", "aerosol", "dni", "ghi", "all"]
Feed = Literal["nearest", "midnight", "first", "three-hourly", "last"]


def clear_sky(
    lat: float,
    lon: float,
    elevation: float | None = None,
    *,
    times: pd.DatetimeIndex | pd.Series | None = None,
    atmosphere: Atmospheres = None,
    model: str | Sequence[str] = "rest2",
) -> pd.DataFrame:
    """Irradiance under a cloudless sky, at instants.

    Parameters
    ----------
    lat, lon
        In degrees, north and east positive.
    elevation
        In metres; by default, from a coarse map.
    times
        With a zone. By default, those of the first atmosphere.
    atmosphere
        A frame as from `read_atmosphere`, or several with the preferred first. What they lack is
        taken as typical of the place and season.
    model
        ssolis, esra, he1, k1980, ip2002, mp1982, mp2000 or rest2; a list of them; or "all".

    Returns
    -------
    One row per time and model: ``time``, ``model``, ``ghi``, ``dni`` and ``dhi`` [W/m²], and in
    ``out_of_range`` the inputs that the model was not made for. ``attrs["notes"]`` lists the
    assumptions.
    """
    site, air, notes = arguments.setting(lat, lon, elevation, atmosphere)
    names, caveats = arguments.model_names(model), Caveats()
    seconds = air.times if times is None else arguments.instants(times)
    if not seconds.size:
        raise InputError("Give the times, or an atmosphere to take them from.")
    rows = pd.concat(run_blocks(site, seconds, air, names, caveats), ignore_index=True)
    rows.attrs["notes"] = notes + caveats.notes()
    return rows


def compare_clear_sky(
    ground: pd.DataFrame,
    lat: float,
    lon: float,
    elevation: float | None = None,
    *,
    atmosphere: Atmospheres = None,
    clear: Clear = "auto",
    feed: Feed = "nearest",
) -> ClearSkyComparison:
    """Rank the eight models, the GTER forecast and `adapted` over a station's clear periods.

    Parameters
    ----------
    ground
        ``start``, ``end`` and ``ghi``, and optionally ``dni`` and ``dhi`` [W/m²], as from
        `read_series` or `to_intervals`.
    lat, lon, elevation, atmosphere
        As for `clear_sky`.
    clear
        The evidence of a clear sky. "auto" takes AERONET's measurements, else DNI, else GHI;
        "all" is for rows that are already screened.
    feed
        The way of feeding the models whose values are kept. All five are scored.
    """
    site, air, notes = arguments.setting(lat, lon, elevation, atmosphere)
    comparison = compare(checked_rows(ground), site, air, clear, feed)
    return replace(comparison, notes=notes + comparison.notes)


def forecast_clear_sky(
    ground: pd.DataFrame | None,
    lat: float,
    lon: float,
    elevation: float | None = None,
    *,
    atmosphere: Atmospheres = None,
    model: str | None = None,
    issued: Moment | None = None,
    days: int = 1,
    step: str = arguments.DEFAULT_STEP,
    opacity: float | pd.DataFrame | None = None,
    clear: Clear = "auto",
) -> pd.DataFrame:
    """Forecast the one to three days that follow an issue time. Later data are never used.

    Parameters
    ----------
    ground, lat, lon, elevation, atmosphere, clear
        As for `compare_clear_sky`. The eight physical models need no `ground`.
    model
        "adapted" (the default with `ground`), "gter", or a physical model ("rest2" without).
    issued
        A time with a zone; by default the end of the last reading, or else now.
    step
        The time between results, which are instants.
    opacity
        The share of the light that cloud will take, from 0 to 1; or a frame of ``time`` and
        ``opacity``, where each value holds until the next.

    Returns
    -------
    ``time``, ``model``, ``ghi``, ``dni`` and ``dhi`` [W/m²], and ``opacity`` if it was given.
    ``attrs["notes"]`` lists the assumptions.
    """
    site, air, notes = arguments.setting(lat, lon, elevation, atmosphere)
    rows = None if ground is None else checked_rows(ground)
    name = checked_name(model or ("rest2" if rows is None else "adapted"), LEARNERS)
    if issued is not None:
        issued_at = arguments.moment(issued, "issued")
    else:
        issued_at = clock.now() if rows is None else int(rows["end"].max())
    times = forecast_times(issued_at, days, parse_step(step))
    cloud = None if opacity is None else cloud_opacity(opacity, times)
    result, basis = forecast(rows, site, air, name, clear, issued_at, times)
    if cloud is not None:
        result[COMPONENTS] = result[COMPONENTS].mul(1 - cloud, axis="index")
        result["opacity"] = cloud
    result.attrs["notes"] = notes + basis
    return result
