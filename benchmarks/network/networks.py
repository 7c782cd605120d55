"""The real networks, as the frames that the public functions take."""

import os
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import vgi_solar

DATA = Path(os.environ.get("VGI_SOLAR_TEST_DATA", "../shared/data")) / "networks"


class Frames(NamedTuple):
    stations: pd.DataFrame
    ground: pd.DataFrame
    satellite: pd.DataFrame | None


def load(name: str, first: str = "1900-01-01", last: str = "2100-01-01") -> Frames:
    """A network's rows that start on or after the date `first`, and before `last`."""

    def series(kind: str) -> pd.DataFrame:
        stamp = {"stamp": "start", "tz": "UTC"} if name.endswith("daily") else {"stamp": "end"}
        rows = vgi_solar.read_series(DATA / name / f"{kind}.csv.gz", **stamp)
        return rows[(rows["start"] >= first) & (rows["start"] < last)].reset_index(drop=True)

    satellite = series("satellite") if (DATA / name / "satellite.csv.gz").exists() else None
    return Frames(
        vgi_solar.read_stations(DATA / name / "stations.csv"), series("ground"), satellite
    )
