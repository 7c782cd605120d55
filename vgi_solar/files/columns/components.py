"""Which column holds each component, and in what unit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vgi_solar.errors import InputError
from vgi_solar.files.columns.numbers import MISSING
from vgi_solar.files.columns.units import (
    UNIT_NAMES,
    WATTS,
    Unit,
    is_unit,
    parse_unit,
    unit_in_heading,
)
from vgi_solar.files.report import quoted
from vgi_solar.files.tables.table import Column, Table
from vgi_solar.frames import COMPONENTS

# Under the units, Campbell's loggers say how each column was made.
_PROCESSING = ["Avg", "Smp", "Tot", "Max", "Min"]
_WITH_UNIT = r"^([-+−]?[\d.,' ]*\d) ?([^\d\s.,].{0,11})$"


def prepare_components(table: Table) -> None:
    """Move every unit into its column's heading, and leave in the cells only values to be used."""
    _lift_label_rows(table)
    _fall_back_on_light(table)
    for role in COMPONENTS:
        if role in table.columns:
            _lift_units_from_values(table, role)
            _blank_flagged(table, role)


def unit_of(table: Table, role: str) -> Unit:
    """The unit of a component's column: the option's, its heading's, or its format's."""
    heading, report, given = table.columns[role].heading, table.report, table.options.unit
    try:
        stated = unit_in_heading(heading) or unit_in_heading(f"({table.stated.unit or ''})")
    except ValueError:
        if given is None:
            raise report.error(
                f"the unit in '{heading}' is unknown; pass --unit ({UNIT_NAMES})."
            ) from None
        stated = None
    # The option is about the GHI; another component may state a unit of its own.
    if given is not None and role == "ghi":
        if (unit := parse_unit(given)) is None:
            raise InputError(f"--unit '{given}' is unknown; use one of {UNIT_NAMES}.")
        if stated and stated != unit:
            report.note(
                f"Warning: the file has '{heading}' in {stated.name}, but it was read in "
                f"{unit.name} (--unit)."
            )
        return unit
    if stated:
        report.note(f"Read {role} from '{heading}', in {stated.name}.")
        return stated
    if role == "ghi":
        report.note(f"Assumed that '{heading}' is GHI in W/m² (--column, --unit).")
        return WATTS
    # Where GHI is derived from lux, a second sensor still measures W/m².
    unit = WATTS if (unit := unit_of(table, "ghi")).is_light else unit
    if heading.lower() != role:
        report.note(f"Assumed that '{heading}' is {role.upper()} in {unit.name} (--{role}-column).")
    return unit


def _lift_label_rows(table: Table) -> None:
    """Treat a row of units under the header as part of the headings, and pass over Campbell's."""
    column = table.columns.get("ghi") or table.columns["light"]
    is_label = column.per_row(column.texts.isin(_PROCESSING))
    if is_label.any() and column.texts.iloc[column.codes[is_label.argmax()]] == "Smp":
        table.stated = replace(table.stated, stamp="instant")
    if "time" in table.columns:
        # Campbell's rows have TS, and then nothing, above the times.
        time = table.columns["time"]
        is_label = is_label | time.per_row(time.texts == "TS")
    cells = {role: one.texts.iloc[one.codes[0]] for role, one in table.columns.items()}
    if is_unit(column.texts.iloc[column.codes[0]]):
        is_label = is_label | (np.diff(table.files, prepend=-1) > 0)
        for role, one in table.columns.items():
            if cells[role].strip("-"):
                table.columns[role] = replace(one, heading=f"{one.heading} ({cells[role]})")
    table.report.n_rows -= int((is_label & table.live).sum())
    table.live &= ~is_label


def _fall_back_on_light(table: Table) -> None:
    """Cheap stations have only a light sensor, and leave their column of radiation empty."""
    light, ghi = table.columns.pop("light", None), table.columns.get("ghi")
    if light is None or (ghi and (_has_values(table, ghi) or table.options.column)):
        return
    if ghi is None or _has_values(table, light):
        empty = f"'{ghi.heading}' is empty, so " if ghi else ""
        text = f"{empty}W/m² are estimated from the light in '{light.heading}' (--column)."
        table.report.note(text)
        table.columns["ghi"] = light


def _has_values(table: Table, column: Column) -> bool:
    return bool((column.per_row(~column.plain.isin(MISSING)) & table.live).any())


def _lift_units_from_values(table: Table, role: str) -> None:
    """Dashboards write `950 W/m²`, and then `1.02 kW/m²`."""
    column = table.columns[role]
    has_unit = column.texts.str.match(
        r"[-+−]?\d.*[mxc²2]$", case=False
    ) & column.texts.str.contains("[wjlf]", case=False)
    if not has_unit.any():
        return
    parts = column.texts[has_unit].str.extract(_WITH_UNIT).dropna()
    units = parts[1].map(parse_unit).dropna()
    if units.empty:
        return
    least: Unit = min(units, key=lambda unit: unit.factor)
    try:
        least = unit_in_heading(column.heading) or least
    except ValueError:
        return
    # By an exponent, which leaves the decimal mark to be settled with that of the others.
    powers = {unit: np.log10(unit.factor / least.factor) for unit in set(units)}
    suffixes = {
        unit: f"e{round(power)}" if round(power) else ""
        for unit, power in powers.items()
        if np.isclose(power, round(power)) and unit.is_energy == least.is_energy
    }
    texts = column.texts.copy()
    numbers: pd.Series = (parts[0][units.index] + units.map(suffixes).astype("str")).dropna()
    texts[numbers.index] = numbers
    table.columns[role] = Column(f"{column.heading} ({least.name})", texts, column.codes)


def _blank_flagged(table: Table, role: str) -> None:
    column, flags = table.columns[role], table.columns.get(f"{role} flag")
    if flags is None or table.stated.bad_flags is None:
        return
    is_bad = flags.per_row(flags.texts.str.fullmatch(table.stated.bad_flags)) & table.live
    if is_bad.any():
        table.report.note(
            f"Left out {is_bad.sum():,} {role} values with a flag such as "
            f"{quoted(flags.texts.iloc[flags.codes[is_bad.argmax()]])}."
        )
        texts = pd.concat([column.texts, pd.Series([""], dtype="str")], ignore_index=True)
        codes = np.where(is_bad, len(column.texts), column.codes).astype(np.int32)
        table.columns[role] = Column(column.heading, texts, codes)
