"""The network estimate on pandas frames, with no store."""

from collections.abc import Mapping, Sequence

import pandas as pd

from vgi_solar import frames
from vgi_solar.clock import HOUR
from vgi_solar.errors import InputError
from vgi_solar.files.moments import Moment, moment
from vgi_solar.network import build
from vgi_solar.network.estimate import estimate_site, estimate_station
from vgi_solar.network.indices import Intervals, clear_sky_indices
from vgi_solar.network.places import locate
from vgi_solar.series.inputs import checked_site, series_by_station
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.sky.site import site_of

_DEFAULT = Method()


def estimate(
    stations: pd.DataFrame,
    ground: pd.DataFrame | None,
    satellite: pd.DataFrame | None = None,
    *,
    station: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    elevation: float | None = None,
    step: str | None = None,
    start: Moment | None = None,
    end: Moment | None = None,
    trusted: Sequence[str] = (),
    min_reliability: float = _DEFAULT.min_reliability,
    countries: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Estimate GHI from the satellite and the stations around, with a 90 % interval.

    A station is left out of its own estimate, so it needs no readings to get one.

    Parameters
    ----------
    stations, ground, satellite, min_reliability, countries
        As for `validate`. Either series may be None.
    station
        The code or ``network.code`` of the one station to estimate. By default, all of them.
    lat, lon, elevation
        A place to estimate in place of the stations, in degrees and metres. A coarse map gives
        a missing elevation.
    step
        ``1h``, ``1d`` or ``month``. By default an hour, or a day if the readings are daily.
    start, end
        The period, as dates or as times with a zone. By default, all the days with data.
    trusted
        The networks that set the level. The other stations are scaled to agree with them.

    Returns
    -------
    ``station`` (missing for a place), ``start``, ``end``, and ``ghi``, ``ghi_low`` and
    ``ghi_high`` [W/m²], which are NaN where nothing supports an estimate. ``attrs["notes"]``
    says what the level rests on.
    """
    options: dict[str, object] = {
        "min_reliability": min_reliability,
        "countries": countries or {},
        "trusted": [trusted] if isinstance(trusted, str) else trusted,
    }
    method, step = Method.checked(options, "estimate"), build.checked_step(step)
    if (lat is None) != (lon is None) or (station is not None and lat is not None):
        raise InputError("Give either a station, or both lat and lon.")
    site = None if lat is None or lon is None else checked_site(lat, lon, elevation)
    first = None if start is None else moment(start, "start")
    last = None if end is None else moment(end, "end")
    stations = locate(frames.checked_stations(stations), method)
    chosen = stations["station"] if station is None else [_found(station, stations)]

    nothing = dict.fromkeys(stations["station"], TimeSeries.empty())
    readings = nothing if ground is None else series_by_station(ground, "ground", stations)
    estimates = (
        nothing if satellite is None else series_by_station(satellite, "satellite", stations)
    )
    offsets = [build.day_offset(series) for series in readings.values() if len(series)]
    intervals = build.intervals_for(offsets, step)
    indices = indices_of(stations, readings, estimates, method, intervals)
    network = build.network_of(stations, indices, intervals, method.trusted)
    step = step or ("1h" if network.intervals.step == HOUR else "1d")
    edges = build.period_edges(network, step, first, last)
    if site is None:
        parts = [as_rows(one, estimate_station(network, one, edges)) for one in chosen]
    else:
        parts = [as_rows(None, estimate_site(network, site, edges))]
    result = pd.concat(parts, ignore_index=True)
    result.attrs["notes"] = list(network.notes)
    return result


def indices_of(
    stations: pd.DataFrame,
    readings: Mapping[str, TimeSeries],
    estimates: Mapping[str, TimeSeries],
    method: Method,
    intervals: Intervals,
) -> dict[str, TimeSeries]:
    """Each station's `clear_sky_indices`. Both mappings have a series for each of them."""
    indices = {}
    for _, row in stations.iterrows():
        reliable = estimates[row["station"]].reliable(method.min_reliability)
        own = readings[row["station"]]
        indices[row["station"]] = clear_sky_indices(site_of(row), own, reliable, intervals)
    return indices


def as_rows(station: str | None, estimated: TimeSeries) -> pd.DataFrame:
    """An estimate in the columns that users get, to a tenth of a W/m²."""
    rows = estimated.to_frame().round(dict.fromkeys(["ghi", "ghi_low", "ghi_high"], 1))
    rows.insert(0, "station", pd.Series(station, rows.index, "str"))
    return rows


def _found(station: str, stations: pd.DataFrame) -> str:
    try:
        return frames.StationFinder(stations)(str(station))
    except InputError as error:
        raise InputError(f"The {error}") from None
