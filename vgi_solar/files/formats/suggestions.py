"""For a table whose headings are not known: the columns that look like its time and its GHI."""

import re
from typing import Any

import numpy as np
import pandas as pd

from vgi_solar.files.columns.time_search import with_time
from vgi_solar.files.columns.units import parse_unit, unit_in_heading
from vgi_solar.files.formats import names
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.report import Remedy
from vgi_solar.files.tables.header import columns_shown
from vgi_solar.files.tables.headings import TIME_PART, folded
from vgi_solar.files.tables.outline import Outline
from vgi_solar.series.no_data import HIGHEST_W, NO_DATA_AT_OR_BELOW

_OTHER_QUANTITY = re.compile(r"wind|dir|temp|hum|pres|rain|batt|volt|\b(rh|id|record)\b")
_TIME_ROLES = ("time", "date", "start", "end", "doy", "year", "month", "minute")
# Below this, in W/m², it is night; a whole day never stays below the second.
_DARK_W, _DIM_W = 5, 30


def columns_remedy(outline: Outline | None, options: ReadOptions) -> Remedy | None:
    """What to name in a table for which no layout was found."""
    if outline is None:
        return None
    headings = outline.header[1]
    named = names.with_named_columns(names.PLAIN, options).match(headings)
    found = with_time(names.PLAIN.match(headings), outline, has_zone=False).columns
    times = {
        role: at[0] for role, at in found.items() if role.startswith((*_TIME_ROLES, TIME_PART))
    }
    lacks, changes = [], dict[str, Any]()
    if not times or (options.time_column and not named.keys() & {"time", f"{TIME_PART} 1"}):
        lacks.append("the time's columns (--time-column, --time-format)")
        changes["time_column"] = None
    if "ghi" not in named:
        lacks.append("the column of GHI (--column)")
        guess = _likeliest_ghi(outline, set(times.values()))
        changes["column"] = None if guess is None else _name(outline, guess)
    is_complete = times and changes.get("column", "known")
    return Remedy(" and ".join(lacks), changes if is_complete else {}, columns_shown(outline))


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
    """How much a column is like irradiance: in its unit, its range, its nights and its course."""
    heading = outline.header[1][index]
    texts = pd.Series(outline.column(index), dtype="str").str.replace(",", ".")
    values = pd.to_numeric(texts, "coerce").dropna().to_numpy(float)
    values = values[np.isfinite(values) & (values > NO_DATA_AT_OR_BELOW)]
    if not values.size or _OTHER_QUANTITY.search(folded(heading)):
        return 0
    labels = [row[index] for row in outline.labels if index < len(row)]
    try:
        has_unit = any(map(parse_unit, labels)) or unit_in_heading(heading) is not None
    except ValueError:
        return 0
    if not has_unit and not _DIM_W < values.max() < HIGHEST_W:
        return 0
    changes = np.diff(values)
    has_nights = 0.2 < np.mean(values < _DARK_W) < 0.9
    is_smooth = abs(changes).sum() < values.size * np.ptp(values) / 5
    rises_and_falls = (changes > 0).any() and (changes < 0).any()
    return int(
        1 + 4 * has_unit + 2 * (has_nights and is_smooth) + rises_and_falls + (values.max() > 200)
    )
