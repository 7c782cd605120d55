"""The public clear-sky functions, which take and return pandas frames."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import pandas as pd

from vgi_solar import clock
from vgi_solar.clearsky import arguments
from vgi_solar.clearsky.arguments import Atmospheres
from vgi_solar.clearsky.compare import ClearSkyComparison, compare
from vgi_solar.clearsky.forecast import FITTED_MODELS, forecast
from vgi_solar.clearsky.run import Caveats, run_blocks
from vgi_solar.errors import InputError
from vgi_solar.files.columns.intervals import parse_step
from vgi_solar.files.moments import Moment, moment
from vgi_solar.series.inputs import checked_series
from vgi_solar.series.timeseries import TimeSeries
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
    site, air, notes = arguments.site_and_atmosphere(lat, lon, elevation, atmosphere)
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
        How clear readings are found. "auto" uses AERONET's measurements, else DNI, else GHI;
        "all" is for rows that are already screened.
    feed
        How recent the atmospheric inputs may be: the "nearest" in time, the last before "midnight",
        the day's "first", the last before each third hour ("three-hourly"), or the "last" before
        each reading. All five are scored, and the modelled values of this one are kept.

    Returns
    -------
    The scores, and the measured and modelled values behind them.
    """
    site, air, notes = arguments.site_and_atmosphere(lat, lon, elevation, atmosphere)
    comparison = compare(checked_series(ground, lat, lon, site.elevation_m), air, clear, feed)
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
        As for `compare_clear_sky`. The eight published models need no `ground`.
    model
        "adapted" (the default with `ground`), "gter", or a published model ("rest2" without).
    issued
        A time with a zone; by default the end of the last reading, or else now.
    days
        How many days to forecast, from 1 to 3.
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
    site, air, notes = arguments.site_and_atmosphere(lat, lon, elevation, atmosphere)
    readings = None if ground is None else checked_series(ground, lat, lon, site.elevation_m)
    name = checked_name(model or ("rest2" if readings is None else "adapted"), FITTED_MODELS)
    if issued is not None:
        issued_at = moment(issued, "issued")
    else:
        issued_at = clock.now() if readings is None else int(readings.end.max())
    times = arguments.forecast_times(issued_at, days, parse_step(step))
    cloud = None if opacity is None else arguments.cloud_opacity(opacity, times)
    future = TimeSeries(times, times, {}, site=site)
    modelled, basis = forecast(readings, future, air, name, clear, issued_at)
    values = dict(modelled.values)
    if cloud is not None:
        values = {part: one * (1 - cloud) for part, one in values.items()} | {"opacity": cloud}
    result = pd.DataFrame({"time": clock.to_datetimes(times), "model": name, **values})
    result.attrs["notes"] = notes + basis
    return result
