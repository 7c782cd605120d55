"""A WFS request as key-value pairs. `posted` turns an XML request into the same form."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import parse_qsl, quote, urlencode

from vgi_api.server.parameters import OwsParameters, ParameterError
from vgi_api.server.site import Site
from vgi_api.server.wfs.markup import GEOJSON, GML

# WFS 1.1's names, which clients send to 2.0 too; and OWSLib's name for a filter.
_ALIASES = {
    "typename": "typenames",
    "maxfeatures": "count",
    "featureid": "resourceid",
    "query": "filter",
}
# Without spaces or plus signs, which an unescaped query string confuses.
_FORMATS = {
    "application/gmlxml;version=3.2": GML,
    "application/gmlxml": GML,
    "text/xml;subtype=gml/3.2": GML,
    "text/xml;subtype=gml/3.2.1": GML,
    "gml32": GML,
    "xmlschema": GML,
    "application/geojson": GEOJSON,
    "application/json": GEOJSON,
    "geojson": GEOJSON,
    "json": GEOJSON,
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

    def listed(self, name: str) -> list[str]:
        """A list separated by commas. WFS lets one query's list stand in brackets."""
        text = self.parameters.text(name, "").strip()
        if re.search(r"\)\s*\(", text):
            raise several_queries(name)
        items = (item.strip() for item in text.removeprefix("(").removesuffix(")").split(","))
        return list(dict.fromkeys(filter(None, items)))

    def output_format(self, *offered: str) -> str:
        text = self.parameters.get("OUTPUTFORMAT", GML)
        media_type = _FORMATS.get(re.sub(r'[\s+"]', "", text.lower()))
        if media_type is None or media_type not in offered:
            raise ParameterError(f"OUTPUTFORMAT must be {' or '.join(offered)}.", "outputFormat")
        return media_type

    def link(self, parameters: dict[str, str]) -> str:
        named = {name.upper(): value for name, value in parameters.items()}
        return f"{self.url}?{urlencode(named, safe=',:/', quote_via=quote)}"


def several_queries(locator: str) -> ParameterError:
    return ParameterError(
        "A request can have one query, of one feature type; send one for each.",
        locator,
        "OptionNotSupported",
    )
