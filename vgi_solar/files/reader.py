"""Read series from files and folders, in any known format."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import cast

import pandas as pd

from vgi_solar.errors import InputError
from vgi_solar.files.formats.registry import Opened, group_key, open_series, read_group
from vgi_solar.files.listing import files_under, is_backup, is_hidden, is_no_table, may_be_table
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.overlaps import once_each
from vgi_solar.files.report import NoRadiationError, NoTableError, UnclearError
from vgi_solar.files.series import SeriesFile
from vgi_solar.files.tables import zipped
from vgi_solar.files.tables.header import Header
from vgi_solar.files.tables.source import FileLike, Source
from vgi_solar.files.tables.table import Cells

_NAMES_SHOWN = 5


def read_series_file(file: FileLike, options: ReadOptions) -> SeriesFile:
    """Read one file that holds one table, or a zip archive of tables with the same headings."""
    source = Source.of(file, options)
    first, *others = read_series_files([source], options)
    if others:
        raise source.report.error("it holds several different tables; unpack it, and name one.")
    return first


def read_series_files(files: Sequence[FileLike | Source], options: ReadOptions) -> list[SeriesFile]:
    """Read files, folders and zip archives, in order.

    Files with the same headings become one `SeriesFile`, whose report names each file's own
    lines. So they settle their date order, step and decimal mark together, and are parsed once.
    """
    series: list[SeriesFile] = []
    given = [Path(cast(str, f)) if _is_folder(f) else Source.of(f, options) for f in files]
    for has_members, run in groupby(
        given, lambda one: isinstance(one, Path) or zipped.is_archive(one)
    ):
        if not has_members:
            series += _read_named(cast(list[Source], list(run)))
            continue
        for one in run:
            series += _read_folder(one, options) if isinstance(one, Path) else _read_archive(one)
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


def _is_folder(file: FileLike | Source) -> bool:
    # An empty name is a mistake, though Path takes it for the current folder.
    return isinstance(file, str | PathLike) and file != "" and Path(file).is_dir()


def _read_folder(folder: Path, options: ReadOptions) -> list[SeriesFile]:
    paths = {path.relative_to(folder).as_posix(): path for path in files_under(folder)}
    if not paths:
        raise InputError(f"{folder}: the folder is empty; name one that holds the exported files.")
    files = {
        name: Source.of(p, options) if may_be_table(name) else None for name, p in paths.items()
    }
    backups = {name: one for name, one in files.items() if one and is_backup(one)}
    try:
        series = _read_members(
            str(folder), "folder", {n: files[n] for n in files if n not in backups}
        )
    except NoTableError:
        if not backups:
            raise
        for name, one in backups.items():
            if zipped.is_archive(one):
                del files[name]
                files |= {f"{name}/{inner}": file for inner, file in _members(one).items()}
        return _read_members(str(folder), "folder", files)
    _note_skipped(series[0], dict.fromkeys(backups, "an archive or a database; name it to read it"))
    return series


def _read_archive(source: Source) -> list[SeriesFile]:
    return _read_members(source.report.name, "archive", _members(source))


def _members(archive: Source) -> dict[str, Source | None]:
    members = zipped.members(archive, may_be_table)
    return {name: one for name, one in members.items() if not is_hidden(name)}


def _read_members(name: str, kind: str, files: dict[str, Source | None]) -> list[SeriesFile]:
    """The series among the files of a folder or an archive, which are given by path."""
    tables = {path: one for path, one in files.items() if one and not is_no_table(one)}
    skipped: dict[str, NoTableError] = {}
    groups: dict[Hashable, list[Opened]] = {}
    for one in _opened(list(tables.values()), NoTableError, skipped):
        groups.setdefault(group_key(one), []).append(one)
    if not groups:
        errors = sorted(
            skipped.values(), key=lambda error: not (error.remedy and error.remedy.options)
        )
        example = errors[0] if errors else UnclearError("name one that holds the exported files.")
        refusal = NoTableError(f"{name}: no file in the {kind} holds a series; {example}")
        refusal.remedy = example.remedy
        raise refusal

    series = [read_group(group) for group in groups.values()]
    reasons = {path: "not a table" for path in files if path not in tables}
    for path, source in tables.items():
        if error := skipped.get(source.report.name):
            reasons[path] = error.reason
    _note_skipped(series[0], reasons)
    return series


def _read_named(sources: list[Source]) -> list[SeriesFile]:
    """Only consecutive files of one station are read together, as `*.csv` gives them."""

    def kind(one: Opened) -> Hashable:
        is_one_station = isinstance(one, SeriesFile) or "station" not in one.headings
        return group_key(one) if is_one_station else id(one)

    skipped: dict[str, NoTableError] = {}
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
