"""The third component from the other two, with the station's own closure error as its interval."""

from dataclasses import replace

import numpy as np

from vgi_solar.clock import Floats
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill import learning, physics
from vgi_solar.gapfill.intervals import SIDES, Estimates, Spread
from vgi_solar.gapfill.sheet import CLOSURE, Sheet, by_known
from vgi_solar.gapfill.timeline import Rows, Timeline

# For a station that never measures all three: about what first-class instruments close to.
_SHARE_OF_GHI, _OFFSET_W = 0.03, 3.0
_MOST_EXAMPLES = 12_000


def close(sheet: Sheet, with_bounds: bool = True) -> Timeline:
    """Returns the timeline with those values in it, as if they were measured."""
    line = sheet.line
    is_whole = line.is_day & np.isfinite(sum(line.values.values()))
    for known, rows in by_known(line, 2):
        (name,) = set(COMPONENTS) - set(known)
        wanted, scale = _estimates(name, line, rows), line.scale(name)
        bounds: Floats | None = None
        if with_bounds and learning.is_enough(is_whole, line):
            tried = np.random.default_rng(0).permutation(np.flatnonzero(is_whole))[:_MOST_EXAMPLES]
            spread = Spread(_estimates(name, line, tried), name, tried, line)
            bounds = spread.bounds(wanted) * scale[rows]
        elif with_bounds:
            bounds = _usual_bounds(name, wanted.value * scale[rows], line, rows)
        sheet.enter(name, rows, wanted.value * scale[rows], CLOSURE, bounds)
    return replace(line, values={name: values.copy() for name, values in sheet.values.items()})


def _estimates(name: str, line: Timeline, rows: Rows) -> Estimates:
    known = {other: line.values[other][rows] for other in COMPONENTS if other != name}
    value = physics.completed(known, {}, line, rows)[name]
    predictors = [line.sky[angle][rows] for angle in ("elevation", "azimuth")]
    predictors += [values / line.scale(other)[rows] for other, values in known.items()]
    return Estimates.of(name, value, known, np.column_stack(predictors), line, rows)


def _usual_bounds(name: str, value: Floats, line: Timeline, rows: Rows) -> Floats:
    reach = _SHARE_OF_GHI * np.abs(value if name == "ghi" else line.values["ghi"][rows]) + _OFFSET_W
    if name == "dni":
        reach /= line.sky["cos_zenith"][rows].clip(1e-6)
    return (value + SIDES * reach).clip(0, physics.ceiling(name, line, rows))
