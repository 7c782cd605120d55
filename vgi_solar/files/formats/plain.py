"""Plain series tables: a time, a GHI, and optionally a station, DNI and DHI."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import DAY, MINUTE, Floats, Seconds, describe_step
from vgi_solar.files.columns.codes import station_codes
from vgi_solar.files.columns.components import prepare_components, unit_of
from vgi_solar.files.columns.intervals import bounds, intervals_of, parse_step
from vgi_solar.files.columns.numbers import read_numbers
from vgi_solar.files.columns.stamps import Stamps, read_stamps
from vgi_solar.files.columns.time_columns import time_columns
from vgi_solar.files.columns.values import in_watts, read_values
from vgi_solar.files.columns.zones import to_utc, zone_of
from vgi_solar.files.tables.table import Column, Table, joined
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.steps import spacings, usual_spacing

_STAMP_NOTES = {
    "instant": "Assumed that each value is a reading at an instant (--stamp).",
    "start": "Each value is a mean that starts at its stamp (--stamp).",
    "middle": "Each value is a mean centred on its stamp (--stamp).",
    "end": "Each value is a mean that ends at its stamp (--stamp).",
}
# Enough stamps to show their spacing.
_ROWS_FOR_SPACING = 2000


def read_plain(table: Table) -> pd.DataFrame:
    """One row per row of the table, rejected ones included; times are Unix seconds."""
    prepare_components(table)
    if "station" in table.columns and (table.columns["station"].texts == "").all():
        del table.columns["station"]
    units = {role: unit_of(table, role) for role in COMPONENTS if role in table.columns}
    stations = _stations(table)
    # The times before the values, so that a row of totals cannot decide the decimal mark.
    columns = time_columns(table)
    stamps = {role: read_stamps(table, column) for role, column in columns.items()}
    values = read_values(table, units)
    is_energy = any(unit.is_energy for unit in units.values())
    start, end = _intervals(table, columns, stamps, stations.codes, values["ghi"], is_energy)
    if is_energy and (start == end)[table.live].any():
        raise table.report.error("an energy needs an interval; pass --stamp start, end or middle.")

    rows = pd.DataFrame({"start": start, "end": end})
    if "station" in table.columns:
        rows.insert(0, "station", stations)
    for role, unit in units.items():
        rows[role] = in_watts(table, role, values[role], unit, end - start)
    if "reliability" in table.columns:
        rows["reliability"] = read_reliability(table)
    return rows


def read_reliability(table: Table) -> Floats:
    column = table.columns["reliability"]
    share = read_numbers(table, {"reliability": 1})["reliability"]
    table.reject(
        (share < 0) | (share > 1),
        lambda row: f"the reliability {column.quote(row)} is out of range; write it from 0 to 1",
    )
    return np.nan_to_num(share)


def measures_light(table: Table) -> bool:
    return unit_of(table, "ghi").is_light


def _stations(table: Table) -> pd.Categorical:
    """What each row calls its station: the code, or `network.code` where both are given."""
    if "station" not in table.columns:
        return pd.Categorical.from_codes(np.zeros(table.lines.size, np.int8), [""])
    column = station_codes(table, "station")
    if "network" not in table.columns:
        return pd.Categorical.from_codes(column.codes, column.texts)

    both = joined("{}\n{}", table.columns["network"], column)
    parts = [
        (name.lower(), code) for name, _, code in (text.partition("\n") for text in both.texts)
    ]
    labels = [
        code if not name or code.startswith(f"{name}.") else f"{name}.{code}"
        for name, code in parts
    ]
    return pd.Categorical(labels)[both.codes]


def _intervals(
    table: Table,
    columns: dict[str, Column],
    stamps: dict[str, Stamps],
    stations: NDArray[np.int32],
    values: Floats,
    is_energy: bool,
) -> tuple[Seconds, Seconds]:
    if len(stamps) == 2:
        stamps = stamps | {"end": _closing(stamps["start"], stamps["end"])}
    # Files may overlap or differ in step, so each file's part of a station is a record of its own.
    records = pd.factorize(table.files * (int(stations.max()) + 1) + stations)[0].astype(np.int32)
    utc = {
        role: to_utc(
            table, column, stamps[role], zone_of(table, column, stamps[role]), records, values
        )
        for role, column in columns.items()
    }
    table.report.refuse_if_mostly_unreadable()
    if len(utc) == 2:
        table.reject(utc["end"] < utc["start"], lambda _: "it ends before it starts; correct it")
        return utc["start"], utc["end"]

    ((role, times),) = utc.items()
    stamp = stamp_of(table, role, stamps[role].has_clock, is_energy)
    length = table.options.step or table.stated.step
    step = parse_step(length) if length else None
    if not stamps[role].has_clock and stamp is None:
        table.report.note("Assumed that each date stands for its whole day (--stamp, --step).")
        stamp, step = "start", parse_step(table.options.step or f"{DAY}s")
    elif step and table.options.step and stamp != "instant":
        _check_step(table, times[table.live & (records == records[0])], step, is_energy)
    table.stamp, times = stamp or "end", times + table.stated.shift
    start, end, live = times.copy(), times.copy(), table.live
    if stamp != "instant" and (steps := _own_steps(table)) is not None:
        start, end = bounds(times, steps, stamp)
        live = live & (steps == 0)
    if live.any():
        # With one row to a file, only the files together show a step.
        is_one_row_each = np.bincount(records[live]).max() == 1
        records = stations if is_one_row_each else records
        start[live], end[live] = intervals_of(
            times[live], records[live], stamp, step, table.report, is_energy
        )
    return start, end


def stamp_of(table: Table, role: str, has_clock: bool, is_energy: bool) -> str | None:
    """What a time marks: the option's word, the heading's, the format's, or the station's."""
    options, report = table.options, table.report
    stated = role if role != "time" else table.stated.stamp if has_clock else None
    if options.stamp:
        # That a console's values are instants is only an assumption.
        if stated not in (None, "instant", options.stamp):
            report.note(
                f"Warning: the file's stamps mark the {stated} of their intervals, but "
                f"--stamp {options.stamp} was used."
            )
        return options.stamp
    if stated == "instant" and (options.step or is_energy):
        return None
    if stated and role == "time":
        report.note(_STAMP_NOTES[stated])
    if stated is None and has_clock and options.station_stamp:
        report.note(f"Assumed the station's kind of stamp, {options.station_stamp} (--stamp).")
        return options.station_stamp
    return stated


def _check_step(table: Table, times: Seconds, step: int, is_energy: bool) -> None:
    """Means may be taken further apart than they are long, but sums seldom are."""
    spacing = spacings(times[:_ROWS_FOR_SPACING])
    usual, is_regular = usual_spacing(spacing)
    if spacing.size > 1 and is_regular and (usual < step or (is_energy and usual > step)):
        table.report.note(
            f"Warning: the stamps are {describe_step(usual)} apart, but a step of "
            f"{describe_step(step)} was used (--step)."
        )


def _own_steps(table: Table) -> Seconds | None:
    """Each record's own length, where a format has a column of minutes; 0 where it is blank."""
    column = table.columns.get("interval")
    if column is None or table.options.step:
        return None
    minutes = column.texts.str.extract(r"^(?:PT)?(\d{1,4})(?:\.0+|M)?$")[0].fillna("0")
    steps: Seconds = column.per_row(minutes.astype(np.int64)) * MINUTE
    if stated := [describe_step(int(step)) for step in np.unique(steps[table.live]) if step]:
        table.report.note(f"The step is {', '.join(stated)}, as '{column.heading}' says (--step).")
    return steps


def _closing(start: Stamps, end: Stamps) -> Stamps:
    """Midnight under the start's own date ends that day, and so does a last day named alone."""
    is_same_day = (
        (end.local % DAY == 0) & (end.local < start.local) & (start.local - end.local < DAY)
    )
    abuts = np.isin(end.local[end.local > start.local], start.local).any()
    is_last_day = not (start.has_clock or end.has_clock or abuts)
    return replace(end, local=end.local + DAY * (is_same_day | is_last_day))
