"""vgi-solar qc | kdkt | convert."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from vgi_api.cli import options as opt
from vgi_api.cli.station.options import StationInput, takes_station
from vgi_solar.errors import InputError


class Format(StrEnum):
    text = "text"
    csv = "csv"


class Form(StrEnum):
    csv = "csv"
    hourly = "hourly"
    gter_r10 = "gter-r10"
    gter_hourly = "gter-hourly"


@takes_station
def qc(
    source: StationInput,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="OUT.csv", help="Each value with its flag and its tests."
        ),
    ] = None,
    hours: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Also write the hours and their tests.")
    ] = None,
    plots: opt.Plots = None,
    strict: Annotated[
        bool,
        typer.Option(
            "--strict", help="Reject whatever fails a test, though weather may explain it."
        ),
    ] = False,
    keep_clock: Annotated[
        bool, typer.Option("--keep-clock", help="Trust the stamps; do not centre them on the sun.")
    ] = False,
) -> None:
    """Test each value of GHI, DNI and DHI, and say which to reject."""
    from vgi_api.cli import csv_output, quality_output
    from vgi_api.cli.station import loading
    from vgi_solar.quality import control

    for table in (output, hours):
        csv_output.check_writable(table)
    quality_output.check_page(plots)
    station = loading.load(source, outputs=[output, hours, plots])
    quality = control.qc(station.ground, *station.site, strict=strict, centre_clock=not keep_clock)
    quality_output.show_quality(quality)
    if output or not sys.stdout.isatty():
        csv_output.write_csv(quality_output.values_table(station, quality), output)
    if hours:
        csv_output.write_csv(quality_output.rounded(quality.hours, 4), hours)
    if plots:
        from vgi_api.pages.quality import quality_blocks

        quality_output.write_plots(plots, "Quality", station, quality_blocks(quality, station.lon))


@takes_station
def kdkt(
    source: StationInput,
    output_format: Annotated[Format, typer.Option("--format", help="The ranking's form.")] = (
        Format.text
    ),
    plots: opt.Plots = None,
) -> None:
    """Fit hourly models of the diffuse fraction, and rank them beside the published ones."""
    from vgi_api.cli import quality_output
    from vgi_api.cli.station import loading
    from vgi_solar.quality.kdkt import kdkt as fit

    quality_output.check_page(plots)
    station = loading.load(source, outputs=[plots])
    fitted = fit(station.ground, *station.site)
    quality_output.show_models(fitted, as_csv=output_format == Format.csv)
    if plots:
        from vgi_api.pages.kdkt import kdkt_blocks

        quality_output.write_plots(plots, "Kd-Kt models", station, kdkt_blocks(fitted))


@takes_station
def convert(
    source: StationInput,
    to: Annotated[
        Form,
        typer.Option(
            help="A plain table; a table of hours in true solar time; or GTER's daily files."
        ),
    ] = Form.csv,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="PATH", help="A CSV file, or a folder for GTER's files."
        ),
    ] = None,
    plots: opt.Plots = None,
) -> None:
    """Write a series as a plain table, as hours of solar time, or as GTER's files."""
    from vgi_api.cli import csv_output, display, quality_output
    from vgi_api.cli.station import loading
    from vgi_solar.quality.hours import TILTED, hourly
    from vgi_solar.quality.to_gter import write_gter

    is_table = to in (Form.csv, Form.hourly)
    if not (is_table or output):
        raise InputError("GTER's files are one a day; name a folder for them with -o.")
    csv_output.check_writable(output if is_table else None)
    quality_output.check_page(plots)
    station = loading.load(source, outputs=[output, plots])
    given = station.ground, station.lat, station.lon
    if to == Form.csv:
        rows = station.ground.filter(["start", "end", "ghi", "dni", "dhi", *TILTED])
        csv_output.write_csv(quality_output.without_unmeasured(rows), output)
    elif to == Form.hourly:
        csv_output.write_csv(quality_output.rounded(hourly(*given), 2), output)
    elif output:
        paths = write_gter(*given, output, "r10" if to == Form.gter_r10 else "hourly")
        display.say(f"Wrote {len(paths):,} daily file{'s' * (len(paths) != 1)} under {output}")
    if plots:
        from vgi_api.pages.hours import hours_blocks

        quality_output.write_plots(plots, "Hourly means", station, hours_blocks(hourly(*given)))
