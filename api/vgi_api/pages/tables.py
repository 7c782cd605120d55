"""A frame's values as the text of a table's cells."""

from collections.abc import Mapping
from dataclasses import dataclass

from vgi_api.formatting import formatted
from vgi_api.pages.blocks import Table
from vgi_api.translation import t

# A column with a longer cell than this is prose, and wraps.
_PROSE_LENGTH = 32


@dataclass(frozen=True)
class Column:
    heading: str
    cells: list[str]
    kind: str  # its CSS class
    colours: Mapping[str, str]


def columns_of(table: Table) -> list[Column]:
    """Each column's cells as text, with the CSS class that aligns or wraps them."""
    columns = []
    for name, values in table.frame.items():
        cells = [formatted(value, table.formats.get(name)) for value in values]
        is_number = values.infer_objects().dtype.kind in "iuf" or values.isna().all()
        is_prose = any(len(cell) > _PROSE_LENGTH or "\n" in cell for cell in cells)
        kind = "number" if is_number else "prose" if is_prose else "label"
        columns.append(Column(t(str(name)), cells, kind, table.colours.get(name, {})))
    return columns
