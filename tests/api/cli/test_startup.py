"""Quick commands stay quick by not importing the libraries that they do not use."""

import subprocess
import sys

import pytest

from tests.support import write

HEAVY = [
    "alembic", "apscheduler", "bs4", "geopandas", "httpx", "matplotlib", "pvlib", "pygeoapi",
    "scipy", "sklearn", "starlette", "vgi_scrapers.sources",
]  # fmt: skip
# A new process, since the tests' own has imported everything.
PROGRAM = """
import sys
from vgi_api.cli import main
try:
    main()
finally:
    print(*sys.modules)
"""


def imported_by(*arguments):
    command = [sys.executable, "-c", PROGRAM, *map(str, arguments)]
    return set(subprocess.check_output(command, text=True).splitlines()[-1].split())


@pytest.mark.parametrize("command", ["status", "export stations"])
def test_reading_the_store_imports_no_heavy_library(validated, command):
    write("vgi-solar.toml", "[sources.meteocat]\n[sources.cams]\n")
    modules = imported_by(*command.split(), "--db", validated)
    assert "sqlalchemy" in modules
    assert not modules & set(HEAVY)


def test_help_imports_no_numerical_or_database_library():
    assert not imported_by("--help") & {"numpy", "pydantic", "sqlalchemy"}
