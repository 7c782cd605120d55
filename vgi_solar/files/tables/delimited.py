"""Rows of a text file with commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from vgi_solar.files.report import Report
from vgi_solar.files.tables.davis import fixed_width_sheets
from vgi_solar.files.tables.sheets import HEAD_ROWS, Batch, Row, Sheet, in_batches
from vgi_solar.files.tables.source import Source, open_text, scan_text
from vgi_solar.files.tables.spaced import spaced_sheets

_DELIMITERS = ",;\t|"
# A heading wrapped in a spreadsheet's cell spans lines.
_HEADING_LINES = 4
_BLOCK_CHARACTERS = 2**22
# Weather Underground's CSV was made to be shown in a browser.
_HTML_BREAK = re.compile(r"^<br ?/?>|<br ?/?>[ ,]*$", re.I | re.M)


def text_sheets(source: Source, head_rows: int = HEAD_ROWS) -> list[Sheet]:
    """The file as each delimiter would split it; the header decides between them."""
    encoding = scan_text(source)
    with open_text(source, encoding) as text:
        lines = [_without_breaks(line.replace("\0", "")) for line in islice(text, head_rows)]
    csv.field_size_limit(
        max(csv.field_size_limit(), _HEADING_LINES * source.options.limits.line_bytes)
    )
    if aligned := fixed_width_sheets(source, encoding, lines):
        return aligned
    delimited = [
        Sheet(
            [_record_at(lines, start, delimiter) for start in range(len(lines))],
            partial(_batches, source, encoding, delimiter),
            delimiter=delimiter,
        )
        for delimiter in _DELIMITERS
    ]
    return delimited + spaced_sheets(source, encoding, lines)


def _without_breaks(text: str) -> str:
    return _HTML_BREAK.sub("", text) if "<" in text else text


def _record_at(lines: list[str], start: int, delimiter: str) -> Row:
    """Parsed afresh from each line, so that a stray quote in a title cannot hide the header."""
    reader = _reader(lines[start : start + _HEADING_LINES], delimiter)
    cells = next(reader)
    return start + reader.line_num, cells


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == ";":
        # A spreadsheet that expected commas pads the lines of such a file with them.
        lines = (line.rstrip(",\n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _batches(source: Source, encoding: str, delimiter: str, skip: int) -> Iterator[Batch]:
    """Text is split in bulk up to its first quote, and record by record from there."""
    with open_text(source, encoding) as text:
        done = sum(1 for _ in islice(text, skip))
        while block := text.read(_BLOCK_CHARACTERS) + text.readline():
            if '"' in block:
                rest = map(_without_breaks, chain(io.StringIO(block), text))
                yield from in_batches(_quoted_rows(rest, delimiter, done, source.report))
                return
            lines = pc.split_pattern(pa.array([block.removesuffix("\n")]), "\n").flatten()
            if "<" in block:
                lines = pc.replace_substring_regex(lines, f"(?i){_HTML_BREAK.pattern}", "")
            if delimiter == ";":
                lines = pc.utf8_rtrim(lines, ",")
            yield done + np.arange(1, len(lines) + 1), pc.split_pattern(lines, delimiter)
            done += len(lines)


def _quoted_rows(lines: Iterable[str], delimiter: str, done: int, report: Report) -> Iterator[Row]:
    reader = _reader(lines, delimiter)
    line = done
    with suppress(csv.Error):
        for cells in reader:
            end = done + reader.line_num
            if end > line + 1 and _swallowed_rows(cells, delimiter):
                break
            line = end
            yield line, cells
        else:
            return
    raise report.error("a quote opens here and never closes; remove it.", line + 1)


def _swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds whole records, not just a line break."""
    return any(
        part.count(delimiter) >= max(len(cells) - 1, 1)
        for cell in cells
        for part in cell.split("\n")[1:]
    )
