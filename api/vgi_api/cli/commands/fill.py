"""vgi-solar fill, and the options that `uncertainty` shares with it."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from vgi_api.cli import options as opt
from vgi_api.cli.commands.run import fill_all
from vgi_api.cli.display import say
from vgi_api.cli.page_output import check_page, write_plots
from vgi_api.cli.station.options import StationInput, takes_station
from vgi_solar.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from vgi_api.cli.station.loaded import Station
    from vgi_solar.gapfill.filler import Filler
    from vgi_solar.gapfill.from_frames import Filled

_STRETCHES_SHOWN = 5
_OF_ALL = ("product", "processes", "scheduler")


class FillMethod(StrEnum):
    best = "best"
    gter = "gter"


class Coefficients(StrEnum):
    own = "own"
    seville = "seville"


MethodOption = Annotated[
    FillMethod,
    typer.Option(help="best fits models to the station's own data; gter is the Seville study's."),
]
CoefficientsOption = Annotated[
    Coefficients, typer.Option(help="For gter: fitted to the station, or Seville's.")
]
MaxDaysOption = Annotated[
    int,
    typer.Option(
        min=0,
        metavar="DAYS",
        help="The longest run of days to fill with no instrument, satellite or neighbour data.",
    ),
]
ScreenOption = Annotated[
    bool, typer.Option("--qc/--no-qc", help="Treat what qc rejects as missing.")
]


@takes_station
def fill(
    source: StationInput,
    satellite: opt.Satellite = None,
    method: MethodOption = FillMethod.best,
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
    coefficients: CoefficientsOption = Coefficients.own,
    max_days: MaxDaysOption = 3,
    screen: ScreenOption = True,
    correct: Annotated[
        bool, typer.Option("--correct", help="Diagnose the station and correct its faults first.")
    ] = False,
    every: Annotated[
        bool,
        typer.Option(
            "--all",
            help="Correct every stored station, fill it from the network estimate, and store "
            "the collection `filled`.",
        ),
    ] = False,
    product: opt.Product = None,
    processes: opt.Processes = None,
    scheduler: opt.Scheduler = None,
) -> None:
    """Complete a station's GHI, DNI and DHI, with a method and a 90 % interval for each value."""
    _check_options(source.context, every)
    if every:
        fill_all(source.store, product, processes, scheduler)
        return

    from vgi_api.cli.csv_output import write_csv
    from vgi_solar.gapfill.filling import fill_series
    from vgi_solar.gapfill.from_frames import Filled

    station, filler = load_filler(
        source, satellite, [output, days], plots,
        method=method.value, coefficients=coefficients.value, max_days=max_days,
        screen=screen and not correct,
    )  # fmt: skip
    if correct:
        from vgi_api.cli.station.loading import findings_of
        from vgi_solar.jobs.repair import fill_corrected

        findings = findings_of(source, station)
        for finding in findings.itertuples():
            say(f"{finding.kind}: {finding.message}")
        filled = Filled.of(fill_corrected(filler, findings, screen))
    else:
        filled = Filled.of(fill_series(filler))
    series = filled.values.drop(columns=["start", "end"])
    series.insert(0, "time", station.times(filled.values))
    write_csv(labelled(series, station), output)
    if days:
        write_csv(labelled(filled.days, station), days)
    _show_fill(filled, lists_days=method.value == "gter" and not days)
    if plots:
        from vgi_api.pages import filling as fill_page

        topic = f"Gap filling ({method.value})"
        write_plots(plots, topic, station, fill_page.blocks(filled, station.lon))


def _check_options(context: typer.Context, every: bool) -> None:
    """Refuse an option that would have no effect."""
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        is_given = source is not None and source.name == "COMMANDLINE"
        if is_given and every and option.name not in (*_OF_ALL, "every", "correct", "db"):
            name = "A FILE" if option.name == "files" else option.opts[0]
            raise InputError(f"{name} is for one station; drop it, or drop --all.")
        if is_given and not every and option.name in _OF_ALL:
            raise InputError(f"{option.opts[0]} goes with --all; drop it, or add --all.")


def load_filler(
    source: StationInput,
    satellites: Sequence[Path] | None,
    tables: Sequence[Path | None],
    page: Path | None,
    **settings: Any,
) -> "tuple[Station, Filler]":
    """Check the outputs, then read the station and prepare its filler with `settings`."""
    from vgi_api.cli.csv_output import check_writable
    from vgi_api.cli.station import loading
    from vgi_solar.gapfill.filler import Options
    from vgi_solar.gapfill.from_frames import filler_of
    from vgi_solar.network.references import NEIGHBOURS, SATELLITE

    for path in tables:
        check_writable(path)
    check_page(page)
    station = loading.load(source, satellites, outputs=[*tables, page], with_references=True)
    neighbours = {one.station: one.ground for one in station.neighbours}
    options = Options(**settings)
    filler = filler_of(station.ground, station.site, station.satellite, neighbours, options)
    for kind in (SATELLITE, NEIGHBOURS):
        if names := [one.name for one in filler.references if one.kind == kind]:
            say(f"{kind.capitalize()}: {', '.join(names)}.")
    return station, filler


def labelled(rows: "pd.DataFrame", station: "Station") -> "pd.DataFrame":
    """Add a `simulated` column if the station is simulated."""

    return rows.assign(simulated=True) if station.simulated else rows


def _show_fill(filled: "Filled", lists_days: bool) -> None:
    from vgi_api.pages.filling import conclusion

    if lists_days and len(filled.days):
        listed = filled.days[["date", "sky_class", "case", "donor"]]
        dates = {name: listed[name].dt.strftime("%Y-%m-%d") for name in ("date", "donor")}
        say(listed.assign(**dates).fillna("").to_string(index=False))
    say(filled.summary.to_string(index=False))
    for note in (*filled.notes, conclusion(filled)):
        say(note)
    for stretch in filled.unfilled.head(_STRETCHES_SHOWN).itertuples():
        say(f"  Unfilled: {stretch.start:%Y-%m-%d %H:%M} to {stretch.end:%Y-%m-%d %H:%M} UTC")
    if (more := len(filled.unfilled) - _STRETCHES_SHOWN) > 0:
        say(f"  and {more:,} more.")
    if len(filled.unfilled):
        say("To fill more, add --satellite open-meteo (or a file), or raise --max-days.")
