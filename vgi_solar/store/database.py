"""Open a store, bring it to the current format, and hand out transactions."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import sqlalchemy as sa

from vgi_solar.errors import StoreError
from vgi_solar.store import engines, layers, schema

# Not Alembic's default name, which another application's database might use too.
VERSION_TABLE = "vgi_solar_version"


@dataclass(frozen=True)
class Store:
    name: str
    engine: sa.Engine

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """One consistent view, whatever is written meanwhile."""
        with self._errors_named(), self.engine.begin() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """All or nothing, and one writer at a time."""
        with self._exclusive() as connection:
            connection.execute(sa.select(schema.state).with_for_update())
            yield connection

    @contextmanager
    def claiming(self, task: str) -> Iterator[bool]:
        """Whether this process alone now has a task. The claim ends with the process, too."""
        with self._errors_named(), engines.try_lock(self.engine, task) as is_ours:
            yield is_ours

    def checkpoint(self) -> None:
        engines.checkpoint(self.engine)

    @contextmanager
    def _exclusive(self) -> Iterator[sa.Connection]:
        with (
            self._errors_named(),
            self.engine.execution_options(writing=True).begin() as connection,
        ):
            yield connection

    @contextmanager
    def _errors_named(self) -> Iterator[None]:
        try:
            yield
        except sa.exc.DBAPIError as error:
            # A failed constraint or bad SQL is a bug; the rest are locks, disks and connections.
            if type(error) not in (sa.exc.OperationalError, sa.exc.DatabaseError):
                raise
            cause = str(error.orig).splitlines()[0]
            raise StoreError(
                f"The store {self.name} cannot be used ({cause}); check --db."
            ) from error


@contextmanager
def open_store(location: str | Path, mode: Literal["read", "write", "create"]) -> Iterator[Store]:
    """`location` is a file or a `postgresql://` URL. Only `create` makes a store.

    A store of an older format is upgraded first, whatever the mode.
    """
    location = str(location)
    name = engines.display_name(location)
    if not engines.is_postgres(location):
        _check_path(location, mode)
    store = Store(name, engines.create_engine(location, writable=mode != "read"))
    try:
        with store.reading() as connection:
            found = _format_of(connection, name)
        if found is None and mode != "create":
            raise _no_store(name)
        if found != schema.FORMATS[-1]:
            _upgrade(location, name)
        yield store
    finally:
        store.engine.dispose()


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


def _no_store(name: str) -> StoreError:
    return StoreError(
        f"There is no store at {name}; start one with `vgi-solar import stations FILE`, "
        "or name another with --db."
    )


def _check_path(location: str, mode: str) -> None:
    if "://" in location:
        raise StoreError("--db takes a file's path or a postgresql:// address; correct it.")
    path = Path(location)
    if path.is_dir():
        raise StoreError(f"{location} is a folder; pass --db a file, such as vgi-solar.gpkg.")
    if not path.exists() and mode != "create":
        raise _no_store(location)
    if not path.parent.is_dir():
        raise StoreError(f"The folder of {location} does not exist; create it, or correct --db.")


def _format_of(connection: sa.Connection, name: str) -> str | None:
    """The store's format, or None if there is room for a new store."""
    tables = sa.inspect(connection).get_table_names()
    if VERSION_TABLE not in tables:
        # A server's database is shared, with PostGIS at least; a file is not.
        if tables and (
            connection.dialect.name == "sqlite" or set(tables) & set(schema.metadata.tables)
        ):
            raise StoreError(f"{name} holds data but is no vgi-solar store; choose another --db.")
        return None
    found = connection.scalar(sa.select(sa.table(VERSION_TABLE, sa.column("version_num"))))
    if found not in schema.FORMATS:
        raise StoreError(
            f"{name} has format {found}, from a newer release than this one, which reads up to "
            f"{schema.FORMATS[-1]}; upgrade vgi-solar."
        )
    return found


def _upgrade(location: str, name: str) -> None:
    from alembic import command
    from alembic.config import Config

    store = Store(name, engines.create_engine(location, writable=True))
    try:
        with store._exclusive() as connection:
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", "vgi_solar.store:migrations")
            layers.drop_layers(connection)
            command.upgrade(config, "head")
            layers.create_layers(connection)
    finally:
        store.engine.dispose()
