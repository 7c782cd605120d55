"""vgi-solar estimate."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.display import say
from vgi_solar.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from vgi_solar.jobs.estimates import Prepared
    from vgi_solar.jobs.network import Scope
    from vgi_solar.series.timeseries import TimeSeries
    from vgi_solar.store.database import Store

_LISTED = 10


def estimate(
    context: typer.Context,
    station: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="One station, as network.code. Default: all of them."),
    ] = None,
    lat: Annotated[
        float | None, typer.Option(metavar="DEGREES", help="A place's latitude, with --lon.")
    ] = None,
    lon: Annotated[
        float | None, typer.Option(metavar="DEGREES", help="Its longitude; west is negative.")
    ] = None,
    elevation: opt.Elevation = None,
    step: opt.EstimateStep = None,
    first: opt.From = None,
    last: opt.Until = None,
    product: opt.Product = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.csv", help="Default: standard output."),
    ] = None,
    processes: opt.Processes = None,
    scheduler: opt.Scheduler = None,
    db: opt.Db = None,
) -> None:
    """Estimate GHI at a place, or at each station without its own readings."""
    from vgi_api.cli.csv_output import check_writable, write_csv_parts
    from vgi_solar.jobs.estimates import estimate_stations, prepare
    from vgi_solar.jobs.workers import Workers
    from vgi_solar.network.estimate import estimate_site
    from vgi_solar.series.inputs import checked_site
    from vgi_solar.settings import load_settings
    from vgi_solar.sky.site import site_of
    from vgi_solar.store.database import open_store

    if (lat is None) != (lon is None) or (station is not None and lat is not None):
        raise InputError("Give either --station, or both --lat and --lon.")
    if elevation is not None and lat is None:
        raise InputError("--elevation belongs to a place; give --lat and --lon too.")
    place = None if lat is None or lon is None else checked_site(lat, lon, elevation)
    scope, workers = scope_of(step, first, last, product), Workers(processes, scheduler)
    method = load_settings().validation
    check_writable(output)

    with open_store(opt.store_location(context, db), "read") as store:
        stations = _stations(store, station)
        near = place if station is None else site_of(stations.iloc[0])
        prepared = prepare(store, method, replace(scope, near=near), workers)
        show_basis(store, prepared)
        found: Iterable[tuple[str | None, TimeSeries]]
        if place:
            say(f"The place is taken to be {place.elevation_m:,.0f} m above sea level.")
            found = [(None, estimate_site(prepared.network, place, prepared.edges))]
        else:
            with display.progress("Estimating") as advance:
                found = estimate_stations(store, prepared, stations, advance, workers)
        write_csv_parts(_rows(found), output)


def scope_of(step: str | None, first: str | None, last: str | None, product: str | None) -> "Scope":
    """From the options that `estimate` and `surface` share."""
    from vgi_solar.files.moments import moment
    from vgi_solar.jobs.network import Scope
    from vgi_solar.network.build import checked_step

    def time(text: str | None, option: str) -> int | None:
        is_month = text and re.fullmatch(r"\d{4}-\d\d", text)
        return None if text is None else moment(f"{text}-01" if is_month else text, option, "UTC")

    return Scope(
        product=product,
        step=checked_step(step),
        first=time(first, "from"),
        last=time(last, "until"),
    )


def show_basis(store: "Store", prepared: "Prepared") -> None:
    """Print whether the data is simulated, and what the level of the estimates rests on."""
    from vgi_solar.store.overview import state_of

    with store.reading() as connection:
        display.show_caveats(state_of(connection), uses_results=False)
    for note in prepared.network.notes:
        say(note)


def _stations(store: "Store", chosen: str | None) -> "pd.DataFrame":
    from vgi_solar.frames import StationFinder
    from vgi_solar.store.ingest import read_stations

    with store.reading() as connection:
        stations = read_stations(connection)
    if chosen is None:
        return stations
    finder = StationFinder(stations)
    if len(matches := finder.candidates(chosen)) > 1:
        raise InputError(f"The station '{chosen}' could be {' or '.join(matches)}; name one.")
    if not matches:
        raise InputError(f"There is no station '{chosen}'; see `vgi-solar export stations`.")
    return stations[stations["station"] == matches[0]]


def _rows(found: Iterable[tuple[str | None, "TimeSeries"]]) -> Iterator["pd.DataFrame"]:
    from vgi_solar.network.from_frames import as_rows

    empty = []
    for station, series in found:
        if not len(series.known()):
            empty.append(station or "this place")
        yield as_rows(station, series)
    if empty:
        more = f" and {len(empty) - _LISTED:,} more" if len(empty) > _LISTED else ""
        say(
            f"No estimate for {', '.join(empty[:_LISTED])}{more}: no station nearby has values "
            "for enough of any period."
        )
