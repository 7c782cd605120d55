"""Read series from files and folders, in any known format."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import cast

import pandas as pd

from vgi_solar.errors import InputError
from vgi_solar.files.formats.registry import Opened, group_key, open_series, read_group
from vgi_solar.files.listing import files_under, is_no_table
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.overlaps import once_each
from vgi_solar.files.report import NoRadiationError, NoTableError
from vgi_solar.files.series import SeriesFile
from vgi_solar.files.tables.header import Header
from vgi_solar.files.tables.source import FileLike, Source
from vgi_solar.files.tables.table import Cells

_NAMES_SHOWN = 5


def read_series_file(file: FileLike, options: ReadOptions) -> SeriesFile:
    """Read one file that holds one table."""
    return read_group([open_series(Source.of(file, options))])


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
    # An empty name is a mistake, though Path takes it for the current folder.
    return isinstance(file, str | PathLike) and file != "" and Path(file).is_dir()


def _read_folder(folder: Path, options: ReadOptions) -> list[SeriesFile]:
    sources = {path: Source.of(path, options) for path in files_under(folder)}
    if not sources:
        raise InputError(f"{folder}: the folder is empty; name one that holds the exported files.")
    others = {path: str(path) for path, source in sources.items() if is_no_table(path, source)}
    tables = [source for path, source in sources.items() if path not in others]
    skipped: dict[str, NoTableError] = {}
    groups: dict[Hashable, list[Opened]] = {}
    for one in _opened(tables, NoTableError, skipped):
        groups.setdefault(group_key(one), []).append(one)
    if not groups:
        example = next(iter(skipped.values()), "name one that holds the exported files.")
        raise InputError(f"{folder}: no file in the folder holds a series; {example}")

    series = [read_group(group) for group in groups.values()]
    reasons = dict.fromkeys(others.values(), "not a table")
    reasons |= {name: error.reason for name, error in skipped.items()}
    _note_skipped(series[0], {str(Path(n).relative_to(folder)): why for n, why in reasons.items()})
    return series


def _read_named(files: list[FileLike], options: ReadOptions) -> list[SeriesFile]:
    """Only consecutive files of one station are read together, as `*.csv` gives them."""

    def kind(one: Opened) -> Hashable:
        is_one_station = isinstance(one, SeriesFile) or "station" not in one.headings
        return group_key(one) if is_one_station else id(one)

    skipped: dict[str, NoTableError] = {}
    sources = [Source.of(file, options) for file in files]
    opened = _opened(sources, NoRadiationError, skipped)
    series = [read_group(list(run)) for _, run in groupby(opened, kind)]
    if not series:
        raise next(iter(skipped.values()))
    _note_skipped(series[0], {name: error.reason for name, error in skipped.items()})
    return series


def _opened(
    sources: list[Source],
    harmless: type[NoTableError],
    skipped: dict[str, NoTableError],
) -> Iterator[Opened]:
    """Each file with its format found. Those that fail with `harmless` go in `skipped`."""
    previous: Header | None = None
    for source in sources:
        try:
            opened = open_series(source, previous)
        except harmless as error:
            skipped[source.report.name] = error
        else:
            previous = opened.header if isinstance(opened, Cells) else previous
            yield opened


def _note_skipped(series: SeriesFile, reasons: dict[str, str]) -> None:
    for reason in dict.fromkeys(reasons.values()):
        names = [name for name in reasons if reasons[name] == reason]
        rest = len(names) - _NAMES_SHOWN
        listed = ", ".join(names[:_NAMES_SHOWN]) + (f" and {rest:,} more" if rest > 0 else "")
        series.report.note(f"Skipped {listed}: {reason}.")
