"""Read one station, and its estimates, from the files that a command is given."""

from collections.abc import Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from vgi_api.cli import display
from vgi_api.cli.reading import read_files
from vgi_api.cli.station.loaded import Position, Station, checked_site
from vgi_api.cli.station.options import StationInput
from vgi_api.cli.station.satellites import products_of
from vgi_gis.geodesy import distance_km
from vgi_solar.clock import dated
from vgi_solar.diagnosis.from_frames import rows_of
from vgi_solar.errors import InputError
from vgi_solar.files.attribution import OTHER_SKY_KM
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import joined
from vgi_solar.files.series import SeriesFile
from vgi_solar.frames import COMPONENTS
from vgi_solar.settings import Method, Settings


def from_files(
    source: StationInput, files: Sequence[Path], satellites: Sequence[Path], settings: Settings
) -> Station:
    given = {one.name: getattr(source, one.name, None) for one in fields(ReadOptions)}
    is_placed = source.lat is not None or source.lon is not None
    site = checked_site(source.lat, source.lon, source.elevation) if is_placed else None
    given |= {"limits": settings.limits, "site": site and site[:2]}
    options = ReadOptions(**given)  # type: ignore[arg-type]
    series = read_files(files, options, partial(_further_needs, source))
    site = _position(series, site, source.elevation)
    rows = _of_one_station(_with_blanks(_shown(series), series), source.station, files[0])
    products = products_of(source, satellites, options, site, series, rows)
    code = str(rows["station"].iloc[0]) if "station" in rows and len(rows) else None
    return Station(
        code or _name(series[0], files[0]),
        dated(rows.assign(**{name: np.nan for name in COMPONENTS if name not in rows})),
        *site,
        satellite={
            name: _reliable(rows_of(code or "station", estimates), settings.validation)
            for name, estimates in products.items()
        },
        stamp=series[0].stamp,
        from_lux=any(one.from_lux for one in series),
    )


def _further_needs(
    source: StationInput, series: Sequence[SeriesFile]
) -> dict[str, tuple[str, str]]:
    needs = {}
    codes = [code for one in series for code in one.rows.get("station", pd.Series()).unique()]
    if len(set(codes)) > 1 and not source.station:
        needs["station"] = codes[0], f"one of its {len(set(codes))} stations (--station)"
    if source.lat is None and not any(one.site for one in series):
        position = "the station's position in degrees, in place of LAT and LON"
        needs |= {"lat": ("LAT", position), "lon": ("LON", position)}
    return needs


def _position(
    series: Sequence[SeriesFile], given: Position | None, elevation: float | None
) -> Position:
    """The one given, or else the one that the files state."""
    stating = [(one, one.site) for one in series if one.site]
    if not stating:
        return given or checked_site(None, None, None)
    first, (lat, lon) = stating[0]
    for one, site in stating:
        if distance_km(*site, lat, lon)[0] > OTHER_SKY_KM:
            raise one.report.error(
                f"it is not from where {first.report.name} is; give one station."
            )
    if given is None:
        first.report.note(f"Took the position {lat:g}, {lon:g} from the file (--lat, --lon).")
        if elevation is None:
            described = first.stations
            elevation = first.elevation if described is None else described["elevation"].iloc[0]
        return checked_site(lat, lon, elevation)
    if (km := distance_km(lat, lon, *given[:2])[0]) > OTHER_SKY_KM:
        first.report.note(
            f"Warning: the file gives its position as {lat:g}, {lon:g}, which is {km:,.0f} km "
            "from --lat and --lon."
        )
    return given


def _name(series: SeriesFile, file: Path) -> str:
    return file.resolve().name if series.stations is None else series.stations["name"].iloc[0]


def _with_blanks(rows: pd.DataFrame, series: Sequence[SeriesFile]) -> pd.DataFrame:
    """The rows that have a time and no value too, so that an output has each of the input's."""
    blanks = [one.blanks for one in series if one.blanks is not None and len(one.blanks)]
    if not blanks:
        return rows
    key = list(rows.filter(["start", "end", "station"]))
    whole = pd.concat([rows, *blanks])
    if "station" in whole:
        whole["station"] = whole["station"].astype("str").fillna("")
    return whole.drop_duplicates(key).sort_values(key, ignore_index=True)


def _reliable(estimates: pd.DataFrame, method: Method) -> pd.DataFrame:
    if "reliability" in estimates:
        estimates = estimates[estimates["reliability"] >= method.min_reliability]
    return estimates[["start", "end", "ghi"]].reset_index(drop=True)


def _shown(series: Sequence[SeriesFile]) -> pd.DataFrame:
    rows = joined(series)
    display.show_reports([one.report for one in series])
    return rows


def _of_one_station(rows: pd.DataFrame, station: str | None, file: Path) -> pd.DataFrame:
    codes = list(rows["station"].unique()) if "station" in rows else []
    if len(codes) <= 1:
        return rows.assign(station=station) if station else rows
    wanted = [code for code in codes if station and code in (station, station.partition(".")[2])]
    if not wanted:
        more = ", …" if len(codes) > 5 else ""
        raise InputError(
            f"{file}: it holds {len(codes)} stations ({', '.join(codes[:5])}{more}); "
            "choose one of them with --station."
        )
    return rows[rows["station"] == wanted[0]]
