"""What every route needs: the store, the settings and the server's own address."""

from dataclasses import dataclass
from functools import cached_property

from starlette.requests import Request

from vgi_api import source_status
from vgi_api.server import proxy
from vgi_solar.query.selection import Withheld
from vgi_solar.settings import Settings
from vgi_solar.store.database import Store


@dataclass(frozen=True)
class Site:
    store: Store
    settings: Settings

    @cached_property
    def withheld(self) -> Withheld:
        return source_status.withheld(self.settings)

    def url(self, request: Request) -> str:
        """The address that every link starts with, with no closing slash."""
        return proxy.public_url(request, self.settings.server)
