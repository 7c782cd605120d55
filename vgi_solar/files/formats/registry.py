"""Every format of series that is known, and the choice between them."""

import codecs
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vgi_solar.files.columns.units import is_unit
from vgi_solar.files.conventions import Conventions
from vgi_solar.files.formats import aemet, amateur, archives, gter, known, names, soda, special
from vgi_solar.files.formats.format import TableFormat, TextFormat
from vgi_solar.files.formats.metadata import stated_by
from vgi_solar.files.formats.selection import check_clashes, note_other_components, selected
from vgi_solar.files.formats.suggestions import columns_remedy
from vgi_solar.files.formats.table_series import series_of
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.overlaps import once_each
from vgi_solar.files.report import JointReport, NoRadiationError, NoTableError
from vgi_solar.files.series import SeriesFile
from vgi_solar.files.tables.header import Header, NoHeaderError
from vgi_solar.files.tables.headings import Layout
from vgi_solar.files.tables.source import Source
from vgi_solar.files.tables.table import Cells, read_cells, table_of
from vgi_solar.frames import COMPONENTS

_UNKNOWN = Conventions(is_zone_certain=False)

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
        *known.OWNERS,
        *known.AGENCIES,
        *known.SERVICES,
        amateur.WEATHERCLOUD,
        amateur.ECOWITT,
        amateur.WUNDERGROUND,
        amateur.DAVIS,
        TableFormat(names.WIDE, special.read_hours_in_columns, conventions=_UNKNOWN),
        TableFormat(names.LONG, conventions=_UNKNOWN),
        TableFormat(names.LOGGER, conventions=_UNKNOWN),
        TableFormat(names.PLAIN, conventions=_UNKNOWN),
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
    for one in FORMATS.values():
        if isinstance(one, TextFormat) and one.mark.search(text):
            return _read_text(source, one)
    try:
        cells = read_cells(source, series_layouts(source.options), like)
    except NoHeaderError as error:
        _refuse_other_sensors(error, source)
        remedy = columns_remedy(error.outline, source.options)
        refusal = NoTableError(f"{error}; it needs {remedy.lack}.")
        refusal.remedy = remedy
        raise refusal from None
    note_other_components(cells)
    return selected(cells, _format_of(cells).conventions.variable)


def series_layouts(options: ReadOptions) -> list[Layout]:
    """The layouts of table to try, in order, with the columns that the user has named."""
    return [
        names.with_named_columns(one.layout, options) if one.takes_columns else one.layout
        for one in FORMATS.values()
        if isinstance(one, TableFormat)
    ]


def group_key(one: Opened) -> Hashable:
    """Equal for files that `read_group` can read as one."""
    if isinstance(one, SeriesFile):
        return id(one) if "station" in one.rows else (one.format_name, one.site)
    if one.header.layout.has_metadata or "product" in one.headings:
        return id(one)
    first = one.first_row()
    value = first.get("ghi", "").strip()
    labels = value if is_unit(value) else None, first.get("variable"), first.get("unit")
    # A date alone stands for its day, but among date-times it would be midnight.
    has_clock = any(":" in text for text in first.values())
    layout, sheet = one.header.layout, one.header.sheet
    stated = stated_by(_format_of(one), one.header), one.header.time_format
    headings = tuple(sorted(one.headings.items()))
    return layout.name, sheet.delimiter, headings, labels, has_clock, stated


def read_group(group: Sequence[Opened]) -> SeriesFile:
    """Files with the same `group_key` as one series, with one report."""
    first = group[0]
    if isinstance(first, SeriesFile):
        return _concatenated([one for one in group if isinstance(one, SeriesFile)])
    own = _format_of(first)
    table = table_of([one for one in group if isinstance(one, Cells)])
    table.stated = stated_by(own, first.header)
    try:
        return replace(series_of(table, own), format_name=own.name)
    finally:
        # Whether or not enough rows were left, the cause matters more.
        check_clashes(table, first)


def _format_of(cells: Cells) -> TableFormat:
    own = FORMATS[cells.header.layout.name]
    assert isinstance(own, TableFormat)
    return own


def _read_text(source: Source, own: TextFormat) -> SeriesFile:
    series = own.read(source)
    unused = [name.replace("_", "-") for name in own.ignores if getattr(source.options, name)]
    if unused:
        source.report.note(f"A {own.name} file has its own --{', --'.join(unused)}.")
    is_blank = series.rows.filter(COMPONENTS).isna().all(axis=1)
    blanks = series.rows[is_blank].filter(["station", "start", "end"])
    return replace(series, rows=series.rows[~is_blank], blanks=blanks, format_name=own.name)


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
