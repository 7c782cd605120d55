"""vgi-solar convert."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from vgi_api.cli import options as opt
from vgi_api.cli.display import say
from vgi_api.cli.page_output import check_page, write_plots
from vgi_api.cli.station.options import StationInput, takes_station
from vgi_solar.errors import InputError


class Format(StrEnum):
    csv = "csv"
    hourly = "hourly"
    gter_r10 = "gter-r10"
    gter_hourly = "gter-hourly"


@takes_station
def convert(
    source: StationInput,
    to: Annotated[
        Format,
        typer.Option(
            help="A plain table; a table of hours in true solar time; or GTER's daily files."
        ),
    ] = Format.csv,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="PATH", help="A CSV file, or a folder for GTER's files."
        ),
    ] = None,
    plots: opt.Plots = None,
) -> None:
    """Write a series as a plain table, as hours of solar time, or as GTER's files."""
    from vgi_api.cli import csv_output
    from vgi_api.cli.station import loading
    from vgi_solar.quality.from_frames import hourly, write_gter
    from vgi_solar.quality.hours import TILTED

    is_table = to in (Format.csv, Format.hourly)
    if not (is_table or output):
        raise InputError("GTER's files are one a day; name a folder for them with -o.")
    csv_output.check_writable(output if is_table else None)
    check_page(plots)
    station = loading.load(source, outputs=[output, plots])
    given = station.ground, station.lat, station.lon
    if to == Format.csv:
        rows = station.ground.filter(["start", "end", "ghi", "dni", "dhi", *TILTED])
        csv_output.write_csv(rows.loc[:, rows.notna().any() | (rows.columns == "ghi")], output)
    elif to == Format.hourly:
        csv_output.write_csv(csv_output.rounded(hourly(*given), 2), output)
    elif output:
        paths = write_gter(*given, output, "r10" if to == Format.gter_r10 else "hourly")
        say(f"Wrote {len(paths):,} daily file{'s' * (len(paths) != 1)} under {output}")
    if plots:
        from vgi_api.pages.hours import hours_blocks

        write_plots(plots, "Hourly means", station, hours_blocks(hourly(*given)))
