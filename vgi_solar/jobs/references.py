"""Read one station's satellite estimates and neighbours from a store, as frames."""

from dataclasses import dataclass

import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import to_datetimes
from vgi_solar.jobs.network import Scope, read_network
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.sky.site import site_of
from vgi_solar.store import records

# Further stations do not have a gap's own clouds, and more of them add little.
_NEAR_KM, _MOST_NEIGHBOURS = 50.0, 7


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
    """The nearest of the network estimate's stations with readings in this one's period."""
    name, site = station["station"], site_of(station)
    network = read_network(connection, method, Scope(near=site))
    own = network.indices[name]
    if name in network.misplaced or not len(own):
        return []
    near = [other for other, km in network.candidates(site, name).items() if km <= _NEAR_KM]
    ids, found = stations.set_index("station")["id"], []
    for other in network.having("measured", near, own.start[0], own.end[-1], _MOST_NEIGHBOURS):
        place, readings = network.site(other), records.readings_of(connection, int(ids[other]))
        found.append(Neighbour(other, place.lat, place.lon, place.elevation_m, _frame(readings)))
    return found


def _frame(series: TimeSeries) -> pd.DataFrame:
    return pd.DataFrame(
        {"start": to_datetimes(series.start), "end": to_datetimes(series.end), "ghi": series.ghi}
    )
