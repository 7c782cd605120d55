"""vgi-solar demo | validate | export | serve | status."""

import os
import sys
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import options as opt
from vgi_api.cli.diagnosing import diagnose_and_show
from vgi_solar.errors import InputError, StoreError

if TYPE_CHECKING:
    from vgi_solar.jobs.workers import Workers
    from vgi_solar.settings import Method
    from vgi_solar.store.database import Store


def demo(
    context: typer.Context,
    no_serve: Annotated[bool, typer.Option("--no-serve", help="Stop before serving.")] = False,
    host: opt.Host = "127.0.0.1",
    port: opt.Port = 8000,
    db: Annotated[
        str | None,
        typer.Option(
            metavar="STORE",
            help=f"A store with no real data. Default: ${opt.DB_VARIABLE} if it has none, "
            f"else {opt.DEMO_DB}.",
        ),
    ] = None,
) -> None:
    """Simulate 60 days at 240 Spanish stations, validate and diagnose them, then serve."""
    from vgi_api.cli import display
    from vgi_solar.demo.fill import fill_with_simulation
    from vgi_solar.demo.simulate import FAULTS
    from vgi_solar.jobs.workers import ALL_CORES
    from vgi_solar.settings import Method
    from vgi_solar.store.database import open_store

    location = db or context.obj or _default_demo_store()
    with open_store(location, "create") as store:
        with display.progress("Simulating and importing"):
            fill_with_simulation(store)
        _validate(store, opt.Alignment.interval, None, Method(), ALL_CORES, False)
        diagnose_and_show(store, None, Method(), ALL_CORES)
        display.say("\nFaults planted in the simulation:")
        for station, (fault, _) in FAULTS.items():
            display.say(f"  {station} {fault}")
        display.say(f"\nTo use the demo's store with another command, add --db {store.name}")
    if not no_serve:
        serve(context, host, port, location)


def _default_demo_store() -> str:
    from vgi_solar.demo.fill import holds_real_data
    from vgi_solar.store.database import open_store

    location = os.environ.get(opt.DB_VARIABLE) or opt.DEMO_DB
    # If there is no store there yet, or something else is wrong, creating it will tell.
    with suppress(StoreError), open_store(location, "read") as store, store.reading() as connection:
        if holds_real_data(connection):
            return opt.DEMO_DB
    return location


def validate(
    context: typer.Context,
    alignment: Annotated[
        opt.Alignment,
        typer.Option(help="interval compares like intervals; stamp is the 2011 study's rule."),
    ] = opt.Alignment.interval,
    product: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The satellite product. Default: the one that each network has most of.",
        ),
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Pair everything anew, as after editing rows with SQL.")
    ] = False,
    processes: opt.Processes = None,
    scheduler: opt.Scheduler = None,
    db: opt.Db = None,
) -> None:
    """Compare the readings with the estimates, flag outliers and score the errors."""
    from vgi_solar.jobs.workers import Workers
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store

    method = load_settings().validation
    with open_store(opt.store_location(context, db), "write") as store:
        _validate(store, alignment, product, method, Workers(processes, scheduler), full)


def _validate(
    store: "Store",
    alignment: str,
    product: str | None,
    method: "Method",
    workers: "Workers",
    is_full: bool,
) -> None:
    from vgi_api.cli import display, summary
    from vgi_solar.jobs.validations import validate_store
    from vgi_solar.store.overview import state_of

    with display.progress("Validating") as advance:
        result = validate_store(
            store, str(alignment), product, method, advance, workers=workers, is_full=is_full
        )
    with store.reading() as connection:
        summary.show_validation(result, state_of(connection))


def export(
    context: typer.Context,
    collection: Annotated[
        str,
        typer.Argument(
            help="stations, readings, estimates, pairs, station_errors, area_errors, fences, "
            "distributions, group_distances, coverage, findings or corrected."
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .csv, .geojson, .gpkg or .parquet file. Default: CSV on standard output.",
        ),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIELD=VALUE",
            help="Only such rows, as in network=aemet or month=null. May be repeated.",
        ),
    ] = None,
    db: opt.Db = None,
) -> None:
    """Write a collection as CSV, GeoJSON, GeoPackage or Parquet."""
    from vgi_api.cli import display
    from vgi_solar.jobs.corrected import corrected_features
    from vgi_solar.query.export import export_csv, export_file
    from vgi_solar.query.literals import parse_literal
    from vgi_solar.query.selection import Query, features
    from vgi_solar.store.database import open_store
    from vgi_solar.store.layers.catalogue import CORRECTED, collection_named
    from vgi_solar.store.overview import state_of

    chosen = CORRECTED if collection == CORRECTED.name else collection_named(collection)
    equals = []
    for condition in where or []:
        name, has_value, text = condition.partition("=")
        if not has_value:
            raise InputError(f"--where '{condition}' has no value; write FIELD=VALUE.")
        equals.append((name, parse_literal(chosen.field(name), text)))

    with (
        open_store(opt.store_location(context, db), "read") as store,
        store.reading() as connection,
    ):
        state = state_of(connection)
        is_diagnosed = chosen.name in ("findings", "corrected")
        display.show_caveats(
            state, not is_diagnosed and chosen.name not in ("readings", "estimates")
        )
        if chosen is CORRECTED:
            rows = corrected_features(connection, equals)
        else:
            rows = features(connection, chosen, Query(equals=equals))
        for caveat in display.diagnosis_caveats(state) if is_diagnosed else []:
            display.say(caveat)
        # Before the store closes, even if the reader of the output has gone.
        with closing(rows):
            if output is None:
                export_csv(sys.stdout, chosen, rows)
            else:
                export_file(output, chosen, rows)
                display.say(f"Wrote {output}")


def serve(
    context: typer.Context, host: opt.Host = "127.0.0.1", port: opt.Port = 8000, db: opt.Db = None
) -> None:
    """Serve the store, read-only, as OGC API Features at /ogc."""
    from vgi_api import source_status
    from vgi_api.cli import display
    from vgi_api.server import app
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store
    from vgi_solar.store.overview import state_of

    settings = load_settings()
    with open_store(opt.store_location(context, db), "read") as store:
        with store.reading() as connection:
            display.show_caveats(state_of(connection))
            credited = source_status.credited(connection, settings)
        for source in credited if host not in ("127.0.0.1", "localhost", "::1") else []:
            if source.is_restricted and not source_status.is_withheld(
                source, source_status.withheld(settings)
            ):
                display.say(f"Warning: {source.name} restricts republishing; see server.withhold.")
        app.run(
            app.create_app(store, settings),
            host,
            port,
            lambda url: display.say(
                f"Serving {url} (for QGIS and GDAL: {url}ogc). Ctrl+C stops it."
            ),
        )


def status(context: typer.Context, db: opt.Db = None) -> None:
    """Show what the store holds, whether its results are current, and how each source fares."""
    from vgi_api import source_status
    from vgi_api.cli import summary
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store

    settings = load_settings()
    with (
        open_store(opt.store_location(context, db), "read") as store,
        store.reading() as connection,
    ):
        summary.show_status(store.name, connection)
        summary.show_sources(source_status.health(connection, settings))
