"""The irradiance columns of a table: their units, their gaps and their conversion."""

import numpy as np

from vgi_solar.clock import DAY, Floats, Seconds
from vgi_solar.files.columns.numbers import read_numbers
from vgi_solar.files.columns.units import Unit
from vgi_solar.files.report import Report
from vgi_solar.files.tables.table import Table
from vgi_solar.series.no_data import HIGHEST_W, is_no_data


def read_values(table: Table, units: dict[str, Unit]) -> dict[str, Floats]:
    """Each component in its own unit, with NaN for a blank."""
    largest = {
        role: HIGHEST_W * (DAY if unit.is_energy else 1) / unit.factor
        for role, unit in units.items()
    }
    return read_numbers(table, largest)


def in_watts(table: Table, role: str, values: Floats, unit: Unit, durations: Seconds) -> Floats:
    """With NaN for a no-data mark. Whether 9999 is one depends on the unit."""
    watts = values * (unit.factor / np.maximum(durations, 1) if unit.is_energy else unit.factor)
    is_mark = is_no_data(values, watts) | (values == table.stated.missing)
    if (marked := is_mark & table.live).any():
        example = table.columns[role].quote(int(marked.argmax()))
        note_no_data(table.report, role, int(marked.sum()), example)
    return np.where(is_mark, np.nan, watts)


def note_no_data(report: Report, role: str, count: int, example: str) -> None:
    report.note(f"Took {count:,} {role} values such as {example} as missing.")
