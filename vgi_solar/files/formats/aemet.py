"""The ten-minute files of AEMET's FTP archive, which closed in 2012.

No such file was found to check against: the layout is the one that clients of the time relied on.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.files.columns.coordinates import parse_coordinate
from vgi_solar.files.formats.format import TextFormat
from vgi_solar.files.report import Report
from vgi_solar.files.series import SeriesFile
from vgi_solar.files.tables.source import Source, open_text, scan_text
from vgi_solar.series.no_data import NO_DATA_AT_OR_BELOW

_NETWORK = "aemet"
# A name may hold commas, so the record is anchored on its two times, in milliseconds.
_RECORD = re.compile(
    r"(?P<code>\w+),(?P<name>.*),(?P<lat>[^,]*),(?P<lon>[^,]*),"
    r"(?P<start>\d{12,13}),(?P<end>\d{12,13}),(?P<values>\w+=.*)"
)
_NO_VALUE = re.compile(r"[/!.]*")
_NUMBER = re.compile(r"-?\d{1,6}(\.\d*)?")
_COLUMNS = [
    "station",
    "name",
    "lat",
    "lon",
    "position_precision",
    "elevation",
    "start",
    "end",
    "ghi",
]


@dataclass(frozen=True)
class TenMinutes:
    """The readings, indexed by line, and the stations that have a radiation sensor."""

    rows: pd.DataFrame
    stations: pd.DataFrame


def read_ten_minutes(source: Source) -> TenMinutes:
    report, records = source.report, {}
    with open_text(source, scan_text(source)) as text:
        for number, line in enumerate(text, 1):
            if not line.strip():
                continue
            report.n_rows += 1
            try:
                if record := _record(line.replace('"', "").strip(), report):
                    records[number] = record
            except ValueError as fault:
                report.reject_line(number, str(fault))
    report.refuse_if_mostly_unreadable()
    report.note("Read as AEMET's ten-minute archive: RAGLOB in kJ/m² over each record's period.")

    table = pd.DataFrame(records.values(), list(records), _COLUMNS).astype({"ghi": float})
    stations = table.drop(columns=["start", "end", "ghi"]).drop_duplicates("station")
    rows = table[["station", "start", "end", "ghi"]].dropna()
    return TenMinutes(rows, stations.rename(columns={"station": "code"}).assign(network=_NETWORK))


def _record(line: str, report: Report) -> tuple[object, ...] | None:
    record = _RECORD.fullmatch(line)
    if record is None:
        raise ValueError("it is not a ten-minute record; check that the file is whole")
    values = dict(pair.strip().partition("=")[::2] for pair in record["values"].split(","))
    if "RAGLOB" not in values:
        return None
    start, end = int(record["start"]) // 1000, int(record["end"]) // 1000
    if end <= start:
        raise ValueError("its period has no length; correct it")
    try:
        lat, lon = (parse_coordinate(record[axis], axis) for axis in ("lat", "lon"))
    except ValueError as fault:
        raise ValueError(f"its position {fault}") from None

    energy, ghi = values["RAGLOB"], np.nan
    if values.get("QRAGLOB", "0") != "0":
        # Valid values have the flag 0; what the other flags mean is not known.
        report.note("Left out values whose quality flag is not 0.")
    elif _NUMBER.fullmatch(energy):
        ghi = (
            float(energy) * 1000 / (end - start) if float(energy) > NO_DATA_AT_OR_BELOW else np.nan
        )
    elif not _NO_VALUE.fullmatch(energy):
        raise ValueError("its RAGLOB is not a number; correct it")
    height = values.get("ALT", "")
    elevation = float(height) if _NUMBER.fullmatch(height) else np.nan
    position = lat.degrees, lon.degrees, min(lat.precision, lon.precision)
    return record["code"], record["name"].strip() or None, *position, elevation, start, end, ghi


def _read_series(source: Source) -> SeriesFile:
    archive = read_ten_minutes(source)
    stations = archive.stations if len(archive.stations) else None
    return SeriesFile(archive.rows, source.report, stations=stations)


TEN_MINUTES = TextFormat("AEMET", re.compile(f"^{_RECORD.pattern}", re.M), _read_series)
