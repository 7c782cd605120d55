"""vgi-solar demo."""

import os
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.commands.diagnose import show_diagnosis
from vgi_api.cli.commands.run import show_fill
from vgi_api.cli.commands.serve import serve
from vgi_api.cli.commands.surface import surface
from vgi_api.cli.commands.validate import show_validation
from vgi_api.cli.display import say
from vgi_solar.errors import InputError, StoreError

if TYPE_CHECKING:
    import sqlalchemy as sa

    from vgi_solar.store.database import Store


class Demo(StrEnum):
    spain = "spain"
    madrid = "madrid"


_STORES = {Demo.spain: opt.DEMO_DB, Demo.madrid: "vgi-solar-madrid.gpkg"}


def demo(
    context: typer.Context,
    name: Annotated[
        Demo,
        typer.Argument(
            metavar="[spain|madrid]",
            help="spain: 60 simulated days at 240 stations, with a satellite. "
            "madrid: 37 real days at 24 stations, compared with one another.",
        ),
    ] = Demo.spain,
    no_serve: Annotated[bool, typer.Option("--no-serve", help="Stop before serving.")] = False,
    files: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Only write Madrid's data there, as CSV files."),
    ] = None,
    host: opt.Host = "127.0.0.1",
    port: opt.Port = 8000,
    db: Annotated[
        str | None,
        typer.Option(
            metavar="STORE",
            help=f"A store with no other data. Default: ${opt.DB_VARIABLE} if it has none, "
            f"else {' or '.join(_STORES.values())}.",
        ),
    ] = None,
) -> None:
    """Load a simulated or a real network, analyse it, and serve the results."""
    from vgi_solar.demo import madrid, spain
    from vgi_solar.store.database import open_store
    from vgi_solar.store.engines import is_postgres

    if files is not None:
        if name is not Demo.madrid:
            raise InputError("Only real data is written to files; use `demo madrid --files`.")
        say(f"Wrote {', '.join(map(str, madrid.write_files(files)))}.\n{madrid.CREDIT}")
        return
    holds_other_data, run = {
        Demo.spain: (spain.holds_other_data, _run_spain),
        Demo.madrid: (madrid.holds_other_data, _run_madrid),
    }[name]
    location = db or context.obj or _default_store(_STORES[name], holds_other_data)
    with open_store(location, "create") as store:
        run(store)
    if name is Demo.madrid:
        beside = Path(_STORES[name] if is_postgres(location) else location)
        say("")
        surface(context, beside.with_name(f"{beside.stem}-surface.nc"), "1d", db=location)
        say(f"\n{madrid.CREDIT}")
    say(f"\nTo use the demo's store with another command, add --db {store.name}")
    if not no_serve:
        serve(context, host, port, location)


def _run_spain(store: "Store") -> None:
    from vgi_solar.demo import spain
    from vgi_solar.demo.simulate import FAULTS

    with display.progress("Simulating and importing"):
        spain.fill(store)
    _analyse(store)
    say("\nFaults planted in the simulation:")
    for station, (fault, _) in FAULTS.items():
        say(f"  {station} {fault}")


def _run_madrid(store: "Store") -> None:
    from vgi_solar.demo import madrid

    with display.progress("Importing"):
        madrid.fill(store)
    _analyse(store)
    say("No station has readings from 28 September to 31 October; climatology fills that gap.")


def _analyse(store: "Store") -> None:
    from vgi_solar.jobs.run import run_store
    from vgi_solar.settings import Method
    from vgi_solar.store.overview import state_of

    done = run_store(store, None, Method(), display.progress)
    with store.reading() as connection:
        state = state_of(connection)
    if done.validation:
        show_validation(done.validation, state)
    if done.diagnosis:
        show_diagnosis(done.diagnosis, state.simulated)
    if done.fill:
        say("")
        show_fill(done.fill)


def _default_store(own: str, holds_other_data: Callable[["sa.Connection"], bool]) -> str:
    from vgi_solar.store.database import open_store

    location = os.environ.get(opt.DB_VARIABLE) or own
    # If there is no store there yet, or something else is wrong, creating the store reports it.
    with suppress(StoreError), open_store(location, "read") as store, store.reading() as connection:
        if holds_other_data(connection):
            return own
    return location
