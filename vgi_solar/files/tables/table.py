"""The one table reader: find the header, then gather the wanted columns as text."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from vgi_solar.clock import Mask
from vgi_solar.files.conventions import Conventions
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.report import LINES_PER_FILE, JointReport, NoTableError, Report, quoted
from vgi_solar.files.tables.containers import kind_of, open_sheets
from vgi_solar.files.tables.delimited import text_sheets
from vgi_solar.files.tables.header import Header, find_header, same_header
from vgi_solar.files.tables.headings import Layout
from vgi_solar.files.tables.source import Source

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\ufeff]")
# The apostrophe that keeps a spreadsheet from running a text as a formula.
_FORMULA_GUARD = re.compile(r"^'(?=[=+@-])")
_NO_ROWS = "there are no rows below the header; export the data again."
# Fixed-width text shows its columns in the rows below its header.
_ROWS_FOR_ALIGNMENT = 6

T = TypeVar("T", bound=np.generic)


@dataclass(frozen=True)
class Column:
    """Each distinct text once, and which of them each row has.

    Stamps repeat across stations and values across days, so this is small, and quick to parse.
    """

    heading: str
    texts: pd.Series
    codes: NDArray[np.int32]

    def per_row(self, per_text: pd.Series | NDArray[T]) -> NDArray[T]:
        return np.asarray(per_text)[self.codes]

    @property
    def plain(self) -> pd.Series:
        """The texts in lower case, with full-width digits and typographic dashes as ASCII."""
        exotic = self.texts.str.contains("[^ -~]")
        plain = self.texts[exotic].str.normalize("NFKC").str.replace("[−–]", "-", regex=True)
        return self.texts.mask(exotic, plain).str.lower()

    def quote(self, row: int) -> str:
        return quoted(self.texts.iloc[self.codes[row]])


def joined(template: str, *columns: Column) -> Column:
    """One column from several. The template has a {} for each."""
    codes, texts = np.zeros(columns[0].codes.size, np.int64), pd.Series([""], dtype="str")
    *separators, tail = template.split("{}")
    for separator, column in zip(separators, columns, strict=True):
        codes, couples = pd.factorize(codes * len(column.texts) + column.codes)
        before, own = np.divmod(couples, len(column.texts))
        texts = pd.Series(texts.array[before]) + separator + pd.Series(column.texts.array[own])
    heading = " ".join(column.heading for column in columns)
    return Column(heading, texts + tail, codes.astype(np.int32))


@dataclass
class Table:
    layout: Layout
    # The rows above the header, where services put their metadata.
    preamble: list[str]
    columns: dict[str, Column]
    lines: NDArray[np.int64]
    delimiter: str | None
    options: ReadOptions
    report: Report
    # The rows that have not been rejected.
    live: Mask
    # Where in their intervals the times lie, once a reader has settled it.
    stamp: str = "end"
    # What the format and the header say, and the format of times that the values showed.
    stated: Conventions = field(default_factory=Conventions)
    time_format: str | None = None
    # How many rows share their time with another row that has a different value.
    n_clashes: int = 0

    def reject(self, rows: Mask, reason: Callable[[int], str]) -> None:
        self.report.reject(self.lines, rows & self.live, reason)
        self.live = self.live & ~rows

    @property
    def files(self) -> NDArray[np.int64]:
        """Which file each row is from, counted from 0."""
        return self.lines // LINES_PER_FILE

    def first_line(self, rows: Mask) -> int:
        return int(self.lines[rows.argmax()])


@dataclass(frozen=True)
class Cells:
    """One file's wanted columns as they are written, before any cleaning."""

    header: Header
    source: Source
    pieces: dict[str, list[pa.Array]]
    lines: NDArray[np.int64]
    # How many cells each row has.
    widths: NDArray[np.int64]

    @property
    def headings(self) -> dict[str, str]:
        """By role, in the order of the file."""
        found = sorted(self.header.found.items(), key=lambda item: item[1][0])
        return {role: _clean(self.header.row[1][at[0]]) for role, at in found}

    def column(self, role: str) -> Column:
        return _column(self.headings[role], self.pieces[role])

    def only(self, rows: Mask) -> "Cells":
        """With only the marked rows, and none of the other rows' texts."""
        cuts = np.cumsum([len(piece) for piece in next(iter(self.pieces.values()))])[:-1]
        pieces = {
            role: [
                piece.filter(kept).dictionary_decode().dictionary_encode()
                for piece, kept in zip(own, np.split(rows, cuts), strict=True)
            ]
            for role, own in self.pieces.items()
        }
        self.source.report.n_rows = int(rows.sum())
        return replace(self, pieces=pieces, lines=self.lines[rows], widths=self.widths[rows])

    def misfits(self) -> tuple[Mask, str]:
        """The rows whose cells may not lie under their headings, and what is wrong with them."""
        sheet, headings = self.header.sheet, self.header.row[1]
        is_made_up = self.header.is_made_up
        if sheet.is_strict or (is_made_up and not self.header.layout.header):
            width = int(np.bincount(self.widths).argmax()) if is_made_up else len(headings)
            return self.widths != width, f"it does not have the {width} cells of the other rows"
        width = len(headings)
        # An unquoted decimal comma spills into the next cell, be it only a trailing blank one.
        while sheet.delimiter == "," and not headings[width - 1].strip():
            width -= 1
        return (self.widths > width) & (not is_made_up), (
            f"it has more than the header's {width} cells; "
            "quote any value with a separator in it, such as a decimal comma"
        )

    def first_row(self) -> dict[str, str]:
        return {
            role: next(piece[0].as_py() for piece in pieces if len(piece))
            for role, pieces in self.pieces.items()
        }


def read_table(source: Source, layouts: Sequence[Layout]) -> Table:
    """Read a file as the first of the layouts that its header fits."""
    return table_of([read_cells(source, layouts)])


def read_cells(source: Source, layouts: Sequence[Layout], like: Header | None = None) -> Cells:
    """`like` is the header of the file before, which saves the search if this one has it too."""
    if like and kind_of(source) == "text":
        sheets = text_sheets(source, like.row[0] + _ROWS_FOR_ALIGNMENT)
        if header := same_header(sheets, like):
            return _gather(header, source)
    with open_sheets(source) as sheets:
        return _gather(find_header(sheets, layouts, source), source)


def with_columns(cells: Cells, more: dict[str, list[int]]) -> Cells:
    """A file's cells read again, with further columns under roles of their own."""
    source = Source.of(cells.source, cells.source.options)
    with open_sheets(source) as sheets:
        header = find_header(sheets, [cells.header.layout], source)
        return _gather(replace(header, found=header.found | more), source)


def table_of(files: Sequence[Cells]) -> Table:
    """One table from files with the same headings."""
    first, reports = files[0], [file.source.report for file in files]
    lines = np.concatenate([file.lines + n * LINES_PER_FILE for n, file in enumerate(files)])
    table = Table(
        first.header.layout,
        first.header.preamble,
        {
            role: _column(heading, [piece for file in files for piece in file.pieces.pop(role)])
            for role, heading in first.headings.items()
        },
        lines,
        first.header.sheet.delimiter,
        first.source.options,
        JointReport.of(reports) if len(files) > 1 else reports[0],
        np.ones(lines.size, bool),
        time_format=first.header.time_format,
    )
    misfits = [file.misfits() for file in files]
    table.reject(
        np.concatenate([rows for rows, _ in misfits]),
        lambda row: misfits[lines[row] // LINES_PER_FILE][1],
    )
    _drop_repeated_headers(table)
    if not table.report.n_rows:
        raise table.report.error(_NO_ROWS)
    return table


def _gather(header: Header, source: Source) -> Cells:
    sheet, wanted = header.sheet, {role: at[0] for role, at in header.found.items()}
    if sheet.batches_of:
        batches = sheet.batches_of(list(wanted.values()))
        wanted = {role: index for index, role in enumerate(wanted)}
    else:
        batches = sheet.batches_after(header.row[0])

    pieces: dict[str, list[pa.Array]] = {role: [] for role in wanted}
    line_pieces, width_pieces = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for numbers, rows in batches:
        cells, offsets = rows.flatten(), rows.offsets.to_numpy()
        filled = _filled_cells(cells, offsets)
        has_text = filled > 0
        if header.layout.not_data:
            firsts = cells.take(offsets[:-1][has_text])
            is_other = pc.match_substring_regex(firsts, header.layout.not_data)
            has_text[has_text] = ~is_other.to_numpy(zero_copy_only=False)
        line_pieces.append(numbers[has_text])
        # With no header to count them by, blank cells at the end of a row count too.
        width_pieces.append((np.diff(offsets) if header.is_made_up else filled)[has_text])
        for role, index in wanted.items():
            at = pa.array(offsets[:-1][has_text] + index, mask=filled[has_text] <= index)
            pieces[role].append(
                cells.take(at).fill_null("").cast(pa.large_string()).dictionary_encode()
            )

    lines = np.concatenate(line_pieces)
    source.report.n_rows = lines.size
    if not lines.size:
        raise NoTableError(source.report.error(_NO_ROWS), "no rows")
    return Cells(header, source, pieces, lines, np.concatenate(width_pieces))


def _filled_cells(cells: pa.Array, offsets: NDArray[np.int32]) -> NDArray[np.int64]:
    """How many cells each row has, up to the last that is not blank."""
    filled = np.flatnonzero(pc.utf8_length(pc.utf8_trim_whitespace(cells)))
    last = np.r_[-1, filled][np.searchsorted(filled, offsets[1:])]
    return np.maximum(last + 1 - offsets[:-1], 0)


def _column(heading: str, pieces: list[pa.Array]) -> Column:
    encoded = pa.chunked_array(pieces, pa.dictionary(pa.int32(), pa.large_string()))
    encoded = encoded.unify_dictionaries().combine_chunks()
    texts = _cleaned(pd.Series(encoded.dictionary, dtype="str"))
    # Cleaning can make two texts one.
    codes, distinct = texts.factorize()
    row_codes = codes.astype(np.int32)[encoded.indices.to_numpy()]
    return Column(heading, pd.Series(distinct), row_codes)


def _cleaned(texts: pd.Series) -> pd.Series:
    needs_work = texts.str.contains("[^ -~]|^[ ']| $|  ")
    return texts.mask(needs_work, texts[needs_work].map(_clean).astype("str"))


def _clean(text: str) -> str:
    text = " ".join(_INVISIBLE.sub("", text).split())
    return unicodedata.normalize("NFC", _FORMULA_GUARD.sub("", text))


def _drop_repeated_headers(table: Table) -> None:
    """Files joined end to end repeat their header. If it has changed, so may the columns have."""
    repeats = np.all(
        [c.per_row(c.texts.str.lower() == c.heading.lower()) for c in table.columns.values()],
        axis=0,
    )
    needed = [
        table.columns[role]
        for roles in table.layout.needs
        for role in roles
        if role in table.columns
    ]
    names = [column.heading.lower() for column in needed if column.heading]
    has_heading = np.any([c.per_row(c.texts.str.lower().isin(names)) for c in needed], axis=0)
    if (changed := has_heading & ~repeats).any():
        raise table.report.error(
            "a different header starts here; split the file.", table.first_line(changed)
        )
    if repeats.any():
        table.live &= ~repeats
        table.report.n_rows -= int(repeats.sum())
        table.report.note(f"Passed over {repeats.sum():,} repeats of the header.")
