"""The CAMS Radiation Service: free 15-minute estimates for Meteosat's disc."""

from functools import partial
from urllib.parse import quote

from pydantic import SecretStr

from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.sources.shared.satellite import (
    SatelliteSettings,
    collect_estimates,
    parse_estimates,
)


class Settings(SatelliteSettings):
    # The address registered with SoDa, which serves as the key.
    email: SecretStr


def collect(run: Run[Settings]) -> None:
    def fetch(lat: float, lon: float, first: str, last: str) -> Reply:
        inputs = {
            "latitude": f"{lat:.5f}",
            "longitude": f"{lon:.5f}",
            "altitude": -999,  # the service looks it up
            "date_begin": first,
            "date_end": last,
            "time_ref": "UT",
            "summarization": "PT15M",
            # The service decodes this twice.
            "username": quote(quote(run.settings.email.get_secret_value(), safe=""), safe=""),
            "verbose": "false",
        }
        # Written by hand, because the semicolons must not be encoded.
        return run.get(
            "/service/wps?Service=WPS&Request=Execute&Identifier=get_cams_radiation&version=1.0.0"
            "&RawDataOutput=irradiation&DataInputs="
            + ";".join(f"{k}={v}" for k, v in inputs.items())
        )

    collect_estimates(run, fetch)


SOURCE = Source.of("cams", Settings, partial(parse_estimates, product="cams"), collect)
