"""A real network: 37 days of hourly GHI at the Comunidad de Madrid's 24 air-quality stations."""

import gzip
from pathlib import Path

import sqlalchemy as sa

from vgi_solar.errors import InputError, StoreError
from vgi_solar.files.formats.stations import read_station_file
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import read_series_file
from vgi_solar.jobs.imports import import_series, import_stations
from vgi_solar.settings import Method
from vgi_solar.store import schema
from vgi_solar.store.database import Store

_FOLDER = Path(__file__).with_name("madrid_data")
STATIONS_FILE, GROUND_FILE = _FOLDER / "stations.csv", _FOLDER / "ground.csv.gz"
CREDIT = "Measurements: Comunidad de Madrid, Red de Calidad del Aire, 2021 (CC BY 4.0)."


def holds_other_data(connection: sa.Connection) -> bool:
    """Whether the store has stations that are not this network's."""
    own = read_station_file(STATIONS_FILE, None, ReadOptions()).rows["station"]
    return not set(connection.scalars(sa.select(schema.stations.c.station))) <= set(own)


def fill(store: Store) -> None:
    """Import the stations and their readings. Doing so again changes nothing."""
    with store.reading() as connection:
        if holds_other_data(connection):
            raise StoreError(f"{store.name} holds other data; give the demo another --db, or none.")
    import_stations(store, read_station_file(STATIONS_FILE, None, ReadOptions()), Method())
    import_series(store, "ground", [read_series_file(GROUND_FILE, ReadOptions())], Method())


def write_files(folder: Path) -> list[Path]:
    """Write the stations, the readings and their credit as plain files, and return the paths.

    The folder is made if need be. A file of the same name with other contents is not replaced.
    """
    contents = {
        folder / "stations.csv": STATIONS_FILE.read_bytes(),
        folder / "ground.csv": gzip.decompress(GROUND_FILE.read_bytes()),
        folder / "CREDIT.txt": (_FOLDER / "CREDIT.txt").read_bytes(),
    }
    try:
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(f"{path} already exists; move it, or choose another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            path.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"{folder}: the files cannot be written ({error.strerror}); choose another folder."
        ) from None
    return list(contents)
