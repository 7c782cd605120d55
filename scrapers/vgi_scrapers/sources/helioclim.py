"""HelioClim-3 version 5: 15-minute estimates by subscription."""

from functools import partial

from pydantic import SecretStr

from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.records import iso_date
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.imagery import Request
from vgi_scrapers.sources.shared.satellite import satellite_source
from vgi_scrapers.sources.shared.soda import METEOSAT, SodaSettings, parse_estimates, soda_imagery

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


class Settings(SodaSettings):
    user: SecretStr
    password: SecretStr


def _ask(run: Run[Settings], request: Request) -> Reply:
    user, password = run.settings.user, run.settings.password
    headers = {"soda-user": user.get_secret_value(), "soda-passwd": password.get_secret_value()}
    query = {
        "geopoint": f"{request.lat:.5f},{request.lon:.5f}",
        "firstday": iso_date(request.first),
        "lastday": iso_date(request.last),
    }
    return run.get("/pub/hc3v5_request.php", query | _OPTIONS, headers)


SOURCE = satellite_source(
    "helioclim",
    Settings,
    partial(parse_estimates, product="helioclim"),
    soda_imagery(_ask, METEOSAT),
)
