"""The records of stations that are taken to be sound."""

import os
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import pandas as pd

import vgi_solar
from benchmarks import planting
from vgi_solar.clock import to_seconds
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site, site_of

DATA = Path(os.environ.get("VGI_SOLAR_TEST_DATA", "../shared/data"))
# Every fourth station of the network, since neighbours share their weather.
_KNMI_STRIDE = 4


@dataclass(frozen=True, eq=False)
class Record:
    network: str
    site: Site
    ground: pd.DataFrame
    satellite: pd.DataFrame | None = None

    @cached_property
    def plantable(self) -> pd.DataFrame:
        return planting.with_geometry(self.ground, self.site.lat, self.site.lon)

    def products_during(self, ground: pd.DataFrame) -> dict[str, TimeSeries]:
        if self.satellite is None:
            return {}
        rows = self.satellite["start"].between(ground["start"].min(), ground["start"].max())
        return {"satellite": series_of(self.satellite[rows])}


def series_of(rows: pd.DataFrame, site: Site | None = None) -> TimeSeries:
    start, end = to_seconds(rows["start"]), to_seconds(rows["end"])
    return TimeSeries.of(start, end, rows["ghi"].to_numpy(), site)


@cache
def surfrad() -> dict[str, Record]:
    return _network("SURFRAD", DATA / "networks/surfrad")


@cache
def sound() -> dict[str, Record]:
    """SURFRAD, three BSRN stations, and some of KNMI's."""
    bsrn = {
        "brasilia": _with_satellite("brasilia_2011", "ghi", "1h", Site(-15.601, -47.713, 1023)),
        "qiqihar": _with_satellite(
            "qiqihar_2024", "ghi_research", "15min", Site(47.796, 124.485, 170)
        ),
        "carpentras": Record("BSRN", Site(44.083, 5.059, 100), _ten_minutes("car_2016")),
    }
    knmi = list(_network("KNMI", DATA / "networks/knmi_hourly").items())
    return surfrad() | bsrn | dict(knmi[::_KNMI_STRIDE])


def _network(name: str, folder: Path) -> dict[str, Record]:
    stations = vgi_solar.read_stations(folder / "stations.csv").set_index("code")
    ground, satellite = (
        dict(list(vgi_solar.read_series(path, stamp="end").groupby("station")))
        if path.exists()
        else {}
        for path in (folder / "ground.csv.gz", folder / "satellite.csv.gz")
    )
    return {
        code: Record(name, site_of(row), ground[code], satellite.get(code))
        for code, row in stations.iterrows()
    }


def _with_satellite(name: str, column: str, step: str, site: Site) -> Record:
    table = pd.read_csv(DATA / f"hard_cases/{name}.csv.gz", parse_dates=["time"])
    times = {"start": table["time"] - pd.Timedelta(step), "end": table["time"]}
    ground, satellite = (
        pd.DataFrame(times | {"ghi": table[c]}).dropna() for c in (column, "satellite")
    )
    return Record("BSRN", site, ground, satellite)


def _ten_minutes(name: str) -> pd.DataFrame:
    rows = vgi_solar.read_series(next(DATA.glob(f"radiometric/{name}*")), stamp="middle")
    means = rows.set_index("start")["ghi"].resample("10min").mean().dropna().reset_index()
    # The minutes start on the half minute.
    means["start"] += pd.Timedelta("30s")
    return means.assign(end=means["start"] + pd.Timedelta("10min"))
