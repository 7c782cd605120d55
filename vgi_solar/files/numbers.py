"""Numbers with either decimal mark, and any thousands mark."""

import numpy as np
import pandas as pd

from vgi_solar.clock import Floats, Mask
from vgi_solar.files.table import Column, Table

MISSING = [
    "",
    "-",
    "--",
    "---",
    "na",
    "n/a",
    "#n/a",
    "#n/d",
    "nan",
    "null",
    "none",
    "nd",
    "n/d",
    "s/d",
]

# Decimal mark: the mark itself, and the one that then separates thousands.
_MARKS = {"point": (".", ","), "comma": (",", ".")}


def read_numbers(table: Table, largest: dict[str, float]) -> dict[str, Floats]:
    """The numbers in some columns, NaN where missing or unreadable; the latter are reported.

    `largest` maps each role to the largest size that makes sense in it. `1.234` is read with the
    mark that the file's other numbers use; failing those, as a decimal if 1234 makes no sense.
    """
    readings = {role: _both_ways(table.columns[role]) for role in largest}
    mark = table.options.decimal or _settle_mark(table, readings, largest)
    numbers = {}
    for role, ways in readings.items():
        column = table.columns[role]
        values = ways[mark]
        if not table.options.decimal:
            values = np.where(np.isnan(values), np.fmax(*ways.values()), values)
        numbers[role] = column.per_row(values)
        is_bad = column.per_row(np.isnan(values) & ~column.plain.isin(MISSING))
        _report_unreadable(table, column, is_bad)
    return numbers


def _report_unreadable(table: Table, column: Column, rows: Mask) -> None:
    # The row stays in, since its other values may be sound.
    table.report.reject(
        table.lines,
        rows & table.live,
        lambda row: (
            f"{column.quote(row)} in '{column.heading}' is not a number; "
            "correct it or leave it empty"
        ),
    )


def _both_ways(column: Column) -> dict[str, Floats]:
    """Each text's value under each decimal mark, NaN where it is no number under that mark."""
    texts = column.plain
    ways = {}
    for name, (decimal, thousands) in _MARKS.items():
        whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"
        pattern = rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d{{1,2}})?"
        plain = texts.where(texts.str.fullmatch(pattern))
        plain = plain.str.replace(f"[{thousands} '’]", "", regex=True).str.replace(decimal, ".")
        values = plain.astype(float).to_numpy()
        ways[name] = np.where(np.isfinite(values), values, np.nan)
    return ways


def _settle_mark(
    table: Table, readings: dict[str, dict[str, Floats]], largest: dict[str, float]
) -> str:
    shown: set[str] = set()
    sensible = set(_MARKS)
    example: tuple[Column, Mask] | None = None
    for role, ways in readings.items():
        column = table.columns[role]
        point, comma = (pd.Series(ways[mark]) for mark in _MARKS)
        shown |= {"point"} if (point.notna() & comma.isna()).any() else set()
        shown |= {"comma"} if (comma.notna() & point.isna()).any() else set()
        differ = (point - comma).abs() > 0
        sensible -= {mark for mark in _MARKS if (abs(ways[mark][differ]) > largest[role]).any()}
        if (column.per_row(differ) & table.live).any():
            example = example or (column, column.per_row(differ) & table.live)
    if example is None:
        return "point"

    # Where commas separate the cells, or the cells are typed, a lone point is a decimal point.
    column, rows = example
    has_comma = column.per_row(column.texts.str.contains(",", regex=False))[rows].any()
    customary = {"point"} if table.delimiter in (",", None) and not has_comma else set()
    for marks in (shown, sensible, customary):
        if len(marks) == 1:
            (mark,) = marks
            table.report.note(
                f"Assumed a decimal {mark} in {column.quote(int(rows.argmax()))} (--decimal)."
            )
            return mark
    raise table.report.error(
        f"{column.quote(int(rows.argmax()))} could have a decimal or a thousands mark; "
        "pass --decimal point or --decimal comma.",
        table.first_line(rows),
    )
