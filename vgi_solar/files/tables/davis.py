"""Davis WeatherLink's text reports, whose headings take two lines, as ordinary sheets."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from vgi_solar.files.tables import fixed_width
from vgi_solar.files.tables.headings import folded
from vgi_solar.files.tables.sheets import Batch, Row, Sheet, in_batches
from vgi_solar.files.tables.source import Source, open_text

_LOWER_LINE = re.compile(r"\s*(date|fecha|datum|data)\s+(time|hora|zeit|heure|ora|tijd)\s", re.I)
_RECORD = re.compile(r"\s*\d+[-/.]\d")
_RULE = r"^[-\s]*$"
_OWN_HEADING = re.compile(
    r"(arc int|int arc|iss recept|wind samp|(hi|high) solar rad|solar energy|energia solar)\b"
)


def is_davis(headings: Sequence[str]) -> bool:
    """A date first, and a heading that only WeatherLink writes."""
    return bool(re.match(r"\s*(dat[aeu]|fecha)", headings[0], re.I)) and any(
        _OWN_HEADING.match(folded(heading)) for heading in headings
    )


def with_stacked_headings(sheets: list[Sheet]) -> list[Sheet]:
    """Delimited exports and workbooks, with the two lines of a Davis header made one."""
    return [_stacked(sheet) or sheet for sheet in sheets]


def _stacked(sheet: Sheet) -> Sheet | None:
    filled = [row for row in sheet.head if any(row[1])]
    for (_, upper), (line, lower) in pairwise(filled):
        if len(lower) > 2 and _LOWER_LINE.match(f"{lower[0]} {lower[1]} "):
            headings = _paired(_trimmed(upper), _trimmed(lower))
            if is_davis(headings):
                batches = partial(_without_headers, sheet, [upper, lower])
                return replace(sheet, head=[(line, headings)], batches_after=batches)
    return None


def _trimmed(cells: list[str]) -> list[str]:
    last = max((at for at, cell in enumerate(cells) if cell.strip()), default=-1)
    return [cell.strip() for cell in cells[: last + 1]]


def _paired(upper: list[str], lower: list[str]) -> list[str]:
    if upper and upper[0]:
        # The blanks above the date and the time have been trimmed away.
        upper = [""] * (len(lower) - len(upper)) + upper
    return [" ".join(words).strip() for words in zip_longest(upper, lower, fillvalue="")]


def _without_headers(sheet: Sheet, header: list[list[str]], skip: int) -> Iterator[Batch]:
    """Downloads joined end to end repeat the header and the rule below it."""
    repeats = pa.array(["".join(cells).replace(" ", "") for cells in header])
    for numbers, rows in sheet.batches_after(skip):
        texts = pc.replace_substring(pc.binary_join(rows, ""), " ", "")
        is_record = pc.invert(
            pc.or_(pc.is_in(texts, repeats), pc.match_substring_regex(texts, _RULE))
        )
        yield numbers[np.asarray(is_record)], rows.filter(is_record)


def fixed_width_sheets(source: Source, encoding: str, head: list[str]) -> list[Sheet]:
    """The report that WeatherLink writes for web sites, if the first lines of a file are one."""
    filled = [(number, line.rstrip()) for number, line in enumerate(head, 1) if line.strip()]
    for (_, upper), (number, lower) in pairwise(filled):
        if "\t" in lower or not _LOWER_LINE.match(lower):
            continue
        records = [line for line in head[number:] if _RECORD.match(line)]
        ends = fixed_width.column_ends(records or [lower])
        if not ends:
            continue
        aligned = upper if upper.startswith(" ") else upper.rjust(len(lower))
        headings = fixed_width.headings([aligned, lower], ends)
        if is_davis(headings):
            batches = partial(_fixed_width_batches, source, encoding, ends, {upper, lower})
            return [Sheet([(number, headings)], batches, delimiter=" ")]
    return []


def _fixed_width_batches(
    source: Source, encoding: str, ends: list[int], header: set[str], skip: int
) -> Iterator[Batch]:
    with open_text(source, encoding) as text:
        lines = ((number, line.rstrip()) for number, line in islice(enumerate(text, 1), skip, None))
        yield from in_batches(
            _record(number, line, ends)
            for number, line in lines
            if line.strip("- ") and line not in header
        )


def _record(number: int, line: str, ends: list[int]) -> Row:
    # A row that does not fit is left with no time, and so is reported as unreadable.
    return number, fixed_width.cells(line, ends) or [line.split()[0], "(out of its columns)"]
