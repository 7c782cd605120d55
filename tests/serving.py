"""`vgi-solar serve` on a free loopback port, for real clients."""

import re
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest


@contextmanager
def _folder_with(settings):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "vgi-solar.toml").write_text(settings)
        yield folder


@contextmanager
def server_process(db, settings=""):
    """The process and its address, with no closing slash. It must log nothing."""
    command = [Path(sys.executable).with_name("vgi-solar"), "serve", "--port", "0", "--db", db]
    with (
        _folder_with(settings) as folder,
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True, cwd=folder) as process,
    ):
        try:
            # Caveats about the store come first.
            announced = next(line for line in process.stderr if "http://" in line)
            yield process, re.search(r"http://127\.0\.0\.1:\d+", announced)[0]
        finally:
            process.send_signal(signal.SIGINT)
        assert process.stderr.read() == ""


@contextmanager
def serving(db):
    """The address of a file's server, which must write nothing."""
    before = db.read_bytes()
    with server_process(db) as (_, address):
        yield address
    assert db.read_bytes() == before


@pytest.fixture(scope="session")
def served(validated):
    """The address of a server of the small validated store."""
    with serving(validated) as address:
        yield address
