"""The daily files of GTER, the radiometric station of the University of Seville.

`R10-ddd.dat` holds ten-minute means in GMT, and `ryyddd.dat` hourly sums in true solar time.
No original was at hand: the layouts are those of the samples printed in the station's studies.
"""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, HOUR, MINUTE
from vgi_solar.files.columns.intervals import intervals_of
from vgi_solar.files.formats.format import TextFormat
from vgi_solar.files.series import SeriesFile
from vgi_solar.files.tables.source import Source, open_text, scan_text
from vgi_solar.series.no_data import NO_DATA_AT_OR_BELOW
from vgi_solar.sky import sun

SEVILLE = (37.41, -6.01)
# Headings, and what each column is called here. `gti_30` is the global on a plane tilted 30°.
R10_COLUMNS = {"Ig0": "ghi", "Ig30": "gti_30", "Ibn": "dni"}
HOURLY_COLUMNS = {"Hg": "ghi", "Hdif": "dhi", "H37": "gti_37", "HD": "dni"}
R10_STEP_S = 10 * MINUTE
KJ_PER_WATT_HOUR = 3.6

_R10_MARK = re.compile(r"\bGMT\b.*\bIg0\b", re.I)
_HOURLY_MARK = re.compile(r"\bt\.s\..*\bHg\b", re.I)
_DAY = re.compile(r"\bd\S{1,2}a\W+(\d{1,3})\b(?:\W+del?\W+(\d{4})\b)?", re.I)
_POSITION = re.compile(r"\blat (-?\d+\.\d+) lon (-?\d+\.\d+)")
# A listing may number its lines, and a spreadsheet adds the seconds.
_ROW = re.compile(r"\W*(?:\d+\s+)?(\d\d?): ?(\d\d?)(?::00)?\b(.*)")
_NOT_A_ROW = re.compile(r"[\W\d]*$|.*\b(total|hh:mm)\b", re.I)
_R10_NAME = re.compile(r"r10-(\d{1,3})\b", re.I)
_HOURLY_NAME = re.compile(r"r(\d\d)(\d{3})\b", re.I)
_YEAR = re.compile(r"(?<!\d)(?:19[89]|20\d)\d(?!\d)")
# The station opened in 1984.
_FIRST_YEAR = 1980
# With the sun this high there is light under any sky, and at this Kt there is a beam.
_WELL_UP_DEG, _SUNNY_KT, _LEAST_SUNNY_S = 5.0, 0.65, 30 * MINUTE


@dataclass(frozen=True)
class _Day:
    title: str
    # By line: `clock`, in seconds from midnight, and the values as written.
    rows: pd.DataFrame


def _read_r10(source: Source) -> SeriesFile:
    day, report, stamp = (
        _parsed(source, _R10_MARK, R10_COLUMNS),
        source.report,
        source.options.stamp,
    )
    named = _R10_NAME.match(_name(source))
    number, year = _stated_date(day.title)
    number = number or (int(named[1]) if named else None)
    times = _midnight(source, year or _year_outside(source), number) + day.rows["clock"].to_numpy()
    report.note("Read as GTER's ten-minute means, in GMT.")
    start, end = intervals_of(times, np.zeros(times.size, int), stamp, R10_STEP_S, report)
    site = _site(source, day.title)
    rows = day.rows.drop(columns="clock").assign(start=start, end=end)
    return SeriesFile(_without_zeros(rows, site, source), report, site=site, stamp=stamp or "end")


def _read_hourly(source: Source) -> SeriesFile:
    day, report = _parsed(source, _HOURLY_MARK, HOURLY_COLUMNS), source.report
    number, year = _stated_date(day.title)
    if named := _HOURLY_NAME.match(_name(source)):
        number = number or int(named[2])
        year = year or _FIRST_YEAR + (int(named[1]) - _FIRST_YEAR) % 100
    labels = _midnight(source, year or _year_outside(source), number) + day.rows["clock"].to_numpy()
    report.note("Read as GTER's hourly sums in kJ/m², centred on the hours of true solar time.")
    site = _site(source, day.title)
    start, end = (sun.solar_time_to_utc(labels + half, site[1]) for half in (-HOUR // 2, HOUR // 2))
    rows = (day.rows.drop(columns="clock") / KJ_PER_WATT_HOUR).assign(start=start, end=end)
    return SeriesFile(_without_zeros(rows, site, source), report, site=site, stamp="middle")


def _parsed(source: Source, mark: re.Pattern[str], columns: dict[str, str]) -> _Day:
    report, title, rows = source.report, "", {}
    known = {heading.lower(): name for heading, name in columns.items()}
    names: list[str] = []
    with open_text(source, scan_text(source)) as text:
        for number, line in enumerate(text, 1):
            line = line.replace('"', "").strip()
            if mark.search(line):
                if names:
                    raise report.error("a second day starts here; give each its own file.", number)
                words = re.findall(r"\b(?:I[a-z]+\d*|H(?!H)[a-z\d]+)\b", line, re.I)
                names = [known.get(word.lower(), word) for word in words]
            elif not names:
                title += f" {line}"
            elif (row := _ROW.fullmatch(line)) or not _NOT_A_ROW.match(line):
                report.n_rows += 1
                try:
                    rows[number] = _values(row, len(names))
                except ValueError as fault:
                    report.reject_line(number, str(fault))
    report.refuse_if_mostly_unreadable()
    if not rows or len(set(names)) < len(names):
        raise report.error("there are no rows of one day below the header; copy the file again.")
    table = pd.DataFrame(rows.values(), list(rows), ["clock", *names]).drop_duplicates()
    clashes = table.duplicated("clock", keep=False).to_numpy()
    report.reject(table.index.to_numpy(), clashes, lambda _: "its time is used twice; keep one")
    table = table[~clashes].filter(["clock", *columns.values()])
    return _Day(title, table.mask(table <= NO_DATA_AT_OR_BELOW).sort_values("clock"))


def _values(row: re.Match[str] | None, count: int) -> list[float]:
    if row is None or int(row[2]) > 59 or int(row[1]) * 60 + int(row[2]) > 24 * 60:
        raise ValueError("it does not start with a time of day; correct it")
    rest = row[3].strip(" \t;,")
    # A comma is the separator where nothing else is, or where there are decimal points.
    has_commas = "," in rest and ("." in rest or ", " in rest or not re.search(r"[\s;]", rest))
    cells = re.split(r"\s*[;\t,]\s*| +" if has_commas else r" *[;\t] *|\s+", rest)
    if len(cells) != count:
        raise ValueError(f"it has {len(cells)} values for {count} columns; correct it")
    try:
        numbers = [float(cell.replace(",", ".").replace("−", "-") or "nan") for cell in cells]
    except ValueError:
        raise ValueError("one of its values is not a number; correct it") from None
    clock = int(row[1]) * HOUR + int(row[2]) * MINUTE
    return [clock, *(number if np.isfinite(number) else np.nan for number in numbers)]


def _name(source: Source) -> str:
    return source.content.name if isinstance(source.content, Path) else ""


def _stated_date(title: str) -> tuple[int | None, int | None]:
    found = _DAY.search(title)
    return (int(found[1]), int(found[2] or 0) or None) if found else (None, None)


def _year_outside(source: Source) -> int:
    if source.options.year is not None:
        return source.options.year
    if isinstance(source.content, Path):
        path = source.content.resolve()
        for place, name in (("name", path.name), ("folder", path.parent.name)):
            if len(years := set(_YEAR.findall(name))) == 1:
                source.report.note(f"Took the year from each file's {place} (--year).")
                return int(years.pop())
    raise source.report.error("it does not state its year; pass --year.")


def _midnight(source: Source, year: int, number: int | None) -> int:
    if number is None:
        raise source.report.error("it does not state its day; name it like R10-116.dat.")
    if not 1900 <= year <= 2200:
        raise source.report.error(f"{year} cannot be its year; write all four digits.")
    day = date(year, 1, 1) + timedelta(number - 1)
    if day.year != year:
        raise source.report.error(f"{year} has no day {number}; check the year.")
    return (day - date(1970, 1, 1)).days * DAY


def _site(source: Source, title: str) -> tuple[float, float]:
    if stated := _POSITION.search(title):
        return float(stated[1]), float(stated[2])
    if source.options.site is None:
        source.report.note("Assumed GTER's own position in Seville, 37.41 N, 6.01 W.")
    return source.options.site or SEVILLE


def _without_zeros(rows: pd.DataFrame, site: tuple[float, float], source: Source) -> pd.DataFrame:
    """The station writes zeros into its gaps. A run of them is a gap if the sun rules any out."""
    rows = rows.astype({"start": np.int64, "end": np.int64})
    up = sun.direction((rows["start"] + rows["end"]).to_numpy() / 2, *site)[2]
    is_well_up = up > np.sin(np.radians(_WELL_UP_DEG))
    is_sunny = is_well_up & (rows["ghi"] > _SUNNY_KT * sun.SOLAR_CONSTANT * up)
    least_sunny = max(_LEAST_SUNNY_S // max((rows["end"] - rows["start"]).max(), MINUTE), 2)

    def gaps(name: str, is_impossible: pd.Series, least: int = 1) -> pd.Series:
        is_zero = (rows[name] == 0) & (up > 0)
        return is_zero & (
            (is_zero & is_impossible).groupby((~is_zero).cumsum()).transform("sum") >= least
        )

    found = {name: gaps(name, is_well_up) for name in rows.filter(["ghi", "dhi"])}
    if "dni" in rows:
        found["dni"] = gaps("dni", is_sunny, least_sunny) | (found["ghi"] & (rows["dni"] == 0))
    found |= {name: found["ghi"] & (rows[name] == 0) for name in rows.filter(like="gti")}
    if any(is_gap.any() for is_gap in found.values()):
        source.report.note("Took runs of zeros with the sun well up as missing.")
    return rows.assign(**{name: rows[name].mask(is_gap) for name, is_gap in found.items()})


R10 = TextFormat("GTER R10", _R10_MARK, _read_r10, ignores=("tz", "unit", "step"))
HOURLY = TextFormat("GTER hourly", _HOURLY_MARK, _read_hourly)
