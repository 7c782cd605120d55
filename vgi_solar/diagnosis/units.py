"""Name the unit that a wrong factor points to."""

import numpy as np

from vgi_solar.clock import DAY, HOUR

# How near a factor must be to a unit's to be named after it; a lux sensor is specified to ±15 %.
_UNIT_MATCH = 0.18

# What a reading is in, and its value at 1 W/m². Lux is by Fine Offset's factor.
_UNITS = {
    "lux": 126.7,
    "foot-candles": 11.77,
    "tenths of W/m²": 10.0,
    "kJ/m² per hour": 3.6,
    "µmol/m²/s of PAR": 2.1,
    "J/cm² per hour": 0.36,
    "W/m² divided by 3.6, as if it had been kJ/m²": 1 / 3.6,
    "lux converted at 683 lm/W": 0.1855,
    "kilolux": 0.1267,
    "mW/cm²": 0.1,
    "W/m² converted from lux twice": 1 / 126.7,
    "MJ/m² per hour": 0.0036,
    "kW/m²": 0.001,
}
# The same for energies over the reading's own step, by the joules in each unit.
_ENERGIES = {"Wh/m²": 3600.0, "kJ/m²": 1e3, "J/m²": 1.0, "J/cm²": 1e4, "MJ/m²": 1e6}
# Only a day's total is large enough to be given in these.
_DAILY_ENERGIES = {"kWh/m²": 3.6e6}


def unit_named(factor: float, step_s: float) -> str | None:
    """The one or two units in which 1 W/m² reads about `factor` at this step, if any."""
    # Hourly energies are in the other table, except Wh/m², whose factor is then 1.
    energies = {} if step_s == HOUR else _ENERGIES
    if step_s == DAY:
        energies = energies | _DAILY_ENERGIES
    units = {f"{name} per reading": step_s / joules for name, joules in energies.items()} | _UNITS
    if step_s == DAY:
        units = {name: value for name, value in units.items() if not name.endswith("per hour")}
    misses = {name: abs(np.log(factor / value)) for name, value in units.items() if value > 0}
    fitting = sorted(
        (name for name in misses if misses[name] < _UNIT_MATCH), key=misses.__getitem__
    )
    return " or ".join(fitting[:2]) or None
