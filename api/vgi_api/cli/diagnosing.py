"""vgi-solar diagnose | check."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import options as opt
from vgi_api.cli.station.options import StationInput, takes_station

if TYPE_CHECKING:
    from vgi_solar.jobs.workers import Workers
    from vgi_solar.settings import Method
    from vgi_solar.store.database import Store


class Format(StrEnum):
    text = "text"
    csv = "csv"
    json = "json"


def diagnose(
    context: typer.Context,
    product: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The satellite product to believe first; all are heard. "
            "Default: the one that each network has most of.",
        ),
    ] = None,
    processes: opt.Processes = None,
    scheduler: opt.Scheduler = None,
    db: opt.Db = None,
) -> None:
    """Find what is wrong with each station, and grade it."""
    from vgi_solar.jobs.workers import Workers
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store

    method = load_settings().validation
    with open_store(opt.store_location(context, db), "write") as store:
        diagnose_and_show(store, product, method, Workers(processes, scheduler))


def diagnose_and_show(
    store: "Store", product: str | None, method: "Method", workers: "Workers"
) -> None:
    from vgi_api.cli import display, verdicts
    from vgi_solar.jobs.diagnoses import diagnose_store
    from vgi_solar.store.overview import state_of

    with display.progress("Diagnosing") as advance:
        result = diagnose_store(store, product, method, advance, workers=workers)
    with store.reading() as connection:
        verdicts.show_networks(result, state_of(connection).simulated)


@takes_station
def check(
    source: StationInput,
    satellite: opt.Satellite = None,
    output_format: Annotated[Format, typer.Option("--format", help="The findings' form.")] = (
        Format.text
    ),
    corrected: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write the corrected series, as `export` would."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="PAGE.html", help="Also write a page with its charts."
        ),
    ] = None,
) -> None:
    """Say what is wrong with one station, since when, and how to fix it. Needs no store."""
    from vgi_api.cli import verdicts
    from vgi_api.cli.station import loading

    if output:
        from vgi_api.cli import station_page
        from vgi_api.pages.document import check_destination

        check_destination(output)
    checked = loading.diagnosed(source, satellite, outputs=[corrected, output])
    if output:
        station_page.write(output, checked, source.store)
    if corrected:
        verdicts.write_corrected(corrected, checked)
    verdicts.WRITERS[output_format](checked)
    if not corrected:
        verdicts.offer_correction(checked)
