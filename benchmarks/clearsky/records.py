"""The measured records, as the frames that the library takes."""

from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np
import pandas as pd

import vgi_solar
from vgi_solar.clearsky.periods import HIGHEST_ZENITH
from vgi_solar.clearsky.run import ModelRun
from vgi_solar.clock import to_seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.scores import scores
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.conditions import Conditions
from vgi_solar.sky.models import MODELS, irradiance
from vgi_solar.sky.site import Site

_PALAISEAU = {
    "time_utc": "time", "bni": "dni", "aeronet_alpha": "alpha", "aeronet_aod550": "aod550",
    "merra_TQV": "water_cm", "merra_TO3": "ozone_atmcm", "merra_PS": "pressure_hpa",
    "merra_ALBEDO": "albedo",
}  # fmt: skip
_CABAUW = {
    "time_utc": "time", "G0": "ghi", "Bn": "dni", "D0": "dhi", "theta": "zenith", "rhog": "albedo",
    "p": "pressure_hpa", "pwc": "water_cm", "uo": "ozone_atmcm", "un": "no2_atmcm",
}  # fmt: skip


@dataclass(frozen=True)
class Record:
    site: tuple[float, float, float]
    # `time`, the components, and any atmosphere and `zenith`, in time order.
    rows: pd.DataFrame
    stamp: str

    @property
    def ground(self) -> pd.DataFrame:
        return vgi_solar.to_intervals(
            self.rows[["time", *COMPONENTS]], stamp=self.stamp, step="1min"
        )


def palaiseau(data: Path) -> Record:
    rows = pd.read_csv(data / "clear_sky/palaiseau_2024.txt", sep="\t", comment="#")
    return Record((48.713, 2.208, 156), _timed(rows.rename(columns=_PALAISEAU)), "start")


def cabauw(data: Path) -> Record:
    rows = pd.read_csv(data / "clear_sky/cabauw_2014_clear.csv.gz")
    return Record((51.9711, 4.9267, 0), _timed(rows.rename(columns=_CABAUW)), "instant")


def carpentras(data: Path) -> Record:
    rows = pd.read_csv(data / "radiometric/car_2016.csv.gz").rename(columns={"time_utc": "time"})
    return Record((44.083, 5.059, 100), _timed(rows), "middle")


def _timed(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.assign(time=pd.to_datetime(rows["time"], utc=True))
    return rows.sort_values("time", ignore_index=True)


def model_scores(record: Record, with_its_zenith: bool = False) -> pd.DataFrame:
    """By model and component, at the stamps at which the record's own zenith is under 85°."""
    times = to_seconds(record.rows["time"])
    instants = TimeSeries(times, times, {}, site=Site(*record.site))
    sky = ModelRun(instants, Atmosphere([record.rows])).conditions
    zenith = record.rows["zenith"].to_numpy()
    if with_its_zenith:
        sky = replace(sky, zenith=zenith, true_zenith=None)
    measured = record.rows[COMPONENTS].where(np.tile(zenith[:, None] < HIGHEST_ZENITH, 3))
    return pd.DataFrame(
        {"model": model, "component": name, **scores(values, measured[name].to_numpy())}
        for model in MODELS
        for name, values in zip(COMPONENTS, irradiance(model, sky), strict=True)
    ).set_index(["model", "component"])


def reference_errors(rows: pd.DataFrame) -> dict[str, float]:
    """Each model's largest difference from a table of reference values, in W/m²."""
    names = {"zenith_deg": "zenith", "elevation_m": "elevation", "linke_tl": "linke_turbidity"}
    given = rows.rename(columns=names).filter([one.name for one in fields(Conditions)])
    sky = Conditions(**{name: values.to_numpy(float) for name, values in given.items()})
    return {
        model: abs(np.transpose(irradiance(model, sky)) - rows.filter(like=f"{model}_")).max(
            axis=None
        )
        for model in MODELS
    }


def expected_scores(name: str) -> pd.DataFrame:
    table = pd.read_csv(
        Path(__file__).with_name("expected_scores.csv"), comment="#", index_col=[0, 1]
    )
    return table.filter(like=name).set_axis(["nmbe", "nrmse"], axis="columns")
