"""A WFS request as key-value pairs. `posted` turns an XML request into the same form."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import parse_qsl, quote, urlencode

from vgi_api.server.parameters import OwsParameters, ParameterError
from vgi_api.server.site import Site
from vgi_api.server.wfs.versions import Version

# WFS 1.x's names, which clients send to 2.0 too; and OWSLib's name for a filter.
_ALIASES = {
    "typename": "typenames",
    "maxfeatures": "count",
    "featureid": "resourceid",
    "query": "filter",
}


def query_pairs(query: str) -> list[tuple[str, str]]:
    """Parse a query string. QGIS does not escape +, so it stays a + in any value that has %20."""
    parts = (part.replace("+", "%2B") if "%20" in part else part for part in query.split("&"))
    return parse_qsl("&".join(parts))


def read_parameters(pairs: Iterable[tuple[str, str]]) -> OwsParameters:
    """The parameters under their WFS 2.0 names."""
    return OwsParameters.of(
        (_ALIASES.get(name.lower(), name.lower()), text) for name, text in pairs
    )


@dataclass(frozen=True)
class WfsRequest:
    site: Site
    # The service's own address.
    url: str
    parameters: OwsParameters
    version: Version
    is_from_browser: bool = False

    def listed(self, name: str) -> list[str]:
        """A list separated by commas. WFS lets one query's list stand in brackets."""
        text = self.parameters.text(name, "").strip()
        if re.search(r"\)\s*\(", text):
            raise several_queries(name)
        items = (item.strip() for item in text.removeprefix("(").removesuffix(")").split(","))
        return list(dict.fromkeys(filter(None, items)))

    def link(self, parameters: dict[str, str]) -> str:
        named = {name.upper(): value for name, value in parameters.items()}
        return f"{self.url}?{urlencode(named, safe=',:/', quote_via=quote)}"


def several_queries(locator: str) -> ParameterError:
    return ParameterError(
        "A request can have one query, of one feature type; send one for each.",
        locator,
        "OptionNotSupported",
    )
