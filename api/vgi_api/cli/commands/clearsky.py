"""vgi-solar clearsky run | compare | forecast."""

import datetime as dt
import sys
from collections.abc import Iterable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.display import say
from vgi_api.cli.page_output import check_page
from vgi_api.cli.station.options import StationInput, takes_station
from vgi_solar.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from vgi_api.cli.station.loaded import Position
    from vgi_solar.clearsky.compare import ClearSkyComparison
    from vgi_solar.clock import Seconds
    from vgi_solar.files.options import ReadOptions
    from vgi_solar.sky.atmosphere import Atmosphere

_DECIMALS = 3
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


AtmosphereFiles = Annotated[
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
    atmosphere: AtmosphereFiles = None,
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
    from vgi_solar.clearsky import arguments
    from vgi_solar.clearsky.run import Caveats, run_blocks

    source = StationInput(
        context, None, lat, lon, elevation, station,
        tz=tz, date_order=date_order, decimal=decimal, encoding=encoding, sheet=sheet, db=db,
    )  # fmt: skip
    names, position = arguments.model_names(model), _position(source)
    site, air, notes = arguments.site_and_atmosphere(*position, _atmospheres(atmosphere, source))
    times, caveats = _times(air, start, end, step, tz), Caveats()
    _write_csv(run_blocks(site, times, air, names, caveats), flags)
    for note in notes + caveats.notes():
        say(note)


@app.command()
@takes_station
def compare(
    source: StationInput,
    atmosphere: AtmosphereFiles = None,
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
    from vgi_api.cli.station import loading
    from vgi_solar.clearsky.from_frames import compare_clear_sky

    check_page(output)
    station = loading.load(source, outputs=[output], other_inputs=atmosphere or [])
    air = _atmospheres(atmosphere, source)
    result = compare_clear_sky(
        station.ground, *station.site, atmosphere=air, clear=clear.value, feed=feed.value
    )
    for note in result.notes:
        say(note)
    if output:
        from vgi_api.pages import clearsky as page
        from vgi_api.pages.document import write_page

        title = f"Clear-sky models at {station.name}"
        write_page(output, title, page.blocks(result), simulated=station.simulated)
        say(f"Wrote {output}.")
    # Last, since a pipe into `head` ends the program.
    _write_scores(result, format.value)


@app.command()
@takes_station
def forecast(
    source: StationInput,
    atmosphere: AtmosphereFiles = None,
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
    from vgi_solar.clearsky.arguments import DEFAULT_STEP
    from vgi_solar.clearsky.from_frames import forecast_clear_sky

    ground, position = _readings_and_position(source, model)
    rows = forecast_clear_sky(
        ground,
        *position,
        atmosphere=_atmospheres(atmosphere, source),
        model=model,
        issued=_issue_time(issued, source.tz),
        days=days,
        step=_checked_every(every or DEFAULT_STEP),
        opacity=_opacity(opacity, source),
        clear=clear.value,
    )
    _write_csv([rows])
    for note in rows.attrs["notes"]:
        say(note)


def _position(source: StationInput) -> "Position":
    from vgi_api.cli.station import loading
    from vgi_api.cli.station.loaded import checked_site

    if source.station is None:
        return checked_site(source.lat, source.lon, source.elevation)
    return loading.stored_position(source)


def _readings_and_position(
    source: StationInput, model: str | None
) -> "tuple[pd.DataFrame | None, Position]":
    """A stored station's readings are not fetched for a model that does not learn from them."""
    from vgi_api.cli.station import loading
    from vgi_solar.sky.models import MODELS

    if source.files or (source.station and (model or "").lower() not in MODELS):
        station = loading.load(source)
        return station.ground, station.site
    return None, _position(source)


def _atmospheres(files: Sequence[Path] | None, source: StationInput) -> "list[pd.DataFrame]":
    from vgi_solar.files.formats.atmosphere import read_atmosphere_file

    read = [read_atmosphere_file(file, _options(source)) for file in files or []]
    display.show_reports([one.report for one in read])
    return [one.rows for one in read]


def _opacity(given: str | None, source: StationInput) -> "float | pd.DataFrame | None":
    from vgi_solar.files.formats.atmosphere import read_opacity_file

    if given is None:
        return None
    try:
        return float(given.replace(",", ".").replace("%", "e-2"))
    except ValueError:
        read = read_opacity_file(given, _options(source))
    display.show_reports([read.report])
    return read.rows


def _options(source: StationInput) -> "ReadOptions":
    """Options for atmosphere and opacity files. --sheet and --decimal go to a FILE, if given."""
    from vgi_solar.files.options import ReadOptions
    from vgi_solar.settings import load_settings

    return ReadOptions(
        tz=source.tz,
        date_order=source.date_order,
        decimal=None if source.files else source.decimal,
        encoding=source.encoding,
        sheet=None if source.files else source.sheet,
        limits=load_settings().limits,
    )


def _times(
    atmosphere: "Atmosphere", start: str | None, end: str | None, step: str | None, tz: str | None
) -> "Seconds | range":
    from vgi_solar.clearsky import arguments
    from vgi_solar.clock import DAY
    from vgi_solar.files.moments import moment

    if start is not None:
        first = moment(start, "start", tz)
        last = first + DAY if end is None else moment(end, "end", tz)
        return arguments.time_range(first, last, step)
    if end is not None or not atmosphere.times.size:
        raise InputError("Say when: add --start, or only an --atmosphere to take the times from.")
    if step is None:
        return atmosphere.times
    return arguments.time_range(atmosphere.times[0], atmosphere.times[-1] + 1, step)


def _issue_time(text: str | None, tz: str | None) -> dt.datetime | None:
    from vgi_solar.clock import now
    from vgi_solar.files.moments import moment

    if text is None:
        return None
    seconds = now() if text == "now" else moment(text, "issued", tz)
    return dt.datetime.fromtimestamp(seconds, dt.UTC)


def _checked_every(text: str) -> str:
    from vgi_solar.files.columns.intervals import parse_step

    try:
        parse_step(text)
    except InputError as error:
        raise InputError(str(error).replace("--step", "--every")) from None
    return text


def _write_scores(comparison: "ClearSkyComparison", format: str) -> None:
    import pandas as pd

    from vgi_api.formatting import formatted
    from vgi_solar.clearsky.compare import FORMATS, ranking
    from vgi_solar.clearsky.input_timing import INPUT_TIMINGS

    if format == "csv":
        comparison.scores.round(6).to_csv(sys.stdout, index=False, lineterminator="\n")
        return
    print("Model minus measured, in % of the measured mean.")
    if comparison.scores["feed"].nunique() > 1:
        inputs = INPUT_TIMINGS[comparison.feed].description
        print(f"Ranked with {inputs}; then the nRMSE under the other feeds.")
    for component in comparison.scores["component"].unique():
        table = ranking(comparison, component).astype(object)
        cells = {
            name: [formatted(value, FORMATS.get(name)).replace("−", "-") for value in values]
            for name, values in table.items()
        }
        print(f"\n{component.upper()}\n{pd.DataFrame(cells).to_string(index=False)}")


def _write_csv(blocks: "Iterable[pd.DataFrame]", with_flags: bool = False) -> None:
    from vgi_api.cli.csv_output import rounded, rows_as_csv

    for number, rows in enumerate(blocks):
        rows = rows if with_flags else rows.drop(columns="out_of_range", errors="ignore")
        if not number:
            print(",".join(rows.columns))
        sys.stdout.write(rows_as_csv(rounded(rows, _DECIMALS)).decode())
