"""Diagnose the one station that `check` is given, from its files or from the store."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from vgi_api.cli import display
from vgi_gis.geodesy import distance_km
from vgi_solar.clock import to_datetimes
from vgi_solar.diagnosis.from_frames import check
from vgi_solar.diagnosis.network import Diagnosis
from vgi_solar.errors import InputError
from vgi_solar.files.attribution import OTHER_SKY_KM
from vgi_solar.files.folder import joined, read_series_files
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.series import SeriesFile
from vgi_solar.frames import StationFinder
from vgi_solar.settings import Settings
from vgi_solar.store import records
from vgi_solar.store.database import open_store
from vgi_solar.store.diagnoses import diagnose_held
from vgi_solar.store.ingest import read_stations
from vgi_solar.store.overview import state_of
from vgi_solar.validation.resample import Record

Position = tuple[float, float, float | None]


@dataclass(frozen=True)
class Checked:
    # Its row of `Diagnosis.stations`, with `simulated` and `from_lux`.
    station: pd.Series
    findings: pd.DataFrame
    readings: Record

    @classmethod
    def of(cls, diagnosis: Diagnosis, readings: Record, **facts: object) -> "Checked":
        return cls(diagnosis.stations.assign(**facts).iloc[0], diagnosis.findings, readings)


def checked_site(lat: float | None, lon: float | None, elevation: float | None) -> Position:
    if lat is None or lon is None:
        raise InputError("The sun's path needs the station's position; add --lat and --lon.")
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InputError(
            f"--lat {lat:g} --lon {lon:g} is not on Earth; give degrees, with south and west "
            "negative."
        )
    return lat, lon, elevation


def refuse_to_overwrite(output: Path | None, inputs: Sequence[Path]) -> None:
    """Within a folder that is read, the output would also join the next run's input."""
    for source in inputs:
        if output and output.resolve().is_relative_to(source.resolve()):
            raise InputError(f"{output} would be among the files read; write it somewhere else.")


def from_files(
    files: Sequence[Path],
    satellites: Sequence[Path],
    site: Position,
    station: str | None,
    options: ReadOptions,
    settings: Settings,
) -> Checked:
    series = read_series_files(files, options)
    rows = _of_one_station(_shown(series), station, files[0])
    products: dict[str, pd.DataFrame] = {}
    for path in satellites:
        estimates = _read_estimates(path, options)
        for one in estimates:
            if one.site and (km := distance_km(*one.site, *site[:2])[0]) > OTHER_SKY_KM:
                one.report.note(f"Warning: the file was made for a point {km:,.0f} km away.")
        name = estimates[0].product or ("satellite" if len(satellites) == 1 else path.name)
        # Files of one product, such as a year each, are one series.
        whole = pd.concat([products.get(name), _dated(_shown(estimates))])
        products[name] = whole.drop_duplicates(
            list(whole.columns.intersection(["station", "start", "end"])), keep="last"
        )

    reliability = settings.validation.min_reliability
    diagnosis = check(_dated(rows), *site, satellite=products, min_reliability=reliability)
    readings = Record.of(*(rows[name].to_numpy() for name in ("start", "end", "ghi")))
    from_lux = any(one.from_lux for one in series)
    return Checked.of(diagnosis, readings, simulated=False, from_lux=from_lux)


def from_store(
    location: str, station: str | None, unused: Mapping[str, object], settings: Settings
) -> Checked:
    if station is None:
        raise InputError("Give a FILE with --lat and --lon, or a stored station with --station.")
    for name, value in unused.items():
        if value is not None:
            raise InputError(f"--{name} goes with a FILE; a stored station brings its own.")
    with open_store(location, "read") as store, store.reading() as connection:
        stations = read_stations(connection)
        only = StationFinder(stations)(station)
        diagnosis = diagnose_held(connection, stations, None, settings.validation, only)
        readings = records.readings_of(connection, int(diagnosis.stations["id"].iloc[0]))
        state = state_of(connection)
    display.show_caveats(state, uses_results=False)
    return Checked.of(diagnosis, readings, simulated=state.simulated)


def _read_estimates(path: Path, options: ReadOptions) -> list[SeriesFile]:
    """A plain table follows the station's options, but for the names that only its file has."""
    own = ReadOptions(limits=options.limits)
    try:
        series = read_series_files([path], options)
    except InputError:
        unnamed = replace(options, column=None, time_column=None, sheet=None, encoding=None)
        series = read_series_files([path], unnamed)
    # The services' own files state their zone and step, whatever the station's are.
    return read_series_files([path], own) if series[0].product and options != own else series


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


def _dated(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(start=to_datetimes(rows["start"]), end=to_datetimes(rows["end"]))
