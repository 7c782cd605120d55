"""A table of a known format as a series: its usable rows, each interval once."""

import numpy as np
import pandas as pd

from vgi_solar.clock import rfc3339
from vgi_solar.files.conventions import Conventions
from vgi_solar.files.formats.format import TableFormat
from vgi_solar.files.formats.plain import measures_light
from vgi_solar.files.formats.selection import check_one_sensor, label_values
from vgi_solar.files.overlaps import once_each
from vgi_solar.files.report import Report
from vgi_solar.files.series import SeriesFile
from vgi_solar.files.tables.headings import folded
from vgi_solar.files.tables.table import Table
from vgi_solar.frames import COMPONENTS, is_in_order
from vgi_solar.series.no_data import HIGHEST_W


def series_of(table: Table, known: TableFormat) -> SeriesFile:
    for name in ("dni", "dhi"):
        if (wanted := table.options.column_of(name)) and name not in table.columns:
            raise table.report.error(f"there is no column '{wanted}'; correct --{name}-column.")
    _introduce(table, known)
    label_values(table)
    rows = known.read(table).set_axis(table.lines)
    check_one_sensor(table, rows)
    site = known.site(table) if "station" not in rows or rows["station"].nunique() == 1 else None
    product = known.product or _exported_product(table)
    is_blank = rows.filter(COMPONENTS).isna().all(axis=1).to_numpy() & table.live
    blanks = rows[is_blank].filter(["station", "start", "end"])
    rows = _usable(rows, table)
    table.report.refuse_if_mostly_unreadable()
    note_too_high(table.report, int((rows["ghi"] > HIGHEST_W).sum()))
    is_light = not table.layout.has_metadata and measures_light(table)
    from_lux = is_light or known.from_lux
    return SeriesFile(
        rows,
        table.report,
        product,
        site,
        _described_station(table.stated, known),
        from_lux=from_lux,
        stamp=table.stamp,
        blanks=blanks,
        elevation=table.stated.elevation,
        column=table.columns["ghi"].heading if "ghi" in table.columns else None,
    )


def _introduce(table: Table, known: TableFormat) -> None:
    # The general layouts have lower-case names, and SoDa's readers introduce themselves.
    if not (known.name.islower() or known.layout.has_metadata):
        table.report.note(f"Read as the {known.name} format.")
    if known.from_lux:
        table.report.note("The sensor measures light, so its W/m² are estimated from lux.")
    for note in known.notes:
        table.report.note(note)


def _described_station(stated: Conventions, known: TableFormat) -> pd.DataFrame | None:
    code = stated.code or folded(stated.name or "").replace(" ", "_")
    if not (known.network and code and stated.site):
        return None
    names = {
        "network": known.network,
        "code": code,
        "name": (stated.name or code).replace(";", " "),
    }
    place = dict(zip(("lat", "lon"), stated.site, strict=True))
    elevation = np.nan if stated.elevation is None else stated.elevation
    return pd.DataFrame([names | place | {"elevation": elevation, "position_precision": 0.001}])


def note_too_high(report: Report, count: int) -> None:
    if count:
        report.note(
            f"Warning: {count:,} values exceed {HIGHEST_W} W/m², which sunlight does not; "
            "they were kept, but check --unit."
        )


def note_blank_rows(report: Report, count: int) -> None:
    if count:
        report.note(f"{count:,} rows have no value, and count as missing.")


def _exported_product(table: Table) -> str | None:
    """The product of a table that `export estimates` wrote."""
    if not {"product", "reliability"} <= table.columns.keys():
        return None
    column = table.columns["product"]
    names = set(column.texts.iloc[np.unique(column.codes[table.live])].str.lower()) - {""}
    if len(names) > 1:
        raise table.report.error(f"it mixes the products {', '.join(sorted(names))}; split it.")
    return names.pop() if names else None


def _usable(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Without the rows that are rejected, empty or repeated, and in time order."""
    report = table.report
    is_empty = rows.filter(COMPONENTS).isna().all(axis=1).to_numpy()
    is_blank = is_empty & table.live & ~np.isin(table.lines, report.unreadable)
    note_blank_rows(report, int(is_blank.sum()))
    interval = [name for name in ("station", "start", "end") if name in rows]
    key = ["file", *interval]
    is_usable = table.live & ~is_empty
    if is_usable.all() and is_in_order(rows, interval):
        return rows
    usable = rows.assign(file=table.files)[is_usable]

    shared = usable[usable.duplicated(key, keep=False)]
    distinct = shared.drop_duplicates()
    clashing = distinct[distinct.duplicated(key, keep=False)]
    # Neither of two different values is preferred: the order of rows must not decide.
    clashes = shared.index[
        pd.MultiIndex.from_frame(shared[key]).isin(pd.MultiIndex.from_frame(clashing[key]))
    ]
    table.n_clashes = len(clashes)
    table.reject(
        np.isin(table.lines, clashes),
        lambda row: (
            f"another row has a different value for {rfc3339(rows['start'].iloc[row])}; "
            "keep one, check --tz, or choose one series with --where"
        ),
    )
    repeats = shared.index.difference(distinct.index).difference(clashes)
    if len(repeats):
        report.note(f"{len(repeats):,} rows repeat another, and were taken once.")
    usable = usable.drop(clashes.union(repeats)).drop(columns="file")
    if table.files[-1]:
        usable, notes = once_each(usable, interval)
        report.notes += notes
    return usable.sort_values(interval)
