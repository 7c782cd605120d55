"""What the lines above a table say of its zone, unit and position."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

from vgi_solar.clock import HOUR, MINUTE
from vgi_solar.files.columns.coordinates import parse_coordinate
from vgi_solar.files.columns.units import parse_unit
from vgi_solar.files.columns.zones import parse_zone
from vgi_solar.files.conventions import Conventions
from vgi_solar.files.formats.format import TableFormat
from vgi_solar.files.tables.cell_kinds import NUMBER
from vgi_solar.files.tables.header import Header
from vgi_solar.files.tables.headings import bracketed

_LABEL = r"^[#\s]*(?:[\w.]+[. ])?(?:{})(?: ?\([^)]*\))? ?[:=;][:=; ]*"
# Tried in any table, after the format's own.
_GENERAL = (
    _LABEL.format("time[ _]?zone|tz|zona horaria|zeitzone") + r"(?P<zone>[^;\s]+(?: ?[+-][\d:]+)?)",
    r"\btime(?:s|stamps)? (?:reference|are in|in):? (?P<zone>(?:UTC|GMT)(?: ?[+-][\d:]+)?)",
    _LABEL.format("lat|latitude|latitud") + r"(?P<lat>[^;\n]+)",
    _LABEL.format("lon|longitude|longitud") + r"(?P<lon>[^;\n]+)",
    _LABEL.format("elevation|altitude|altitud") + r"(?P<elevation>-?[\d.,]+) ?(?:m\b|;|$)",
    _LABEL.format("units?|unidad(?:es)?") + r"(?P<unit>[^;\n]+)",
)
# Longer than this, a line is no `label: value`.
_LONGEST_LINE = 500
# A row of labels and its row of values are among the first few.
_PAIRED_ROWS = 10


def stated_by(known: TableFormat, header: Header) -> Conventions:
    """The format's conventions, with what this file's first lines add to them.

    The patterns' groups are `zone` (a name, or hours east of UTC), `zone_seconds`, `shift` (hours),
    `unit`, `year`, `lat`, `lon`, `elevation`, `code` and `name`.
    """
    text = "\n".join(line[:_LONGEST_LINE] for line in _lines(header))
    said: dict[str, str] = {}
    for pattern in (*known.metadata, *_GENERAL):
        if match := re.search(pattern, text, re.I | re.M):
            said = {
                name: value.strip() for name, value in match.groupdict().items() if value
            } | said

    stated: dict[str, Any] = {name: said[name] for name in ("code", "name") if name in said}
    if "zone_seconds" in said:
        said["zone"] = str(int(said["zone_seconds"]) / HOUR)
    if "zone" in said and not known.conventions.tz:
        stated["tz"] = _zone(said["zone"])
    if unit := _unit_in_legend(text, header) or (parse_unit(said.get("unit", "")) and said["unit"]):
        stated["unit"] = unit
    with suppress(KeyError, ValueError):
        stated["site"] = tuple(
            parse_coordinate(said[axis], axis).degrees for axis in ("lat", "lon")
        )
        stated["elevation"] = float(said["elevation"].replace(",", "."))
    if "year" in said:
        stated["year"] = int(said["year"])
    with suppress(KeyError, ValueError):
        stated["shift"] = round(float(said["shift"]) * HOUR)
    return replace(known.conventions, **stated)


def _lines(header: Header) -> list[str]:
    """The preamble. A row of labels over a row of values becomes a line for each."""
    rows = [[cell.strip() for cell in cells] for n, cells in header.sheet.head if n < header.row[0]]
    paired: list[str] = []
    for labels, values in combinations(rows[:_PAIRED_ROWS], 2):
        by_label = dict(zip(map(str.lower, labels), values, strict=False))
        if len(by_label) > 2 and NUMBER.fullmatch(by_label.get("latitude", "")):
            paired += [f"{label}: {value}" for label, value in by_label.items()]
    # First, or a label would be taken with the next label as its value.
    return paired + [line for line in header.preamble if line.strip("; ")]


def _zone(text: str) -> str | None:
    if re.fullmatch(r"[+-]?\d\d?(\.\d+)?", text):
        hours, minutes = divmod(round(abs(float(text)) * HOUR / MINUTE), 60)
        text = f"UTC{'-' if text.startswith('-') else '+'}{hours}:{minutes:02}"
    return text if parse_zone(text) else None


def _unit_in_legend(text: str, header: Header) -> str | None:
    """The unit in a line such as `Q = global radiation (in J/cm2)`."""
    if "ghi" not in header.found:
        return None
    heading = re.escape(header.row[1][header.found["ghi"][0]].strip())
    legends = (
        re.findall(rf"^[#\s]*{heading}(?:\s*[-=:]|\s\s|\s[(\[]).*", text, re.M) if heading else []
    )
    units = (unit.removeprefix("in ") for line in legends for unit in bracketed(line))
    return next(filter(parse_unit, units), None)
