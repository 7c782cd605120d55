"""Diagnose pandas frames, with no store."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd

from vgi_solar import frames
from vgi_solar.clock import dated
from vgi_solar.diagnosis.correction import corrected, corrected_table
from vgi_solar.diagnosis.network import Diagnosis, diagnose_stations
from vgi_solar.errors import InputError
from vgi_solar.network import build
from vgi_solar.network.from_frames import indices_of
from vgi_solar.network.places import with_position_issues
from vgi_solar.network.satellite_sources import fetched_for
from vgi_solar.series.inputs import is_copy, series_by_station
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.sky.site import site_of

Satellite: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame] | None

_DEFAULT = Method()
# The network of a station that is checked on its own.
_OWN = "own"


def diagnose(
    stations: pd.DataFrame,
    ground: pd.DataFrame,
    satellite: Satellite = None,
    *,
    min_reliability: float = _DEFAULT.min_reliability,
    countries: Mapping[str, str] | None = None,
    trusted: Sequence[str] = (),
) -> Diagnosis:
    """Find each station's faults and grade it, from satellites, neighbours and the clear sky.

    Parameters
    ----------
    stations, ground, min_reliability, countries
        As for `validate`.
    satellite
        A frame as for `validate`, or several by product name, the preferred one first.
    trusted
        As for `estimate`: the networks that set the level.

    Returns
    -------
    A `Diagnosis`, with a row for each station and for each finding.
    """
    options: dict[str, object] = {"min_reliability": min_reliability, "countries": countries or {}}
    options["trusted"] = [trusted] if isinstance(trusted, str) else trusted
    method = Method.checked(options, "diagnose")
    stations = with_position_issues(frames.checked_stations(stations), method)
    return _diagnose(stations, ground, satellite, method)


def check(
    ground: pd.DataFrame,
    lat: float,
    lon: float,
    elevation: float | None = None,
    *,
    satellite: Satellite | str = None,
    min_reliability: float = _DEFAULT.min_reliability,
) -> Diagnosis:
    """Diagnose one station from its own readings and, if there are any, satellite estimates.

    Parameters
    ----------
    ground
        ``start``, ``end`` and ``ghi`` [W/m²], as from `read_series` or `to_intervals`.
    lat, lon
        In degrees, north and east positive.
    elevation
        In metres; by default, from a coarse map.
    satellite
        As for `diagnose`, or the name of a source to fetch from, as for `fetch_satellite`.
    min_reliability
        As for `diagnose`.

    Returns
    -------
    A `Diagnosis` of that one station.
    """
    method = Method.checked({"min_reliability": min_reliability}, "check")
    ground = frames.as_frame(ground, "ground")
    codes = [str(code) for code in ground["station"].unique()] if "station" in ground else []
    if len(codes) > 1:
        raise InputError(
            f"The readings are of {len(codes)} stations ({', '.join(codes[:3])}); check takes "
            "one, so choose it, or use diagnose."
        )
    code = codes[0] if codes else "station"
    station = {"code": code, "network": _OWN, "lat": lat, "lon": lon, "elevation": elevation}
    stations = frames.checked_stations(pd.DataFrame([station])).assign(position_issue=np.nan)
    if isinstance(satellite, str):
        satellite = fetched_for(ground, satellite, lat, lon)
    products = {name: rows_of(code, rows) for name, rows in _by_product(satellite).items()}
    return _diagnose(stations, ground, products, method)


def correct(ground: pd.DataFrame, diagnosis: Diagnosis) -> pd.DataFrame:
    """The readings with their steady faults repaired, and the shaded, stuck and spiked ones blank.

    Parameters
    ----------
    ground, diagnosis
        The readings that were given to `check` or `diagnose`, and its result.

    Returns
    -------
    ``station``, ``start``, ``end``, ``ghi`` [W/m²] and ``ghi_as_read``. ``corrections`` lists the
    kinds of fault that were corrected, and ``uncorrected`` the rest. ``ghi_low`` and ``ghi_high``
    are the 90 % interval of a rescaled value. ``dni`` and ``dhi`` are moved with the clock.
    """
    readings = series_by_station(ground, "ground", diagnosis.stations, components=True)
    findings, parts = diagnosis.findings, []
    for _, row in diagnosis.stations.iterrows():
        own = findings[findings["station"] == row["station"]]
        part = corrected_table(corrected(readings[row["station"]], own, site_of(row)))
        part.insert(0, "station", row["station"])
        parts.append(part)
    return dated(pd.concat(parts, ignore_index=True))


def _diagnose(
    stations: pd.DataFrame, ground: pd.DataFrame, satellite: Satellite, method: Method
) -> Diagnosis:
    components = series_by_station(ground, "ground", stations, components=True)
    readings = {station: series.known() for station, series in components.items()}
    products = {
        name: series_by_station(estimates, "satellite", stations)
        for name, estimates in _by_product(satellite).items()
    }

    for name, of in products.items() if len(stations) == 1 else ():
        if is_copy(*(next(iter(one.values())).to_frame() for one in (of, readings))):
            raise InputError(f"The {name} frame holds the station's own readings, not estimates.")

    def estimates_of(station: str) -> dict[str, TimeSeries]:
        return {name: of[station].reliable(method.min_reliability) for name, of in products.items()}

    networks = []
    if len(stations) > 1:
        first = next(iter(products.values()), dict.fromkeys(readings, TimeSeries.empty()))
        offsets = [build.day_offset(series) for series in readings.values() if len(series)]
        indices_on = partial(indices_of, stations, readings, first, method)
        networks = build.reference_networks(stations, indices_on, offsets, method.trusted)
    return diagnose_stations(stations, readings.__getitem__, estimates_of, networks)


def _by_product(satellite: Satellite) -> Mapping[str, pd.DataFrame]:
    named = satellite if isinstance(satellite, Mapping) else {"satellite": satellite}
    return {name: frames.as_frame(one, name) for name, one in named.items() if one is not None}


def rows_of(code: str, estimates: pd.DataFrame) -> pd.DataFrame:
    """The estimates without `station`. If they are of several stations, those with this code."""
    if "station" in estimates and estimates["station"].nunique() > 1:
        estimates = estimates[estimates["station"].astype("str") == code]
        if estimates.empty:
            raise InputError(
                f"The estimates are of several stations, and none is '{code}'; keep those of one."
            )
    return estimates.drop(columns="station", errors="ignore")
