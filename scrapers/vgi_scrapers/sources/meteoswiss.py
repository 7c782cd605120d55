"""MeteoSwiss's SwissMetNet: ten-minute means with history, and no key."""

import csv
import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd
from pydantic import field_validator

from vgi_scrapers.errors import NotFoundError
from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.records import Parsed, Reading, each, number, station
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import HttpUrl
from vgi_scrapers.sources.shared.directory import station_directory
from vgi_scrapers.sources.shared.station_files import (
    StationFiles,
    StationFileSettings,
    collect_files,
)
from vgi_solar.clock import HOUR, MINUTE, to_seconds

_STEP_S = 10 * MINUTE
_GHI = "gre000z0"
# By the column of GHI: that of DHI, and the length of their intervals.
_COLUMNS = {_GHI: ("ods000z0", _STEP_S), "gre000h0": ("ods000h0", HOUR)}
_HEAD_BYTES = 4096
# A row has about 4 bytes for each column; this errs towards fetching too much.
_BYTES_PER_CELL = 6


class Settings(StationFileSettings):
    base_url: HttpUrl = "https://data.geo.admin.ch/ch.meteoschweiz.ogd-smn"

    @field_validator("stations")
    @classmethod
    def _in_capitals(cls, codes: list[str]) -> list[str]:
        return [code.upper() for code in codes]


def parse_stations(content: bytes) -> Parsed:
    position = ("coordinates_wgs84_lat", "coordinates_wgs84_lon", "height_masl")
    parsed = each(
        _rows(content),
        lambda s: [
            station(s["station_abbr"], s["station_name"], *(s[f"station_{k}"] for k in position))
        ],
    )
    if not parsed.stations:
        raise ValueError("it lists no station")
    return parsed


def parse_sensors(content: bytes) -> set[str]:
    """The codes of the stations that measure GHI now, from the data inventory."""
    rows = (row for row in _rows(content) if row["parameter_shortname"] == _GHI)
    if not (codes := {row["station_abbr"] for row in rows if not row["data_till"]}):
        raise ValueError(f"no station has the parameter {_GHI}")
    return codes


def parse(content: bytes, code: str, since: int = 0) -> Parsed:
    """A station's rows that end after `since`. Stamps are UTC, and end their intervals."""
    header = content.partition(b"\n")[0].decode("cp1252").strip().split(";")
    ghi = next((name for name in _COLUMNS if name in header), None)
    if ghi is None:
        raise ValueError(f"it has no column {_GHI}")
    (dhi, length), rows = _COLUMNS[ghi], list(_rows(content))
    if any(row["station_abbr"] != code for row in rows):
        raise ValueError(f"it has rows of another station than {code}")
    stamps = [row["reference_timestamp"] for row in rows]
    ends = to_seconds(pd.to_datetime(stamps, format="%d.%m.%Y %H:%M", utc=True)).tolist()
    return Parsed(
        readings=[
            Reading(code, end - length, end, number(row[ghi]), None, number(row.get(dhi)))
            for end, row in zip(ends, rows, strict=True)
            if end > since
        ]
    )


def _rows(content: bytes) -> Iterator[dict[str, Any]]:
    for row in csv.DictReader(content.decode("cp1252").splitlines(), delimiter=";"):
        if None in row.values():
            raise ValueError("a row is cut short")
        yield row


def collect(run: Run[Settings]) -> None:
    def sensing_stations() -> Parsed:
        listed = run.parse(run.get("/ogd-smn_meta_stations.csv"), parse_stations)
        codes = run.parse(run.get("/ogd-smn_meta_datainventory.csv"), parse_sensors)
        return Parsed([one for one in listed.stations if one.code in codes])

    files = StationFiles(lambda code: _path(code, "now"), parse, _read_archive)
    collect_files(run, station_directory(run, sensing_stations), files)


def _path(code: str, period: str) -> str:
    return f"/{code.lower()}/ogd-smn_{code.lower()}_t_{period}.csv"


def _read_archive(run: Run[Any], code: str, since: int) -> list[Reading]:
    """This year's file, and those of the decades if that does not reach back far enough."""

    def read(period: str, until: int) -> list[Reading]:
        reply = _last_rows(run, _path(code, period), (until - since) // _STEP_S)
        return run.parse(reply, parse, code, since).readings

    readings = read("recent", run.started)
    until = min((reading.start for reading in readings), default=run.started)
    if until > since and _year(since) < _year(run.started):
        for decade in range(_year(since) // 10 * 10, _year(run.started), 10):
            try:
                readings += read(f"historical_{decade}-{decade + 9}", until)
            except NotFoundError:
                run.notes.append(f"{code} has no file for the years from {decade}")
    return readings


def _last_rows(run: Run[Any], path: str, count: int) -> Reply:
    """A file's header and at least its last `count` rows, since a whole year is 6 MB."""

    def part(byte_range: str) -> Reply:
        # A range of a zipped reply could not be unzipped.
        return run.get(
            path, headers={"Range": f"bytes={byte_range}", "Accept-Encoding": "identity"}
        )

    head = part(f"0-{_HEAD_BYTES - 1}")
    if head.status != 206 or len(head.content) != _HEAD_BYTES:
        return head
    header = head.content.partition(b"\n")[0]
    tail = part(f"-{(count + 1) * (header.count(b';') + 1) * _BYTES_PER_CELL + _HEAD_BYTES}")
    # Its first line is either part of a row, or the header again.
    return replace(tail, content=header + b"\n" + tail.content.partition(b"\n")[2])


def _year(seconds: int) -> int:
    return dt.datetime.fromtimestamp(seconds, dt.UTC).year


SOURCE = Source.of("meteoswiss", Settings, parse, collect)
