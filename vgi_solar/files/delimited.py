"""Rows of a text file with commas, semicolons, tabs or bars."""

import csv
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any

from vgi_solar.files.sheets import HEAD_ROWS, Row, Sheet
from vgi_solar.files.source import Source, open_text, scan_text

_DELIMITERS = ",;\t|"
# A heading wrapped in a spreadsheet's cell spans lines.
_HEADING_LINES = 4


def text_sheets(source: Source) -> list[Sheet]:
    """The file as each delimiter would split it; the header decides between them."""
    encoding = scan_text(source)
    with open_text(source, encoding) as text:
        lines = [line.replace("\0", "") for line in islice(text, HEAD_ROWS)]
    csv.field_size_limit(
        max(csv.field_size_limit(), _HEADING_LINES * source.options.limits.line_bytes)
    )
    return [
        Sheet(
            [_record_at(lines, start, delimiter) for start in range(len(lines))],
            partial(_text_rows, source, encoding, delimiter),
            delimiter=delimiter,
        )
        for delimiter in _DELIMITERS
    ]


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


def _text_rows(source: Source, encoding: str, delimiter: str, skip: int) -> Iterator[Row]:
    with open_text(source, encoding) as text:
        reader = _reader(islice(text, skip, None), delimiter)
        line = skip
        try:
            for cells in reader:
                end = skip + reader.line_num
                if end > line + 1 and _swallowed_rows(cells, delimiter):
                    break
                line = end
                yield line, cells
            else:
                return
        except csv.Error:
            pass
        raise source.report.error("a quote opens here and never closes; remove it.", line + 1)


def _swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds whole records, not just a line break."""
    return any(
        part.count(delimiter) >= max(len(cells) - 1, 1)
        for cell in cells
        for part in cell.split("\n")[1:]
    )
