"""The values of a fill as they are entered, each with its method and its interval."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from vgi_solar.clock import Floats, Mask
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill.timeline import Rows, Timeline

MEASURED, NIGHT, CLOSURE, UNFILLED = "measured", "night", "closure", "unfilled"
METHODS = {
    MEASURED: "A sound measurement, unchanged",
    NIGHT: "Zero: the sun was down",
    CLOSURE: "From the other two components",
    "interpolation": "From the gap's edges",
    "satellite": "From the satellite and the gap's edges",
    "neighbours": "From the neighbours and the gap's edges",
    "satellite+neighbours": "From both, and the gap's edges",
    "from_dni": "From the measured DNI and the gap's edges",
    "from_dhi": "From the measured DHI, the gap's edges and any satellite or neighbours",
    "climatology": "From the days around; nothing saw this one",
    "separation": "Split from GHI by a model fitted to the station",
    "dirint": "Split from GHI by DIRINT",
    "clear_edge": "The clear-day curve at sunrise or sunset",
    "horizon_line": "A straight line to zero at the horizon",
    "kd_model": "Split from GHI by the quadratic of the month and sky class",
    "donor": "Copied from a donor day",
    UNFILLED: "Left empty",
}
_CODES = {name: code for code, name in enumerate(METHODS)}


class Sheet:
    """It starts with the measurements and the nights, and lets nothing overwrite them."""

    def __init__(self, line: Timeline) -> None:
        self.line = line
        self.values = {name: line.values[name].copy() for name in COMPONENTS}
        self.bounds = {name: np.full((2, len(line)), np.nan) for name in COMPONENTS}
        self._methods = {
            name: np.where(np.isnan(values), _CODES[UNFILLED], _CODES[MEASURED]).astype(np.int8)
            for name, values in self.values.items()
        }
        night = np.flatnonzero(~line.is_day)
        for name in COMPONENTS:
            self.enter(name, night, np.zeros(night.size), NIGHT, np.zeros((2, night.size)))

    def enter(
        self, name: str, rows: Rows, values: Floats, method: str, bounds: Floats | None = None
    ) -> None:
        is_new = np.isnan(self.values[name][rows]) & np.isfinite(values)
        self.values[name][rows[is_new]] = values[is_new]
        self._methods[name][rows[is_new]] = _CODES[method]
        if bounds is not None:
            self.bounds[name][:, rows[is_new]] = bounds[:, is_new]

    def filled_by(self, name: str, *methods: str) -> Mask:
        return np.isin(self._methods[name], [_CODES[method] for method in methods])

    def is_estimated(self, name: str) -> Mask:
        return ~self.filled_by(name, MEASURED, NIGHT, UNFILLED)

    def methods(self, name: str) -> pd.Categorical:
        return pd.Categorical.from_codes(self._methods[name], list(METHODS))

    def frame(self) -> pd.DataFrame:
        columns = {"start": self.line.start, "end": self.line.end}
        for name, values in self.values.items():
            low, high = self.bounds[name]
            columns |= {
                name: np.where(self.is_estimated(name), values.round(2), values),
                f"{name}_method": self.methods(name),
                f"{name}_low": np.minimum(low, values).round(2),
                f"{name}_high": np.maximum(high, values).round(2),
            }
        return pd.DataFrame(columns)


def by_known(line: Timeline, count: int) -> Iterator[tuple[tuple[str, ...], Rows]]:
    """Each set of so many components, with the daylight rows that have just those."""
    is_known = {name: np.isfinite(values) for name, values in line.values.items()}
    for known in combinations(COMPONENTS, count):
        matches = [is_known[name] == (name in known) for name in COMPONENTS]
        rows = np.flatnonzero(np.logical_and.reduce([line.is_day, *matches]))
        if rows.size:
            yield known, rows
