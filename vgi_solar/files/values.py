"""The irradiance columns of a table: their units, their gaps and their conversion."""

import numpy as np

from vgi_solar.clock import DAY, Floats, Seconds
from vgi_solar.files.numbers import read_numbers
from vgi_solar.files.table import Table
from vgi_solar.files.units import WATTS, Unit

# Half as much again as the solar constant: beyond what cloud enhancement adds to a mean.
HIGHEST_W = 2000
# Loggers' marks for no data. Night offsets stay above −50 W/m².
NO_DATA_AT_OR_BELOW = -99
_NO_DATA_IN_WATTS = (9999, 9999.9, 32767, 99999)


def read_values(table: Table, units: dict[str, Unit]) -> dict[str, Floats]:
    """Each component in its own unit, with NaN for a blank or a no-data mark."""
    largest = {
        role: HIGHEST_W * (DAY if unit.is_energy else 1) / unit.factor
        for role, unit in units.items()
    }
    values = read_numbers(table, largest)
    for role, column in values.items():
        # In J/m², an ordinary night offset is a large negative number.
        is_small_unit = units[role].is_energy and units[role].factor == 1
        is_mark = np.isin(column, (-999, -9999)) if is_small_unit else column <= NO_DATA_AT_OR_BELOW
        if units[role] == WATTS:
            is_mark |= np.isin(column, _NO_DATA_IN_WATTS)
        if (marked := is_mark & table.live).any():
            example = table.columns[role].quote(int(marked.argmax()))
            table.report.note(f"Took {marked.sum():,} {role} values such as {example} as missing.")
        column[is_mark] = np.nan
    return values


def in_watts(values: Floats, unit: Unit, durations: Seconds) -> Floats:
    return values * (unit.factor / np.maximum(durations, 1) if unit.is_energy else unit.factor)
