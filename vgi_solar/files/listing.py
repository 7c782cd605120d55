"""The files in a folder, and which of them plainly hold no series."""

import codecs
import os
import re
from pathlib import Path

from vgi_solar.errors import InputError
from vgi_solar.files.tables.source import Source

# Dot files, Office's lock files, and what systems leave on a memory card or in an archive.
_HIDDEN = re.compile(r"\.|~\$|\$RECYCLE\.BIN$|System Volume Information$|__MACOSX$", re.I)
_OTHER_KIND = re.compile(
    r"^(readme|licen[cs]e|leeme)\b|\.(db|ini|toml|md|html?|pdf|docx?|odt|pptx?|jpe?g|png|gif|svg"
    r"|py|ipynb|sh|bat|exe|lnk|bak|zip|wlk|gpkg(-wal|-shm)?)$",
    re.I,
)
_CONTROL_BYTES = {*range(9), *range(14, 32)}
# Damaged text has a few kinds of control byte at most.
_BINARY_KINDS = 8
_TEXT_OR_WORKBOOK = (
    codecs.BOM_UTF16_LE,
    codecs.BOM_UTF16_BE,
    b"PK\x03\x04",
    b"\xd0\xcf\x11\xe0",
    b"PAR1",
)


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


def is_no_table(path: Path, source: Source) -> bool:
    if _OTHER_KIND.search(path.name):
        return True
    with source.open() as stream:
        head = stream.read(1024)
    is_binary = len(_CONTROL_BYTES.intersection(head)) >= _BINARY_KINDS
    return is_binary and not head.startswith(_TEXT_OR_WORKBOOK)
