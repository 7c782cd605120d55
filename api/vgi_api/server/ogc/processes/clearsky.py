"""Running a clear-sky model and forecasting, as processes."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import pandas as pd
from pydantic import Field, ValidationInfo, model_validator

from vgi_api.server.ogc.processes.inputs import (
    AtSite,
    Column,
    Columns,
    Number,
    Series,
    Step,
    Time,
    Whole,
    check_rows,
)
from vgi_api.server.ogc.processes.process import NOTES, Process, Result, table
from vgi_solar.clearsky import arguments
from vgi_solar.clearsky.arguments import MOST_DAYS
from vgi_solar.clearsky.forecast import FITTED_MODELS
from vgi_solar.clearsky.from_frames import Clear, clear_sky, forecast_clear_sky
from vgi_solar.clock import DAY, to_datetimes
from vgi_solar.errors import InputError
from vgi_solar.files.columns.intervals import parse_step
from vgi_solar.files.moments import moment
from vgi_solar.frames import COMPONENTS
from vgi_solar.sky.atmosphere import POSSIBLE
from vgi_solar.sky.models import MODELS

if TYPE_CHECKING:
    RunModel = str
    ForecastModel = str
else:
    RunModel = Literal[*MODELS, "all"]
    ForecastModel = Literal[*FITTED_MODELS, *MODELS]

_SOURCES = "; ".join(f"{model.title}: {model.source}" for model in MODELS.values())

Share = Annotated[Number, Field(ge=0, le=1)]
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


class _WithAtmosphere(AtSite):
    atmosphere: Air | None = Field(default=None, description=Air.__doc__)
    step: Step = Field(default=arguments.DEFAULT_STEP, description="The time between results.")


class RunInputs(_WithAtmosphere):
    model: RunModel = Field(default="rest2", description=f"All eight, or one of {_SOURCES}.")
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
        start, end = moment(self.start, "start"), moment(self.end, "end")
        return arguments.time_range(start, end, self.step)


class Clouds(Columns):
    """Each opacity holds from its time until the next."""

    opacity: Column[Share] = Field(description="From 0 (clear) to 1 (dark).")


class ForecastInputs(_WithAtmosphere):
    series: Series | None = Field(
        default=None, description="The station's readings, from which adapted and gter learn."
    )
    model: ForecastModel | None = Field(
        default=None, description="By default adapted, or rest2 without a series."
    )
    issued: Time | None = Field(
        default=None,
        description="Nothing later is used. By default the end of the series, or else now.",
    )
    days: Whole = Field(default=1, ge=1, le=MOST_DAYS, description="How far ahead.")
    opacity: Share | Clouds | None = Field(
        default=None,
        description="The share of the light that cloud will take: a number from 0 to 1, or "
        "columns of time and opacity.",
    )
    clear: Clear = Field(default="auto", description="How the series' clear periods are found.")

    @model_validator(mode="after")
    def _is_bounded(self, info: ValidationInfo) -> Self:
        check_rows(self.days * DAY // parse_step(self.step), info)
        return self


def _forecast(given: ForecastInputs) -> Result:
    rows = forecast_clear_sky(
        given.series.frame() if given.series else None,
        given.lat,
        given.lon,
        given.elevation,
        atmosphere=given.atmosphere and given.atmosphere.frame(),
        model=given.model,
        issued=given.issued,
        days=given.days,
        step=given.step,
        opacity=given.opacity.frame() if isinstance(given.opacity, Clouds) else given.opacity,
        clear=given.clear,
    )
    return _result(rows)


def _result(rows: pd.DataFrame) -> Result:
    return {"rows": rows.round(dict.fromkeys(COMPONENTS, 3)), "notes": rows.attrs["notes"]}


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
    return _result(rows)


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

FORECAST = Process(
    title="Forecast the clear sky",
    description="The next one to three days' GHI, DNI and DHI, by a model that is adapted to the "
    "station, by the GTER method or by a physical model, with an optional cloud opacity.",
    inputs=ForecastInputs,
    run=_forecast,
    returns={
        "rows": table("time, model, ghi, dni and dhi in W/m², and any opacity."),
        "notes": NOTES,
    },
    example={
        "lat": 37.41,
        "lon": -6.01,
        "step": "3h",
        "series": {
            "time": ["2024-06-21T10:00:00Z", "2024-06-21T11:00:00Z", "2024-06-21T12:00:00Z"],
            "ghi": [720, 865, 955],
            "dni": [815, 860, 885],
        },
    },
)
