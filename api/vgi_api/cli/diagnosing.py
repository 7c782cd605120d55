"""vgi-solar diagnose | check."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import options as opt

if TYPE_CHECKING:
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
    db: opt.Db = None,
) -> None:
    """Find what is wrong with each station, and grade it."""
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store

    method = load_settings().validation
    with open_store(opt.store_location(context, db), "write") as store:
        diagnose_and_show(store, product, method)


def diagnose_and_show(store: "Store", product: str | None, method: "Method") -> None:
    from vgi_api.cli import display, verdicts
    from vgi_solar.store.diagnoses import diagnose_store
    from vgi_solar.store.overview import state_of

    with display.progress("Diagnosing") as advance:
        result = diagnose_store(store, product, method, advance)
    with store.reading() as connection:
        verdicts.show_networks(result, state_of(connection).simulated)


def check(
    context: typer.Context,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="One station's files, or folders of them."),
    ] = None,
    lat: opt.Lat = None,
    lon: opt.Lon = None,
    elevation: opt.Elevation = None,
    satellite: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Estimates for the site. Repeat it for a second product."
        ),
    ] = None,
    station: Annotated[
        str | None,
        typer.Option(
            metavar="CODE",
            help="With no FILE, a stored station, as network.code; else, the one to take from it.",
        ),
    ] = None,
    output_format: Annotated[Format, typer.Option("--format", help="The findings' form.")] = (
        Format.text
    ),
    corrected: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write the corrected series, as `export` would."),
    ] = None,
    stamp: opt.Stamp = None,
    tz: opt.Zone = None,
    unit: opt.Unit = None,
    step: opt.Step = None,
    column: opt.Column = None,
    time_column: opt.TimeColumn = None,
    date_order: opt.DateOrder = None,
    decimal: opt.Decimal = None,
    encoding: opt.Encoding = None,
    sheet: opt.Sheet = None,
    db: opt.Db = None,
) -> None:
    """Say what is wrong with one station, since when, and how to fix it. Needs no store."""
    from vgi_api.cli import one_station, verdicts
    from vgi_solar.files.options import ReadOptions
    from vgi_solar.settings import load_settings

    settings = load_settings()
    if files:
        options = ReadOptions(
            stamp=stamp, tz=tz, unit=unit, step=step, column=column, time_column=time_column,
            date_order=date_order, decimal=decimal, encoding=encoding, sheet=sheet,
            limits=settings.limits,
        )  # fmt: skip
        one_station.refuse_to_overwrite(corrected, [*files, *(satellite or [])])
        site = one_station.checked_site(lat, lon, elevation)
        checked = one_station.from_files(files, satellite or [], site, station, options, settings)
    else:
        unused = {"lat": lat, "lon": lon, "elevation": elevation, "satellite": satellite or None}
        checked = one_station.from_store(opt.store_location(context, db), station, unused, settings)
    if corrected:
        verdicts.write_corrected(corrected, checked)
    verdicts.WRITERS[output_format](checked)
    if not corrected:
        verdicts.offer_correction(checked)
