"""vgi-solar db backup | copy | upgrade."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.display import say
from vgi_solar.errors import InputError

app = typer.Typer(
    help="Back up, copy or upgrade the store.", no_args_is_help=True, rich_markup_mode=None
)

_PLACE = "A new file, or a folder for a dated one. Default: the folder STORE-backups."


@app.command()
def backup(
    context: typer.Context,
    place: Annotated[str | None, typer.Argument(metavar="[PLACE]", help=_PLACE)] = None,
    db: opt.Db = None,
) -> None:
    """Write the store to a new GeoPackage, and print its path. Harvests may go on meanwhile."""
    from vgi_solar.store.maintenance import back_up

    with _clean_exit_on_sigterm(), display.progress("Backing up") as advance:
        path = back_up(opt.store_location(context, db), _path(place), advance)
    say(f"Backed up and checked {path.stat().st_size / 1e6:,.1f} MB.")
    print(path)


@app.command()
def copy(
    source: Annotated[str, typer.Argument(help="A store or a backup, which is only read.")],
    destination: Annotated[
        str, typer.Argument(help="A new file, or the postgresql:// address of an empty database.")
    ],
) -> None:
    """Copy a whole store between GeoPackage and PostgreSQL, or restore a backup."""
    from vgi_solar.store import maintenance
    from vgi_solar.store.engines import display_name

    with _clean_exit_on_sigterm(), display.progress("Copying") as advance:
        left_behind = maintenance.copy(source, destination, advance)
    say(f"Copied {display_name(source)} to {display_name(destination)}, and checked it.")
    if left_behind:
        say(f"Not copied, since they are no part of a store: {', '.join(left_behind)}.")


@app.command()
def upgrade(
    context: typer.Context,
    place: Annotated[str | None, typer.Option("--backup", metavar="PLACE", help=_PLACE)] = None,
    create: Annotated[
        bool, typer.Option("--create", help="Make an empty store if there is none.")
    ] = False,
    db: opt.Db = None,
) -> None:
    """Back up a store from an earlier release, then bring it to this release's format."""
    from vgi_solar.store import database
    from vgi_solar.store.engines import display_name
    from vgi_solar.store.formats import CURRENT

    location = opt.store_location(context, db)
    with _clean_exit_on_sigterm(), display.progress("Upgrading"):
        done = database.upgrade(location, _path(place), create)
    name = display_name(location)
    if done.backup:
        say(f"Upgraded {name} from format {done.was} to {CURRENT}, after this backup:")
        print(done.backup)
    elif done.was is None:
        say(f"Made an empty store at {name}.")
    else:
        say(f"{name} already has the current format, {CURRENT}.")


def _path(place: str | None) -> Path | None:
    if place is None:
        return None
    if "://" in place:
        raise InputError("A backup is a file; to fill a database, use `vgi-solar db copy`.")
    # Path would drop the slash, and the backup would be a file with the folder's name.
    if place.endswith(("/", os.sep)) and not Path(place).is_dir():
        raise InputError(f"The folder {place} does not exist; create it first.")
    return Path(place)


@contextmanager
def _clean_exit_on_sigterm() -> Iterator[None]:
    """Turn SIGTERM, which systemd and Docker send, into an exit that removes temporary files."""
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
