"""Plain series tables: a time, a GHI, and optionally a station, DNI and DHI."""

import datetime as dt

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, Floats, Seconds
from vgi_solar.errors import InputError
from vgi_solar.files.codes import station_codes
from vgi_solar.files.intervals import intervals_of, parse_step
from vgi_solar.files.numbers import read_numbers
from vgi_solar.files.stamps import join_date_and_clock, read_stamps
from vgi_solar.files.table import Column, Table
from vgi_solar.files.units import UNIT_NAMES, WATTS, Unit, is_unit, parse_unit, unit_in_heading
from vgi_solar.files.values import in_watts, read_values
from vgi_solar.files.zones import to_utc, zone_in_heading, zone_option
from vgi_solar.frames import COMPONENTS


def read_plain(table: Table) -> pd.DataFrame:
    """One row per row of the table, rejected ones included; times are Unix seconds."""
    _lift_units_row(table)
    if "station" in table.columns and (table.columns["station"].texts == "").all():
        del table.columns["station"]
    units = {role: _unit(table, role) for role in COMPONENTS if role in table.columns}
    stations = _stations(table)
    times = _Times(table)
    values = read_values(table, units)
    is_energy = any(unit.is_energy for unit in units.values())
    start, end = times.intervals(stations.codes, values["ghi"], is_energy)
    if is_energy and (start == end)[table.live].any():
        raise table.report.error("an energy needs an interval; pass --stamp start, end or middle.")

    rows = pd.DataFrame({"start": start, "end": end})
    if "station" in table.columns:
        rows.insert(0, "station", stations)
    for role, unit in units.items():
        rows[role] = in_watts(values[role], unit, end - start)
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
    is_first = np.arange(table.lines.size) == 0
    cells = {role: column.texts.iloc[column.codes[0]] for role, column in table.columns.items()}
    if not is_unit(cells["ghi"]):
        return
    for role, column in table.columns.items():
        table.columns[role] = Column(
            f"{column.heading} ({cells[role]})", column.texts, column.codes
        )
    table.live &= ~is_first
    table.report.n_rows -= 1


def _unit(table: Table, role: str) -> Unit:
    heading, report = table.columns[role].heading, table.report
    if table.options.unit is not None:
        unit = parse_unit(table.options.unit)
        if unit is None:
            raise InputError(f"--unit '{table.options.unit}' is unknown; use one of {UNIT_NAMES}.")
        return unit
    try:
        unit = unit_in_heading(heading)
    except ValueError:
        raise report.error(
            f"the unit in '{heading}' is unknown; pass --unit ({UNIT_NAMES})."
        ) from None
    if unit is not None:
        report.note(f"Read {role} from '{heading}', in {unit.name}.")
        return unit
    if role != "ghi":
        return _unit(table, "ghi")
    report.note(f"Assumed that '{heading}' is GHI in W/m² (--column, --unit).")
    return WATTS


def _stations(table: Table) -> pd.Categorical:
    """What each row calls its station: the code, or `network.code` where both are given."""
    if "station" not in table.columns:
        return pd.Categorical.from_codes(np.zeros(table.lines.size, np.int8), [""])
    column = station_codes(table, "station")
    if "network" not in table.columns:
        return pd.Categorical.from_codes(column.codes, column.texts)

    network = table.columns["network"]
    codes, couples = pd.factorize(network.codes.astype(np.int64) * len(column.texts) + column.codes)
    labels = []
    for network_at, code_at in zip(*np.divmod(couples, len(column.texts)), strict=True):
        name, code = network.texts.iloc[network_at].lower(), column.texts.iloc[code_at]
        labels.append(code if not name or code.startswith(f"{name}.") else f"{name}.{code}")
    return pd.Categorical(labels)[codes]


class _Times:
    """The table's time columns. Parsed first, so that a row of totals sways nothing else."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.columns = _time_columns(table)
        self.stamps = {role: read_stamps(table, column) for role, column in self.columns.items()}

    def intervals(
        self, stations: np.ndarray, values: Floats, is_energy: bool
    ) -> tuple[Seconds, Seconds]:
        table, options = self.table, self.table.options
        utc = {
            role: to_utc(table, column, self.stamps[role], self._zone(role), stations, values)
            for role, column in self.columns.items()
        }
        table.report.refuse_if_mostly_unreadable()
        if len(utc) == 2:
            table.reject(
                utc["end"] < utc["start"], lambda _: "it ends before it starts; correct it"
            )
            return utc["start"], utc["end"]

        ((role, times),) = utc.items()
        stamp = options.stamp or (None if role == "time" else role)
        step = parse_step(options.step) if options.step else None
        if not self.stamps[role].has_clock and stamp is None and step is None:
            table.report.note("Assumed that each date stands for its whole day (--stamp, --step).")
            stamp, step = "start", DAY
        start, end = times.copy(), times.copy()
        live = table.live
        if live.any():
            start[live], end[live] = intervals_of(
                times[live], stations[live], stamp, step, table.report, is_energy
            )
        return start, end

    def _zone(self, role: str) -> dt.tzinfo | None:
        """What the file says of its zone outranks the option, which may be meant for another."""
        table, heading = self.table, self.columns[role].heading
        given = zone_option(table.options.tz) if table.options.tz else None
        if not np.isnan(self.stamps[role].offset[table.live]).any():
            if given and str(given) != "UTC":
                table.report.note("The times state their own offset, so --tz was not used.")
            return None
        if stated := zone_in_heading(heading):
            table.report.note(f"Times are in {stated}, as '{heading}' says.")
        return stated or given


def _time_columns(table: Table) -> dict[str, Column]:
    columns = table.columns
    bounds: dict[str, Column] = {
        role: columns[role] for role in ("start", "end") if role in columns
    }
    if len(bounds) == 1 and "time" in columns:
        bounds = {}
    stamps = bounds or {"time": columns.get("time") or columns["date"]}
    if "date" in columns and columns["date"] is not stamps.get("time"):
        return {role: join_date_and_clock(columns["date"], clock) for role, clock in stamps.items()}
    return stamps
