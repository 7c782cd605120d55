"""The XML vocabulary, and what reading and writing it have in common."""

from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from vgi_scrapers.fetch.markup import xml_root
from vgi_solar.errors import InputError

PREFIX = "vgi"
# Those of WFS 2.0.
NAMESPACES = {
    "wfs": "http://www.opengis.net/wfs/2.0",
    "ows": "http://www.opengis.net/ows/1.1",
    "fes": "http://www.opengis.net/fes/2.0",
    "gml": "http://www.opengis.net/gml/3.2",
    "xlink": "http://www.w3.org/1999/xlink",
    "xsd": "http://www.w3.org/2001/XMLSchema",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
    PREFIX: "urn:vgi-solar:features",
}
GML = "application/gml+xml; version=3.2"
GEOJSON = "application/geo+json"

WFS, FES = (
    ElementMaker(namespace=NAMESPACES[prefix], nsmap=NAMESPACES) for prefix in ("wfs", "fes")
)

Element = Any


def parsed(content: bytes, what: str) -> Element:
    """The root element, parsed safely. `what` names the XML in an error message."""
    try:
        return xml_root(content)
    except (etree.XMLSyntaxError, ValueError) as fault:
        # libxml2 stops at 256 levels, before the filter's own reader can count them.
        if "Excessive depth" in str(fault):
            raise InputError(f"{what} nests beyond limits.filter_levels; flatten it.") from None
        raise InputError(f"{what} cannot be read as XML: {fault}.") from None


def name_of(element: Element) -> str:
    """An element's tag without its namespace, since clients mix those of WFS 1.1 and 2.0."""
    return element.tag.rpartition("}")[2]


def children(element: Element, *names: str) -> list[Element]:
    """The child elements that have one of the names, or all of them. Comments are skipped."""
    found = element.iterchildren(etree.Element)
    return [child for child in found if not names or name_of(child) in names]


def text_of(element: Element) -> str:
    return "".join(element.itertext())
