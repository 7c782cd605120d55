"""The options that name one station, declared once for every command that takes one.

@takes_station
def fill(source: StationInput, satellite: opt.Satellite = None) -> None:
    station = one_station.load(source, satellite, outputs=[...])
"""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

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
    date_order: opt.DateOrder = None
    decimal: opt.Decimal = None
    encoding: opt.Encoding = None
    sheet: opt.Sheet = None
    year: opt.Year = None
    db: opt.Db = None

    @property
    def store(self) -> str:
        return opt.store_location(self.context, self.db)


# In --help these come before the command's own options, and the rest after them.
_LEADING = 5


def takes_station(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of `StationInput` in place of the command's first parameter."""
    shared = list(inspect.signature(StationInput).parameters.values())
    own = list(inspect.signature(command).parameters.values())[1:]
    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in (*shared[:_LEADING], *own, *shared[_LEADING:])
    ]

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        source = StationInput(**{one.name: given.pop(one.name) for one in shared})
        command(source, **given)

    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered
