"""Look into a store of either kind, as an operator with an SQL prompt would."""

import itertools
import multiprocessing
import os
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg

from tests.support import cli
from vgi_solar.store.engines import is_postgres
from vgi_solar.store.layers.catalogue import COLLECTIONS

_FORMATS = Path(__file__).parent / "solar" / "store" / "formats"


def sql(location, statement):
    connect = psycopg.connect if is_postgres(str(location)) else sqlite3.connect
    with closing(connect(str(location))) as connection:
        cursor = connection.execute(statement)
        rows = cursor.fetchall() if cursor.description else None
        connection.commit()
    return rows


def contents(location, names=COLLECTIONS):
    """The collections as they are exported, outlines included."""
    found = {}
    for name in names:
        cli("export", name, "--db", location, "-o", "contents.geojson")
        found[name] = Path("contents.geojson").read_text(encoding="utf-8")
    return found


def killed(target, name, *arguments, calls=1):
    """Run a command in a process that gets SIGKILL once `target.name` has returned so often."""

    def run():
        original, count = getattr(target, name), itertools.count(1)

        def fatal(*given, **named):
            result = original(*given, **named)
            if next(count) == calls:
                os.kill(os.getpid(), signal.SIGKILL)
            return result

        setattr(target, name, fatal)
        cli(*arguments)

    # Forked, since a new interpreter would spend seconds on imports.
    process = multiprocessing.get_context("fork").Process(target=run)
    process.start()
    process.join()
    assert process.exitcode == -signal.SIGKILL


def released_store(format_, path):
    """The store that an earlier release wrote from two made-up readings."""
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript((_FORMATS / f"{format_}.sql").read_text(encoding="utf-8"))
        connection.execute("PRAGMA journal_mode = WAL")
    return str(path)
