"""Choose the rows of one quantity from a table that holds several."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from vgi_solar.clock import Mask
from vgi_solar.files.formats import names
from vgi_solar.files.formats.suggestions import likeness
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.report import NoRadiationError, Remedy, Report, UnclearError, quoted
from vgi_solar.files.tables.header import columns_shown
from vgi_solar.files.tables.headings import WHERE, folded
from vgi_solar.files.tables.table import Cells, Column, Table, with_columns
from vgi_solar.frames import COMPONENTS

_VALUES_SHOWN = 12
_MOST_COLUMNS, _SAMPLE_ROWS = 60, 2000
# More than clock changes and a logger's restarts cause.
_CLASHING_SHARE, _FEWEST_CLASHES = 0.1, 4
# An entity's name can be long, and `solar` alone is as often a roof's panels.
_IRRADIANCE = re.compile(
    rf"\b(ghi|{names.TRANSLATED_GHI}|solarrad\w*|solar rad|irradi\w+|radia[ct]\w+|pyranometer)\b"
)
_LIGHT = re.compile(rf"\b({names.LIGHT.words.replace(' ', '|')})\b")
_OTHER = {*names.NOT_THE_MEAN.split(), *names.NOT_GLOBAL.split()}
_COMPONENT = re.compile(r"\b(dni|dhi|dif|diff|direct\w*|beam|diffus\w*|difusa|bni|bhi)\b")


def selected(cells: Cells, variable: str | None) -> Cells:
    """The rows that --where asks for and, in a long table, those of irradiance.

    `variable` is the code that the format has for GHI, if it has one.
    """
    for number, (name, value) in enumerate(cells.source.options.conditions):
        if (role := f"{WHERE} {number}") not in cells.pieces:
            raise _no_such_column(cells, name)
        column = cells.column(role)
        if not (rows := _equal(column, value)).any():
            fault = f"no row has {name}={value}; its values are {_listed(_values(column))}."
            raise cells.source.report.error(fault)
        cells = _only(cells, rows, f"{name}={value}")
    return _of_irradiance(cells, variable) if "variable" in cells.pieces else cells


def label_values(table: Table) -> None:
    """Give a long table's values the name and the unit that its other columns state."""
    variable, unit = (table.columns.pop(role, None) for role in ("variable", "unit"))
    if variable is None or "ghi" not in table.columns:
        return
    if len(_values(variable)) > 1:
        table.columns["sensor"] = variable
        return
    heading = variable.texts.iloc[variable.codes[0]]
    if not _IRRADIANCE.search(folded(heading)) and not _LIGHT.search(folded(heading)):
        heading = f"{variable.heading} {heading}"
    if unit and len(units := _values(unit)) > 1:
        raise table.report.error(f"its values have the units {_listed(units)}; split the file.")
    if unit and units:
        heading += f" ({units[0]})"
    # The column's own heading may state the unit instead.
    own = table.columns["ghi"]
    table.columns["ghi"] = replace(own, heading=own.heading if "(" in own.heading else heading)


def check_one_sensor(table: Table, rows: pd.DataFrame) -> None:
    """One sensor may replace another, but two at a time are two series."""
    column = table.columns.get("sensor")
    # With a value for every other row, such a column holds readings, not names.
    if column is None or not 1 < len(column.texts) <= len(rows) / 2:
        return
    if column.texts.str.fullmatch(r"-?\d+[.,]\d*[1-9]\d*").any():
        return
    live = rows.assign(sensor=column.codes)[table.live]
    stations = ["station"] * ("station" in live)
    spans = live.groupby([*stations, "sensor"], observed=True)["end"].agg(["min", "max"])
    spans = spans.reset_index().sort_values([*stations, "min"])
    by_station = spans.groupby(
        spans["station"] if stations else np.zeros(len(spans)), observed=True
    )
    if (spans["min"] < by_station["max"].shift()).any():
        raise _mixed(table.report, table.options, column, _values(column))


def check_clashes(table: Table, cells: Cells) -> None:
    """Where many rows share their times, look for a column that tells their series apart."""
    if table.n_clashes < max(table.lines.size * _CLASHING_SHARE, _FEWEST_CLASHES):
        return
    header, width = cells.header, min(len(cells.header.row[1]), _MOST_COLUMNS)
    own = {role: at[0] for role, at in header.found.items()}
    others = {f"other {at}": [at] for at in range(width) if at not in own.values()}
    wider = selected(with_columns(cells, others), table.stated.variable)
    key = pd.DataFrame({r: wider.column(r).codes for r in own if r not in (*COMPONENTS, "light")})
    # The last of equals, since exports put a table's number before its tags.
    for column in sorted(map(wider.column, reversed(others)), key=lambda one: len(one.texts)):
        is_label = 1 < len(column.texts) <= len(key) / 2 and column.heading
        if is_label and not key.assign(label=column.codes).duplicated().any():
            raise _mixed(table.report, table.options, column, _values(column))


def note_other_components(cells: Cells) -> None:
    """Name the columns that look like DNI or DHI, where none was read as such."""
    header = cells.header
    if {"dni", "dhi"} <= header.found.keys():
        return
    used = {at[0] for at in header.found.values()}
    unread = [
        heading.strip()
        for at, heading in enumerate(header.row[1])
        if at not in used and _is_component(heading)
    ]
    if unread:
        cells.source.report.note(
            f"Did not read {_listed(unread)}, which may be DNI or DHI (--dni-column, --dhi-column)."
        )


def _is_component(name: str) -> bool:
    words = folded(name)
    is_other = set(words.split()) & {*names.NOT_THE_MEAN.split(), "wind", "viento", "temp", "mv"}
    return bool(_COMPONENT.search(words)) and not is_other and not re.search("direc[ct]io", words)


def _of_irradiance(cells: Cells, code: str | None) -> Cells:
    column, options, report = cells.column("variable"), cells.source.options, cells.source.report
    # A name may be written only on the first of its rows.
    named = pd.Series(column.codes).mask(column.per_row(column.texts == "")).ffill()
    column = replace(column, codes=named.fillna(column.codes[0]).to_numpy(np.int32))
    values = _values(column) or [""]
    is_chosen = options.column or any(
        cells.header.found.get(f"{WHERE} {n}") == cells.header.found["variable"]
        for n in range(len(options.conditions))
    )
    fitting = [value for value in values if value == code] or _like(values, _IRRADIANCE)
    fitting = fitting or _like(values, _LIGHT)
    # Names that say nothing of irradiance may be of stations; `check_one_sensor` tells.
    if (len(values) == 1 and fitting) or (is_chosen and not fitting):
        return cells
    if not fitting and (code or len(values) == 1):
        example = f"{column.heading}={values[0]}"
        fault = (
            f"'{column.heading}' has {_listed(values)}, and none is known as irradiance; "
            f"if one is, choose it like --where {example}."
        )
        raise NoRadiationError(report.error(fault), "no rows of radiation")
    if len(fitting) != 1:
        raise _mixed(report, options, column, fitting or _by_likeness(cells, column, values))
    if others := [value for value in values if _is_component(value)]:
        report.note(f"Did not read {_listed(others)}, which may be DNI or DHI.")
    return _only(cells, _equal(column, fitting[0]), f"{column.heading}={fitting[0]}")


def _by_likeness(cells: Cells, variable: Column, values: list[str]) -> list[str]:
    """The variables, that whose values are most like irradiance first."""
    ghi = cells.column("ghi")

    def merit(value: str) -> int:
        return likeness(ghi.texts.iloc[ghi.codes[_equal(variable, value)][:_SAMPLE_ROWS]])

    return sorted(values[:_MOST_COLUMNS], key=merit, reverse=True) + values[_MOST_COLUMNS:]


def _like(values: list[str], pattern: re.Pattern[str]) -> list[str]:
    named = {value: folded(value) for value in values}
    return [
        v for v, name in named.items() if pattern.search(name) and not set(name.split()) & _OTHER
    ]


def _mixed(report: Report, options: ReadOptions, column: Column, values: list[str]) -> UnclearError:
    choice = f"{column.heading}={values[0]}"
    return report.error(
        f"it mixes several series, as '{column.heading}' shows ({_listed(values)}); "
        "choose one with --where.",
        remedy=Remedy(
            "the rows of one series (--where)", {"where": [*(options.where or ()), choice]}
        ),
    )


def _no_such_column(cells: Cells, name: str) -> UnclearError:
    remedy = Remedy("the column of --where", {}, columns_shown(cells.header.sheet.outline))
    return cells.source.report.error(f"there is no column '{name}'; correct --where.", None, remedy)


def _only(cells: Cells, rows: Mask, condition: str) -> Cells:
    if rows.all():
        return cells
    cells.source.report.note(f"Took only the rows with {condition} (--where).")
    return cells.only(rows)


def _equal(column: Column, value: str) -> Mask:
    """As texts in any case or, failing that, as numbers."""
    is_equal = column.texts.str.casefold() == value.casefold()
    if not is_equal.any():
        is_equal = pd.to_numeric(column.texts, "coerce") == pd.to_numeric(value, "coerce")
    return column.per_row(is_equal.to_numpy(bool))


def _values(column: Column) -> list[str]:
    """In the order of the file, without blanks or the heading, which joined files repeat."""
    return [
        text
        for text in column.texts.iloc[pd.unique(column.codes)]
        if text not in ("", column.heading)
    ]


def _listed(values: list[str]) -> str:
    rest = len(values) - _VALUES_SHOWN
    return ", ".join(map(quoted, values[:_VALUES_SHOWN])) + f" and {rest:,} more" * (rest > 0)
