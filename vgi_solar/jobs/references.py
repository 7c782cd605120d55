"""Read one station's satellite estimates and neighbours from a store, as frames."""

from dataclasses import dataclass

import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import to_datetimes
from vgi_solar.network.neighbours import nearest_neighbours
from vgi_solar.network.places import locate
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.sky.site import site_of
from vgi_solar.store import records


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
    """The neighbours that the diagnosis would choose, nearest first."""
    listed = locate(stations, method).set_index("station")

    def readings_of(name: str) -> TimeSeries:
        return records.readings_of(connection, int(listed.loc[name, "id"]))

    own, found = station["station"], []
    for name, readings in nearest_neighbours(listed, own, readings_of(own), readings_of).items():
        site = site_of(listed.loc[name])
        found.append(Neighbour(name, site.lat, site.lon, site.elevation_m, _frame(readings)))
    return found


def _frame(series: TimeSeries) -> pd.DataFrame:
    return pd.DataFrame(
        {"start": to_datetimes(series.start), "end": to_datetimes(series.end), "ghi": series.ghi}
    )
