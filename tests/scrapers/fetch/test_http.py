import gzip
import threading
from unittest import mock

import pytest

from tests.scrapers.driving import configure, harvest, mocked, stored
from tests.scrapers.servers import Answer, in_turn, web_server
from vgi_scrapers.errors import SourceError
from vgi_scrapers.fetch import pacing
from vgi_scrapers.fetch.payload import read_within
from vgi_scrapers.settings import SourceSettings
from vgi_solar.settings import Limits


@pytest.fixture
def waits(monkeypatch):
    """The waits that were asked for; none is really made."""
    asked = []
    monkeypatch.setattr(
        pacing.Pacer, "wait", lambda _, seconds=0: asked.append(seconds) if seconds > 0 else None
    )
    return asked


def test_retries_are_bounded_and_back_off(web, waits):
    web.routes[mocked("wunderground", web, retries=3, retry_wait_s=2).route] = Answer(status=502)
    harvest(expect=1)
    assert (len(web.asked), waits) == (4, [2, 4, 8])


@pytest.mark.parametrize("header", ["7", "Tue, 15 Jun 2021 12:00:07 GMT"])
def test_a_short_retry_after_is_waited_out(web, waits, header):
    route = mocked("wunderground", web).route
    web.routes[route] = in_turn(
        Answer(status=429, headers={"Retry-After": header}), web.routes[route]
    )
    harvest()
    assert (waits, stored()) == ([7], [500])


def test_a_long_retry_after_holds_across_runs(web, calendar):
    route = mocked("meteoclimatic-api", web, stations=["T415", "T416"]).route
    web.routes[route] = in_turn(
        Answer(status=429, headers={"Retry-After": "118"}), web.routes[route]
    )
    harvest(expect=1)
    calendar.now += 100
    assert "asked to wait" in harvest(expect=1)
    assert len(web.asked) == 1
    calendar.now += 20
    harvest()
    assert stored() == [500]


def test_the_gap_is_per_host_whichever_source_asks(waits):
    one, other = (
        pacing.Pacer(SourceSettings(base_url="", every_minutes=1), threading.Event()) for _ in "ab"
    )
    with (
        mock.patch.object(pacing.time, "monotonic", return_value=1e9),
        mock.patch.dict(pacing._HOSTS),
    ):
        for pacer, host in ((one, "a"), (other, "b"), (other, "a")):
            with pacer.turn(host):
                pass
    assert waits == [1]


def test_redirects_are_followed_only_to_the_sources_hosts(web):
    route = mocked("meteoclimatic-api", web).route
    with web_server() as elsewhere:
        elsewhere.routes["/moved"] = web.routes[route]
        web.routes[route] = Answer(status=302, headers={"Location": "/hop"})
        web.routes["/hop"] = Answer(status=301, headers={"Location": f"{elsewhere.url}/moved"})
        assert "not followed" in harvest(expect=1)
        assert elsewhere.asked == []
        configure(
            {
                "meteoclimatic-api": {
                    "base_url": web.url,
                    "api_key": "key",
                    "stations": ["T415"],
                    "hosts": [elsewhere.url[7:]],
                }
            }
        )
        harvest()
    web.routes["/hop"] = Answer(status=302, headers={"Location": "/hop"})
    assert "redirects more than" in harvest(expect=1)
    assert stored() == [500]


def test_a_tls_failure_is_named_as_such_and_shows_no_key(web):
    mocked("wunderground", web, base_url=web.url.replace("http:", "https:"))
    log = harvest(expect=1)
    assert "TLS" in log
    assert "s3cr3t" not in log


def test_gzip_in_any_pieces_and_of_several_members():
    content = gzip.compress(b"a" * 200_000) + gzip.compress(b"b")
    for size in (1, 7, 10_000):
        pieces = [content[at : at + size] for at in range(0, len(content), size)]
        assert read_within(pieces, Limits(), "it", is_gzip=True) == b"a" * 200_000 + b"b"


def test_a_reply_that_drips_is_cut_off():
    with (
        mock.patch("time.monotonic", side_effect=range(0, 1000, 25)),
        pytest.raises(SourceError, match="reply_seconds"),
    ):
        read_within([b"x"] * 10, Limits(), "it")
