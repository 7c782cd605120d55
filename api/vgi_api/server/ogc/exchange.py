"""One request to the OGC API, with what its handler needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request

from vgi_api.server.ogc.service import Document, Service
from vgi_api.server.site import Site
from vgi_solar.errors import InputError
from vgi_solar.store.layers.catalogue import Collection, collection_named


@dataclass(frozen=True)
class Exchange:
    site: Site
    service: Service
    request: Request

    @property
    def base(self) -> str:
        return f"{self.site.url(self.request)}/ogc"

    @property
    def collection(self) -> Collection:
        try:
            return collection_named(self.request.path_params["collection"])
        except InputError as error:
            raise HTTPException(404, str(error)) from None

    @property
    def collection_url(self) -> str:
        return f"{self.base}/collections/{self.collection.name}"

    def call(
        self, operation: Callable[..., Any], parameters: Mapping[str, str], *path: str
    ) -> tuple[Document, dict[str, str]]:
        return self.service.call(operation, self.base, parameters, *path)
