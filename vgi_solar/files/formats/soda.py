"""HelioClim-3 and CAMS Radiation files, as the SoDa service writes them."""

import datetime as dt
import re
from contextlib import suppress

import numpy as np
import pandas as pd

from vgi_solar.clock import HOUR, MINUTE, Seconds
from vgi_solar.files.columns.coordinates import parse_coordinate
from vgi_solar.files.columns.intervals import intervals_of, parse_step
from vgi_solar.files.columns.numbers import read_numbers
from vgi_solar.files.columns.stamps import read_stamps
from vgi_solar.files.columns.time_columns import join_date_and_clock
from vgi_solar.files.columns.units import WATT_HOURS
from vgi_solar.files.columns.values import in_watts, read_values
from vgi_solar.files.columns.zones import parse_zone, to_utc, zone_option
from vgi_solar.files.formats.format import TableFormat
from vgi_solar.files.formats.names import DATE, TIME
from vgi_solar.files.formats.plain import read_reliability
from vgi_solar.files.tables.headings import Layout, Role
from vgi_solar.files.tables.table import Column, Table
from vgi_solar.frames import COMPONENTS
from vgi_solar.sky.sun import solar_time_to_utc

# Of HelioClim's codes, 1 is night, 5 interpolated and 6 a forecast.
_NO_DATA, _OBSERVED = 0, 2

_CAMS = Layout(
    "CAMS",
    {
        "period": Role("observation period"),
        "ghi": Role("ghi"),
        "dni": Role("bni"),
        "dhi": Role("dhi"),
        "reliability": Role("reliability"),
        "clear_sky": Role("clear sky ghi"),
    },
    needs=[["period"], ["ghi", "clear_sky"]],
    has_metadata=True,
)

_HELIOCLIM = Layout(
    "HelioClim-3",
    {"date": DATE, "time": TIME, "ghi": Role("global horiz"), "code": Role("code")},
    needs=[["date"], ["time"], ["ghi"]],
    has_metadata=True,
)


def _read_cams(table: Table) -> pd.DataFrame:
    if "ghi" not in table.columns:
        raise table.report.error(
            "this is McClear's clear-sky model, not an estimate of the real sky; "
            "download the CAMS Radiation (all-sky) series."
        )
    rows = _irradiance(table, *cams_periods(table))
    return (
        rows.assign(reliability=read_reliability(table)) if "reliability" in table.columns else rows
    )


def cams_periods(table: Table) -> tuple[Seconds, Seconds]:
    period = table.columns["period"]
    bounds = period.texts.str.partition("/")
    start, end = (_utc(table, Column(period.heading, bounds[at], period.codes)) for at in (0, 2))
    table.reject(end <= start, lambda row: f"{period.quote(row)} is no period; correct it")
    return start, end


def _read_helioclim(table: Table) -> pd.DataFrame:
    end = _utc(table, join_date_and_clock(table, table.columns["date"], table.columns["time"]))
    start, live = end.copy(), table.live
    table.report.refuse_if_mostly_unreadable()
    start[live], _ = intervals_of(
        end[live], np.zeros(live.sum(), int), "end", _step(table, end[live]), table.report, True
    )
    rows = _irradiance(table, start, end)
    if "code" not in table.columns:
        table.report.note("With no Code column, assumed that every estimate was observed.")
        return rows
    code = read_numbers(table, {"code": 9})["code"]
    return rows.assign(
        ghi=rows["ghi"].where(code != _NO_DATA), reliability=1.0 * (code == _OBSERVED)
    )


def site(table: Table) -> tuple[float, float] | None:
    """The latitude and longitude that the file was made for."""
    with suppress(ValueError):
        return (
            parse_coordinate(_metadata(table, "(?:site )?latitude"), "lat").degrees,
            parse_coordinate(_metadata(table, "(?:site )?longitude"), "lon").degrees,
        )
    return None


def _metadata(table: Table, label: str) -> str:
    """The value in `# Label (remark): value` or `# Label (remark);value`; blank if absent."""
    pattern = re.compile(rf"#? *{label}[^:;(]*(?:\([^)]*\)[^:;(]*)*[:;] *([^;]*)", re.I)
    return next(
        (match[1].strip(" ,") for row in table.preamble if (match := pattern.match(row))), ""
    )


def _irradiance(table: Table, start: Seconds, end: Seconds) -> pd.DataFrame:
    table.report.note(f"Read as {table.layout.name}: Wh/m² over each interval.")
    ignored = [name for name in ("stamp", "unit", "column") if getattr(table.options, name)]
    if ignored:
        table.report.note(
            f"The format has its own conventions, so --{', --'.join(ignored)} went unused."
        )
    values = read_values(table, {role: WATT_HOURS for role in COMPONENTS if role in table.columns})
    watts = {
        role: in_watts(table, role, energy, WATT_HOURS, end - start)
        for role, energy in values.items()
    }
    return pd.DataFrame({"start": start, "end": end, **watts})


def _utc(table: Table, column: Column) -> Seconds:
    reference = _metadata(table, "time reference")
    is_solar = re.search("TST|solar", reference, re.I)
    zone = dt.UTC if is_solar else _zone(table, reference)
    one_station = np.zeros(table.lines.size, np.int32)
    times = to_utc(
        table, column, read_stamps(table, column), zone, one_station, np.zeros(table.lines.size)
    )
    if not is_solar:
        return times
    position = site(table)
    if position is None:
        raise table.report.error("it is in solar time but gives no longitude; download it in UT.")
    table.report.note("Converted true solar time to UTC.")
    return solar_time_to_utc(times, position[1])


def _zone(table: Table, reference: str) -> dt.tzinfo:
    if re.search(r"^UTC?$|\(UTC?\)$|^universal time$", reference, re.I):
        return dt.UTC
    if stated := parse_zone(re.sub(r"^UT(?=[ +-])", "UTC", reference)):
        return stated
    if table.options.tz:
        return zone_option(table.options.tz)
    fault = (
        f"the time reference '{reference}' is unknown"
        if reference
        else "it names no time reference"
    )
    raise table.report.error(f"{fault}; pass --tz, such as UTC.")


def _step(table: Table, ends: Seconds) -> int | None:
    """The stated period, unless the stamps are closer than that; None has it inferred."""
    if table.options.step:
        return parse_step(table.options.step)
    stated = re.search(r"(\d+) ?min|^hour", _metadata(table, "summarization"), re.I)
    if stated is None:
        return None
    step = int(stated[1]) * MINUTE if stated[1] else HOUR
    # A solar hour can be a second short.
    return step if step and (np.diff(np.unique(ends)) >= step - MINUTE // 2).all() else None


CAMS = TableFormat(_CAMS, _read_cams, site, "cams", takes_columns=False)
HELIOCLIM = TableFormat(_HELIOCLIM, _read_helioclim, site, "helioclim", takes_columns=False)
