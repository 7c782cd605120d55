"""The options that name one station, declared once for every command that takes one.

@takes_station
def fill(source: StationInput, satellite: opt.Satellite = None) -> None:
    station = loading.load(source, satellite, outputs=[...])
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from vgi_api.cli import options as opt


@dataclass(frozen=True)
class StationInput:
    """FILE... with a position and how to read them, or a station of the store."""

    context: typer.Context
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="One station's files, or folders of them."),
    ] = None
    lat: opt.Lat = None
    lon: opt.Lon = None
    elevation: opt.Elevation = None
    station: Annotated[
        str | None,
        typer.Option(
            metavar="CODE",
            help="With no FILE, a stored station, as network.code; else, the one to take from it.",
        ),
    ] = None
    stamp: opt.Stamp = None
    tz: opt.Zone = None
    unit: opt.Unit = None
    step: opt.Step = None
    column: opt.Column = None
    dni_column: opt.DniColumn = None
    dhi_column: opt.DhiColumn = None
    time_column: opt.TimeColumn = None
    time_format: opt.TimeFormat = None
    where: opt.Where = None
    date_order: opt.DateOrder = None
    decimal: opt.Decimal = None
    encoding: opt.Encoding = None
    sheet: opt.Sheet = None
    year: opt.Year = None
    db: opt.Db = None
    # The values of --satellite-column and the like, by the names in `SATELLITE_OPTIONS`.
    satellite_options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def store(self) -> str:
        return opt.store_location(self.context, self.db)


# In --help these come before the command's own options, and the rest after them.
_LEADING = 5
# The options that a --satellite file has again, as --satellite-column and so on.
SATELLITE_OPTIONS = (
    *("column", "unit", "tz", "stamp", "step", "time_column", "time_format", "where"),
    *("date_order", "decimal", "encoding", "sheet"),
)


def takes_station(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of `StationInput` in place of the command's first parameter."""
    shared = list(inspect.signature(StationInput).parameters.values())[:-1]
    own = list(inspect.signature(command).parameters.values())[1:]
    has_satellite = any(parameter.name == "satellite" for parameter in own)
    repeated = [one for one in shared if has_satellite and one.name in SATELLITE_OPTIONS]
    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in (
            *shared[:_LEADING],
            *own,
            *shared[_LEADING:],
            *map(_for_satellite, repeated),
        )
    ]

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        values = {one.name: given.pop(one.name) for one in shared}
        satellite = {one.name: given.pop(f"satellite_{one.name}") for one in repeated}
        command(StationInput(**values, satellite_options=satellite), **given)

    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered


def _for_satellite(parameter: inspect.Parameter) -> inspect.Parameter:
    kind, option = get_args(parameter.annotation)
    text = f"As --{parameter.name.replace('_', '-')}, for the --satellite file."
    own = typer.Option(metavar=option.metavar, help=text)
    return parameter.replace(name=f"satellite_{parameter.name}", annotation=Annotated[kind, own])
