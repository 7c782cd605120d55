"""A throwaway PostGIS server, reachable only through a socket in its own folder."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.support import missing


@pytest.fixture(scope="session")
def postgis():
    """The URL of an empty database."""
    extensions = sorted(Path("/usr/share/postgresql").glob("*/extension/postgis.control"))
    if not extensions:
        missing("Debian's PostgreSQL with PostGIS is not installed")
    programs = Path("/usr/lib/postgresql", extensions[-1].parts[-3], "bin")
    # PostgreSQL refuses to run as root.
    user = "postgres" if os.geteuid() == 0 else None

    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(name, *arguments):
            command = [programs / name, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run(
            "initdb",
            "--username=test",
            "--auth=trust",
            "--encoding=UTF8",
            "--no-locale",
            "--no-sync",
        )
        run("pg_ctl", "start", "-l", f"{folder}/log", "-o", f"-k {folder} -c listen_addresses=''")
        try:
            yield f"postgresql://test@/postgres?host={folder}"
        finally:
            run("pg_ctl", "stop", "-m", "immediate")
