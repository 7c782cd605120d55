"""Station lists: a table, a GeoJSON file or a GeoPackage."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from vgi_solar.clock import Floats
from vgi_solar.errors import InputError
from vgi_solar.files.columns.codes import station_codes
from vgi_solar.files.columns.coordinates import parse_coordinate
from vgi_solar.files.columns.numbers import read_numbers
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.report import Report
from vgi_solar.files.tables.headings import Layout, Role, folded
from vgi_solar.files.tables.source import FileLike, Source
from vgi_solar.files.tables.table import Table, joined, read_table
from vgi_solar.frames import network_name

# From the Dead Sea to Everest; beyond, it is a mark for "unknown".
_ELEVATIONS_M = (-450, 8850)
_FOOT_M = 0.3048

# In a heading, the words for each axis's positive and negative hemisphere.
_HEMISPHERES = {
    "lat": ({"n", "north", "norte"}, {"s", "south", "sur"}),
    "lon": ({"e", "east", "este"}, {"w", "o", "west", "oeste"}),
}


def _parts_of(axis: str, names: str, letters: str) -> dict[str, Role]:
    """The columns that follow a coordinate's degrees where it is split over several."""
    endings = {
        "minutes": "min minutes minutos",
        "seconds": "sec seg seconds segundos",
        "side": "hemisphere hemisferio dir",
    }
    roles = {
        f"{axis} {part}": "|".join(map(" ".join, product(names.split(), words.split())))
        for part, words in endings.items()
    }
    roles[f"{axis} side"] += f"|{letters}"
    return {key: Role(written) for key, written in roles.items()}


_LAYOUT = Layout(
    "stations",
    {
        "code": Role(
            "code|codigo|station code|codigo estacion|station id|id estacion|indicativo|idema|cod"
            "|station|estacion|id",
            "code codigo",
            "postal zip country pais provincia municipio",
        ),
        "name": Role(
            "name|nombre|station name|nombre estacion|station|estacion|localidad|municipio",
            "name nombre municipio localidad",
        ),
        "id": Role("id"),
        "network": Role("network|red"),
        **_parts_of("lat", "lat latitude latitud", "ns|n s"),
        **_parts_of("lon", "lon longitude longitud", "ew|e w|eo|e o"),
        "lat": Role("geometry lat|lat|latitude|latitud|y", "lat latitude latitud"),
        "lon": Role(
            "geometry lon|lon|longitude|longitud|long|lng|x", "lon longitude longitud", "band"
        ),
        "elevation": Role(
            "elevation|altitud|altitude|elevacion|elev|alt|altura|cota",
            "elevation altitud altitude elevacion",
        ),
    },
    needs=[["code"], ["lat"], ["lon"]],
    advice="it needs the columns code, lat and lon (or código, latitud, longitud); rename them.",
)


@dataclass(frozen=True)
class StationFile:
    """`rows` has station, network, code, name, lat, lon, elevation and position_precision."""

    rows: pd.DataFrame
    report: Report


def read_station_file(file: FileLike, network: str | None, options: ReadOptions) -> StationFile:
    """`network` is for the rows that name none."""
    table = read_table(Source.of(file, options), [_LAYOUT])
    columns = table.columns
    if (
        "id" in columns
        and "name" not in columns
        and folded(columns["code"].heading) in ("station", "estacion")
    ):
        columns["code"], columns["name"] = columns["id"], columns["code"]
        table.report.note("Assumed that the id is the station's code, and the station its name.")
    column = station_codes(table, "code")
    codes = pd.Series(column.per_row(column.texts), dtype="str")
    is_total = codes.str.fullmatch("totale?s?", case=False).to_numpy()
    table.reject(is_total, lambda _: "this is a row of totals, not a station; remove it")
    networks = _networks(table, network)
    (lat, lat_precision), (lon, lon_precision) = (_axis(table, axis) for axis in ("lat", "lon"))
    names = _texts(table, "name")
    rows = pd.DataFrame(
        {
            "station": networks + "." + codes,
            "network": networks,
            "code": codes,
            "name": names.mask(names == ""),
            "lat": lat,
            "lon": lon,
            "elevation": _elevations(table),
            # The finer of the two: a trailing zero is often dropped from one.
            "position_precision": np.minimum(lat_precision, lon_precision),
        }
    )
    rows = _one_per_station(rows, table)
    table.report.refuse_if_mostly_unreadable()
    return StationFile(rows, table.report)


def _texts(table: Table, role: str) -> pd.Series:
    column = table.columns.get(role)
    return pd.Series(
        column.per_row(column.texts) if column else [""] * table.lines.size, dtype="str"
    )


def _networks(table: Table, default: str | None) -> pd.Series:
    written = _texts(table, "network")
    if default is not None:
        if not written[table.live].str.lower().isin(["", network_name(default)]).all():
            table.report.note("Rows that name their own network keep it, whatever --network says.")
        written = written.mask(written == "", default)
    elif (written == "").all():
        raise table.report.error("it names no network; add a network column, or pass --network.")
    table.reject((written == "").to_numpy(), lambda _: "the network is blank; pass --network")
    names = {}
    for text in written[table.live].unique():
        try:
            names[text] = network_name(text)
        except InputError as error:
            raise table.report.error(
                str(error), table.first_line((written == text).to_numpy())
            ) from None
    return written.map(names).astype("str")


def _axis(table: Table, axis: str) -> tuple[Floats, Floats]:
    parts = [
        table.columns[r] for r in _LAYOUT.roles if r.startswith(f"{axis} ") and r in table.columns
    ]
    column = joined("{}" + " {}" * len(parts), table.columns[axis], *parts)
    parsed = np.full((len(column.texts), 2), np.nan)
    faults = {}
    for at, text in enumerate(column.texts):
        try:
            parsed[at] = parse_coordinate(text, axis)
        except ValueError as fault:
            faults[at] = fault
    degrees, precision = column.per_row(parsed).T
    table.reject(
        np.isnan(degrees),
        lambda row: f"{column.quote(row)} in '{column.heading}' {faults[column.codes[row]]}",
    )
    words, (positive, negative) = (
        set(folded(table.columns[axis].heading).split()),
        _HEMISPHERES[axis],
    )
    if words & negative and not words & positive:
        table.report.note(f"Took a {axis} with no letter as negative, as '{column.heading}' says.")
        degrees = np.where(
            column.per_row(column.texts.str.contains("[NEne]$|^[NEne]")), degrees, -abs(degrees)
        )
    return degrees, precision


def _elevations(table: Table) -> Floats:
    if "elevation" not in table.columns:
        return np.full(table.lines.size, np.nan)
    column = table.columns["elevation"]
    table.columns["elevation"] = replace(
        column, texts=column.texts.str.replace(r"(\d) ?m$", r"\1", regex=True)
    )
    is_feet = {"ft", "feet", "pies"} & set(folded(column.heading).split())
    metres_per_unit = _FOOT_M if is_feet else 1
    lowest, highest = _ELEVATIONS_M
    latitudes = "".join(table.columns["lat"].texts)
    marks = [mark for mark, sign in (("point", "."), ("comma", ",")) if sign in latitudes]
    written = read_numbers(table, {"elevation": highest / metres_per_unit}, marks)["elevation"]
    metres = written * metres_per_unit
    is_mark = (metres < lowest) | (metres > highest)
    if (is_mark & table.live).any():
        table.report.note(f"Took elevations outside {lowest} to {highest} m as missing.")
    return np.where(is_mark, np.nan, metres)


def _one_per_station(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Of a station's rows, the one with the finest position, or else the first."""
    live = rows[table.live].sort_values("position_precision", kind="stable")
    kept = live.groupby("station")[["lat", "lon"]].transform("first")
    distance = (live[["lat", "lon"]] - kept).abs().max(axis=1)
    elsewhere = live.index[distance > live["position_precision"] * 1.001]
    table.reject(
        rows.index.isin(elsewhere),
        lambda row: (
            f"{rows['station'].iloc[row]} is listed elsewhere with another position; keep one"
        ),
    )
    live = live.drop(elsewhere)
    if repeats := int(live["station"].duplicated().sum()):
        table.report.note(f"{repeats:,} rows repeat a station, which was taken once.")
    return live.groupby("station", as_index=False).first()
