"""Options that several commands share."""

import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

DB_VARIABLE = "VGI_SOLAR_DB"
DEFAULT_DB = "vgi-solar.gpkg"
DEMO_DB = "vgi-solar-demo.gpkg"


class Alignment(StrEnum):
    interval = "interval"
    stamp = "stamp"


Db = Annotated[
    str | None,
    typer.Option(
        metavar="STORE",
        help=f"A GeoPackage file or a postgresql:// address. "
        f"Default: ${DB_VARIABLE}, else {DEFAULT_DB}.",
    ),
]
Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[
    int, typer.Option(min=0, max=65535, help="The port to listen on; 0 takes a free one.")
]


def _text(metavar: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(metavar=metavar, help=help)


Lat = Annotated[float | None, _text("DEGREES", "The station's latitude; south is negative.")]
Lon = Annotated[float | None, _text("DEGREES", "The station's longitude; west is negative.")]
Elevation = Annotated[
    float | None, _text("METRES", "Its height above sea level. Default: from a coarse map.")
]
Network = Annotated[str | None, _text("NAME", "The network, where the file does not say.")]
Station = Annotated[str | None, _text("CODE", "The station, where the file has no station column.")]
Stamp = Annotated[
    str | None,
    _text("start|end|middle|instant", "What a time marks in its interval. Default: end."),
]
Zone = Annotated[
    str | None, _text("ZONE", "The zone of times that state none: UTC, UTC+1, Europe/Madrid.")
]
Unit = Annotated[
    str | None,
    _text("UNIT", "W/m2, Wh/m2, kJ/m2, J/cm2, lux and others. Default: the heading's, else W/m2."),
]
Step = Annotated[
    str | None, _text("LENGTH", "The length of an interval, such as 10min. Default: inferred.")
]
Column = Annotated[
    str | None, _text("NAME", "The column of global horizontal irradiance, by heading or number.")
]
DniColumn = Annotated[str | None, _text("NAME", "The column that holds direct normal irradiance.")]
DhiColumn = Annotated[str | None, _text("NAME", "The column that holds diffuse irradiance.")]
Year = Annotated[
    int | None, _text("YYYY", "The year of times that state none, as in GTER's R10 files.")
]
TimeColumn = Annotated[
    str | None, _text("NAME", "The column that holds the time, or several, like 2,3,4.")
]
TimeFormat = Annotated[
    str | None, _text("FORMAT", "How the time is written, like '%Y %j %H%M'. Default: inferred.")
]
Where = Annotated[
    list[str] | None, _text("COLUMN=VALUE", "Read only the rows with this value. May be repeated.")
]
DateOrder = Annotated[str | None, _text("dmy|mdy|ymd", "How to read a date like 01/02/2024.")]
Decimal = Annotated[str | None, _text("point|comma", "The decimal mark in a number like 1,234.")]
Encoding = Annotated[str | None, _text("NAME", "The code page, if not Unicode or Windows-1252.")]
Sheet = Annotated[
    str | None, _text("NAME", "The sheet, layer or table, in a file that has several.")
]
Satellite = Annotated[
    list[Path] | None,
    _text(
        "FILE|SOURCE",
        "Estimates for the site: a file, or a source to send its position to, such as open-meteo. "
        "Repeat it for a second product.",
    ),
]
Plots = Annotated[Path | None, _text("PAGE.html", "Also write a page of plots.")]
EstimateStep = Annotated[
    str | None,
    _text("1h|1d|month", "The time that each mean is over. Default: 1h, or 1d for daily readings."),
]
From = Annotated[
    str | None,
    typer.Option(
        "--from", metavar="TIME", help="The period's start, in UTC. Default: the first day of data."
    ),
]
Until = Annotated[
    str | None,
    typer.Option(
        "--until", metavar="TIME", help="Its end; a date is the midnight that starts that day."
    ),
]
Product = Annotated[
    str | None,
    _text("NAME", "The satellite product. Default: the one that each network has most of."),
]
Processes = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="How many to use. Default: one for each core."),
]
Scheduler = Annotated[
    str | None,
    _text("ADDRESS", "Run on this Dask cluster, whose workers read the PostgreSQL store."),
]


def store_location(context: typer.Context, db: str | None) -> str:
    """--db is taken before the command or after it."""
    return db or context.obj or os.environ.get(DB_VARIABLE) or DEFAULT_DB
