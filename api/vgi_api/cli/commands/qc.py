"""vgi-solar qc."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import options as opt
from vgi_api.cli.display import say
from vgi_api.cli.page_output import check_page, write_plots
from vgi_api.cli.station.options import StationInput, takes_station
from vgi_api.cli.text_tables import as_text

if TYPE_CHECKING:
    import pandas as pd

    from vgi_api.cli.station.loaded import Station
    from vgi_solar.quality.summary import Quality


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
    from vgi_api.cli import csv_output
    from vgi_api.cli.station import loading
    from vgi_solar.quality import from_frames

    for table in (output, hours):
        csv_output.check_writable(table)
    check_page(plots)
    station = loading.load(source, outputs=[output, hours, plots])
    quality = from_frames.qc(
        station.ground, *station.site, strict=strict, centre_clock=not keep_clock
    )
    _show_summary(quality)
    if output or not sys.stdout.isatty():
        csv_output.write_csv(_values_table(station, quality), output)
    if hours:
        csv_output.write_csv(csv_output.rounded(quality.hours, 4), hours)
    if plots:
        from vgi_api.pages.quality import quality_blocks

        write_plots(plots, "Quality", station, quality_blocks(quality, station.lon))


def _show_summary(quality: "Quality") -> None:
    from vgi_solar.quality import wording

    say(f"\n{as_text(wording.flag_shares(quality))}\n")
    for line in [*wording.rejections(quality), *wording.scores(quality), *quality.notes]:
        say(line)
    if len(failures := wording.failures(quality)):
        say(f"\n{as_text(failures)}\n")


def _values_table(station: "Station", quality: "Quality") -> "pd.DataFrame":
    import pandas as pd

    from vgi_solar.quality import wording

    time = station.times(quality.values).rename("time")
    return pd.concat([time, wording.measured_values(quality), quality.tests], axis=1)
