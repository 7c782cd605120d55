"""Throwaway PostGIS servers, each reachable only through a socket in its own folder."""

import os
import shutil
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg
import pytest

from tests.support import missing, small_store

# PostgreSQL refuses to run as root.
_USER = "postgres" if os.geteuid() == 0 else None


@dataclass
class Postgres:
    programs: Path
    folder: str

    def run(self, program, *arguments):
        command = [self.programs / program, "-D", f"{self.folder}/data", *arguments]
        subprocess.run(command, user=_USER, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def start(self):
        # Without fsync, a commit outlives the server's crash but not the machine's.
        options = f"-k {self.folder} -c listen_addresses='' -c fsync=off"
        self.run("pg_ctl", "start", "-l", f"{self.folder}/log", "-o", options)

    def crash(self):
        """Stop with no checkpoint, so that the next start has to recover."""
        if Path(self.folder, "data", "postmaster.pid").exists():
            self.run("pg_ctl", "stop", "-m", "immediate")

    def url(self, name, user="test"):
        return f"postgresql://{user}@/{name}?host={self.folder}"

    def sql(self, statement, name="postgres"):
        with psycopg.connect(self.url(name), autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self, options="TEMPLATE with_postgis", name=None):
        name = name or f"test_{uuid.uuid4().hex}"
        self.sql(f"CREATE DATABASE {name} {options}")
        return self.url(name)


@contextmanager
def postgres_server():
    extensions = sorted(Path("/usr/share/postgresql").glob("*/extension/postgis.control"))
    if not extensions:
        missing("Debian's PostgreSQL with PostGIS is not installed")
    with tempfile.TemporaryDirectory() as folder:
        if _USER:
            shutil.chown(folder, _USER)
        server = Postgres(Path("/usr/lib/postgresql", extensions[-1].parts[-3], "bin"), folder)
        options = "--username=test --auth=trust --encoding=UTF8 --no-locale --no-sync"
        server.run("initdb", *options.split())
        server.start()
        try:
            yield server
        finally:
            server.crash()


@pytest.fixture(scope="session")
def postgres():
    """Shared, so not to be stopped."""
    with postgres_server() as server:
        # Copying the extension is several times as fast as creating it.
        server.new_database("", "with_postgis")
        server.sql("CREATE EXTENSION postgis", "with_postgis")
        yield server


@pytest.fixture
def postgis(postgres):
    """The URL of an empty database."""
    return postgres.new_database()


@pytest.fixture(scope="session")
def validated_template(postgres, tmp_path_factory):
    """The name of a database to copy, which nothing may have open meanwhile."""
    small_store(tmp_path_factory.mktemp("postgis"), postgres.new_database(name="validated"))
    return "validated"


@pytest.fixture(scope="session")
def validated_postgis(postgres, validated_template):
    """The URL of a small validated store. Shared, so not to be written to."""
    return postgres.new_database(f"TEMPLATE {validated_template}")
