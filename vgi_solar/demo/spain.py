"""Simulated irradiance at the 240 sites of the 2011 study, imported as real files would be.

stations.csv holds the published positions (Gutiérrez Corea, 2011, tables 13 and 14), the four
wrong ones included. No irradiance here was measured.
"""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import sqlalchemy as sa

from vgi_solar.demo.simulate import simulate
from vgi_solar.errors import StoreError
from vgi_solar.files.formats.stations import read_station_file
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import read_series_file
from vgi_solar.files.series import SeriesFile
from vgi_solar.jobs.imports import import_series, import_stations
from vgi_solar.settings import Method
from vgi_solar.store import schema
from vgi_solar.store.database import Store

STATIONS_FILE = Path(__file__).with_name("stations.csv")


def holds_other_data(connection: sa.Connection) -> bool:
    """Whether the store has stations that are not the simulation's."""
    has_stations = connection.scalar(sa.select(schema.stations.c.id).limit(1)) is not None
    return has_stations and not connection.scalar(sa.select(schema.state.c.simulated))


def fill(store: Store) -> None:
    """Import the simulated stations and series. Doing so again changes nothing."""
    with store.writing() as connection:
        if holds_other_data(connection):
            raise StoreError(f"{store.name} holds real data; give the demo another --db, or none.")
        connection.execute(schema.state.update().values(simulated=True))

    stations = read_station_file(STATIONS_FILE, None, ReadOptions())
    import_stations(store, stations, Method(), simulated=True)
    ground, satellite = simulate(stations.rows)
    import_series(store, "ground", [_as_file(ground)], Method(), simulated=True)
    import_series(
        store, "satellite", [_as_file(satellite)], Method(), product="simulated", simulated=True
    )


def _as_file(rows: pd.DataFrame) -> SeriesFile:
    at, stamps = rows["time"].factorize()
    rows = rows.assign(time=stamps.strftime("%Y-%m-%dT%H:%M:%SZ")[at])
    text, unquoted = pa.BufferOutputStream(), pyarrow.csv.WriteOptions(quoting_style="none")
    pyarrow.csv.write_csv(pa.Table.from_pandas(rows, preserve_index=False), text, unquoted)
    return read_series_file(text.getvalue().to_pybytes(), ReadOptions(stamp="end"))
