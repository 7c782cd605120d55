"""Draw the seeded windows of the SURFRAD stations, and diagnose them."""

import os
import zlib
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import vgi_solar
from benchmarks import planting
from vgi_solar.clock import to_seconds
from vgi_solar.diagnosis.examination import Examination
from vgi_solar.diagnosis.examine import examine
from vgi_solar.diagnosis.findings import Tolerances
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import site_of

FOLDER = Path(os.environ.get("VGI_SOLAR_TEST_DATA", "../shared/data")) / "networks/surfrad"
# The smallest faults worth reporting, which are also the smallest planted.
SMALLEST_FAULTS = {"clock_min": 20, "gain": 0.15, "drift": 0.20, "tilt_deg": 7}
# However well the satellite does here, elsewhere its bias reaches 10 % (Marchand et al., 2020), and
# at Yuto it moves by as much in half a year.
FLOORS = {"gain": 0.105, "drift": 0.13}


@dataclass(frozen=True)
class Trial:
    seed: int
    code: str
    kind: str
    number: int
    days: int = planting.WINDOW_DAYS

    def case(self) -> planting.Case:
        rng = np.random.default_rng(zlib.crc32(repr(self).encode()))
        rows = planting.window(_network()[1][self.code], rng, self.days)
        return planting.PLANTERS[self.kind](rows, rng)


@cache
def _network() -> tuple[pd.DataFrame, dict[str, pd.DataFrame], dict[str, pd.DataFrame]]:
    stations = vgi_solar.read_stations(FOLDER / "stations.csv").set_index("code")
    ground, satellite = (
        dict(list(vgi_solar.read_series(FOLDER / name, stamp="end").groupby("station")))
        for name in ("ground.csv.gz", "satellite.csv.gz")
    )
    for code, (lat, lon) in stations[["lat", "lon"]].iterrows():
        ground[code] = planting.with_geometry(ground[code], lat, lon)
    return stations, ground, satellite


def stations() -> pd.DataFrame:
    return _network()[0]


def diagnosed(trial: Trial, tolerances: Tolerances, with_satellite: bool = True) -> Examination:
    ground, estimates = trial.case().ground, _network()[2][trial.code]
    estimates = estimates[estimates["start"].between(ground["start"].min(), ground["start"].max())]
    products = {"satellite": _record(estimates)} if with_satellite else {}
    site = site_of(stations().loc[trial.code])
    return examine(site, _record(ground), products, tolerances=tolerances)


def tuned(sound: pd.DataFrame) -> Tolerances:
    """Midway between the worst that sound windows measure and the smallest fault."""
    midway = (sound[list(SMALLEST_FAULTS)].max() + pd.Series(SMALLEST_FAULTS)) / 2
    return Tolerances(**{name: max(at, FLOORS.get(name, 0)) for name, at in midway.items()})


def described(tolerances: Tolerances) -> str:
    names = (field.name for field in fields(tolerances) if field.name in SMALLEST_FAULTS)
    return ", ".join(f"{name} {getattr(tolerances, name):.3g}" for name in names)


def _record(rows: pd.DataFrame) -> TimeSeries:
    return TimeSeries.of(to_seconds(rows["start"]), to_seconds(rows["end"]), rows["ghi"].to_numpy())
