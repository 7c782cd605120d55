"""Read a file of irradiance in any known format."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.clock import rfc3339
from vgi_solar.files.columns.values import HIGHEST_W
from vgi_solar.files.formats import aemet, amateur, layouts, soda
from vgi_solar.files.formats.plain import measures_light, read_plain
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.overlaps import once_each
from vgi_solar.files.report import Report
from vgi_solar.files.tables.source import FileLike, Source
from vgi_solar.files.tables.table import Table, read_table
from vgi_solar.frames import COMPONENTS, is_in_order

# Layout: its reader, and the satellite product that it holds.
_FORMATS: dict[str, tuple[Callable[[Table], pd.DataFrame], str | None]] = {
    layouts.CAMS.name: (soda.read_cams, "cams"),
    layouts.HELIOCLIM.name: (soda.read_helioclim, "helioclim"),
    layouts.WEATHERCLOUD.name: (amateur.read_weathercloud, None),
    layouts.ECOWITT.name: (amateur.read_ecowitt, None),
    layouts.WUNDERGROUND.name: (amateur.read_wunderground, None),
    layouts.DAVIS.name: (amateur.read_davis, None),
    layouts.LOGGER.name: (read_plain, None),
    layouts.PLAIN.name: (read_plain, None),
}
# Where the format tells the sensor. Weathercloud and Weather Underground take any station's data.
_FROM_LUX = {layouts.ECOWITT.name: True, layouts.DAVIS.name: False}


@dataclass(frozen=True)
class SeriesFile:
    """`rows` is indexed by line, and has `start` and `end` in Unix seconds and `ghi` in W/m².

    It has `station`, `dni`, `dhi` and `reliability` if the file does.
    """

    rows: pd.DataFrame
    report: Report
    product: str | None = None
    site: tuple[float, float] | None = None
    # The stations, in a format that describes its own.
    stations: pd.DataFrame | None = None
    # Whether the sensor measures light, from which W/m² is derived; None if the file cannot tell.
    from_lux: bool | None = None
    # Where in their intervals the file's times lie.
    stamp: str = "end"
    # The intervals, and stations, of the rows that have a time and no value.
    blanks: pd.DataFrame | None = None
    # Its name, if it is one of `own_formats`.
    own_format: str | None = None


def read_series_file(file: FileLike, options: ReadOptions) -> SeriesFile:
    source = Source.of(file, options)
    if aemet.is_ten_minute_file(source):
        return aemet_series(source)
    return series_of(read_table(source, layouts.series_layouts(options)))


def aemet_series(source: Source) -> SeriesFile:
    archive = aemet.read_ten_minutes(source)
    stations = archive.stations if len(archive.stations) else None
    return SeriesFile(archive.rows, source.report, stations=stations)


def series_of(table: Table) -> SeriesFile:
    read, product = _FORMATS[table.layout.name]
    for name in ("dni", "dhi"):
        if (wanted := table.options.column_of(name)) and name not in table.columns:
            raise table.report.error(f"there is no column '{wanted}'; correct --{name}-column.")
    rows = read(table).set_axis(table.lines)
    site = soda.site(table) if product else None
    product = product or _exported_product(table)
    is_blank = rows.filter(COMPONENTS).isna().all(axis=1).to_numpy() & table.live
    blanks = rows[is_blank].filter(["station", "start", "end"])
    rows = _usable(rows, table)
    table.report.refuse_if_mostly_unreadable()
    if too_high := int((rows["ghi"] > HIGHEST_W).sum()):
        table.report.note(
            f"Warning: {too_high:,} values exceed {HIGHEST_W} W/m², which sunlight does not; "
            "they were kept, but check --unit."
        )
    is_light = not table.layout.has_metadata and measures_light(table)
    from_lux = is_light or _FROM_LUX.get(table.layout.name)
    return SeriesFile(
        rows, table.report, product, site, from_lux=from_lux, stamp=table.stamp, blanks=blanks
    )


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
    if blank := int((is_empty & table.live & ~np.isin(table.lines, report.unreadable)).sum()):
        report.note(f"{blank:,} rows have no value, and count as missing.")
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
    table.reject(
        np.isin(table.lines, clashes),
        lambda row: (
            f"another row has a different value for {rfc3339(rows['start'].iloc[row])}; "
            "keep one, or check --tz and that each station has its code"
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
