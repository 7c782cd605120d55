"""Check the stored stations' positions, and find their areas."""

import pandas as pd
import sqlalchemy as sa

from vgi_solar.network.places import locate
from vgi_solar.settings import Method
from vgi_solar.store.ingest import read_stations, write_places


def update_places(connection: sa.Connection, method: Method) -> pd.DataFrame:
    """Run this after stations were added or moved. Returns them all, with their areas."""
    located = locate(read_stations(connection), method)
    write_places(connection, located.rename(columns={"id": "station_id"}))
    return located
