"""The one station that a command is given, from its files or from the store."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd
import sqlalchemy as sa

from vgi_api.cli import display
from vgi_api.cli.station.files import from_files
from vgi_api.cli.station.loaded import Checked, Position, Station
from vgi_api.cli.station.options import StationInput
from vgi_solar.diagnosis.from_frames import check
from vgi_solar.errors import InputError
from vgi_solar.frames import StationFinder
from vgi_solar.jobs import references
from vgi_solar.jobs.diagnoses import diagnose_held
from vgi_solar.series.inputs import series_by_station
from vgi_solar.settings import load_settings
from vgi_solar.sky.site import site_of
from vgi_solar.store import records
from vgi_solar.store.database import open_store
from vgi_solar.store.ingest import read_stations
from vgi_solar.store.overview import state_of


def load(
    source: StationInput,
    satellites: Sequence[Path] | None = None,
    *,
    outputs: Sequence[Path | None] = (),
    other_inputs: Sequence[Path | None] = (),
    with_references: bool = False,
) -> Station:
    """Read the station, printing what was assumed.

    `outputs` are refused if they would overwrite an input, the store or one another.
    `with_references` also fetches a stored station's estimates and neighbours.
    """
    settings = load_settings()
    _check_outputs(source, [*(satellites or []), *filter(None, other_inputs)], outputs)
    if source.files:
        return from_files(source, source.files, satellites or [], settings)
    with _stored(source, satellites) as (connection, stations, only):
        row = stations.set_index("station", drop=False).loc[only]
        rows = records.components_of(connection, int(row["id"])).to_frame()
        if rows.empty:
            raise InputError(f"{only} has no readings; import or harvest some first.")
        site, simulated = site_of(row), state_of(connection).simulated
        station = Station(only, rows, site.lat, site.lon, site.elevation_m, simulated=simulated)
        if not with_references:
            return station
        return replace(
            station,
            satellite=references.products(connection, row, settings.validation),
            neighbours=references.neighbours(connection, stations, row, settings.validation),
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
        (readings,) = series_by_station(
            station.ground.drop(columns="station", errors="ignore"),
            "ground",
            diagnosis.stations,
            components=True,
        ).values()
        checked = Checked.of(diagnosis, readings, simulated=False, from_lux=station.from_lux)
        return replace(checked, given=station)
    _check_outputs(source, [], outputs)
    with _stored(source, satellites) as (connection, stations, only):
        diagnosis = diagnose_held(connection, stations, method, only)
        readings = records.components_of(connection, int(diagnosis.stations["id"].iloc[0]))
        return Checked.of(diagnosis, readings, simulated=state_of(connection).simulated)


def findings_of(source: StationInput, station: Station) -> pd.DataFrame:
    """The findings that `check` gives for a station from `load`."""
    if source.files:
        return check(station.ground, *station.site, satellite=station.satellite).findings
    return diagnosed(source, None, []).findings


def _check_outputs(
    source: StationInput, others: Sequence[Path], outputs: Sequence[Path | None]
) -> None:
    inputs = [*(source.files or [Path(source.store)]), *others]
    named = [output for output in outputs if output]
    for output in named:
        # Within a folder that is read, the output would also join the next run's input.
        if any(output.resolve().is_relative_to(one.resolve()) for one in inputs):
            raise InputError(f"{output} would be among the files read; write it somewhere else.")
        if sum(output.resolve() == other.resolve() for other in named) > 1:
            raise InputError(f"{output} is named for two outputs; give each its own file.")


@contextmanager
def _stored(
    source: StationInput, satellites: Sequence[Path] | None
) -> Iterator[tuple[sa.Connection, pd.DataFrame, str]]:
    """A connection to the store, its stations, and the id of the one that was asked for."""
    if source.station is None:
        raise InputError("Give a FILE with --lat and --lon, or a stored station with --station.")
    unused = {name: getattr(source, name) for name in ("lat", "lon", "elevation")}
    unused |= {
        f"satellite-{n.replace('_', '-')}": v or None for n, v in source.satellite_options.items()
    }
    for name, value in (unused | {"satellite": satellites or None}).items():
        if value is not None:
            raise InputError(f"--{name} goes with a FILE; a stored station brings its own.")
    with open_store(source.store, "read") as store, store.reading() as connection:
        stations = read_stations(connection)
        only = StationFinder(stations)(source.station)
        display.show_caveats(state_of(connection), uses_results=False)
        yield connection, stations, only
