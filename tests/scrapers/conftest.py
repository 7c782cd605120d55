from types import SimpleNamespace

import pytest

from tests.scrapers.cases import NOW
from tests.scrapers.servers import tcp_server, web_server
from vgi_solar import clock


@pytest.fixture
def web():
    with web_server() as server:
        yield server


@pytest.fixture
def stream():
    with tcp_server() as server:
        yield server


@pytest.fixture(autouse=True)
def calendar(monkeypatch, tmp_path):
    """Simulated time: set `calendar.now`."""
    calendar = SimpleNamespace(now=NOW)
    monkeypatch.setattr(clock, "now", lambda: calendar.now)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return calendar
