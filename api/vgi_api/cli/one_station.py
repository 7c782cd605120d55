"""The one station that a command is given, from its files or from the store."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_api.cli import display
from vgi_api.cli.station_input import StationInput
from vgi_gis.geodesy import distance_km
from vgi_solar.clock import to_datetimes, to_seconds
from vgi_solar.diagnosis.from_frames import check, rows_of
from vgi_solar.diagnosis.network import Diagnosis, site_of
from vgi_solar.errors import InputError
from vgi_solar.files.attribution import OTHER_SKY_KM
from vgi_solar.files.folder import joined, read_series_files
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.series import SeriesFile
from vgi_solar.frames import COMPONENTS, StationFinder
from vgi_solar.settings import Method, Settings, load_settings
from vgi_solar.store import records, witnesses
from vgi_solar.store.database import open_store
from vgi_solar.store.diagnoses import diagnose_held
from vgi_solar.store.ingest import read_stations
from vgi_solar.store.overview import state_of
from vgi_solar.validation.resample import Record

Position = tuple[float, float, float | None]


@dataclass(frozen=True)
class Station:
    # `network.code`, the code in its file, or else the file's name.
    name: str
    # `start` and `end` as UTC date-times; `ghi`, `dni` and `dhi` in W/m², NaN where not measured.
    ground: pd.DataFrame
    lat: float
    lon: float
    elevation: float | None
    # By product, the preferred first: `start`, `end` and `ghi` of the reliable estimates.
    satellite: dict[str, pd.DataFrame] = field(default_factory=dict)
    neighbours: list[witnesses.Neighbour] = field(default_factory=list)
    # Where in their intervals the input's own stamps lie.
    stamp: str = "end"
    simulated: bool = False
    from_lux: bool = False

    @property
    def site(self) -> Position:
        return self.lat, self.lon, self.elevation

    def times(self, rows: pd.DataFrame) -> pd.Series:
        """The stamps that the input would give to rows with a `start` and an `end`."""
        if self.stamp == "middle":
            return rows["start"] + (rows["end"] - rows["start"]) // 2
        return rows["start" if self.stamp == "start" else "end"]


@dataclass(frozen=True)
class Checked:
    # Its row of `Diagnosis.stations`, with `simulated` and `from_lux`.
    station: pd.Series
    findings: pd.DataFrame
    readings: Record
    # What its files held; None for a stored station.
    given: Station | None = None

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


def load(
    source: StationInput,
    satellites: Sequence[Path] | None = None,
    *,
    outputs: Sequence[Path | None] = (),
    other_inputs: Sequence[Path | None] = (),
    with_witnesses: bool = False,
) -> Station:
    """Read the station, printing what was assumed.

    `outputs` are refused if they would overwrite an input, the store or one another.
    `with_witnesses` also fetches a stored station's estimates and neighbours.
    """
    settings = load_settings()
    _check_outputs(source, [*(satellites or []), *filter(None, other_inputs)], outputs)
    if source.files:
        return _from_files(source, source.files, satellites or [], settings)
    with _stored(source, satellites) as (connection, stations, only):
        row = stations.set_index("station", drop=False).loc[only]
        rows = records.components_of(connection, int(row["id"]))
        if rows.empty:
            raise InputError(f"{only} has no readings; import or harvest some first.")
        site, simulated = site_of(row), state_of(connection).simulated
        station = Station(
            only, _dated(rows), site.lat, site.lon, site.elevation_m, simulated=simulated
        )
        if not with_witnesses:
            return station
        return replace(
            station,
            satellite=witnesses.products(connection, row, settings.validation),
            neighbours=witnesses.neighbours(connection, stations, row, settings.validation),
        )


def stored_position(source: StationInput) -> Position:
    with _stored(source, None) as (_, stations, only):
        site = site_of(stations.set_index("station").loc[only])
    return site.lat, site.lon, site.elevation_m


def diagnosed(
    source: StationInput, satellites: Sequence[Path] | None, outputs: Sequence[Path | None]
) -> Checked:
    method = load_settings().validation
    if source.files:
        station = load(source, satellites, outputs=outputs)
        diagnosis = check(station.ground, *station.site, satellite=station.satellite)
        rows = station.ground
        readings = Record.of(
            to_seconds(rows["start"]), to_seconds(rows["end"]), rows["ghi"].to_numpy()
        )
        checked = Checked.of(diagnosis, readings, simulated=False, from_lux=station.from_lux)
        return replace(checked, given=station)
    _check_outputs(source, [], outputs)
    with _stored(source, satellites) as (connection, stations, only):
        diagnosis = diagnose_held(connection, stations, method, only)
        readings = records.readings_of(connection, int(diagnosis.stations["id"].iloc[0]))
        return Checked.of(diagnosis, readings, simulated=state_of(connection).simulated)


def _check_outputs(
    source: StationInput, others: Sequence[Path], outputs: Sequence[Path | None]
) -> None:
    inputs = [*(source.files or [Path(source.store)]), *others]
    named = [output for output in outputs if output]
    for output in named:
        refuse_to_overwrite(output, inputs)
        if sum(output.resolve() == other.resolve() for other in named) > 1:
            raise InputError(f"{output} is named for two outputs; give each its own file.")


def _from_files(
    source: StationInput, files: Sequence[Path], satellites: Sequence[Path], settings: Settings
) -> Station:
    given = {one.name: getattr(source, one.name, None) for one in fields(ReadOptions)}
    is_placed = source.lat is not None or source.lon is not None
    site = checked_site(source.lat, source.lon, source.elevation) if is_placed else None
    given |= {"limits": settings.limits, "site": site and site[:2]}
    options = ReadOptions(**given)  # type: ignore[arg-type]
    series = read_series_files(files, options)
    site = _position(series, site, source.elevation)
    rows = _of_one_station(_with_blanks(_shown(series), series), source.station, files[0])
    products = _products(satellites, site, options)
    code = str(rows["station"].iloc[0]) if "station" in rows and len(rows) else None
    return Station(
        code or _name(series[0], files[0]),
        _dated(rows.assign(**{name: np.nan for name in COMPONENTS if name not in rows})),
        *site,
        satellite={
            name: _reliable(rows_of(code or "station", estimates), settings.validation)
            for name, estimates in products.items()
        },
        stamp=series[0].stamp,
        from_lux=any(one.from_lux for one in series),
    )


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
        if elevation is None and first.stations is not None:
            elevation = first.stations["elevation"].iloc[0]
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


def _products(
    satellites: Sequence[Path], site: Position, options: ReadOptions
) -> dict[str, pd.DataFrame]:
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
    return products


def _reliable(estimates: pd.DataFrame, method: Method) -> pd.DataFrame:
    if "reliability" in estimates:
        estimates = estimates[estimates["reliability"] >= method.min_reliability]
    return estimates[["start", "end", "ghi"]].reset_index(drop=True)


@contextmanager
def _stored(
    source: StationInput, satellites: Sequence[Path] | None
) -> Iterator[tuple[sa.Connection, pd.DataFrame, str]]:
    """A connection to the store, its stations, and the id of the one that was asked for."""
    if source.station is None:
        raise InputError("Give a FILE with --lat and --lon, or a stored station with --station.")
    unused = {name: getattr(source, name) for name in ("lat", "lon", "elevation")}
    for name, value in (unused | {"satellite": satellites or None}).items():
        if value is not None:
            raise InputError(f"--{name} goes with a FILE; a stored station brings its own.")
    with open_store(source.store, "read") as store, store.reading() as connection:
        stations = read_stations(connection)
        only = StationFinder(stations)(source.station)
        display.show_caveats(state_of(connection), uses_results=False)
        yield connection, stations, only


def _read_estimates(path: Path, options: ReadOptions) -> list[SeriesFile]:
    """A plain table follows the station's options, but for the names that only its file has."""
    own = ReadOptions(limits=options.limits, site=options.site)
    try:
        series = read_series_files([path], options)
    except InputError:
        unnamed = replace(options, column=None, time_column=None, sheet=None, encoding=None)
        unnamed = replace(unnamed, dni_column=None, dhi_column=None)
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
