"""The files in a folder or an archive, and which of them plainly hold no series."""

import codecs
import os
import re
from pathlib import Path

from vgi_solar.errors import InputError
from vgi_solar.files.tables.containers import kind_of
from vgi_solar.files.tables.source import Source

# Dot files, Office's lock files, and what systems leave on a memory card or in an archive.
_HIDDEN = re.compile(r"\.|~\$|\$RECYCLE\.BIN$|System Volume Information$|__MACOSX$", re.I)
_OTHER_KIND = re.compile(
    r"^(readme|licen[cs]e|leeme)\b|\.(ini|toml|md|html?|pdf|docx?|odt|pptx?|jpe?g|png|gif|svg"
    r"|py|ipynb|sh|bat|exe|lnk|bak|wlk|gpkg(-wal|-shm)?)$|^thumbs\.db$",
    re.I,
)
_CONTROL_BYTES = {*range(9), *range(14, 32)}
# Damaged text has a few kinds of control byte at most.
_BINARY_KINDS = 8
_TEXT_OR_WORKBOOK = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, b"\xd0\xcf\x11\xe0")


def files_under(folder: Path) -> list[Path]:
    """At any depth, sorted by path, less the hidden ones."""
    found: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=_refuse):
        folders[:] = [name for name in folders if not _HIDDEN.match(name)]
        found += [Path(parent, name) for name in names if not _HIDDEN.match(name)]
    # Reading a pipe that happens to lie there would never end.
    return sorted(path for path in found if path.is_file())


def _refuse(error: OSError) -> None:
    raise InputError(f"{error.filename}: the folder cannot be read ({error.strerror}).")


def is_hidden(path: str) -> bool:
    """Whether a path within an archive is, or lies in, something hidden."""
    return any(_HIDDEN.match(part) and part not in (".", "..") for part in path.split("/"))


def may_be_table(path: str) -> bool:
    """By its name alone."""
    return not is_hidden(path) and not _OTHER_KIND.search(path.rpartition("/")[2])


def is_no_table(source: Source) -> bool:
    """By its first bytes."""
    if kind_of(source) not in ("text", "other"):
        return False
    with source.open() as stream:
        head = stream.read(1024)
    is_binary = len(_CONTROL_BYTES.intersection(head)) >= _BINARY_KINDS
    return is_binary and not head.startswith(_TEXT_OR_WORKBOOK)


def is_backup(source: Source) -> bool:
    """Whether a file is an archive or a database, which beside tables mostly repeat them."""
    return kind_of(source) == "sqlite" or source.report.name.lower().endswith(".zip")
