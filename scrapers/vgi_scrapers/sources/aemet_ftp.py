"""AEMET's ten-minute archive. Its FTP server closed in 2012, so base_url names a copy."""

import re
from collections.abc import Callable, Iterable
from functools import partial

import pandas as pd
from pydantic import Field, NonNegativeFloat

from vgi_scrapers.errors import SourceError, UnusableError
from vgi_scrapers.fetch.folders import Conditions, Listing, Tree, open_tree
from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.fetch.payload import read_within
from vgi_scrapers.records import Parsed, Reading, Station
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import SelectionSettings
from vgi_solar.clock import DAY
from vgi_solar.files.formats.aemet import read_ten_minutes
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.tables.source import Source as File

_PARENTS = ("datos_observacion", "observaciones_diezminutales")
_DAY_FOLDER = re.compile(r"\d{8}_diezminutales")
_DATA_FILE = re.compile(r"\d{12}_datos\.csv(\.gz)?")
# Files grew for a day or so as late data arrived. Older folders are listed once a day.
_GROWING_FOLDERS = 3
# Files stored in one transaction, which is what a killed run has to fetch again.
_BATCH_FILES = 24
# Marks a web server's file as complete once its day is over, since an index page gives no sizes.
_FINAL = "final"

# By name, the files and folders that failed last time, and how to try each again.
Retries = dict[str, Callable[[], None]]


class Settings(SelectionSettings):
    # ftp://, http:// or https://, or a folder on this machine.
    base_url: str = Field(pattern=r"^(?:(?:ftp|https?|file)://\S+|[^:]+|[A-Za-z]:[\\/].*)$")
    request_gap_s: NonNegativeFloat = 0.2


def parse(content: bytes) -> Parsed:
    file = File.of(content, ReadOptions())
    archive = read_ten_minutes(file)
    described = archive.stations.astype(object).where(pd.notna, None)[list(Station._fields[:6])]
    return Parsed(
        [Station(*row)._replace(has_radiation=True) for row in described.itertuples(index=False)],
        [Reading(*row) for row in archive.rows.itertuples(index=False)],
        file.report.problems(),
    )


def collect(run: Run[Settings]) -> None:
    with open_tree(run.http) as tree:
        root, listing = "", tree.list("")
        for parent in _PARENTS:
            if parent in listing:
                root += f"/{parent}"
                listing = tree.list(root)
        folders = sorted(filter(_DAY_FOLDER.fullmatch, listing), reverse=True)
        retries: Retries = {}
        if any(map(_DATA_FILE.fullmatch, listing)):
            _read_folder(run, tree, root, listing, True, retries)
        elif not folders:
            raise SourceError("base_url holds no folders named like 20110401_diezminutales")
        _forget_others(run, {root, *(f"{root}/{name}" for name in folders)})

        for age, name in enumerate(folders):
            folder, is_growing = f"{root}/{name}", age < _GROWING_FOLDERS
            if is_growing or run.started - run.memory.get(f"complete {folder}", 0) > DAY:
                read = partial(_list_and_read, run, tree, folder, is_growing, retries)
                if run.has_failed(name):
                    retries[name] = read
                else:
                    read()
        # Retry last, so that one day's bad files cannot hold up the other days.
        for name in run.queue(list(retries)):
            retries[name]()


def _forget_others(run: Run[Settings], folders: set[str]) -> None:
    """Forget the folders that are no longer listed, so that the memory stays bounded."""
    keys = [key for key in run.memory if key.startswith(("files ", "complete "))]
    run.save(memory={key: None for key in keys if key.partition(" ")[2] not in folders})


def _list_and_read(
    run: Run[Settings], tree: Tree, folder: str, is_growing: bool, retries: Retries
) -> None:
    listing: Listing = {}
    with run.attempt(folder.rpartition("/")[2]):
        listing = tree.list(folder)
    _read_folder(run, tree, folder, listing, is_growing, retries)


def _read_folder(
    run: Run[Settings],
    tree: Tree,
    folder: str,
    listing: Listing,
    is_growing: bool,
    retries: Retries,
) -> None:
    seen, failures = run.memory.get(f"files {folder}", {}), len(run.failures)
    names = sorted(filter(_DATA_FILE.fullmatch, listing))
    changed = [name for name in names if seen.get(name) != (listing[name] or _FINAL)]
    read = partial(_read_files, run, tree, folder, listing, is_growing)
    failed_before = {name: partial(read, [name]) for name in changed if run.has_failed(name)}
    retries |= failed_before
    fresh = [name for name in changed if name not in failed_before]
    size = 1 if run.is_probe else _BATCH_FILES
    for first in range(0, len(fresh), size):
        read(fresh[first : first + size])
    # A folder that was still growing gets one more look as soon as it no longer is.
    if names and not (is_growing or failed_before) and len(run.failures) == failures:
        run.save(memory={f"complete {folder}": run.started})


def _read_files(
    run: Run[Settings],
    tree: Tree,
    folder: str,
    listing: Listing,
    is_growing: bool,
    names: Iterable[str],
) -> None:
    key, batch, read = f"files {folder}", Parsed(), dict[str, object]()
    seen = run.memory.get(key, {})
    try:
        for name in names:
            with run.attempt(name):
                known = seen[name] if isinstance(seen.get(name), dict) else None
                parsed, conditions = _read_file(run, tree, f"{folder}/{name}", known)
                batch.stations += parsed.stations
                batch.readings += parsed.readings
                read[name] = listing[name] or (conditions if is_growing else _FINAL)
    finally:
        if read:
            run.save(batch, {key: seen | read})


def _read_file(
    run: Run[Settings], tree: Tree, path: str, conditions: Conditions
) -> tuple[Parsed, Conditions]:
    content, conditions = tree.read(path, conditions)
    if content is None:
        return Parsed(), conditions
    is_gzip = content.startswith(b"\x1f\x8b")
    try:
        content = read_within([content], run.common.limits, "the file", is_gzip)
    except SourceError as error:
        # It arrived whole, so the fault is the file's and not the server's.
        raise UnusableError(str(error)) from None
    return run.parse(Reply(path, content), parse), conditions


SOURCE = Source.of("aemet-ftp", Settings, parse, collect)
