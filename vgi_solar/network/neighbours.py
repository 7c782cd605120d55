"""Choose the stations that a station is compared with."""

from collections.abc import Callable

import pandas as pd

from vgi_gis.geodesy import distance_km
from vgi_solar.series.timeseries import TimeSeries

# Twice the distance at which a satellite becomes the better estimate, since a diagnosis compares
# only sunny periods.
NEIGHBOUR_KM = 50.0
# Enough for a median that two faulty stations do not move.
MOST_NEIGHBOURS = 7


def nearest_neighbours(
    stations: pd.DataFrame,
    station: str,
    readings: TimeSeries,
    series_of: Callable[[str], TimeSeries],
) -> dict[str, TimeSeries]:
    """The nearest stations with values between a station's first and last reading.

    Parameters
    ----------
    stations
        Indexed by station, with ``lat``, ``lon`` and ``position_issue``. A station with an issue
        has no neighbours, and is nobody's neighbour.
    station, readings
        The station's id and its readings.
    series_of
        Loads another station's series. It is called only until enough are found.

    Returns
    -------
    The neighbours' series by id, nearest first.
    """
    placed = stations[stations["position_issue"].isna()]
    if station not in placed.index or not len(readings):
        return {}
    km = distance_km(placed["lat"], placed["lon"], *placed.loc[station, ["lat", "lon"]])
    by_distance = pd.Series(km, placed.index).drop(station).sort_values(kind="stable")
    found = {}
    for other in by_distance.index[by_distance <= NEIGHBOUR_KM]:
        series = series_of(other)
        if ((series.end >= readings.start[0]) & (series.start <= readings.end[-1])).any():
            found[other] = series
        if len(found) == MOST_NEIGHBOURS:
            break
    return found
