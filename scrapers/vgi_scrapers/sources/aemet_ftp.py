"""AEMET's ten-minute archive. Its FTP server closed in 2012, so base_url names a copy."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd
from pydantic import Field, NonNegativeFloat, PositiveFloat

from vgi_scrapers.contract import SourceSettings
from vgi_scrapers.errors import SourceError
from vgi_scrapers.folders import Listing, Tree, open_tree
from vgi_scrapers.http import Reply
from vgi_scrapers.payload import read_within
from vgi_scrapers.records import Parsed, Reading, Station
from vgi_scrapers.run import Run
from vgi_scrapers.sources import aemet
from vgi_solar.clock import DAY
from vgi_solar.files.aemet import read_ten_minutes
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.source import Source as File

_PARENTS = ("datos_observacion", "observaciones_diezminutales")
_DAY_FOLDER = re.compile(r"\d{8}_diezminutales")
_DATA_FILE = re.compile(r"\d{12}_datos\.csv(\.gz)?")
# Files grew for a day or so as late data arrived. Older folders are listed once a day.
_GROWING_FOLDERS = 3
# Files stored in one transaction, which is what a killed run has to fetch again.
_BATCH_FILES = 24


class Settings(SourceSettings):
    # ftp://, http:// or https://, or a folder on this machine.
    base_url: str = Field(pattern=r"^(?:(?:ftp|https?|file)://\S+|[^:]+|[A-Za-z]:[\\/].*)$")
    every_minutes: PositiveFloat = 10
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
    with open_tree(run) as tree:
        root, listing = "", tree.list("")
        for parent in _PARENTS:
            if parent in listing:
                root += f"/{parent}"
                listing = tree.list(root)
        folders = sorted(filter(_DAY_FOLDER.fullmatch, listing), reverse=True)
        if any(map(_DATA_FILE.fullmatch, listing)):
            _read_folder(run, tree, root, listing)
        elif not folders:
            raise SourceError("base_url holds no folders named like 20110401_diezminutales")

        for age, name in enumerate(folders):
            folder = f"{root}/{name}"
            if (
                age < _GROWING_FOLDERS
                or run.started - run.memory.get(f"complete {folder}", 0) > DAY
            ):
                listing = {}
                with run.attempt(name):
                    listing = tree.list(folder)
                _read_folder(run, tree, folder, listing)


def _read_folder(run: Run[Settings], tree: Tree, folder: str, listing: Listing) -> None:
    key, failures = f"files {folder}", len(run.failures)
    seen: Listing = dict(run.memory.get(key, {}))
    names = sorted(filter(_DATA_FILE.fullmatch, listing))
    changed = [name for name in names if listing[name] is None or seen.get(name) != listing[name]]
    for first in range(0, len(changed), _BATCH_FILES):
        batch, memory = Parsed(), dict[str, Any]()
        try:
            for name in changed[first : first + _BATCH_FILES]:
                with run.attempt(name):
                    parsed, conditions = _read_file(run, tree, f"{folder}/{name}")
                    batch.stations += parsed.stations
                    batch.readings += parsed.readings
                    seen[name] = listing[name]
                    memory |= conditions | {key: seen}
        finally:
            if memory:
                run.save(batch, memory)
    if names and len(run.failures) == failures:
        run.save(memory={f"complete {folder}": run.started})


def _read_file(run: Run[Settings], tree: Tree, path: str) -> tuple[Parsed, dict[str, Any]]:
    content, conditions = tree.read(path)
    if content is None:
        return Parsed(), conditions
    content = read_within([content], run.common.limits, "the file", content.startswith(b"\x1f\x8b"))
    return run.parse(Reply(path, content), parse), conditions


SOURCE = replace(
    aemet.SOURCE,
    name="aemet-ftp",
    settings=Settings,
    evidence="description",
    parse=parse,
    collect=collect,
)
