"""Validate pandas frames, with no store."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from vgi_solar import frames
from vgi_solar.clock import Mask, to_datetimes
from vgi_solar.series.inputs import series_by_station
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.validation import flags
from vgi_solar.validation.pairing import check_alignment, pair_station
from vgi_solar.validation.pairs import errors, hours, month_names, months, relative_errors
from vgi_solar.validation.pipeline import NetworkFences, Validation, run

_DEFAULT = Method()


def validate(
    stations: pd.DataFrame,
    ground: pd.DataFrame,
    satellite: pd.DataFrame,
    *,
    alignment: Literal["interval", "stamp"] = "interval",
    min_reliability: float = _DEFAULT.min_reliability,
    longitude_band_deg: float = _DEFAULT.longitude_band_deg,
    resolution_band_km: float = _DEFAULT.resolution_band_km,
    coverage_radius_km: float = _DEFAULT.coverage_radius_km,
    countries: Mapping[str, str] | None = None,
) -> Validation:
    """Align ground readings with satellite estimates, then flag, group and score the errors.

    Parameters
    ----------
    stations
        Columns ``code``, ``network``, ``lat`` and ``lon``; optionally ``name`` and ``elevation``.
    ground, satellite
        Columns ``station`` (a code or ``network.code``), ``start`` and ``end`` (date-times with a
        zone) and ``ghi`` [W/m²], as from `read_series` or `to_intervals`. ``station`` may be left
        out when there is only one. ``satellite`` may have ``reliability``, from 0 to 1.
    alignment
        ``interval`` compares means over the same interval; ``stamp`` is the 2011 study's rule.
    min_reliability
        Estimates less reliable than this are not compared.
    longitude_band_deg, resolution_band_km, coverage_radius_km
        The sizes of the spatial groups, and of the circle that a station covers.
    countries
        The country of each network that has one, for the position checks and the coverage.

    Returns
    -------
    The pairs with their flags, the scores of the stations and areas, and the other collections.
    """
    options: dict[str, object] = {
        "min_reliability": min_reliability,
        "longitude_band_deg": longitude_band_deg,
        "resolution_band_km": resolution_band_km,
        "coverage_radius_km": coverage_radius_km,
        "countries": countries or {},
    }
    method = Method.checked(options, "validate")
    stations = frames.checked_stations(stations)
    readings = series_by_station(ground, "ground", stations)
    estimates = series_by_station(satellite, "satellite", stations)
    check_alignment(alignment)
    pairs, summaries = {}, {}
    for station, lat, lon in stations[["station", "lat", "lon"]].itertuples(index=False):
        pairs[station], summaries[station] = pair_station(
            readings[station], estimates[station], lat, lon, alignment, method.min_reliability
        )
    results, fences = run(stations, pairs.__getitem__, summaries, method)
    return Validation(**vars(results), pairs=_pair_frame(results.stations, pairs, fences))


def _pair_frame(
    stations: pd.DataFrame, pairs_of: Mapping[str, TimeSeries], fences: NetworkFences
) -> pd.DataFrame:
    parts = [pairs_of[station] for station in stations["station"]]
    masks: dict[str, list[Mask]] = {
        name: [np.zeros(0, bool)] for name in (*flags.FLAGS, "extreme", "valid")
    }
    for part, network in zip(parts, stations["network"], strict=True):
        if len(part):
            masks["extreme"].append(flags.is_extreme(part, fences[network]))
            for name, mask in flags.outliers(part, fences[network]).items():
                masks[name].append(mask)
    pairs, owner = TimeSeries.joined(parts), np.repeat(np.arange(len(parts)), [*map(len, parts)])
    return pd.DataFrame(
        {
            "station": pd.Categorical(stations["station"])[owner],
            "network": pd.Categorical(stations["network"])[owner],
            "start": to_datetimes(pairs.start),
            "end": to_datetimes(pairs.end),
            "month": month_names(months(pairs)),
            "hour": hours(pairs).astype(np.int8),
            **pairs.values,
            "error": errors(pairs),
            "relative_error": relative_errors(pairs),
            **{name: np.concatenate(of_stations) for name, of_stations in masks.items()},
        }
    )
