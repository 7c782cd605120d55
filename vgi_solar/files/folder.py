"""Several files, or folders of them, as one series."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import cast

import pandas as pd

from vgi_solar.errors import InputError
from vgi_solar.files.columns.units import is_unit
from vgi_solar.files.formats import layouts
from vgi_solar.files.formats.own_formats import as_one, read_own_format
from vgi_solar.files.listing import files_under, is_no_table
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.overlaps import once_each
from vgi_solar.files.report import NoRadiationError, NoTableError
from vgi_solar.files.series import SeriesFile, series_of
from vgi_solar.files.tables.header import Header
from vgi_solar.files.tables.source import FileLike, Source
from vgi_solar.files.tables.table import Cells, read_cells, table_of

_NAMES_SHOWN = 5


def read_series_files(files: Sequence[FileLike], options: ReadOptions) -> list[SeriesFile]:
    """Read files and folders, in order.

    Files with the same headings become one `SeriesFile`, whose report names each file's own
    lines. So they settle their date order, step and decimal mark together, and are parsed once.
    """
    series: list[SeriesFile] = []
    for is_folder, run in groupby(files, _is_folder):
        if is_folder:
            for folder in run:
                series += _read_folder(Path(cast(str, folder)), options)
        else:
            series += _read_named(list(run), options)
    return series


def joined(series: Sequence[SeriesFile]) -> pd.DataFrame:
    """All the rows in time order, each interval once, with the columns of `SeriesFile.rows`.

    Where files disagree the last one's value stands, and its report gains a warning.
    `attrs["notes"]` has the notes of all the reports, that warning included.
    """
    rows = pd.concat([one.rows for one in series], ignore_index=True)
    key = ["start", "end"]
    if "station" in rows:
        rows["station"] = rows["station"].astype("str").fillna("")
        key.append("station")
    rows, notes = once_each(rows, key)
    for note in notes:
        series[-1].report.note(note)
    rows = rows.sort_values(key, ignore_index=True)
    rows.attrs["notes"] = list(dict.fromkeys(note for one in series for note in one.report.notes))
    return rows


def _is_folder(file: FileLike) -> bool:
    # An empty name is a slip, though Path takes it for the current folder.
    return isinstance(file, str | PathLike) and file != "" and Path(file).is_dir()


def _read_folder(folder: Path, options: ReadOptions) -> list[SeriesFile]:
    sources = {path: Source.of(path, options) for path in files_under(folder)}
    if not sources:
        raise InputError(f"{folder}: the folder is empty; name one that holds the exported files.")
    others = {path: str(path) for path, source in sources.items() if is_no_table(path, source)}
    tables = [source for path, source in sources.items() if path not in others]
    skipped: dict[str, NoTableError] = {}
    groups: dict[Hashable, list[Cells | SeriesFile]] = {}
    for one in _opened(tables, options, NoTableError, skipped):
        groups.setdefault(_kind(one), []).append(one)
    if not groups:
        example = next(iter(skipped.values()), "name one that holds the exported files.")
        raise InputError(f"{folder}: no file in the folder holds a series; {example}")

    series = [_read_together(group) for group in groups.values()]
    reasons = dict.fromkeys(others.values(), "not a table")
    reasons |= {name: error.reason for name, error in skipped.items()}
    _note_skipped(series[0], {str(Path(n).relative_to(folder)): why for n, why in reasons.items()})
    return series


def _read_named(files: list[FileLike], options: ReadOptions) -> list[SeriesFile]:
    """Only neighbours of one station are read together, such as the shell makes of `*.csv`."""

    def kind(one: Cells | SeriesFile) -> Hashable:
        is_one_station = isinstance(one, SeriesFile) or "station" not in one.headings
        return _kind(one) if is_one_station else id(one)

    skipped: dict[str, NoTableError] = {}
    sources = [Source.of(file, options) for file in files]
    opened = _opened(sources, options, NoRadiationError, skipped)
    series = [_read_together(list(run)) for _, run in groupby(opened, kind)]
    if not series:
        raise next(iter(skipped.values()))
    _note_skipped(series[0], {name: error.reason for name, error in skipped.items()})
    return series


def _opened(
    sources: list[Source],
    options: ReadOptions,
    harmless: type[NoTableError],
    skipped: dict[str, NoTableError],
) -> Iterator[Cells | SeriesFile]:
    """Each file's cells, or its series if it is no table. Harmless failures go in `skipped`."""
    known = layouts.series_layouts(options)
    previous: Header | None = None
    for source in sources:
        if series := read_own_format(source):
            yield series
            continue
        try:
            cells = read_cells(source, known, previous)
        except harmless as error:
            skipped[source.report.name] = error
        else:
            previous = cells.header
            yield cells


def _kind(one: Cells | SeriesFile) -> Hashable:
    """Equal for files that can be read as one table."""
    if isinstance(one, SeriesFile):
        return (one.own_format, one.site) if one.own_format else id(one)
    if one.header.layout.has_metadata or "product" in one.headings:
        return id(one)
    first = one.first_row()
    units = first["ghi"] if is_unit(first["ghi"].strip()) else None
    # A date alone stands for its day, but among date-times it would be midnight.
    has_clock = any(":" in text for text in first.values())
    layout, sheet = one.header.layout, one.header.sheet
    return layout.name, sheet.delimiter, tuple(sorted(one.headings.items())), units, has_clock


def _read_together(group: list[Cells | SeriesFile]) -> SeriesFile:
    if isinstance(group[0], SeriesFile):
        return as_one([one for one in group if isinstance(one, SeriesFile)])
    return series_of(table_of([one for one in group if isinstance(one, Cells)]))


def _note_skipped(series: SeriesFile, reasons: dict[str, str]) -> None:
    for reason in dict.fromkeys(reasons.values()):
        names = [name for name in reasons if reasons[name] == reason]
        rest = len(names) - _NAMES_SHOWN
        listed = ", ".join(names[:_NAMES_SHOWN]) + (f" and {rest:,} more" if rest > 0 else "")
        series.report.note(f"Skipped {listed}: {reason}.")
