"""Run a command in a process of its own, which a test can hold still, starve or kill."""

import multiprocessing
import os
import re
import resource
import signal
import sqlite3
import traceback
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest.mock import patch

import sqlalchemy as sa

from tests.scrapers.driving import PATIENCE_S
from tests.support import cli

# Forked from a process that has the libraries loaded, each child starts at once.
_CONTEXT = multiprocessing.get_context("forkserver")
_LOADED = [
    __name__,
    "alembic.command",
    "geoalchemy2",
    "psycopg",
    "vgi_solar.store.overview",
    "vgi_scrapers.schedule.scheduler",
    "vgi_solar.files.reader",
    "vgi_solar.store.results",
]
_HELD = "held"


class Child:
    def __init__(self, process, pipe):
        self.process, self.pipe, self.said = process, pipe, None

    def is_held(self):
        """Wait until it is about to commit, or else has ended."""
        assert self.pipe.poll(PATIENCE_S)
        self.said = self.pipe.recv()
        if isinstance(self.said, Exception):
            raise self.said
        return self.said == _HELD

    def release(self):
        self.pipe.send(None)

    def kill(self):
        self.process.kill()
        self.process.join()

    def messages(self):
        """What it wrote on standard error, once it has ended with the expected code."""
        assert not self.is_held()
        return self.said


@contextmanager
def child(*arguments, expect=0, prepare=None):
    """`prepare` is called in the child first, with its end of a pipe."""
    _CONTEXT.set_forkserver_preload(_LOADED)
    ours, theirs = _CONTEXT.Pipe()
    process = _CONTEXT.Process(
        target=_run, args=(theirs, dict(os.environ), arguments, expect, prepare)
    )
    # The fork server would otherwise load the `tests` package that pygeoapi installs.
    with patch.dict(os.environ, PYTHONPATH=str(Path(__file__).parents[2])):
        process.start()
    theirs.close()
    try:
        yield Child(process, ours)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)  # with any workers that it started
        process.kill()
        process.join()


def run(*arguments, **options):
    with child(*arguments, **options) as running:
        return running.messages()


def _run(pipe, environment, arguments, expect, prepare):
    os.setsid()
    os.environ.clear()
    os.environ.update(environment)
    try:
        if prepare:
            prepare(pipe)
        pipe.send(cli(*arguments, expect=expect).err)
    except BaseException:
        pipe.send(AssertionError(traceback.format_exc()))


def hold_before_commits(pipe):
    """At the worst moment: all is written, and nothing committed."""
    _on_sqlite("PRAGMA cache_size = 5")  # so that the pages are in the WAL, as a large write's are

    @sa.event.listens_for(sa.Engine, "commit")
    def hold(connection):
        if connection.get_execution_options().get("writing"):
            pipe.send(_HELD)
            pipe.recv()


def forbid_growth(_):
    """SQLite then fails with the code of a full disk."""
    _on_sqlite("PRAGMA max_page_count = 1")


def cap_files(_):
    """The system then refuses to write past 64 kB of any file."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**16, 2**16))
    patch("vgi_solar.jobs.pair_cache._PAIRS_IN_MEMORY", 0).start()  # as in a large store


def cap_memory(_=None, pid="self", spare=200 * 2**20):
    """Allocations then fail, once the process has grown by `spare` bytes."""
    used = int(re.search(r"VmData:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024
    resource.prlimit(0 if pid == "self" else pid, resource.RLIMIT_DATA, (used + spare,) * 2)


def _on_sqlite(pragma):
    @sa.event.listens_for(sa.Engine, "connect")
    def apply(connection, _):
        if isinstance(connection, sqlite3.Connection):
            connection.execute(pragma)
