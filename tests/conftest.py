import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import cli, small_store

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

pytest_plugins = ["tests.postgis", "tests.serving"]

CHECKOUT = Path(__file__).parent.parent


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """No test sees the developer's store or settings."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("VGI_SOLAR_DB", raising=False)


@pytest.fixture(scope="session")
def data():
    """Real measurements, which may not be redistributed with the project."""
    folder = CHECKOUT / os.environ.get("VGI_SOLAR_TEST_DATA", "../shared/data")
    if not (folder / "networks").is_dir():
        # Unlike a program they cannot be installed, so only a wrong path is a failure.
        stop = pytest.fail if "VGI_SOLAR_TEST_DATA" in os.environ else pytest.skip
        stop("the real measurements are absent; point VGI_SOLAR_TEST_DATA at them")
    return folder


@pytest.fixture(scope="session")
def validated(tmp_path_factory):
    """The path of a small validated store. Shared, so not to be written to."""
    return small_store(tmp_path_factory.mktemp("validated"))


@pytest.fixture(scope="session")
def dense(tmp_path_factory):
    """The path of a store of `tests.solar.network.dense`. Shared, so not to be written to."""
    from tests.solar.network.dense import dense_store

    return dense_store(tmp_path_factory.mktemp("dense"))


@pytest.fixture(scope="session")
def madrid_store(tmp_path_factory):
    """The path of the store that `demo madrid` makes. Shared, so not to be written to."""
    path = tmp_path_factory.mktemp("madrid") / "madrid.gpkg"
    cli("demo", "madrid", "--no-serve", "--db", path)
    return path


@pytest.fixture(scope="module", params=["sqlite", "postgis"])
def database(request):
    """Runs a test on both. Not for the whole session, or pytest would interleave the modules."""
    return request.param


@pytest.fixture(scope="module")
def each_validated(database, request):
    """`validated` on each database."""
    return request.getfixturevalue("validated" if database == "sqlite" else "validated_postgis")


@pytest.fixture
def empty(database, request, tmp_path, monkeypatch):
    """Where the test's own store is to be, on each database. It is the commands' default."""
    is_file = database == "sqlite"
    location = str(tmp_path / "vgi-solar.gpkg") if is_file else request.getfixturevalue("postgis")
    monkeypatch.setenv("VGI_SOLAR_DB", location)
    return location


@pytest.fixture
def own(database, request, tmp_path, monkeypatch):
    """The test's own copy of `validated`, on each database. It is the commands' default."""
    if database == "sqlite":
        location = str(shutil.copy(request.getfixturevalue("validated"), tmp_path / "own.gpkg"))
    else:
        template = request.getfixturevalue("validated_template")
        location = request.getfixturevalue("postgres").new_database(f"TEMPLATE {template}")
    monkeypatch.setenv("VGI_SOLAR_DB", location)
    return location
