"""vgi-solar import stations | ground | satellite."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from vgi_api.cli import options as opt
from vgi_solar.errors import InputError

if TYPE_CHECKING:
    from vgi_solar.files.series import SeriesFile

app = typer.Typer(
    help="Load stations, ground readings or satellite estimates from files.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@app.command()
def stations(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A table, a GeoJSON file or a GeoPackage.")],
    network: opt.Network = None,
    decimal: opt.Decimal = None,
    encoding: opt.Encoding = None,
    sheet: opt.Sheet = None,
    db: opt.Db = None,
) -> None:
    """Load a list with the columns code, name, network, lat, lon and, optionally, elevation."""
    from vgi_api.cli import display
    from vgi_solar.files.formats.stations import read_station_file
    from vgi_solar.files.options import ReadOptions
    from vgi_solar.jobs.imports import import_stations
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store

    settings = load_settings()
    options = ReadOptions(decimal=decimal, encoding=encoding, sheet=sheet, limits=settings.limits)
    listed = read_station_file(file, network, options)
    with open_store(opt.store_location(context, db), "create") as store:
        changes = import_stations(store, listed, settings.validation)
    display.show_import([listed.report], changes, "Stations")


def _needs_station(series: Sequence["SeriesFile"]) -> dict[str, tuple[str | None, str]]:
    if any("station" in one.rows or one.site for one in series):
        return {}
    return {"station": (None, "--station CODE, if the store has several stations")}


def _series_command(kind: Literal["ground", "satellite"], noun: str, summary: str) -> None:
    @app.command(kind, help=summary)
    def command(
        context: typer.Context,
        files: Annotated[
            list[Path], typer.Argument(metavar="FILE...", help="Files, or folders or zips of them.")
        ],
        network: opt.Network = None,
        station: opt.Station = None,
        product: Annotated[
            str | None,
            typer.Option(
                metavar="NAME",
                help="The product's name. Default: cams, helioclim, or else satellite.",
                hidden=kind == "ground",
            ),
        ] = None,
        stamp: opt.Stamp = None,
        tz: opt.Zone = None,
        unit: opt.Unit = None,
        step: opt.Step = None,
        column: opt.Column = None,
        dni_column: opt.DniColumn = None,
        dhi_column: opt.DhiColumn = None,
        time_column: opt.TimeColumn = None,
        time_format: opt.TimeFormat = None,
        where: opt.Where = None,
        date_order: opt.DateOrder = None,
        decimal: opt.Decimal = None,
        encoding: opt.Encoding = None,
        sheet: opt.Sheet = None,
        year: opt.Year = None,
        db: opt.Db = None,
    ) -> None:
        from vgi_api.cli import display
        from vgi_api.cli.reading import read_files
        from vgi_solar.files.options import ReadOptions
        from vgi_solar.files.streaming.reader import streamed
        from vgi_solar.jobs.imports import import_series, import_streamed
        from vgi_solar.settings import load_settings
        from vgi_solar.store.database import open_store

        if kind == "ground" and product:
            raise InputError(
                "Ground readings have no --product; use `import satellite`, or drop it."
            )
        settings = load_settings()
        options = ReadOptions(
            stamp=stamp, tz=tz, unit=unit, step=step, column=column, time_column=time_column,
            date_order=date_order, decimal=decimal, encoding=encoding, sheet=sheet,
            dni_column=dni_column, dhi_column=dhi_column, year=year, limits=settings.limits,
            time_format=time_format, where=where,
        )  # fmt: skip
        location = opt.store_location(context, db)
        with ExitStack() as stack:
            with display.progress("Reading"):
                clean = stack.enter_context(streamed(files, options, station is not None))
                series = (
                    [] if clean else read_files(files, options, None if station else _needs_station)
                )
            # A file that describes its own stations can start a store.
            is_complete = any(one.stations is not None for one in series)
            store = stack.enter_context(open_store(location, "create" if is_complete else "write"))
            with display.progress("Storing"):
                if clean:
                    changes = import_streamed(
                        store, kind, clean, network=network, station=station, product=product
                    )
                else:
                    changes = import_series(
                        store, kind, series, settings.validation,
                        network=network, station=station, product=product,
                    )  # fmt: skip
        display.show_import([one.report for one in clean or series], changes, noun)


_series_command(
    "ground", "Readings", "Load tables with a time, a ghi and, optionally, a station, dni and dhi."
)
_series_command(
    "satellite", "Estimates", "Load a service's files, such as CAMS or NSRDB, or plain tables."
)
