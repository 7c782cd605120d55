"""Rows of a text file whose cells are separated by spaces."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from vgi_solar.files.tables.cell_kinds import is_data
from vgi_solar.files.tables.sheets import Batch, Sheet, in_batches
from vgi_solar.files.tables.source import Source, open_text

# A unit in brackets stays with its heading, and AM or PM with its time.
_WORD = r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]]| [AP]M\b)?'
# Which of these is meant shows in whether the header then has as many cells as the rows.
_CELLS = [
    re.compile(_WORD),
    re.compile(rf"\d+[-/.]\d+[-/.]\d+ {_WORD.partition('|')[2]}|{_WORD}"),
    re.compile(r"\S+(?: \S+)*"),
]
_LINES_TRIED = 3


def spaced_sheets(source: Source, encoding: str, head: list[str]) -> list[Sheet]:
    """Each way to split the file at spaces, unless its rows have another delimiter."""
    last = [line for line in head if line.strip()][-_LINES_TRIED:]
    if not any(map(_is_spaced, last)):
        return []
    splits = [partial(_cells, pattern) for pattern in _CELLS]
    return [
        Sheet(
            list(enumerate(map(split, head), 1)),
            partial(_batches, source, encoding, split),
            delimiter=" ",
            is_strict=True,
        )
        for split in splits
    ]


def _is_spaced(line: str) -> bool:
    is_delimited = any(is_data(line.split(mark)) for mark in ",;|")
    return not is_delimited and is_data(_cells(_CELLS[0], line))


def _cells(pattern: re.Pattern[str], line: str) -> list[str]:
    # A header is often written as a comment.
    text = line.replace("\0", "").lstrip("# ")
    return [cell.strip('"') for cell in pattern.findall(text)]


def _batches(
    source: Source, encoding: str, split: Callable[[str], list[str]], skip: int
) -> Iterator[Batch]:
    with open_text(source, encoding) as text:
        yield from in_batches(islice(enumerate(map(split, text), 1), skip, None))
