"""Every format of series that is known, and the choice between them."""

import codecs
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vgi_solar.files.columns.units import is_unit
from vgi_solar.files.formats import aemet, amateur, archives, gter, names, soda
from vgi_solar.files.formats.format import TableFormat, TextFormat
from vgi_solar.files.formats.table_series import series_of
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.overlaps import once_each
from vgi_solar.files.report import JointReport, NoRadiationError
from vgi_solar.files.series import SeriesFile
from vgi_solar.files.tables.header import Header, NoHeaderError
from vgi_solar.files.tables.headings import Layout
from vgi_solar.files.tables.source import Source
from vgi_solar.files.tables.table import Cells, read_cells, table_of
from vgi_solar.frames import COMPONENTS

# The first that fits a file is taken, so the general ones come last.
FORMATS: dict[str, TextFormat | TableFormat] = {
    one.name: one
    for one in (
        aemet.TEN_MINUTES,
        gter.R10,
        gter.HOURLY,
        archives.BSRN,
        archives.SURFRAD,
        archives.MIDC,
        soda.CAMS,
        soda.HELIOCLIM,
        amateur.WEATHERCLOUD,
        amateur.ECOWITT,
        amateur.WUNDERGROUND,
        amateur.DAVIS,
        TableFormat(names.LOGGER),
        TableFormat(names.PLAIN),
    )
}

# A file whose format is known: read already, or a table's cells still to be parsed.
Opened = SeriesFile | Cells

_HEAD_BYTES = 4096


def open_series(source: Source, like: Header | None = None) -> Opened:
    """Find a file's format. `like` is the previous file's header, which is tried first."""
    with source.open() as stream:
        # Without its byte-order mark and zero bytes, Latin text in UTF-16 reads as Latin-1.
        head = stream.read(_HEAD_BYTES).translate(None, b'\0"')
    text = head.lstrip(codecs.BOM_UTF8 + codecs.BOM_UTF16).replace(b"\r", b"\n").decode("latin-1")
    for known in FORMATS.values():
        if isinstance(known, TextFormat) and known.mark.search(text):
            return _read_text(source, known)
    try:
        return read_cells(source, series_layouts(source.options), like)
    except NoHeaderError as error:
        _refuse_other_sensors(error, source)
        raise


def series_layouts(options: ReadOptions) -> list[Layout]:
    """The layouts of table to try, in order, with the columns that the user has named."""
    *layouts, last = (
        names.with_named_columns(one.layout, options) if one.takes_columns else one.layout
        for one in FORMATS.values()
        if isinstance(one, TableFormat)
    )
    time = f"'{options.time_column}'" if options.time_column else "time (or fecha and hora)"
    ghi = f"'{options.column}'" if options.column else "ghi (or radiación)"
    advice = f"it needs the columns {time} and {ghi}; name them with --time-column and --column."
    return [*layouts, replace(last, advice=advice)]


def group_key(one: Opened) -> Hashable:
    """Equal for files that `read_group` can read as one."""
    if isinstance(one, SeriesFile):
        return id(one) if "station" in one.rows else (one.format_name, one.site)
    if one.header.layout.has_metadata or "product" in one.headings:
        return id(one)
    first = one.first_row()
    units = first["ghi"] if is_unit(first["ghi"].strip()) else None
    # A date alone stands for its day, but among date-times it would be midnight.
    has_clock = any(":" in text for text in first.values())
    layout, sheet = one.header.layout, one.header.sheet
    return layout.name, sheet.delimiter, tuple(sorted(one.headings.items())), units, has_clock


def read_group(group: Sequence[Opened]) -> SeriesFile:
    """Files with the same `group_key` as one series, with one report."""
    first = group[0]
    if isinstance(first, SeriesFile):
        return _concatenated([one for one in group if isinstance(one, SeriesFile)])
    known = FORMATS[first.header.layout.name]
    assert isinstance(known, TableFormat)
    table = table_of([one for one in group if isinstance(one, Cells)])
    return replace(series_of(table, known), format_name=known.name)


def _read_text(source: Source, known: TextFormat) -> SeriesFile:
    series = known.read(source)
    if unused := [f"--{name}" for name in known.ignores if getattr(source.options, name)]:
        source.report.note(f"A {known.name} file has its own {', '.join(unused)}.")
    is_blank = series.rows.filter(COMPONENTS).isna().all(axis=1)
    blanks = series.rows[is_blank].filter(["station", "start", "end"])
    return replace(series, rows=series.rows[~is_blank], blanks=blanks, format_name=known.name)


def _concatenated(files: Sequence[SeriesFile]) -> SeriesFile:
    if len(files) == 1:
        return files[0]
    report = JointReport.of([file.report for file in files])
    report.unreadable = np.concatenate([file.report.unreadable for file in files])
    rows, notes = once_each(pd.concat(file.rows for file in files), ["start", "end"])
    report.notes += notes
    return replace(files[0], rows=rows, report=report, blanks=pd.concat(f.blanks for f in files))


def _refuse_other_sensors(error: NoHeaderError, source: Source) -> None:
    """A station's software writes files of its other sensors too, which a folder may hold."""
    if source.options.column or source.options.time_column:
        return
    for line, cells in error.candidates:
        has_radiation = "ghi" in names.PLAIN.match(cells) or "w/m" in "".join(cells).lower()
        if amateur.is_station_export(cells) and not has_radiation:
            fault = (
                "this station's export has no column of solar radiation; use the file that has "
                "(on an Ecowitt card, not Allsensors), or name the column with --column."
            )
            raise NoRadiationError(source.report.error(fault, line), "no column of radiation")
