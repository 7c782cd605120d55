"""Numbers with either decimal mark, and any thousands mark."""

from collections.abc import Iterable

import numpy as np

from vgi_solar.clock import Floats, Mask
from vgi_solar.files.report import Remedy, Report
from vgi_solar.files.tables.table import Column, Table

MISSING = [
    "",
    "-",
    "--",
    "---",
    "----",
    "------",
    "--.-",
    "---.-",
    "--.--",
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
    "unavailable",
    "unknown",
    "undefined",
]

# Decimal mark: the mark itself, and the one that then separates thousands.
_MARKS = {"point": (".", ","), "comma": (",", ".")}
# That ten distinct values with three decimals should all end in 000 is beyond chance.
_MANY = 10

# Far beyond any quantity read here, and still small enough to square.
_ABSURD = 1e15

_ByMark = dict[str, Floats]


def read_numbers(
    table: Table, largest: dict[str, float], marks_seen: Iterable[str] = ()
) -> dict[str, Floats]:
    """The numbers in some columns, NaN where missing or unreadable; the latter are reported.

    `largest` maps each role to the largest size that makes sense in it. `1.234` is read with the
    mark that the file's other numbers use (`marks_seen` adds those of other columns); failing
    those, in the way that makes sense.
    """
    readings = {role: _under_each_mark(table.columns[role]) for role in largest}
    mark = table.options.decimal or _settle_mark(table, readings, largest, set(marks_seen))
    numbers: dict[str, Floats] = {}
    for role, by_mark in readings.items():
        column = table.columns[role]
        values = by_mark[mark]
        if not table.options.decimal:
            values = np.where(np.isnan(values), np.fmax(*by_mark.values()), values)
        numbers[role] = column.per_row(values)
        is_bad = column.per_row(np.isnan(values) & ~column.plain.isin(MISSING))
        _report_unreadable(table, column, is_bad)
    return numbers


def _report_unreadable(table: Table, column: Column, rows: Mask) -> None:
    # The row stays in, since its other values may be valid.
    table.report.reject(
        table.lines,
        rows & table.live,
        lambda row: (
            f"{column.quote(row)} in '{column.heading}' is not a number; "
            "correct it or leave it empty"
        ),
    )


def _under_each_mark(column: Column) -> _ByMark:
    """Each text's value under each decimal mark, NaN where it is no number under that mark."""
    texts = column.plain
    by_mark = {}
    for name, (decimal, thousands) in _MARKS.items():
        grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+(?:[{decimal}]\d*)?"
        ungrouped = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d{{1,3}})?"
        pattern = f"[+-]?(?:{grouped}|{ungrouped})"
        plain = texts.where(texts.str.fullmatch(pattern))
        plain = plain.str.replace(f"[{thousands} '’]", "", regex=True).str.replace(decimal, ".")
        values = plain.astype(float).to_numpy()
        by_mark[name] = np.where(abs(values) < _ABSURD, values, np.nan)
    return by_mark


def _settle_mark(
    table: Table, readings: dict[str, _ByMark], largest: dict[str, float], shown: set[str]
) -> str:
    sensible, fitting = set(_MARKS), set()
    example: tuple[Column, Mask] | None = None
    for role, by_mark in readings.items():
        column, point, comma = table.columns[role], by_mark["point"], by_mark["comma"]
        differ = abs(point - comma) > 0
        shown = shown | {mark for mark in _MARKS if _only_with(mark, by_mark).any()}
        if (rows := column.per_row(differ) & table.live).any():
            example = example or (column, rows)
            sensible -= {
                mark for mark in _MARKS if abs(by_mark[mark][differ]).max() > largest[role]
            }
            fitting |= _as_thousands(by_mark, differ)
    if example is None:
        return "point"

    column, rows = example
    number = column.quote(int(rows.argmax()))
    # Where commas separate the cells, a lone point is a decimal point.
    customary = {"point"} if table.delimiter == "," and "." in number else set()
    for marks in (shown, sensible, fitting, customary):
        if len(marks) == 1:
            (mark,) = marks
            note_decimal_mark(table.report, mark, number)
            return mark
    raise table.report.error(
        f"{number} could have a decimal or a thousands mark; "
        "pass --decimal point or --decimal comma.",
        table.first_line(rows),
        Remedy("the decimal mark (--decimal)", {"decimal": "point" if "." in number else "comma"}),
    )


def note_decimal_mark(report: Report, mark: str, number: str) -> None:
    report.note(f"Assumed a decimal {mark}, which settles {number} (--decimal).")


def _only_with(mark: str, by_mark: _ByMark) -> Mask:
    return ~np.isnan(by_mark[mark]) & np.isnan(by_mark["point"] + by_mark["comma"])


def _as_thousands(by_mark: _ByMark, differ: Mask) -> set[str]:
    """Among many whole numbers under 1000, and none over, `1.012` is the missing thousand."""
    whole = abs(by_mark["point"][by_mark["point"] == by_mark["comma"]])
    if whole.size < _MANY or whole.max() >= 1000:
        return set()
    return {mark for mark in _MARKS if abs(by_mark[mark][differ]).min() >= 1000}
