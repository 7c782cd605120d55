"""The commands under `clearsky`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from vgi_api.cli import options as opt
from vgi_api.cli.station.options import StationInput, takes_station

app = typer.Typer(
    help="Model the cloudless sky, rank the models at a station, and forecast.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

_MODELS = "ssolis, esra, he1, k1980, ip2002, mp1982, mp2000 or rest2"


class Clear(StrEnum):
    auto = "auto"
    aerosol = "aerosol"
    dni = "dni"
    ghi = "ghi"
    all = "all"


class Feed(StrEnum):
    nearest = "nearest"
    midnight = "midnight"
    first = "first"
    three_hourly = "three-hourly"
    last = "last"


class Format(StrEnum):
    text = "text"
    csv = "csv"


Atmosphere = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="A table, an AERONET file or a verbose CAMS file. Repeat it to merge several, the "
        "preferred first. Default: typical values.",
    ),
]
ClearBy = Annotated[
    Clear,
    typer.Option(
        help="The evidence of a clear sky: auto takes AERONET's measurements, else DNI, else GHI; "
        "all is for rows that are already screened."
    ),
]
Every = Annotated[
    str | None, typer.Option(metavar="LENGTH", help="The time between results. Default: 10min.")
]


@app.command()
def run(
    lat: opt.Lat = None,
    lon: opt.Lon = None,
    elevation: opt.Elevation = None,
    atmosphere: Atmosphere = None,
    model: Annotated[
        str, typer.Option(metavar="NAME|all", help=f"{_MODELS}; or several, between commas.")
    ] = "rest2",
    start: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="The first time. Default: the first atmosphere's times."),
    ] = None,
    end: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Stop before this. Default: a day after --start."),
    ] = None,
    step: Every = None,
    flags: Annotated[
        bool, typer.Option("--flags", help="Add a column of the inputs that are out of range.")
    ] = False,
    station: Annotated[
        str | None, typer.Option(metavar="CODE", help="Take the position of a stored station.")
    ] = None,
    tz: opt.Zone = None,
    date_order: opt.DateOrder = None,
    decimal: opt.Decimal = None,
    encoding: opt.Encoding = None,
    sheet: opt.Sheet = None,
    db: opt.Db = None,
    *,
    context: typer.Context,
) -> None:
    """Write a site's clear-sky GHI, DNI and DHI as CSV."""
    from vgi_api.cli import clearsky_io as io
    from vgi_api.cli.display import say
    from vgi_solar.clearsky import arguments
    from vgi_solar.clearsky.caveats import Caveats
    from vgi_solar.clearsky.run import run_blocks

    source = StationInput(
        context, None, lat, lon, elevation, station,
        tz=tz, date_order=date_order, decimal=decimal, encoding=encoding, sheet=sheet, db=db,
    )  # fmt: skip
    names, position = arguments.model_names(model), io.position(source)
    site, air, notes = arguments.setting(*position, io.atmospheres(atmosphere, source))
    times, caveats = io.times(air, start, end, step, tz), Caveats()
    io.write_csv(run_blocks(site, times, air, names, caveats), flags)
    for note in notes + caveats.notes():
        say(note)


@app.command()
@takes_station
def compare(
    source: StationInput,
    atmosphere: Atmosphere = None,
    clear: ClearBy = Clear.auto,
    feed: Annotated[
        Feed, typer.Option(help="The way of feeding the models that is ranked and plotted.")
    ] = Feed.nearest,
    format: Annotated[
        Format, typer.Option(help="csv has every score of every feed.")
    ] = Format.text,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PAGE.html", help="Also write a page of plots."),
    ] = None,
) -> None:
    """Rank the models against a station's clear periods."""
    from vgi_api.cli import clearsky_io as io
    from vgi_api.cli.display import say
    from vgi_api.cli.station import loading
    from vgi_solar.clearsky.from_frames import compare_clear_sky

    if output:
        from vgi_api.pages import clearsky as page
        from vgi_api.pages.document import check_destination, write_page

        check_destination(output)
    station = loading.load(source, outputs=[output], other_inputs=atmosphere or [])
    air = io.atmospheres(atmosphere, source)
    result = compare_clear_sky(
        station.ground, *station.site, atmosphere=air, clear=clear.value, feed=feed.value
    )
    for note in result.notes:
        say(note)
    if output:
        title = f"Clear-sky models at {station.name}"
        write_page(output, title, page.blocks(result), simulated=station.simulated)
        say(f"Wrote {output}.")
    # Last, since a pipe into `head` ends the program.
    io.write_scores(result, format.value)


@app.command()
@takes_station
def forecast(
    source: StationInput,
    atmosphere: Atmosphere = None,
    model: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=f"adapted, gter, {_MODELS}. Default: adapted, or rest2 with no readings.",
        ),
    ] = None,
    days: Annotated[int, typer.Option(metavar="1|2|3", help="How far ahead.")] = 1,
    issued: Annotated[
        str | None,
        typer.Option(
            metavar="TIME|now",
            help="Nothing later is used. Default: the end of the last reading, or else now.",
        ),
    ] = None,
    every: Every = None,
    opacity: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE|FILE",
            help="The share of the light that cloud will take, from 0 to 1, or a table of time "
            "and opacity.",
        ),
    ] = None,
    clear: ClearBy = Clear.auto,
) -> None:
    """Write the next one to three days' GHI, DNI and DHI as CSV."""
    from vgi_api.cli import clearsky_io as io
    from vgi_api.cli.display import say
    from vgi_solar.clearsky.arguments import DEFAULT_STEP
    from vgi_solar.clearsky.from_frames import forecast_clear_sky

    ground, position = io.readings_and_position(source, model)
    rows = forecast_clear_sky(
        ground,
        *position,
        atmosphere=io.atmospheres(atmosphere, source),
        model=model,
        issued=io.issue_time(issued, source.tz),
        days=days,
        step=io.checked_every(every or DEFAULT_STEP),
        opacity=io.opacity(opacity, source),
        clear=clear.value,
    )
    io.write_csv([rows])
    for note in rows.attrs["notes"]:
        say(note)
