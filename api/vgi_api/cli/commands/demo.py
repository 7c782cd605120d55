"""vgi-solar demo."""

import os
from contextlib import suppress
from typing import Annotated

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.commands.diagnose import diagnose_and_show
from vgi_api.cli.commands.serve import serve
from vgi_api.cli.commands.validate import validate_and_show
from vgi_api.cli.display import say
from vgi_solar.errors import StoreError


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
    from vgi_solar.demo.fill import fill_with_simulation
    from vgi_solar.demo.simulate import FAULTS
    from vgi_solar.jobs.workers import ALL_CORES
    from vgi_solar.settings import Method
    from vgi_solar.store.database import open_store

    location = db or context.obj or _default_demo_store()
    with open_store(location, "create") as store:
        with display.progress("Simulating and importing"):
            fill_with_simulation(store)
        validate_and_show(store, opt.Alignment.interval, None, Method(), ALL_CORES, False)
        diagnose_and_show(store, None, Method(), ALL_CORES)
        say("\nFaults planted in the simulation:")
        for station, (fault, _) in FAULTS.items():
            say(f"  {station} {fault}")
        say(f"\nTo use the demo's store with another command, add --db {store.name}")
    if not no_serve:
        serve(context, host, port, location)


def _default_demo_store() -> str:
    from vgi_solar.demo.fill import holds_real_data
    from vgi_solar.store.database import open_store

    location = os.environ.get(opt.DB_VARIABLE) or opt.DEMO_DB
    # If there is no store there yet, or something else is wrong, creating the store reports it.
    with suppress(StoreError), open_store(location, "read") as store, store.reading() as connection:
        if holds_real_data(connection):
            return opt.DEMO_DB
    return location
