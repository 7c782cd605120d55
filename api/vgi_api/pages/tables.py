"""A frame's values as the text of a table's cells."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from vgi_api.pages.blocks import Table

MISSING = "–"
# A column with a longer cell than this is prose, and wraps.
_PROSE_LENGTH = 32


@dataclass(frozen=True)
class Column:
    heading: str
    cells: list[str]
    kind: str  # its CSS class
    colours: Mapping[str, str]


def columns_of(table: Table) -> list[Column]:
    columns = []
    for name, values in table.frame.items():
        cells = [formatted(value, table.formats.get(name)) for value in values]
        is_number = values.infer_objects().dtype.kind in "iuf" or values.isna().all()
        is_prose = any(len(cell) > _PROSE_LENGTH or "\n" in cell for cell in cells)
        kind = "number" if is_number else "prose" if is_prose else "label"
        columns.append(Column(str(name), cells, kind, table.colours.get(name, {})))
    return columns


def formatted(value: Any, specification: str | None = None) -> str:
    """A value as a page shows it: with a true minus sign, and no sign on a zero."""
    if pd.isna(value):
        return MISSING
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return format(value, specification or "%Y-%m-%d %H:%M")
    if not isinstance(value, Real):
        return str(value)
    text = format(value, specification or ("," if isinstance(value, Integral) else ",.1f"))
    return text.lstrip("+-") if not text.strip("+-0.,%") else text.replace("-", "−")
