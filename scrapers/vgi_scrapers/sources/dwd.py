"""The German weather service's ten-minute radiation: 500 days of history, and no key."""

import io
import re
import zipfile
import zlib
from functools import partial
from typing import Any

import pandas as pd
from pydantic import field_validator

from vgi_scrapers.fetch.payload import read_within
from vgi_scrapers.records import Parsed, Reading, Station, each, station
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import HttpUrl
from vgi_scrapers.sources.shared.directory import station_directory
from vgi_scrapers.sources.shared.station_files import (
    StationFiles,
    StationFileSettings,
    collect_files,
)
from vgi_solar.clock import MINUTE
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import read_series_file
from vgi_solar.settings import Limits

_STEP_S = 10 * MINUTE
_CODE_DIGITS = 5
_PIECE_BYTES = 2**16
_DEFAULT_LIMITS = Limits()
# Id, first and last date, elevation, latitude, longitude and name. Two spaces end the name.
_LISTED = re.compile(r" *(\d+) +\d{8} +\d{8} +(\S+) +(\S+) +(\S+) +(\S+(?: \S+)*)")


class Settings(StationFileSettings):
    base_url: HttpUrl = (
        "https://opendata.dwd.de/climate_environment/CDC/observations_germany/climate"
        "/10_minutes/solar"
    )

    @field_validator("stations")
    @classmethod
    def _with_zeros(cls, codes: list[str]) -> list[str]:
        return [code.zfill(_CODE_DIGITS) for code in codes]


def parse_stations(content: bytes) -> Parsed:
    header, _, *lines = filter(str.strip, content.decode("latin-1").split("\n"))
    if header.split()[3:6] != ["Stationshoehe", "geoBreite", "geoLaenge"] or not lines:
        raise ValueError("it has no table of stations")
    return each(lines, _stations)


def _stations(line: str) -> list[Station]:
    if not (listed := _LISTED.match(line)):
        raise ValueError("it is not an id, two dates, a position and a name")
    code, elevation, lat, lon, name = listed.groups()
    return [station(code.zfill(_CODE_DIGITS), name, lat, lon, elevation)]


def parse(
    content: bytes, code: str, last_rows: int | None = None, limits: Limits = _DEFAULT_LIMITS
) -> Parsed:
    """A station's zip, or only its last rows. Units and stamps are read as in an import."""
    header, *lines = _unzipped(content, limits).strip().splitlines()
    if b"GS_10" not in header:
        raise ValueError("it has no column GS_10")
    if not lines:
        return Parsed()
    if lines[-1].count(b";") != header.count(b";"):
        raise ValueError("its last row is cut short")
    table = b"\n".join([header, *(lines[-last_rows:] if last_rows else lines)])
    series = read_series_file(table, ReadOptions())
    if series.report.unreadable.size > len(series.rows):
        raise ValueError(series.report.problems()[0])
    # Rows with no value still show how far the file goes.
    rows = pd.concat([series.rows, series.blanks])
    if any(str(one).zfill(_CODE_DIGITS) != code for one in rows["station"].unique()):
        raise ValueError(f"it has rows of another station than {code}")
    values = rows.reindex(columns=list(Reading._fields)).assign(code=code).round(1).astype(object)
    readings = [Reading(*row) for row in values.where(pd.notna, None).itertuples(index=False)]
    return Parsed(readings=readings, faults=series.report.problems())


def _unzipped(content: bytes, limits: Limits) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if name.startswith("produkt")]
            if len(names) != 1:
                raise ValueError("it does not hold one file named produkt…")
            with archive.open(names[0]) as file:
                return read_within(iter(partial(file.read, _PIECE_BYTES), b""), limits, "its file")
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise ValueError("it is no zip, or is cut short") from None


def collect(run: Run[Settings]) -> None:
    listed = "/now/zehn_now_sd_Beschreibung_Stationen.txt"
    directory = station_directory(run, lambda: run.parse(run.get(listed), parse_stations))
    files = StationFiles(
        latest_path=lambda code: f"/now/10minutenwerte_SOLAR_{code}_now.zip",
        parse=partial(parse, limits=run.common.limits),
        read_archive=_read_archive,
    )
    collect_files(run, directory, files)


def _read_archive(run: Run[Any], code: str, since: int) -> list[Reading]:
    reply = run.get(f"/recent/10minutenwerte_SOLAR_{code}_akt.zip")
    last_rows = (run.started - since) // _STEP_S + 1
    return run.parse(reply, parse, code, last_rows, run.common.limits).readings


SOURCE = Source.of("dwd", Settings, parse, collect)
