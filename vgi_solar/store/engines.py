"""Connect to SQLite or PostgreSQL so that transactions behave alike on both."""

import os
import sqlite3
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock
import sqlalchemy as sa

from vgi_solar.errors import StoreError

# Long enough for another process to finish storing a validation.
_LOCK_WAIT_S = 300
_CHECKPOINT_WAIT_S = 2
# Four times the default: a bulk write then has a quarter as many pages to log and copy back.
_PAGE_BYTES = 16_384
# The server runs 40 requests at once, and the harvester holds two connections for each source.
# Both together stay under PostgreSQL's default of 100.
_KEPT_CONNECTIONS, _MOST_CONNECTIONS = 10, 48
# The driver's own default is over two minutes.
_CONNECT_WAIT_S = "10"
# Our SQLite connections have these as unicode_NAME, since SQLite's own know only ASCII.
CASE_FUNCTIONS: dict[str, Callable[[str], str]] = {
    "lower": str.lower,
    "upper": str.upper,
    # Folding leaves only Cherokee in capitals, and PostgreSQL cannot imitate that.
    "casei": lambda text: text.casefold().lower(),
}


def is_postgres(location: str) -> bool:
    return location.startswith(("postgresql:", "postgresql+", "postgres:"))


def check_no_address(location: str) -> None:
    """For what is taken to be a file's path."""
    if "://" in location:
        raise StoreError("--db takes a file's path or a postgresql:// address; correct it.")


def display_name(location: str) -> str:
    """The location without its password, be that before the host or in the query."""
    if not is_postgres(location):
        return location
    return _postgres_url(location).set(query={}).render_as_string(hide_password=True)


def create_engine(location: str, writable: bool) -> sa.Engine:
    """A transaction is one snapshot, unless its connection has the option `writing`."""
    return _postgres(location, writable) if is_postgres(location) else _sqlite(location, writable)


@contextmanager
def try_lock(engine: sa.Engine, task: str) -> Iterator[bool]:
    """A lock that the system or the server lets go of if the process dies."""
    with ExitStack() as held:
        if engine.dialect.name == "postgresql":
            connection = held.enter_context(engine.connect())
            held.callback(connection.invalidate)  # ending the session frees the lock
            key = zlib.crc32(f"vgi-solar {task}".encode())
            is_ours = bool(connection.scalar(sa.select(sa.func.pg_try_advisory_lock(key))))
            connection.commit()
        else:
            try:
                held.enter_context(filelock.FileLock(f"{engine.url.database}-locks/{task}", 0))
                is_ours = True
            except filelock.Timeout:
                is_ours = False
        yield is_ours


def checkpoint(engine: sa.Engine) -> None:
    """Empty SQLite's WAL, which grows without end under unbroken readers. Best effort."""
    if engine.dialect.name == "sqlite":
        with (
            suppress(sqlite3.OperationalError),  # on a full disk, the rows stay safe in the WAL
            closing(sqlite3.connect(str(engine.url.database), _CHECKPOINT_WAIT_S)) as connection,
        ):
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def compact(engine: sa.Engine) -> None:
    """Give an SQLite file's free pages back to the disk. Best effort, and safe if killed."""
    if engine.dialect.name == "sqlite":
        with (
            suppress(sqlite3.OperationalError),  # no room, or another writer
            closing(sqlite3.connect(str(engine.url.database), _CHECKPOINT_WAIT_S)) as connection,
        ):
            connection.execute("VACUUM")
        checkpoint(engine)


def set_journal(engine: sa.Engine, mode: str) -> None:
    """Of an SQLite file that nothing else has open."""
    with closing(engine.raw_connection()) as connection:
        connection.cursor().execute(f"PRAGMA journal_mode = {mode}")


def _postgres_url(location: str) -> sa.URL:
    try:
        return sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        raise StoreError(
            "The --db address is malformed; write postgresql://USER@HOST/NAME."
        ) from None


def _postgres(location: str, writable: bool) -> sa.Engine:
    url = _postgres_url(location).set(drivername="postgresql+psycopg")
    wait = {"connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", _CONNECT_WAIT_S)}
    try:
        engine = sa.create_engine(
            url.set(query={**wait, **url.query}),
            # Positional, as in SQLite, so that bulk inserts can pass plain tuples.
            paramstyle="format",
            pool_pre_ping=True,
            pool_size=_KEPT_CONNECTIONS,
            max_overflow=_MOST_CONNECTIONS - _KEPT_CONNECTIONS,
            plugins=["geoalchemy2"],
        )
    except ImportError:
        raise StoreError("PostgreSQL needs psycopg; install vgi-solar's postgres extra.") from None
    psycopg = engine.dialect.loaded_dbapi
    levels = psycopg.IsolationLevel

    @sa.event.listens_for(engine, "connect")
    def turn_off_jit(driver: Any, _record: Any) -> None:
        """Compiling the views of the day rows takes longer than most queries of them."""
        driver.execute("SET jit = off")
        driver.commit()

    @sa.event.listens_for(engine, "begin")
    def begin(connection: sa.Connection) -> None:
        is_writing = bool(writable and connection.get_execution_options().get("writing"))
        # The driver puts these into its BEGIN, which saves a round trip.
        driver: Any = connection.connection.driver_connection
        driver.read_only = not is_writing
        driver.isolation_level = levels.READ_COMMITTED if is_writing else levels.REPEATABLE_READ

    @sa.event.listens_for(engine, "do_execute")
    def choose_format(cursor: Any, _statement: str, _parameters: Any, context: Any) -> None:
        """The option `binary` spares both ends from spelling numbers out."""
        if context is not None and context.execution_options.get("binary"):
            cursor.format = psycopg.pq.Format.BINARY

    return engine


def _sqlite(location: str, writable: bool) -> sa.Engine:
    path = Path(location).resolve()

    def connect() -> sqlite3.Connection:
        # Readers open it read-write too, or the last to leave could not remove the WAL files.
        mode = "mode=rwc" if writable else "mode=rw"
        if not (writable or os.access(path.parent, os.W_OK) or Path(f"{path}-wal").exists()):
            mode = "immutable=1"  # a read-only folder has no room for the WAL's index
        connection = sqlite3.connect(
            f"{path.as_uri()}?{mode}",
            uri=True,
            timeout=_LOCK_WAIT_S,
            isolation_level=None,
            check_same_thread=False,
        )
        for name, change in CASE_FUNCTIONS.items():
            connection.create_function(
                f"unicode_{name}", 1, lambda text, f=change: text and f(text)
            )
        connection.execute("PRAGMA foreign_keys = ON")
        # Some builds overwrite every page that is freed, which doubles the cost of replacing rows.
        connection.execute("PRAGMA secure_delete = FAST")
        connection.execute(f"PRAGMA query_only = {not writable}")
        if writable and not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            connection.execute(f"PRAGMA page_size = {_PAGE_BYTES}")
            connection.execute("PRAGMA journal_mode = WAL")
        return connection

    engine = sa.create_engine(
        sa.URL.create("sqlite", database=str(path)),
        creator=connect,
        poolclass=sa.QueuePool,
        max_overflow=-1,
    )

    @sa.event.listens_for(engine, "begin")
    def begin(connection: sa.Connection) -> None:
        is_writing = connection.get_execution_options().get("writing")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if is_writing else "BEGIN")

    return engine
