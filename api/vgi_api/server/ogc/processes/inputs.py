"""The types that inputs are made of. Their validators find the `Limits` in the context."""

import datetime as dt
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
import pandas as pd
from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from vgi_solar.clock import DAY, to_datetimes, to_seconds
from vgi_solar.errors import InputError
from vgi_solar.files.columns.intervals import parse_step
from vgi_solar.files.to_frames import to_intervals
from vgi_solar.series.steps import step_of
from vgi_solar.settings import Limits

_T = TypeVar("_T")
_YEARS = range(1900, 2100)
# Room for any spike, and none for a value whose square would overflow.
_LARGEST_W = 1e6


def _written_as_a_date(value: object) -> object:
    """pydantic would take any number, such as 2024, for Unix time."""
    if not isinstance(value, str) or value[4:5] != "-":
        raise InputError("write a time like 2024-06-30T12:00:00Z")
    return value


def _in_allowed_years(time: dt.datetime) -> dt.datetime:
    if time.year not in _YEARS:
        raise InputError(f"the year must be from {_YEARS[0]} to {_YEARS[-1]}")
    return time.astimezone(dt.UTC)


def _at_most_a_day(text: str) -> str:
    if parse_step(text) > DAY:
        raise InputError("a step may be at most a day")
    return text


Number = Annotated[float, Field(strict=True)]
Whole = Annotated[int, Field(strict=True)]
Flag = Annotated[bool, Field(strict=True)]
Time = Annotated[
    AwareDatetime, BeforeValidator(_written_as_a_date), AfterValidator(_in_allowed_years)
]
Step = Annotated[str, Field(max_length=20), AfterValidator(_at_most_a_day)]
# Reporting every bad value of a long column would take more memory than the column.
Column = Annotated[list[_T], Field(fail_fast=True)]
Watts = Column[Annotated[Number, Field(ge=-_LARGEST_W, le=_LARGEST_W)] | None]


class Inputs(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class AtSite(Inputs):
    lat: Number = Field(ge=-90, le=90, description="Latitude in degrees; south is negative.")
    lon: Number = Field(ge=-180, le=180, description="Longitude in degrees; west is negative.")
    elevation: Number | None = Field(
        default=None, ge=-500, le=9000, description="In metres; by default, from a coarse map."
    )


class Columns(Inputs):
    """A table, as one array for each column. Subclasses add the columns."""

    time: Column[Time] = Field(min_length=1, description="RFC 3339 times, with their zone.")

    @model_validator(mode="after")
    def _is_a_table(self, info: ValidationInfo) -> Self:
        check_rows(len(self.time), info)
        for name, values in self._columns().items():
            if len(values) != len(self.time):
                raise InputError(
                    f"{name} has {len(values):,} values for {len(self.time):,} times; "
                    "write null for a missing one"
                )
        return self

    def frame(self) -> pd.DataFrame:
        """`time` in UTC, and the columns that were given."""
        times = to_datetimes([round(time.timestamp()) for time in self.time])
        columns = {name: np.array(values, float) for name, values in self._columns().items()}
        return pd.DataFrame({"time": times, **columns})

    def _columns(self) -> dict[str, list[Any]]:
        return {name: value for name, value in self if isinstance(value, list) and name != "time"}


class Series(Columns):
    """Irradiance in W/m², as one array for each column; null is a missing value."""

    ghi: Watts = Field(description="Global horizontal irradiance.")
    dni: Watts | None = Field(default=None, description="Direct normal irradiance.")
    dhi: Watts | None = Field(default=None, description="Diffuse horizontal irradiance.")
    stamp: Literal["start", "end", "middle", "instant"] = Field(
        default="end", description="What a time marks in its interval."
    )
    step: Step | None = Field(
        default=None, description="The length of an interval, such as 10min; by default inferred."
    )

    @model_validator(mode="after")
    def _is_bounded(self, info: ValidationInfo) -> Self:
        """Gaps count too, since a process may lay the series on a regular grid."""
        rows = self.frame()
        start, end = to_seconds(rows["start"]), to_seconds(rows["end"])
        spacings = np.diff(start)
        if not spacings.all():
            repeated = rows["start" if self.stamp == "start" else "end"].iloc[spacings.argmin()]
            raise InputError(f"the time at {repeated:%Y-%m-%d %H:%M} UTC is given twice; keep one")
        span, most_days = int(end.max() - start.min()), limits_of(info).process_days
        if span > most_days * DAY:
            raise InputError(
                f"it spans {span / DAY:,.0f} days, and the most is {most_days:,} "
                "(limits.process_days); send it in parts"
            )
        check_rows(span // step_of(start, end), info, "steps, counting its gaps")
        return self

    def frame(self) -> pd.DataFrame:
        """As from `vgi_solar.read_series`: `start`, `end` and the components, in time order."""
        stamped = super().frame().sort_values("time", ignore_index=True)
        rows = to_intervals(stamped, stamp=self.stamp, step=self.step)
        return rows[["start", "end", *self._columns()]]


def limits_of(info: ValidationInfo) -> Limits:
    assert isinstance(info.context, Limits)
    return info.context


def check_rows(count: int, info: ValidationInfo, noun: str = "rows") -> None:
    """Raise InputError if `count` exceeds `limits.process_rows`."""
    most = limits_of(info).process_rows
    if count > most:
        raise InputError(
            f"that makes {count:,} {noun}, and the most is {most:,} (limits.process_rows); "
            "ask in parts, or at a longer step"
        )
