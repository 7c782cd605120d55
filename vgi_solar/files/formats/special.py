"""What some of the known layouts need beyond their entries in the table."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from vgi_solar.clock import HOUR, MINUTE
from vgi_solar.files.columns.coordinates import parse_coordinate
from vgi_solar.files.formats.plain import read_plain
from vgi_solar.files.tables.headings import folded, without_remarks
from vgi_solar.files.tables.outline import Row
from vgi_solar.files.tables.table import Table

_DWD_UTC_SINCE = int(dt.datetime(2000, 1, 1, tzinfo=dt.UTC).timestamp())
# The first three digits of an element's code; the fourth counts its instruments.
_SRML_ELEMENTS = {"100": "ghi", "201": "dni", "300": "dhi"}
_SOLARANYWHERE_STAMPS = {"beginning": "start", "start": "start", "middle": "middle"}
_MADRID_CODE_DIGITS = 8


def site_in_columns(table: Table) -> tuple[float, float] | None:
    """The position that the rows repeat, as the last of them has it."""
    with suppress(KeyError, ValueError):
        lat, lon = (table.columns[axis] for axis in ("lat", "lon"))
        row = int(np.flatnonzero(table.live)[-1]) if table.live.any() else 0
        return (
            parse_coordinate(lat.texts.iloc[lat.codes[row]].removesuffix("e0"), "lat").degrees,
            parse_coordinate(lon.texts.iloc[lon.codes[row]].removesuffix("e0"), "lon").degrees,
        )
    return None


def read_hours_in_columns(table: Table) -> pd.DataFrame:
    """Hours 1 to 24 are ends. Hours 0 to 23 can only be starts."""
    starts_at_0 = (table.columns["time"].texts == "0").any()
    table.stated = replace(table.stated, stamp="start" if starts_at_0 else "end", step="1h")
    return read_plain(table)


def read_madrid(table: Table) -> pd.DataFrame:
    # A sampling point is the station's code, the quantity and the technique: 28005002_88_98.
    points = table.columns["station"]
    table.columns["station"] = replace(points, texts=points.texts.str[:_MADRID_CODE_DIGITS])
    return read_plain(table)


def read_wunderground_api(table: Table) -> pd.DataFrame:
    if "high" in table.columns["ghi"].heading.lower():
        table.report.note(
            "Warning: its history has only the highest value of each interval, which overstates "
            "the mean whenever clouds pass, and more so the longer the interval."
        )
    else:
        table.stated = replace(table.stated, stamp="instant")
    return read_plain(table)


def read_dwd(table: Table) -> pd.DataFrame:
    """Hourly values are of hours of true solar time, so the minute of their stamps drifts."""
    is_ten_minutes = table.columns["ghi"].heading.endswith("10")
    table.stated = replace(table.stated, step="10min" if is_ten_minutes else "1h")
    rows = read_plain(table)
    if is_ten_minutes and (is_early := (rows["end"] < _DWD_UTC_SINCE) & table.live).any():
        table.report.note("Its times before 2000 are in UTC+1, as DWD's description says.")
        rows.loc[is_early, ["start", "end"]] -= HOUR
    return rows


def srml_header(head: list[Row]) -> Row | None:
    """Its first row has the station's number, the year, and each element's code and a 0."""
    line, cells = head[0] if head else (0, [])
    if not re.fullmatch(r"\d{5};(19|20)\d\d(;\d{4};0)+", ";".join(cells)):
        return None
    headings = ["doy", "time"]
    for code in cells[2::2]:
        name = _SRML_ELEMENTS.get(code[:3], code)
        name = code if name in headings else name
        headings += [name, f"{name} flag"]
    return line, headings


def read_nsrdb(table: Table) -> pd.DataFrame:
    """SAM's files have the same layout, and without a column of minutes count hours from 0."""
    if "minute" not in table.columns:
        table.stated = replace(table.stated, stamp="start")
    return read_plain(table)


def read_pvgis(table: Table) -> pd.DataFrame:
    """A satellite's values are of an instant; a reanalysis's, at half past, are hourly means."""
    heading = folded(without_remarks(table.columns["ghi"].heading))
    is_level = re.search(r"slope(\.value)?: 0\b", "\n".join(table.preamble), re.I)
    if heading.endswith(" i") and not is_level:
        raise table.report.error(
            "it holds irradiance on a tilted plane, not GHI; download it again with a slope of 0."
        )
    rows = _as_pvgis_times(table)
    # With its components asked for, a series has the beam on the plane in place of the global.
    return rows.assign(ghi=rows["ghi"] + rows.get("dhi", np.nan)) if heading == "gb i" else rows


def _as_pvgis_times(table: Table) -> pd.DataFrame:
    time = table.columns["time"]
    minute = re.search(r":\d\d(\d\d)$", time.texts.iloc[time.codes[0]])
    past = (int(minute[1]) * MINUTE if minute else 0) + table.stated.shift
    stamp = "middle" if past % HOUR == HOUR // 2 else "instant"
    table.stated = replace(table.stated, stamp=stamp, step="1h")
    return read_plain(table)


def read_epw(table: Table) -> pd.DataFrame:
    """PVGIS writes its hours in UTC, whatever zone its header names."""
    if table.stated.shift:
        table.stated = replace(table.stated, tz="UTC", unit="W/m2")
        return _as_pvgis_times(table)
    if "unknown;ECMWF/ERA" in "".join(table.preamble):
        table.stated = replace(table.stated, tz="UTC")
    return read_plain(table)


def read_solaranywhere(table: Table) -> pd.DataFrame:
    method = re.search(r"averaging method: (\w+)", "\n".join(table.preamble), re.I)
    stamp = _SOLARANYWHERE_STAMPS.get(method[1].lower() if method else "", "end")
    table.stated = replace(table.stated, stamp=stamp)
    return read_plain(table)


def read_solargis(table: Table) -> pd.DataFrame:
    """The middle of a quarter of an hour is written 00:07, without its 30 seconds."""
    rows = read_plain(table)
    rows[["start", "end"]] += -rows[["start"]].to_numpy() % MINUTE
    return rows


def read_nasa_power(table: Table) -> pd.DataFrame:
    """Its "local solar time" is that of the nearest meridian that is a multiple of 15°."""
    if table.stated.site and re.search(r"\bLST\b", "\n".join(table.preamble)):
        table.stated = replace(table.stated, tz=f"UTC{round(table.stated.site[1] / 15):+}")
    return read_plain(table)


def read_open_meteo(table: Table) -> pd.DataFrame:
    if "instant" in table.columns["ghi"].heading:
        table.stated = replace(table.stated, stamp="instant")
    return read_plain(table)
