"""What every route needs: the store, the settings and the server's own address."""

import threading
from dataclasses import dataclass, field
from functools import cached_property

from starlette.requests import Request

from vgi_api import source_status
from vgi_api.server import proxy
from vgi_api.server.estimates import Estimates
from vgi_gis.crs import CRS84, crs_named
from vgi_solar.errors import InputError
from vgi_solar.query.selection import Withheld
from vgi_solar.settings import Settings
from vgi_solar.store.database import Store


@dataclass(frozen=True)
class Site:
    store: Store
    settings: Settings
    download_slots: threading.BoundedSemaphore = field(init=False)

    def __post_init__(self) -> None:
        slots = threading.BoundedSemaphore(self.settings.limits.downloads)
        object.__setattr__(self, "download_slots", slots)

    @cached_property
    def withheld(self) -> Withheld:
        return source_status.withheld(self.settings)

    @cached_property
    def listed_crs(self) -> list[str]:
        """The coordinate systems that the services list. Raises InputError for an unknown code."""
        codes = self.settings.server.epsg_codes
        try:
            listed = [crs_named(f"EPSG:{code}", epsg_order=True) for code in codes]
        except ValueError as fault:
            raise InputError(f"Correct server.epsg_codes: {fault}.") from None
        return list(dict.fromkeys([CRS84, *listed]))

    @cached_property
    def estimates(self) -> Estimates:
        return Estimates(self.settings.validation, self.withheld)

    def url(self, request: Request) -> str:
        """The address that every link starts with, with no closing slash."""
        return proxy.public_url(request, self.settings.server)
