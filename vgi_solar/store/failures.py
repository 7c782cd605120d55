"""Say in one sentence why a database failed, where the operator can fix the cause."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa

from vgi_solar.errors import StoreError

_FULL = "free some space on its disk and try again, since all that was committed is safe"
_DAMAGED = "restore a backup with `vgi-solar db copy`"
_READ_ONLY = "give this user the right to write to it"
_UNREACHED = "check --db, and that the server is running"

_SQLITE = {
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_IOERR: "check that its disk is sound and has room, and try again",
    sqlite3.SQLITE_BUSY: "try again when the process that is writing to it has finished",
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_READONLY: f"{_READ_ONLY} and to its folder",
}
# By SQLSTATE (appendix A of PostgreSQL's manual).
_POSTGRES = {
    "25006": "name a server that is not read-only",
    "2BP01": "drop your own views of its tables, and make them again afterwards",
    "42501": "have the server's administrator grant that, or run CREATE EXTENSION postgis in it",
    "42809": "choose a database with no tables of its own",
    "53100": _FULL,
    "57P01": "try again when the server is back, since all that was committed is safe",
    "XX001": _DAMAGED,
}


@contextmanager
def named(name: str, engine: sa.Engine) -> Iterator[None]:
    """Turn the failures of the engine's driver into a `StoreError` that names the store."""
    driver = engine.dialect.loaded_dbapi
    try:
        yield
    except sa.exc.TimeoutError as error:
        raise StoreError(
            f"The store {name} cannot be used (every connection is busy); try again."
        ) from error
    except (sa.exc.DBAPIError, driver.Error) as error:
        remedy = _remedy(getattr(error, "orig", error), driver)
        if remedy is None:
            raise
        raise StoreError(
            f"The store {name} cannot be used ({cause_of(error)}); {remedy}."
        ) from error


def cause_of(error: BaseException) -> str:
    """The database's own words, without the statement and its values."""
    return str(getattr(error, "orig", error)).partition("\n")[0]


def _remedy(fault: Any, driver: Any) -> str | None:
    """None for a bug, such as bad SQL or a failed constraint."""
    if isinstance(fault, sqlite3.Error):
        # The low byte is the primary code.
        known, otherwise = _SQLITE.get(getattr(fault, "sqlite_errorcode", 0) & 0xFF), "check --db"
    else:
        known, otherwise = _POSTGRES.get(fault.sqlstate), _UNREACHED
        if 'extension "postgis" is not available' in str(fault):
            known = "install PostGIS on the server"
    is_outside = isinstance(fault, driver.OperationalError) or type(fault) is driver.DatabaseError
    return known or (otherwise if is_outside else None)
