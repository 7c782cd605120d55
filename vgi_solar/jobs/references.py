"""What else the store knows of one station's sky, as frames: its estimates and its neighbours."""

from dataclasses import dataclass

import pandas as pd
import sqlalchemy as sa

from vgi_gis.geodesy import distance_km
from vgi_solar.clock import to_datetimes
from vgi_solar.network.places import locate
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.sky.site import site_of
from vgi_solar.store import records

# As far as the diagnosis looks, and no more of them than a fit can use.
_NEIGHBOUR_KM, _MOST_NEIGHBOURS = 50.0, 7


@dataclass(frozen=True)
class Neighbour:
    station: str
    lat: float
    lon: float
    elevation: float
    # `start` and `end` as UTC date-times, and `ghi` in W/m².
    ground: pd.DataFrame


def products(
    connection: sa.Connection, station: pd.Series, method: Method
) -> dict[str, pd.DataFrame]:
    """The reliable estimates by product, its network's commonest first."""
    held = records.products_held(connection, None)
    own = held[held["station_id"] == station["id"]]
    return {
        name: _frame(
            records.estimates_of(connection, int(station["id"]), key, method.min_reliability)[1]
        )
        for name, key in zip(own["product"], own["product_id"].tolist(), strict=True)
    }


def neighbours(
    connection: sa.Connection, stations: pd.DataFrame, station: pd.Series, method: Method
) -> list[Neighbour]:
    """The nearest stations with readings and a plausible position, nearest first."""
    placed = stations[locate(stations, method)["position_issue"].isna()]
    placed = placed.assign(
        km=distance_km(placed["lat"], placed["lon"], station["lat"], station["lon"])
    )
    near = placed[(placed["km"] <= _NEIGHBOUR_KM) & (placed["id"] != station["id"])]
    found: list[Neighbour] = []
    for _, other in near.sort_values("km", kind="stable").iterrows():
        if len(readings := records.readings_of(connection, int(other["id"]))):
            site = site_of(other)
            found.append(
                Neighbour(other["station"], site.lat, site.lon, site.elevation_m, _frame(readings))
            )
        if len(found) == _MOST_NEIGHBOURS:
            break
    return found


def _frame(record: TimeSeries) -> pd.DataFrame:
    return pd.DataFrame(
        {"start": to_datetimes(record.start), "end": to_datetimes(record.end), "ghi": record.ghi}
    )
