"""For a table whose headings are not known: the columns that look like its time and its GHI."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from vgi_solar.files.columns.time_search import with_time
from vgi_solar.files.columns.units import parse_unit, unit_in_heading
from vgi_solar.files.formats import names
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.report import Remedy, quoted
from vgi_solar.files.tables.header import columns_shown
from vgi_solar.files.tables.headings import TIME_PART, folded
from vgi_solar.files.tables.outline import Outline
from vgi_solar.series.no_data import HIGHEST_W, NO_DATA_AT_OR_BELOW

_OTHER_QUANTITY = re.compile(r"wind|dir|temp|hum|pres|rain|batt|volt|\b(rh|id|record)\b")
_NOT_GHI = {*names.GHI.unless.split(), "pot", "out"}
_TIME_ROLES = ("time", "date", "start", "end", "doy", "year", "month", "minute", "index")
_LACKS_TIME = "the time, named with --time-column or described by --time-format"
_LACKS_GHI = "a column of GHI, named with --column"
# In W/m²: night, the peak of the darkest day, and more than a temperature or a humidity reaches.
_DARK_W, _DIM_W, _BRIGHT_W = 5, 30, 200


def columns_remedy(outline: Outline | None, options: ReadOptions) -> Remedy:
    """What to name in a table for which no layout was found."""
    if outline is None:
        return Remedy(f"rows with {_LACKS_TIME} and {_LACKS_GHI}", {})
    headings = outline.header[1]
    named = names.with_named_columns(names.PLAIN, options).match(headings)
    found = with_time(names.PLAIN.match(headings), outline, has_zone=False).columns
    has_time = bool(found.keys() & set(names.PLAIN.needs[0]))
    is_time_named = "time" in named or f"{TIME_PART} 1" in named
    lacks, changes = [], dict[str, Any]()
    if not (is_time_named if options.time_column else has_time):
        lacks.append(_LACKS_TIME + _other_than(options.time_column))
        changes["time_column"] = None
    if "ghi" not in named:
        lacks.append(_LACKS_GHI + _other_than(options.column))
        taken = {at[0] for role, at in found.items() if role.startswith(_TIME_ROLES)}
        guess = _likeliest_ghi(outline, taken)
        changes["column"] = None if guess is None else _name(outline, guess)
    is_complete = (has_time or "time_column" not in changes) and changes.get("column", "known")
    lack = " and ".join(lacks or [_LACKS_TIME, _LACKS_GHI])
    return Remedy(lack, changes if is_complete else {}, columns_shown(outline))


def likeness(texts: Sequence[str], has_unit: bool = False) -> int:
    """How like irradiance a column is, in its unit, range, nights and course; 0 is not at all."""
    numbers = pd.to_numeric(pd.Series(texts, dtype="str").str.replace(",", "."), "coerce")
    values = numbers.dropna().to_numpy(float)
    values = values[np.isfinite(values) & (values > NO_DATA_AT_OR_BELOW)]
    if not values.size:
        return 0
    changes, top = np.diff(values), values.max()
    is_smooth = abs(changes).sum() < values.size * np.ptp(values) / 5
    has_nights = 0.2 < np.mean(values < _DARK_W) < 0.9 and is_smooth
    if not has_unit and not (_DIM_W if has_nights else _BRIGHT_W) < top < HIGHEST_W:
        return 0
    rises_and_falls = (changes > 0).any() and (changes < 0).any()
    return int(1 + 4 * has_unit + 2 * has_nights + rises_and_falls + (top > _BRIGHT_W))


def _other_than(name: str | None) -> str:
    return f", since it has no column {quoted(name)}" if name else ""


def _name(outline: Outline, index: int) -> str:
    """Its heading if that is short and its own, else its number."""
    headings = [folded(heading) for heading in outline.header[1]]
    heading = outline.header[1][index].strip()
    is_handy = re.fullmatch(r"\w[\w.-]{0,30}", heading) and headings.count(headings[index]) == 1
    return heading if outline.has_header and is_handy else str(index + 1)


def _likeliest_ghi(outline: Outline, taken: set[int]) -> int | None:
    merits = {at: _merit(outline, at) for at in range(len(outline.header[1])) if at not in taken}
    return max((at for at in merits if merits[at]), key=merits.__getitem__, default=None)


def _merit(outline: Outline, index: int) -> int:
    heading = outline.header[1][index]
    if _OTHER_QUANTITY.search(folded(heading)) or set(folded(heading).split()) & _NOT_GHI:
        return 0
    labels = [row[index] for row in outline.labels if index < len(row)]
    try:
        has_unit = any(map(parse_unit, labels)) or unit_in_heading(heading) is not None
    except ValueError:
        return 0
    return likeness(outline.column(index), has_unit)
