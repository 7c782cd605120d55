"""Find a table's header among titles, metadata, sheets and possible delimiters."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from vgi_solar.errors import InputError
from vgi_solar.files.report import NoTableError, Remedy, Report, quoted
from vgi_solar.files.tables.cell_kinds import is_data, is_time
from vgi_solar.files.tables.davis import with_stacked_headings
from vgi_solar.files.tables.headings import WHERE, Found, Layout
from vgi_solar.files.tables.outline import Outline
from vgi_solar.files.tables.sheets import Row, Sheet, with_unpacked
from vgi_solar.files.tables.source import Source
from vgi_solar.files.tables.wide import with_hours_as_rows

_STAMP = re.compile(r"\s*\d+[-/.:]\d+[-/.:]\d")
_OPTIONS = {"ghi": "column", "light": "column", "time": "time_column", "date": "time_column"}
# Over a day of one-minute values, so that some of them are by daylight.
_SAMPLE_ROWS = 2000
_COLUMNS_SHOWN = 60


class NoHeaderError(NoTableError):
    """No row fits any layout."""

    # The rows that could have been a header.
    candidates: Sequence[Row] = ()
    # The file's table, whatever its headings, with the rows of its first day or so.
    outline: Outline | None = None


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    row: Row
    layout: Layout
    found: dict[str, list[int]]
    # What the values showed about the time, and the notice of it.
    time_format: str | None = None
    note: str | None = None

    @property
    def score(self) -> tuple[int, int]:
        """Whole names first, then roles: a title can hold a word or two of a header."""
        roles, cells = self.layout.roles, self.row[1]
        named = (r in roles and roles[r].is_named(cells[at[0]]) for r, at in self.found.items())
        return sum(named), len(self.found)

    @property
    def is_made_up(self) -> bool:
        """Whether the file has no such row, even with a blank put above R's row names."""
        line, cells = self.row
        return self.row not in self.sheet.head and (line, cells[1:]) not in self.sheet.head

    @property
    def preamble(self) -> list[str]:
        """The rows above the header, where services put their metadata."""
        return [
            ";".join(cells)
            for line, cells in self.sheet.head
            if line < self.row[0] + self.is_made_up
        ]


def find_header(sheets: list[Sheet], layouts: Sequence[Layout], source: Source) -> Header:
    """The best row for the first layout that any row fits."""
    sheets = with_hours_as_rows(with_stacked_headings(with_unpacked(_chosen(sheets, source))))
    rows = [row for sheet in sheets for row in sheet.head if "".join(row[1]).strip()]
    if not rows:
        raise NoTableError(source.report.error("the file is empty; export it again."), "no rows")
    candidates = [(sheet, row) for sheet in sheets for row in _candidates(sheet)]
    for layout in layouts:
        tried = [
            _header(sheet, row, layout) for sheet, row in _rows_for(layout, sheets, candidates)
        ]
        if fitting := [header for header in tried if layout.is_met_by(header.found)]:
            return _best(fitting, source)

    table = _likeliest(sheets)
    outline = _with_more_rows(table) if table else None
    nearest = max(tried, key=lambda header: (_words(header.row), header.score), default=None)
    line, cells = outline.header if outline else nearest.row if nearest else rows[0]
    seen = ", ".join(quoted(cell.strip()) for cell in cells[:30] if cell.strip())
    if outline and not outline.has_header:
        line, seen = line + 1, f"the rows have {len(cells)} columns and no headings"
    else:
        seen = f"the nearest is {seen}"
    source.report.per_line = table.per_line if table else 1
    fault = f"no usable header was found ({seen})" + f"; {layout.advice}" * bool(layout.advice)
    error = NoHeaderError(source.report.error(fault, line))
    error.candidates, error.outline = [row for _, row in candidates], outline
    raise error


def same_header(sheets: list[Sheet], like: Header) -> Header | None:
    """Another file's header, if this file has it on the same line."""
    if like.sheet.is_strict:
        return None
    for sheet in with_stacked_headings(sheets):
        if sheet.delimiter == like.sheet.delimiter and like.row in sheet.head:
            return replace(like, sheet=sheet)
    return None


def columns_shown(outline: Outline | None) -> list[str]:
    """A line for each column: its number, its heading and a few of its values."""
    if outline is None:
        return []
    headings = [" ".join(heading.split()) for heading in outline.header[1]]
    lines = []
    for at, heading in enumerate(headings[:_COLUMNS_SHOWN]):
        distinct = list(dict.fromkeys(outline.column(at)))
        # From across the sample, whose first rows are usually of the night.
        some = distinct[:: max(len(distinct) // 3, 1)][:3]
        name = f"{quoted(heading)}: " if outline.has_header and heading else ""
        lines.append(f"{at + 1:>3}  {name}{', '.join(map(quoted, some)) or 'empty'}")
    rest = len(headings) - len(lines)
    return [*lines, f"     and {rest:,} more"] if rest else lines


def _candidates(sheet: Sheet) -> list[Row]:
    if not sheet.is_strict:
        return [row for row in sheet.head if _may_be_header(row)]
    # Any title splits at its spaces, so only the row above the data can be their header.
    outline = sheet.outline
    if outline is None or not outline.has_header:
        return []
    is_aligned = len(outline.rows[0]) == len(outline.header[1]) or _has_row_names(outline)
    return [outline.header] * is_aligned


def _rows_for(
    layout: Layout, sheets: list[Sheet], candidates: list[tuple[Sheet, Row]]
) -> Iterator[tuple[Sheet, Row]]:
    """The rows that could be a layout's header."""
    sheets = [one for one in sheets if not layout.mark or re.search(layout.mark, one.text, re.M)]
    if layout.header:
        candidates = [(sheet, row) for sheet in sheets if (row := layout.header(sheet.head))]
    elif any(role.number for role in layout.roles.values()):
        # A number fits any row, so the header is the one above the data.
        titles = dict.fromkeys(sheet.title for sheet in sheets)
        tables = (_likeliest([one for one in sheets if one.title == title]) for title in titles)
        candidates = [(t, t.outline.header) for t in tables if t and t.outline] or candidates
    marked = set(map(id, sheets))
    for sheet, row in candidates:
        if id(sheet) in marked and (layout.signature is None or layout.signature(row[1])):
            yield sheet, row


def _header(sheet: Sheet, row: Row, layout: Layout) -> Header:
    found = Found(layout.match(row[1]))
    has_values = layout.by_content and found.columns.keys() & {"ghi", "light"}
    if has_values and layout.by_content and (outline := sheet.outline) and outline.header == row:
        if _has_row_names(outline):
            row = row[0], ["", *row[1]]
            outline = replace(outline, header=row)
        found = layout.by_content(layout.match(row[1]), outline)
    return Header(sheet, row, layout, found.columns, found.time_format, found.note)


def _has_row_names(outline: Outline) -> bool:
    """R starts each row with its number or its time, and writes no heading above that."""
    headings, names = outline.header[1], outline.column(0)
    if any(len(row) != len(headings) + 1 for row in outline.rows) or len(set(names)) < len(names):
        return False
    if all(re.fullmatch(r"\d{1,7}", name) for name in names):
        return any(row[-1].strip() for row in outline.rows)
    # A trailing separator or a decimal comma adds a cell too, but then the time has its heading.
    has_time_heading = re.search(r"^\W*$|time|dat|fecha|hora|zeit|day|stamp|utc", headings[0], re.I)
    is_filled = all(row[-1].strip() for row in outline.rows)
    return all(map(is_time, names)) and is_filled and not has_time_heading


def _likeliest(sheets: list[Sheet]) -> Sheet | None:
    """The way of splitting a file that gives the most rows of data, preferring a full header."""

    def merit(sheet: Sheet) -> tuple[bool, bool, int]:
        assert sheet.outline
        has_header = sheet.outline.has_header and bool(_candidates(sheet))
        return sheet.per_line > 1, has_header, sum(map(is_data, sheet.outline.rows))

    return max((sheet for sheet in sheets if sheet.outline), key=merit, default=None)


def _with_more_rows(sheet: Sheet) -> Outline:
    outline = sheet.outline
    assert outline
    if _has_row_names(outline):
        outline = replace(outline, header=(outline.header[0], ["", *outline.header[1]]))
    with suppress(InputError, StopIteration):
        _, rows = next(sheet.batches_after(outline.header[0]))
        more = rows[len(outline.labels) : _SAMPLE_ROWS].to_pylist()
        return replace(outline, rows=max(outline.rows, more, key=len))
    return outline


def _words(row: Row) -> int:
    return sum(bool(re.search(r"^\W*[^\W\d]|[^\W\d]{2}", cell)) for cell in row[1])


def _may_be_header(row: Row) -> bool:
    """A quick test that rules out most rows of data: a header has a word, and no date or time."""
    return len(row[1]) > 1 and not any(map(_STAMP.match, row[1])) and _words(row) > 0


def _best(fitting: list[Header], source: Source) -> Header:
    report = source.report
    titles = list(dict.fromkeys(header.sheet.title for header in fitting))
    if len(titles) > 1:
        listed = ", ".join(map(quoted, titles))
        raise report.error(
            f"several sheets hold such a table ({listed}); choose with --sheet.",
            remedy=Remedy("the sheet (--sheet)", {"sheet": titles[0]}),
        )
    header = max(fitting, key=lambda header: header.score)
    report.per_line = header.sheet.per_line
    cells, taken = header.row[1], source.options.station_column
    if len(tied := header.found.get("ghi", [])) > 1 and taken:
        others = [index for index in tied if cells[index].strip() != taken]
        header = replace(header, found=header.found | {"ghi": others or tied})
    _check_ties(header, report)
    if header.note:
        report.note(header.note)
    return header


def _check_ties(header: Header, report: Report) -> None:
    line, cells = header.row
    for role, tied in header.found.items():
        is_unused = role in ("other_time", "variable", "sensor", "unit")
        if len(tied) == 1 or is_unused or (role == "light" and "ghi" in header.found):
            continue
        if not any(role in needed for needed in header.layout.needs):
            report.note(
                f"Assumed that the {role} is in {quoted(cells[tied[0]])}, the first of several."
            )
            continue
        listed = " or ".join(quoted(cells[index].strip()) for index in tied)
        if role not in _OPTIONS:
            what, advice = ("column", "give its number") if role.startswith(WHERE) else (role, "")
            advice = advice or "rename all but one"
            raise report.error(f"the {what} could be in {listed}; {advice}.", line)
        flag = f"--{_OPTIONS[role].replace('_', '-')}"
        first = cells[tied[0]].strip()
        choice = {_OPTIONS[role]: first if cells.count(cells[tied[0]]) == 1 else str(tied[0] + 1)}
        remedy = Remedy(
            f"the {role}'s column ({flag})", choice, columns_shown(header.sheet.outline)
        )
        raise report.error(f"the {role} could be in {listed}; choose with {flag}.", line, remedy)


def _chosen(sheets: list[Sheet], source: Source) -> list[Sheet]:
    wanted = source.options.sheet
    if wanted is None or not any(sheet.title for sheet in sheets):
        return sheets
    chosen = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
    if not chosen:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets)
        raise source.report.error(f"there is no sheet '{wanted}'; pass --sheet one of {titles}.")
    return chosen
