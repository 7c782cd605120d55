"""What CAMS and HelioClim-3, both served by SoDa, have in common."""

import datetime as dt
import re
from collections.abc import Callable

import pandas as pd
from pydantic import PositiveInt

from vgi_gis.meteosat import pixel_at
from vgi_scrapers.errors import AccountError, RefusedError, SourceError, ThrottledError
from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.imagery import Dataset, Imagery, Request
from vgi_scrapers.settings import Box, HttpUrl
from vgi_scrapers.sources.shared.satellite import SatelliteSettings
from vgi_solar.clock import DAY, MINUTE
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import read_series_file

# Meteosat Second Generation, as far as the services use it. Its newest day is two days ago.
METEOSAT = Dataset(
    name="Meteosat",
    coverage=(Box(-66, -66, 66, 66),),
    since=dt.date(2004, 2, 1),
    step_s=15 * MINUTE,
    delay_s=DAY,
)
_LONGEST_REQUEST_DAYS = 365
# About the size of Himawari's pixels, which serve the places that Meteosat does not.
_CELL_DEG = 0.02
# The services' wording is not documented.
_QUOTA_SPENT = re.compile(
    r"quota|too many|(maximum|daily).{0,40}requests|requests.{0,40}exceed", re.I
)
_NO_ACCOUNT = re.compile(r"(not |un)registered|register yourself|(unknown|invalid) user", re.I)


class SodaSettings(SatelliteSettings):
    base_url: HttpUrl = "https://api.soda-solardata.com"
    daily_quota: PositiveInt = 100


def parse_estimates(content: bytes, product: str) -> pd.DataFrame:
    """A SoDa file's `start`, `end`, `ghi` [W/m²] and `reliability`; ValueError if it has none."""
    series = read_series_file(content, ReadOptions())
    if series.product != product:
        raise ValueError(f"it is no {product} file")
    if series.report.unreadable.size:
        raise ValueError(series.report.problems()[0])
    if "reliability" not in series.rows:
        raise ValueError("it does not say which estimates were observed")
    return series.rows[["start", "end", "ghi", "reliability"]].dropna()


def soda_imagery(ask: Callable[..., Reply], *datasets: Dataset) -> Imagery:
    """The imagery of a service that `ask` sends a `Run`'s `Request` to."""

    def fetch(run: Run[SodaSettings], request: Request) -> pd.DataFrame:
        try:
            reply = ask(run, request)
            _check_for_refusal(reply)
        except ThrottledError:
            raise
        except SourceError as error:
            if _QUOTA_SPENT.search(str(error)):
                raise ThrottledError(f"the service's quota is spent; {error}") from None
            if _NO_ACCOUNT.search(str(error)):
                raise AccountError(f"register at soda-pro.com first; {error}") from None
            if isinstance(error, RefusedError):
                raise AccountError(str(error)) from None
            raise
        return run.parse(reply, parse_estimates, run.source.product)

    return Imagery(
        datasets=lambda _: datasets,
        cell_at=_cell_at,
        longest_request_days=_LONGEST_REQUEST_DAYS,
        fetch=fetch,
    )


def _check_for_refusal(reply: Reply) -> None:
    """A refusal can come with the status 200, as XML or as a line of text."""
    if reply.content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"#"):
        return
    words = reply.excerpt
    if (
        b"Exception" in reply.content[:2000]
        or _QUOTA_SPENT.search(words)
        or _NO_ACCOUNT.search(words)
    ):
        raise SourceError(f"{reply.where} answered: {words}")


def _cell_at(lat: float, lon: float) -> str:
    if METEOSAT.covers(lat, lon) and (pixel := pixel_at(lat, lon)):
        return f"{pixel[0]},{pixel[1]}"
    return f"{round(lat / _CELL_DEG)} {round(lon / _CELL_DEG)}"
