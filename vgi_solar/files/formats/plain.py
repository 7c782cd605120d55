"""Plain series tables: a time, a GHI, and optionally a station, DNI and DHI."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import DAY, Floats, Seconds
from vgi_solar.errors import InputError
from vgi_solar.files.columns.codes import station_codes
from vgi_solar.files.columns.intervals import bounds, intervals_of, parse_step
from vgi_solar.files.columns.numbers import read_numbers
from vgi_solar.files.columns.stamps import Stamps, read_stamps
from vgi_solar.files.columns.time_columns import time_columns
from vgi_solar.files.columns.units import (
    UNIT_NAMES,
    WATTS,
    Unit,
    is_unit,
    parse_unit,
    unit_in_heading,
)
from vgi_solar.files.columns.values import in_watts, read_values
from vgi_solar.files.columns.zones import to_utc, zone_of
from vgi_solar.files.tables.table import Column, Table, joined
from vgi_solar.frames import COMPONENTS


def read_plain(table: Table, steps: Seconds | None = None) -> pd.DataFrame:
    """One row per row of the table, rejected ones included; times are Unix seconds.

    `steps` has the length of each row's interval where the format states it, and 0 elsewhere.
    """
    _lift_units_row(table)
    _pass_over_processing_row(table)
    if "station" in table.columns and (table.columns["station"].texts == "").all():
        del table.columns["station"]
    units = {role: unit_of(table, role) for role in COMPONENTS if role in table.columns}
    stations = _stations(table)
    # The times before the values, so that a row of totals cannot decide the decimal mark.
    columns = time_columns(table)
    stamps = {role: read_stamps(table, column) for role, column in columns.items()}
    values = read_values(table, units)
    is_energy = any(unit.is_energy for unit in units.values())
    start, end = _intervals(table, columns, stamps, stations.codes, values["ghi"], is_energy, steps)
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


def _lift_units_row(table: Table) -> None:
    """Treat a row of units under the header as part of the headings."""
    is_first = np.diff(table.files, prepend=-1) > 0
    cells = {role: column.texts.iloc[column.codes[0]] for role, column in table.columns.items()}
    if not is_unit(cells["ghi"]):
        return
    for role, column in table.columns.items():
        table.columns[role] = Column(
            f"{column.heading} ({cells[role]})", column.texts, column.codes
        )
    table.live &= ~is_first
    table.report.n_rows -= int(is_first.sum())


def _pass_over_processing_row(table: Table) -> None:
    """Under the units, Campbell's loggers say how each column was made."""
    column = table.columns["ghi"]
    is_label = column.per_row(column.texts.isin(["Avg", "Smp", "Tot"])) & table.live
    table.live &= ~is_label
    table.report.n_rows -= int(is_label.sum())


def unit_of(table: Table, role: str) -> Unit:
    """The unit of a component's column, from the options or its heading."""
    heading, report = table.columns[role].heading, table.report
    # The option is about the GHI; another component may state a unit of its own.
    if table.options.unit is not None and role == "ghi":
        unit = parse_unit(table.options.unit)
        if unit is None:
            raise InputError(f"--unit '{table.options.unit}' is unknown; use one of {UNIT_NAMES}.")
        return unit
    try:
        unit = unit_in_heading(heading)
    except ValueError:
        if table.options.unit is not None:
            return unit_of(table, "ghi")
        raise report.error(
            f"the unit in '{heading}' is unknown; pass --unit ({UNIT_NAMES})."
        ) from None
    if unit is not None:
        report.note(f"Read {role} from '{heading}', in {unit.name}.")
        return unit
    if role != "ghi":
        return unit_of(table, "ghi")
    report.note(f"Assumed that '{heading}' is GHI in W/m² (--column, --unit).")
    return WATTS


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
    steps: Seconds | None,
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
    stamp = table.options.stamp or (None if role == "time" else role)
    step = parse_step(table.options.step) if table.options.step else None
    if not stamps[role].has_clock and stamp is None:
        table.report.note("Assumed that each date stands for its whole day (--stamp, --step).")
        stamp, step = "start", step or DAY
    table.stamp = stamp or "end"
    start, end, live = times.copy(), times.copy(), table.live
    if steps is not None:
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


def _closing(start: Stamps, end: Stamps) -> Stamps:
    """Midnight under the start's own date ends that day, and so does a last day named alone."""
    is_same_day = (
        (end.local % DAY == 0) & (end.local < start.local) & (start.local - end.local < DAY)
    )
    abuts = np.isin(end.local[end.local > start.local], start.local).any()
    is_last_day = not (start.has_clock or end.has_clock or abuts)
    return replace(end, local=end.local + DAY * (is_same_day | is_last_day))
