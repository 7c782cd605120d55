"""Open a store, bring it to the current format, and hand out transactions."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import sqlalchemy as sa

from vgi_solar.errors import StoreError
from vgi_solar.store import engines, failures, formats, schema
from vgi_solar.store.admin import backup
from vgi_solar.store.formats import VERSION_TABLE as VERSION_TABLE

Mode = Literal["read", "write", "create"]

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Store:
    name: str
    engine: sa.Engine

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """One consistent view, whatever is written meanwhile."""
        with failures.named(self.name, self.engine), self.engine.begin() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """All or nothing, and one writer at a time."""
        with self.exclusive() as connection:
            connection.execute(sa.select(schema.state).with_for_update())
            yield connection

    @contextmanager
    def exclusive(self) -> Iterator[sa.Connection]:
        """`writing` for a store that may have no tables yet; go on with `formats.held_format`."""
        with (
            failures.named(self.name, self.engine),
            self.engine.execution_options(writing=True).begin() as connection,
        ):
            yield connection

    @contextmanager
    def claiming(self, task: str) -> Iterator[bool]:
        """Whether this process alone now has a task. The claim ends with the process, too."""
        with failures.named(self.name, self.engine), engines.try_lock(self.engine, task) as is_ours:
            yield is_ours

    def checkpoint(self) -> None:
        engines.checkpoint(self.engine)


@dataclass(frozen=True)
class Upgrade:
    """What `upgrade` found, and where it kept it. `was` is None for a store that it made."""

    was: str | None
    backup: Path | None = None


@contextmanager
def open_store(location: str | Path, mode: Mode) -> Iterator[Store]:
    """`location` is a file or a `postgresql://` URL. Only `create` makes a store.

    A store of an older format is backed up and upgraded first, whatever the mode.
    """
    with connect(str(location), mode) as store:
        with store.reading() as connection:
            look = formats.format_of if mode == "create" else existing_format
            found = look(connection, store.name)
        if found != formats.CURRENT:
            done = upgrade(str(location), may_create=mode == "create")
            if done.backup:
                _LOG.warning("Upgraded %s, after backing it up to %s.", store.name, done.backup)
        yield store


@contextmanager
def connect(location: str, mode: Mode) -> Iterator[Store]:
    """A store as it is, of whatever format."""
    name = engines.display_name(location)
    if not engines.is_postgres(location):
        _check_path(location, mode)
    store = Store(name, engines.create_engine(location, writable=mode != "read"))
    try:
        yield store
    finally:
        store.engine.dispose()


def upgrade(location: str, place: Path | None = None, may_create: bool = False) -> Upgrade:
    """Back an older store up to `place`, then migrate it. No write can come between the two."""
    with connect(location, "create" if may_create else "write") as store:
        done = _migrate(store, place, may_create)
        if done.backup:
            engines.compact(store.engine)
    return done


def _migrate(store: Store, place: Path | None, may_create: bool) -> Upgrade:
    with store.exclusive() as connection:
        found = formats.held_format(connection, store.name)
        if found == formats.CURRENT:
            return Upgrade(found)
        if found is None and not may_create:
            raise _no_store(store.name)
        kept = None if found is None else _back_up_first(store, found, place)
        try:
            formats.make_current(connection)
        except Exception:
            # The store stays as it was, and a service that keeps restarting would fill the disk.
            if kept and place is None:
                kept.unlink()
            raise
        return Upgrade(found, kept)


def existing_format(connection: sa.Connection, name: str) -> str:
    found = formats.format_of(connection, name)
    if found is None:
        raise _no_store(name)
    return found


def is_store_file(path: Path) -> bool:
    """Whether a file is a store, of whatever format."""
    if not path.is_file():
        return False
    engine = engines.create_engine(str(path), writable=False)
    try:
        return sa.inspect(engine).has_table(VERSION_TABLE)
    except sa.exc.DatabaseError:
        return False
    finally:
        engine.dispose()


def _back_up_first(store: Store, found: str, place: Path | None) -> Path:
    try:
        path = backup.backup_path(store.engine, place, f"-format-{found}")
        with store.reading() as connection:
            backup.write_file(connection, store.name, existing_format(connection, store.name), path)
    except StoreError as error:
        raise StoreError(
            f"{store.name} is left in format {found} until it can be backed up, as by "
            f"`vgi-solar db upgrade --backup PLACE`: {error}"
        ) from error
    return path


def _no_store(name: str) -> StoreError:
    return StoreError(
        f"There is no store at {name}; start one with `vgi-solar import stations FILE`, "
        "or name another with --db."
    )


def _check_path(location: str, mode: str) -> None:
    engines.check_no_address(location)
    path = Path(location)
    if path.is_dir():
        raise StoreError(f"{location} is a folder; pass --db a file, such as vgi-solar.gpkg.")
    if not path.exists() and mode != "create":
        raise _no_store(location)
    if not path.parent.is_dir():
        raise StoreError(f"The folder of {location} does not exist; create it, or correct --db.")
