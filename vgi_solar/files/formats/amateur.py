"""Exports of amateur stations: plain tables, each with the conventions of its software."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vgi_solar.clock import MINUTE, Seconds, describe_step
from vgi_solar.files.formats.plain import read_plain
from vgi_solar.files.tables.table import Table


def read_weathercloud(table: Table) -> pd.DataFrame:
    _as_instants(table, "a Weathercloud export")
    if not table.options.decimal:
        _drop_thousands_marks(table)
    return read_plain(table)


def read_ecowitt(table: Table) -> pd.DataFrame:
    _as_instants(table, "an Ecowitt console's log")
    table.report.note("The sensor measures light, so its W/m² are estimated from lux.")
    return read_plain(table)


def read_wunderground(table: Table) -> pd.DataFrame:
    _as_instants(table, "Weather Underground's daily history")
    # An owner who passes --tz means the local column beside it.
    if table.options.tz and not table.options.time_column:
        table.report.note("The file has its times in UTC, so --tz was not used.")
        table.options = replace(table.options, tz=None)
    return read_plain(table)


def read_davis(table: Table) -> pd.DataFrame:
    table.report.note("Read as a Davis WeatherLink archive.")
    if table.options.stamp is None:
        table.report.note("Assumed that each value is a mean that ends at its stamp (--stamp).")
        table.options = replace(table.options, stamp="end")
    return read_plain(table, _archive_intervals(table))


def _as_instants(table: Table, what: str) -> None:
    """These keep the sensor's latest value, not a mean. A --step asks for intervals."""
    table.report.note(f"Read as {what}.")
    if table.options.stamp is None and table.options.step is None:
        table.report.note("Assumed that each value is a reading at an instant (--stamp).")
        table.options = replace(table.options, stamp="instant")


def _drop_thousands_marks(table: Table) -> None:
    """Weathercloud writes one decimal at most, so `1.021` is a thousand in any language."""
    column = table.columns["ghi"]
    is_grouped = column.texts.str.fullmatch(r"1[.,]\d{3}")
    # Unless a spreadsheet has since given every number three decimals.
    if is_grouped.equals(column.texts.str.fullmatch(r"\d+[.,]\d{3}")):
        whole = column.texts.str.replace("[.,]", "", regex=True)
        table.columns["ghi"] = replace(column, texts=column.texts.mask(is_grouped, whole))


def _archive_intervals(table: Table) -> Seconds | None:
    """Each record's own length, which owners change now and then; 0 where it is not stated."""
    column = table.columns.get("interval")
    if column is None or table.options.step or table.options.stamp == "instant":
        return None
    minutes = column.texts.where(column.texts.str.fullmatch(r"\d{1,3}"), "0").astype(np.int64)
    steps: Seconds = column.per_row(minutes) * MINUTE
    if stated := [describe_step(int(step)) for step in np.unique(steps[table.live]) if step]:
        table.report.note(f"The step is {', '.join(stated)}, as '{column.heading}' says (--step).")
    return steps
