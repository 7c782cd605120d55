"""The CAMS Radiation Service: free 15-minute estimates from Meteosat and Himawari."""

import datetime as dt
from dataclasses import replace
from functools import partial
from urllib.parse import quote

from pydantic import SecretStr

from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.records import iso_date
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.imagery import Request
from vgi_scrapers.settings import Box
from vgi_scrapers.sources.shared.satellite import satellite_source
from vgi_scrapers.sources.shared.soda import METEOSAT, SodaSettings, parse_estimates, soda_imagery

# pvlib's `get_cams` gives the whole service's coverage as 66° S to 66° N and 66° W to 180° E.
_HIMAWARI = replace(
    METEOSAT, name="Himawari", coverage=(Box(66, -66, 180, 66),), since=dt.date(2016, 1, 1)
)


class Settings(SodaSettings):
    # The address registered with SoDa, which serves as the key.
    email: SecretStr


def _ask(run: Run[Settings], request: Request) -> Reply:
    inputs = {
        "latitude": f"{request.lat:.5f}",
        "longitude": f"{request.lon:.5f}",
        "altitude": -999,  # the service looks it up
        "date_begin": iso_date(request.first),
        "date_end": iso_date(request.last),
        "time_ref": "UT",
        "summarization": "PT15M",
        # The service decodes this twice.
        "username": quote(quote(run.settings.email.get_secret_value(), safe=""), safe=""),
        "verbose": "false",
    }
    # Written by hand, because the semicolons must not be encoded.
    return run.get(
        "/service/wps?Service=WPS&Request=Execute&Identifier=get_cams_radiation&version=1.0.0"
        "&RawDataOutput=irradiation&DataInputs=" + ";".join(f"{k}={v}" for k, v in inputs.items())
    )


SOURCE = satellite_source(
    "cams",
    Settings,
    partial(parse_estimates, product="cams"),
    soda_imagery(_ask, METEOSAT, _HIMAWARI),
)
