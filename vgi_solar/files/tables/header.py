"""Find a table's header among titles, metadata, sheets and possible delimiters."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vgi_solar.files.report import NoTableError, Report, quoted
from vgi_solar.files.tables.davis import with_stacked_headings
from vgi_solar.files.tables.headings import Layout
from vgi_solar.files.tables.sheets import Row, Sheet, with_unpacked
from vgi_solar.files.tables.source import Source

_STAMP = re.compile(r"\s*\d+[-/.:]\d+[-/.:]\d")
_TIE_BREAKERS = {"ghi": "choose with --column", "time": "choose with --time-column"}


class NoHeaderError(NoTableError):
    """No row fits any layout. `candidates` are the rows that could have been a header."""

    def __init__(self, message: object, candidates: list[Row]) -> None:
        super().__init__(message)
        self.candidates = candidates


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    row: Row
    layout: Layout
    found: dict[str, list[int]]

    @property
    def score(self) -> tuple[int, int]:
        """Whole names first, then roles: a title can hold a word or two of a header."""
        roles, cells = self.layout.roles, self.row[1]
        return sum(roles[r].is_named(cells[at[0]]) for r, at in self.found.items()), len(self.found)


def find_header(sheets: list[Sheet], layouts: Sequence[Layout], source: Source) -> Header:
    """The best row for the first layout that any row fits."""
    sheets, report = with_stacked_headings(with_unpacked(_chosen(sheets, source))), source.report
    rows = [(sheet, row) for sheet in sheets for row in sheet.head if "".join(row[1]).strip()]
    if not rows:
        raise NoTableError(report.error("the file is empty; export it again."), "no rows")
    candidates = [(sheet, row) for sheet, row in rows if _may_be_header(row)]
    for layout in layouts:
        tried = [
            Header(sheet, row, layout, layout.match(row[1]))
            for sheet, row in candidates
            if layout.signature is None or layout.signature(row[1])
        ]
        fitting = [header for header in tried if layout.is_met_by(header.found)]
        if fitting:
            return _best(fitting, report)

    nearest = max(tried, key=lambda header: (_words(header.row), header.score), default=None)
    line, cells = nearest.row if nearest else rows[0][1]
    seen = ", ".join(quoted(cell.strip()) for cell in cells[:30] if cell.strip())
    fault = f"no usable header was found (the nearest is {seen}); {layout.advice}"
    raise NoHeaderError(report.error(fault, line), [row for _, row in candidates])


def same_header(sheets: list[Sheet], like: Header) -> Header | None:
    """Another file's header, if this file has it on the same line."""
    for sheet in with_stacked_headings(sheets):
        if sheet.delimiter == like.sheet.delimiter and like.row in sheet.head:
            return replace(like, sheet=sheet)
    return None


def _words(row: Row) -> int:
    return sum(bool(re.search(r"^\W*[^\W\d]|[^\W\d]{2}", cell)) for cell in row[1])


def _may_be_header(row: Row) -> bool:
    """A quick test that rules out most rows of data: a header has a word, and no date or time."""
    return len(row[1]) > 1 and not any(map(_STAMP.match, row[1])) and _words(row) > 0


def _best(fitting: list[Header], report: Report) -> Header:
    titles = list(dict.fromkeys(header.sheet.title for header in fitting))
    if len(titles) > 1:
        listed = ", ".join(map(quoted, titles))
        raise report.error(f"several sheets hold such a table ({listed}); choose with --sheet.")
    header = max(fitting, key=lambda header: header.score)
    line, cells = header.row
    for role, tied in header.found.items():
        if len(tied) > 1 and any(role in needed for needed in header.layout.needs):
            remedy = _TIE_BREAKERS.get(role, "rename all but one")
            listed = " or ".join(quoted(cells[index].strip()) for index in tied)
            raise report.error(f"the {role} could be in {listed}; {remedy}.", line)
        if len(tied) > 1 and role != "other_time":
            report.note(
                f"Assumed that the {role} is in {quoted(cells[tied[0]])}, the first of several."
            )
    return header


def _chosen(sheets: list[Sheet], source: Source) -> list[Sheet]:
    wanted = source.options.sheet
    if wanted is None or not any(sheet.title for sheet in sheets):
        return sheets
    chosen = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
    if not chosen:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets)
        raise source.report.error(f"there is no sheet '{wanted}'; pass --sheet one of {titles}.")
    return chosen
