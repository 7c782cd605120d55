"""Files of the atmosphere (plain tables, AERONET version 3, CAMS verbose) and of cloud opacity."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, Floats, Seconds, to_datetimes
from vgi_solar.files.columns.numbers import read_numbers
from vgi_solar.files.columns.stamps import read_stamps
from vgi_solar.files.columns.time_columns import join_date_and_clock, time_columns
from vgi_solar.files.columns.zones import to_utc, zone_of
from vgi_solar.files.formats import soda
from vgi_solar.files.formats.names import PLAIN
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.report import Report, quoted
from vgi_solar.files.tables.headings import Layout, Role, folded
from vgi_solar.files.tables.source import FileLike, Source
from vgi_solar.files.tables.table import Column, Table, read_cells, read_table, table_of
from vgi_solar.sky.atmosphere import POSSIBLE
from vgi_solar.sky.conditions import Conditions
from vgi_solar.sky.conversions import DOBSON_ATMCM, aod_at, beta_from_aod, cm_per_kg_m2

# In nm, by nearness to 550, which no sun photometer measures.
_WAVELENGTHS = (551, 555, 560, 532, 531, 510, 500, 490, 620, 443, 440, 667, 675, 700, 380)
_DEPTHS = {f"aod{nm}": Role(f"aod{nm}|aod {nm}|aod {nm}nm|aod {nm} nm") for nm in _WAVELENGTHS}
_SPECIES = {
    f"aod_{kind}": Role(f"aod {kind}") for kind in ("bc", "du", "ss", "or", "su", "ni", "am", "so")
}
_QUANTITIES = {
    "alpha": Role("alpha|alfa|angstrom exponent|angstrom alpha|440 870 angstrom exponent"),
    "beta": Role("beta|angstrom beta"),
    "aod550": Role("aod550|aod 550|aod 550nm|aod 550 nm"),
    "water_cm": Role(
        "water cm|precipitable water|precipitable water cm|precipitable water mm|water|water mm"
        "|water kg m2|tcwv|agua precipitable"
    ),
    "ozone_atmcm": Role(
        "ozone atmcm|ozone atm cm|ozone|ozone du|ozone dobson|ozone kg m2|tco3|gtco3|ozono"
    ),
    "no2_atmcm": Role("no2 atmcm|no2 atm cm|no2|no2 du|no2 dobson|no2 kg m2|tcno2"),
    "pressure_hpa": Role("pressure hpa|pressure|pressure pa|pressure kpa|presion"),
    "albedo": Role("albedo"),
    "linke_turbidity": Role("linke turbidity|linke|linke tl|turbidez de linke"),
}
# What in a folded heading shows another unit, and its size in ours. CAMS's names imply theirs.
_UNITS = {
    "water_cm": {r"\b(mm|kg|tcwv)\b": cm_per_kg_m2("water_cm")},
    "ozone_atmcm": {
        r"\b(kg|gtco3)\b": cm_per_kg_m2("ozone_atmcm"),
        r"\b(du|dobson|tco3)\b": DOBSON_ATMCM,
    },
    "no2_atmcm": {r"\b(kg|tcno2)\b": cm_per_kg_m2("no2_atmcm"), r"\b(du|dobson)\b": DOBSON_ATMCM},
    "pressure_hpa": {r"\bpa\b": 0.01, r"\bkpa\b": 10.0},
}
_MISSING_CODES = (-99, -999, -9999, -999.9, -9999.9)
_TIMES = {
    role: PLAIN.roles[role]
    for role in ("time", "date", "start", "end", "index", "year", "month", "minute", "half")
}

_AERONET = Layout(
    "AERONET",
    {
        "date": Role("date dd mm yyyy"),
        "time": Role("time hh mm ss"),
        "site": Role("aeronet site|aeronet site name"),
        "lat": Role("site latitude degrees"),
        "lon": Role("site longitude degrees"),
        **_QUANTITIES,
        **_DEPTHS,
    },
    needs=[["date"], ["time"], ["alpha"]],
)
_CAMS = Layout(
    "CAMS", {"period": soda.CAMS.layout.roles["period"], **_QUANTITIES, **_SPECIES}, [["period"]]
)
_PLAIN = Layout(
    "plain",
    {**_QUANTITIES, **_DEPTHS, **_TIMES},
    needs=[PLAIN.needs[0], [*_QUANTITIES, *_DEPTHS]],
    advice=f"an atmosphere needs the column time and any of {', '.join(POSSIBLE)}.",
)
_OPACITY = Layout(
    "opacity",
    {"opacity": Role("opacity|cloud opacity|opacidad"), **_TIMES},
    needs=[PLAIN.needs[0], ["opacity"]],
    advice="a cloud forecast needs the columns time and opacity.",
)


@dataclass(frozen=True)
class AtmosphereFile:
    """`rows` has `time`, the file's quantities, its `origin`, and for means their `end`."""

    rows: pd.DataFrame
    report: Report


def read_atmosphere_file(file: FileLike, options: ReadOptions) -> AtmosphereFile:
    cells = read_cells(Source.of(file, options), [_AERONET, _CAMS, _PLAIN])
    table = table_of([cells])
    if table.layout is _PLAIN:
        _note_unused(cells.header.row[1], cells.header.found, table.report)
    rows = _READERS[table.layout.name](table)
    table.report.refuse_if_mostly_unreadable()
    rows = rows[table.live].dropna(subset=rows.columns.intersection(POSSIBLE), how="all")
    if rows.empty:
        raise table.report.error("no row has a value of the atmosphere; export it again.")
    rows = rows.dropna(axis="columns", how="all").sort_values("time", kind="stable")
    if repeats := int(rows.drop_duplicates()["time"].duplicated().sum()):
        table.report.note(f"{repeats:,} rows have the time of another, and are averaged with it.")
    table.report.note(f"Read {', '.join(name for name in POSSIBLE if name in rows)}.")
    dated = {name: to_datetimes(rows[name]) for name in ("time", "end") if name in rows}
    return AtmosphereFile(rows.assign(**dated).reset_index(drop=True), table.report)


def read_opacity_file(file: FileLike, options: ReadOptions) -> AtmosphereFile:
    """A cloud forecast: `time`, from which each `opacity` holds."""
    table = read_table(Source.of(file, options), [_OPACITY])
    time = _utc(table, next(iter(time_columns(table).values())))
    opacity = read_numbers(table, {"opacity": 1})["opacity"]
    table.report.refuse_if_mostly_unreadable()
    rows = pd.DataFrame({"time": to_datetimes(time), "opacity": opacity})
    return AtmosphereFile(rows[table.live], table.report)


def _read_plain(table: Table) -> pd.DataFrame:
    times = {role: _utc(table, column) for role, column in time_columns(table).items()}
    bounds = {"time": sum(times.values()) // len(times)}
    if len(times) == 2:
        bounds["end"] = times["end"]
    return pd.DataFrame(bounds | _possible(table, _values(table)) | {"origin": "table"})


def _read_aeronet(table: Table) -> pd.DataFrame:
    if "site" in table.columns:
        sites = table.columns["site"]
        names = sorted(set(sites.per_row(sites.texts)[table.live]) - {""})
        if len(names) > 1:
            raise table.report.error(
                f"it holds {len(names)} sites ({quoted(', '.join(names))}); download only one."
            )
    date = table.columns["date"]
    iso = date.texts.str.replace(r"^(\d\d?):(\d\d?):(\d{4})$", r"\3-\2-\1", regex=True)
    table.options = replace(table.options, tz="UTC")
    time = _utc(table, join_date_and_clock(table, replace(date, texts=iso), table.columns["time"]))
    values = _values(table)
    # In very clean air the photometer's noise can make either of these impossible.
    for name in values.keys() & {"alpha", "aod550"}:
        values[name] = values[name].clip(*POSSIBLE[name])
    rows = pd.DataFrame({"time": time, **_possible(table, values), "origin": "aeronet"})
    if any("daily averages" in line.lower() for line in table.preamble):
        rows = rows.assign(end=(time // DAY + 1) * DAY, origin="table")
    if {"lat", "lon"} <= table.columns.keys():
        position = read_numbers(table, {"lat": 90, "lon": 180})
        rows.attrs["site"] = tuple(float(pd.Series(one).median()) for one in position.values())
    table.report.note("Read as AERONET: times in UTC, and the aerosol carried to 550 nm.")
    return rows


def _read_cams(table: Table) -> pd.DataFrame:
    if not table.columns.keys() & _QUANTITIES.keys():
        raise table.report.error(
            "this CAMS file has no atmosphere; download it in verbose mode (1 minute, UT)."
        )
    start, end = soda.cams_periods(table)
    values = _possible(table, _values(table))
    rows = pd.DataFrame({"time": (start + end) // 2, "end": end, **values, "origin": "cams"})
    rows.attrs["site"] = soda.site(table)
    table.report.note("Read as CAMS: the aerosol is the sum of its kinds, at each period's middle.")
    return rows


_READERS: dict[str, Callable[[Table], pd.DataFrame]] = {
    _AERONET.name: _read_aeronet,
    _CAMS.name: _read_cams,
    _PLAIN.name: _read_plain,
}


def _utc(table: Table, column: Column) -> Seconds:
    stamps, size = read_stamps(table, column), table.lines.size
    zone = zone_of(table, column, stamps)
    return to_utc(table, column, stamps, zone, np.zeros(size, np.int32), np.arange(float(size)))


def _values(table: Table) -> dict[str, Floats]:
    """The quantities in our units, with the optical depth at 550 nm from whatever gives it."""
    roles = [role for role in (*_QUANTITIES, *_DEPTHS, *_SPECIES) if role in table.columns]
    sizes = {role: _unit(table, role) for role in roles}
    largest = {role: POSSIBLE.get(role, POSSIBLE["aod550"])[1] / sizes[role] for role in roles}
    values = {
        role: np.where(np.isin(numbers, _MISSING_CODES), np.nan, numbers * sizes[role])
        for role, numbers in read_numbers(table, largest).items()
    }
    unknown = np.full(table.lines.size, np.nan)
    depth = values.get("aod550", unknown)
    if species := [values[role] for role in _SPECIES if role in values]:
        depth = pd.DataFrame(np.transpose(species)).sum(axis=1, min_count=1).to_numpy()
    alpha = values.get("alpha", unknown).clip(*POSSIBLE["alpha"])
    alpha = np.where(np.isnan(alpha), Conditions.alpha, alpha)
    for nm in _WAVELENGTHS:
        if (role := f"aod{nm}") in values:
            carried = aod_at(0.55, alpha, beta_from_aod(values[role], nm / 1000, alpha))
            depth = np.where(np.isnan(depth), carried, depth)
    values["aod550"] = depth
    return {name: values[name] for name in POSSIBLE if name in values}


def _unit(table: Table, role: str) -> float:
    heading = table.columns[role].heading
    for pattern, size in _UNITS.get(role, {}).items():
        if re.search(pattern, folded(heading)):
            if table.layout is _PLAIN:
                table.report.note(f"Took {role} as {size:.4g} times {quoted(heading)}.")
            return size
    return 1.0


def _possible(table: Table, values: Mapping[str, Floats]) -> dict[str, Floats]:
    return {name: _within(table, name, numbers) for name, numbers in values.items()}


def _within(table: Table, name: str, numbers: Floats) -> Floats:
    low, high = POSSIBLE[name]
    is_beyond = ((numbers < low) | (numbers > high)) & table.live

    def reason(row: int) -> str:
        return f"{name} lies from {low:g} to {high:g}, not at {numbers[row]:g}; check its unit"

    # Then the unit is wrong, and the few values that pass are wrong too.
    if is_beyond.sum() > (~np.isnan(numbers) & table.live).sum() / 2:
        raise table.report.error(f"{reason(int(is_beyond.argmax()))}.", table.first_line(is_beyond))
    table.report.reject(table.lines, is_beyond, reason)
    return np.where(is_beyond, np.nan, numbers)


def _note_unused(headings: list[str], found: Mapping[str, list[int]], report: Report) -> None:
    """A misspelt heading would otherwise pass unseen, its quantity taken as typical."""
    used = {columns[0] for columns in found.values()}
    unused = [text.strip() for at, text in enumerate(headings) if at not in used and text.strip()]
    if unused:
        report.note(f"Passed over the columns {quoted(', '.join(unused))}.")
