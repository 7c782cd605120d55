"""Set pygeoapi up in memory, and call it."""

import copy
import json
import logging
from collections.abc import Callable, Mapping
from importlib.metadata import version
from types import SimpleNamespace
from typing import Any

from pygeoapi.api import API, APIRequest
from pygeoapi.openapi import get_oas
from starlette.exceptions import HTTPException

from vgi_api.server.about import KEYWORDS
from vgi_api.server.ogc.provider import StoreProvider
from vgi_api.server.site import Site
from vgi_gis.boundaries import CREDIT
from vgi_solar.store.layers.catalogue import COLLECTIONS, Collection

# QGIS and GDAL ask page after page at the default size, so a small one is slow.
DEFAULT_PAGE = 1000
WORLD = [-180, -90, 180, 90]

Document = dict[str, Any]


class Service:
    def __init__(self, site: Site) -> None:
        config = _config(site)
        # pygeoapi logs each 400 with a traceback, and points the root logger at stdout.
        logging.getLogger("pygeoapi").setLevel(logging.CRITICAL)
        root, placeholder = logging.getLogger(), logging.NullHandler()
        root.addHandler(placeholder)
        try:
            self._api = API(config, get_oas(config))
        finally:
            root.removeHandler(placeholder)

    def call(
        self, operation: Callable[..., Any], base: str, parameters: Mapping[str, str], *path: str
    ) -> tuple[Document, dict[str, str]]:
        """The JSON and the headers that an operation gives a server at the address `base`."""
        api = copy.copy(self._api)
        api.base_url = base
        request = SimpleNamespace(
            query_params={**parameters, "f": "json"}, headers={}, scope={"path": ""}
        )
        headers, status, body = operation(api, APIRequest(request, api.locales), *path)
        document = json.loads(body)
        if status != 200:
            raise HTTPException(int(status), document["description"])
        return document, headers


def _config(site: Site) -> Document:
    server, page = site.settings.server, site.settings.limits.page_features
    return {
        "server": {
            "url": "/ogc",  # replaced for each request
            "languages": ["en-US"],
            "limits": {"default_items": min(DEFAULT_PAGE, page), "max_items": page},
            "api_rules": {"api_version": version("vgi-solar")},
        },
        "logging": {"level": "ERROR"},
        "metadata": {
            "identification": {
                "title": server.title,
                "description": f"{server.abstract} {CREDIT}",
                "keywords": list(KEYWORDS),
                "terms_of_service": "",
                "url": "",
            },
            # pygeoapi insists on these. The documents get the operator's own afterwards.
            "license": {"name": "", "url": ""},
            "provider": {"name": ""},
            "contact": {"name": ""},
        },
        "resources": {
            name: _resource(collection, site) for name, collection in COLLECTIONS.items()
        },
    }


def _resource(collection: Collection, site: Site) -> Document:
    provider = {
        "type": "feature",
        "name": f"{StoreProvider.__module__}.{StoreProvider.__name__}",
        "data": collection.name,
        "crs": list(site.listed_crs),
        # A function, because pygeoapi deep-copies its configuration and an engine cannot be copied.
        "options": {"site": lambda: site},
    }
    return {
        "type": "collection",
        "title": collection.title,
        "description": collection.description,
        "keywords": [],
        # Replies get the true extents later: pygeoapi refuses times outside a period set here.
        "extents": {"spatial": {"bbox": WORLD}},
        "providers": [provider],
    }
