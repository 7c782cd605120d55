import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import missing, small_store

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
        missing("the real measurements are absent; point VGI_SOLAR_TEST_DATA at them")
    return folder


@pytest.fixture(scope="session")
def validated(tmp_path_factory):
    """The path of a small validated store. Shared, so not to be written to."""
    return small_store(tmp_path_factory.mktemp("validated"))
