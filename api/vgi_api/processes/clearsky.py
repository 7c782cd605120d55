"""Running a clear-sky model, as a process."""

from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, ValidationInfo, model_validator

from vgi_api.processes.inputs import AtSite, Column, Columns, Number, Step, Time, check_rows
from vgi_api.processes.process import NOTES, Process, Result, table
from vgi_solar.clearsky import arguments
from vgi_solar.clearsky.atmosphere import POSSIBLE
from vgi_solar.clearsky.from_frames import clear_sky
from vgi_solar.clearsky.models import MODELS
from vgi_solar.clock import to_datetimes
from vgi_solar.errors import InputError

if TYPE_CHECKING:
    RunModel = str
else:
    RunModel = Literal[*MODELS, "all"]

Quantity = Column[Number | None] | None


def _quantity(name: str, meaning: str) -> Any:
    low, high = POSSIBLE[name]
    return Field(default=None, description=f"{meaning}, from {low:g} to {high:g}.")


class Air(Columns):
    """The atmosphere, as one array for each column. What it lacks is taken as typical."""

    alpha: Quantity = _quantity("alpha", "Ångström exponent")
    beta: Quantity = _quantity("beta", "Ångström turbidity")
    aod550: Quantity = _quantity("aod550", "Aerosol optical depth at 550 nm")
    water_cm: Quantity = _quantity("water_cm", "Precipitable water")
    ozone_atmcm: Quantity = _quantity("ozone_atmcm", "Ozone column")
    no2_atmcm: Quantity = _quantity("no2_atmcm", "Nitrogen dioxide column")
    pressure_hpa: Quantity = _quantity("pressure_hpa", "Pressure at the station")
    albedo: Quantity = _quantity("albedo", "Ground albedo")
    linke_turbidity: Quantity = _quantity("linke_turbidity", "Linke turbidity at air mass 2")


class _UnderAir(AtSite):
    atmosphere: Air | None = Field(default=None, description=Air.__doc__)
    step: Step = Field(default=arguments.DEFAULT_STEP, description="The time between results.")


class RunInputs(_UnderAir):
    model: RunModel = Field(default="rest2", description="The model, or all eight.")
    start: Time | None = Field(
        default=None, description="The first time. Without it, the atmosphere's times are used."
    )
    end: Time | None = Field(default=None, description="The results stop before this time.")

    @model_validator(mode="after")
    def _is_bounded(self, info: ValidationInfo) -> Self:
        if (self.start is None) != (self.end is None) or not (self.start or self.atmosphere):
            raise InputError("give start and end, or only an atmosphere to take the times from")
        times = self.range() or (self.atmosphere.time if self.atmosphere else [])
        check_rows(len(times) * len(arguments.model_names(self.model)), info)
        return self

    def range(self) -> range | None:
        if self.start is None or self.end is None:
            return None
        start, end = arguments.moment(self.start, "start"), arguments.moment(self.end, "end")
        return arguments.time_range(start, end, self.step)


def _run(given: RunInputs) -> Result:
    times = given.range()
    rows = clear_sky(
        given.lat,
        given.lon,
        given.elevation,
        times=to_datetimes(times) if times else None,
        atmosphere=given.atmosphere and given.atmosphere.frame(),
        model=given.model,
    )
    return {"rows": rows.round({"ghi": 3, "dni": 3, "dhi": 3}), "notes": rows.attrs["notes"]}


RUN = Process(
    title="Run a clear-sky model",
    description="GHI, DNI and DHI under a cloudless sky at a site, by any of eight models.",
    inputs=RunInputs,
    run=_run,
    returns={
        "rows": table("time, model, ghi, dni and dhi in W/m², and the inputs out_of_range."),
        "notes": NOTES,
    },
    example={
        "lat": 37.41,
        "lon": -6.01,
        "start": "2024-06-21T10:00:00Z",
        "end": "2024-06-21T13:00:00Z",
        "step": "1h",
        "atmosphere": {"time": ["2024-06-21T09:00:00Z"], "aod550": [0.12], "water_cm": [1.8]},
    },
)
