"""The records: those that are scored, and those on which the filler was designed."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

import vgi_solar

DATA = Path(os.environ.get("VGI_SOLAR_TEST_DATA", "../shared/data"))
_LYNGBY = (55.7906, 12.5251, 50)
# Position, and what a stamp marks.
RADIOMETRIC = {
    "car_2016": ((44.083, 5.059, 100), "middle"),
    "qiq_2024": ((47.796, 124.485, 170), "start"),
    **dict.fromkeys(("dtu_2015", "dtu_2016", "dtu_2017"), (_LYNGBY, "start")),
}
# The first year given to the filler, and the year with the gaps.
SURFRAD_YEARS = {"scored": (2023, 2024), "one-year": (2024, 2024), "development": (2023, 2023)}
KNMI_YEAR = {"scored": 2023, "one-year": 2023, "development": 2022}
THREE_COMPONENTS = {
    **dict.fromkeys(("scored", "one-year"), ("car_2016", "qiq_2024", "dtu_2016")),
    "development": ("dtu_2015", "dtu_2017"),
}


@dataclass(frozen=True)
class Station:
    name: str
    position: tuple[float, float, float]
    # On a regular grid, with NaN in the gaps.
    ground: pd.DataFrame
    satellite: pd.DataFrame | None = None


def surfrad(since: int, year: int) -> list[Station]:
    """The record of some whole years. Only the last is to be scored."""
    folder = DATA / "networks/surfrad"
    ground, satellite = (
        pd.read_csv(folder / f"{name}.csv.gz", parse_dates=["time"], index_col="time")
        for name in ("ground", "satellite")
    )
    ends = pd.date_range(f"{since}-01-01 00:15", f"{year + 1}-01-01", freq="15min", tz="UTC")

    def of(rows: pd.DataFrame, code: str) -> pd.DataFrame:
        own = rows[rows["station"] == code].drop(columns="station").reindex(ends)
        return vgi_solar.to_intervals(own, stamp="end")

    return [
        Station(
            one.code,
            (one.lat, one.lon, one.elevation),
            of(ground, one.code),
            of(satellite, one.code),
        )
        for one in pd.read_csv(folder / "stations.csv").itertuples()
    ]


def hourly_surfrad(year: int) -> list[Station]:
    """GHI and DNI over the hours that are complete."""
    found = []
    for one in surfrad(year, year):
        hours = one.ground.set_index("start")[["ghi", "dni"]].resample("60min")
        means = vgi_solar.to_intervals(hours.mean().where(hours.count() == 4), stamp="start")
        found.append(replace(one, ground=means, satellite=None))
    return found


def knmi(year: int) -> list[Station]:
    """Hourly GHI at the stations that have nine tenths of the year."""
    folder = DATA / "networks/knmi_hourly"
    rows = pd.read_csv(folder / "ground.csv.gz", parse_dates=["time"])
    ends = pd.date_range(f"{year}-01-01 01:00", f"{year + 1}-01-01", freq="60min", tz="UTC")
    ghi = rows.pivot_table("ghi", "time", "station").reindex(ends)
    return [
        Station(
            f"knmi.{one.code}",
            (one.lat, one.lon, one.elevation),
            vgi_solar.to_intervals(ghi[one.code].to_frame("ghi"), stamp="end"),
        )
        for one in pd.read_csv(folder / "stations.csv").itertuples()
        if ghi[one.code].notna().mean() >= 0.9
    ]


def path_of(name: str) -> Path:
    return DATA / f"radiometric/{name}.csv.gz"


def radiometric(name: str, minutes: int) -> Station:
    """Means over so many minutes, of which four in five must be present."""
    rows = pd.read_csv(path_of(name), usecols=range(4), engine="c", index_col=0)
    steps = rows.set_axis(pd.to_datetime(rows.index, format="ISO8601")).resample(f"{minutes}min")
    means = steps.mean().where(steps.count() >= 0.8 * minutes)
    return Station(name, RADIOMETRIC[name][0], vgi_solar.to_intervals(means, stamp="start"))
