"""The commands `fill` and `uncertainty`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from vgi_api.cli import options as opt
from vgi_api.cli.station.options import StationInput, takes_station


class FillMethod(StrEnum):
    best = "best"
    gter = "gter"


class Coefficients(StrEnum):
    own = "own"
    seville = "seville"


class Format(StrEnum):
    text = "text"
    json = "json"


_Method = Annotated[
    FillMethod,
    typer.Option(help="best fits models to the station's own data; gter is the Seville study's."),
]
_Coefficients = Annotated[
    Coefficients, typer.Option(help="For gter: fitted to the station, or Seville's.")
]
_MaxDays = Annotated[
    int,
    typer.Option(
        min=0,
        metavar="DAYS",
        help="The longest run of days to fill when no instrument, satellite or neighbour saw them.",
    ),
]
_Screen = Annotated[bool, typer.Option("--qc/--no-qc", help="Treat what qc rejects as missing.")]


@takes_station
def fill(
    source: StationInput,
    satellite: opt.Satellite = None,
    method: _Method = FillMethod.best,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="OUT.csv", help="The series. Default: standard output."
        ),
    ] = None,
    days: Annotated[
        Path | None,
        typer.Option(metavar="DAYS.csv", help="Also write each day's class, case and totals."),
    ] = None,
    plots: opt.Plots = None,
    coefficients: _Coefficients = Coefficients.own,
    max_days: _MaxDays = 3,
    screen: _Screen = True,
) -> None:
    """Complete one station's GHI, DNI and DHI, with a method and a 90 % interval for each value."""
    from vgi_api.cli import filling_io

    settings = filling_io.Settings(method.value, coefficients.value, max_days, screen)
    station, filler = filling_io.prepared(source, satellite, settings, [output, days], plots)
    filling_io.fill(station, filler, output, days, plots)


@takes_station
def uncertainty(
    source: StationInput,
    satellite: opt.Satellite = None,
    method: _Method = FillMethod.best,
    output_format: Annotated[Format, typer.Option("--format", help="The tables' form.")] = (
        Format.text
    ),
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT.csv", help="Also write the annual table."),
    ] = None,
    plots: opt.Plots = None,
    coefficients: _Coefficients = Coefficients.own,
    max_days: _MaxDays = 3,
    screen: _Screen = True,
    seed: Annotated[int, typer.Option(min=0, help="Of the draws.")] = 0,
) -> None:
    """Measure the error of `fill` at one station, by day and for each year's total."""
    from vgi_api.cli import filling_io

    settings = filling_io.Settings(method.value, coefficients.value, max_days, screen)
    station, filler = filling_io.prepared(source, satellite, settings, [output], plots)
    filling_io.assess(station, filler, seed, output_format.value, output, plots)
