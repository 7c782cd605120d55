"""HelioClim-3 version 5: 15-minute estimates by subscription."""

from functools import partial

from pydantic import SecretStr

from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.sources.shared.satellite import (
    SatelliteSettings,
    collect_estimates,
    parse_estimates,
)

_OPTIONS = {
    "elevation": -999,  # the service looks it up
    "duration": 15,
    "time": "UT",
    "slope": 0,
    "azimuth": 180,
    "albedo": 0.2,
    # Relief would shade the estimate for one station, and those in its pixel share it.
    "horizon": 0,
    "header": 1,
    "rely": 1,  # adds the Code column
    "format": "unified",
}


class Settings(SatelliteSettings):
    user: SecretStr
    password: SecretStr


def collect(run: Run[Settings]) -> None:
    user, password = run.settings.user, run.settings.password
    headers = {"soda-user": user.get_secret_value(), "soda-passwd": password.get_secret_value()}

    def fetch(lat: float, lon: float, first: str, last: str) -> Reply:
        query = {"geopoint": f"{lat:.5f},{lon:.5f}", "firstday": first, "lastday": last, **_OPTIONS}
        return run.get("/pub/hc3v5_request.php", query, headers)

    collect_estimates(run, fetch)


SOURCE = Source.of("helioclim", Settings, partial(parse_estimates, product="helioclim"), collect)
