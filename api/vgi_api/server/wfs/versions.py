"""What differs between WFS 1.0.0, 1.1.0 and 2.0.0. Each has its own version of GML."""

from dataclasses import dataclass
from functools import cached_property

from lxml.builder import ElementMaker

from vgi_api.server.ows import XLINK, XSI
from vgi_api.server.parameters import OwsParameters, ParameterError, negotiated
from vgi_api.server.wfs.markup import GML, NAMESPACES, PREFIX, Element

_SCHEMAS = "http://schemas.opengis.net"
_OLDER = {
    "wfs": "http://www.opengis.net/wfs",
    "ogc": "http://www.opengis.net/ogc",
    "gml": "http://www.opengis.net/gml",
    "xlink": XLINK,
    "xsd": NAMESPACES["xsd"],
    "xsi": XSI,
    PREFIX: NAMESPACES[PREFIX],
}


@dataclass(frozen=True, eq=False)
class Version:
    number: str
    namespaces: dict[str, str]
    wfs_schema: str
    gml_schema: str
    # The media type of its GML.
    gml_type: str
    # The spelling also says which axis comes first.
    default_srs: str

    @cached_property
    def schema_location(self) -> str:
        return f"{self.namespaces['wfs']} {self.wfs_schema}"

    def maker(self, prefix: str) -> Element:
        """An lxml factory for elements in one of the version's namespaces."""
        return ElementMaker(namespace=self.namespaces[prefix], nsmap=self.namespaces)


V100 = Version(
    "1.0.0",
    _OLDER,
    f"{_SCHEMAS}/wfs/1.0.0/WFS-basic.xsd",
    f"{_SCHEMAS}/gml/2.1.2/feature.xsd",
    "text/xml; subtype=gml/2.1.2",
    "EPSG:4326",
)
V110 = Version(
    "1.1.0",
    _OLDER | {"ows": "http://www.opengis.net/ows"},
    f"{_SCHEMAS}/wfs/1.1.0/wfs.xsd",
    f"{_SCHEMAS}/gml/3.1.1/base/gml.xsd",
    "text/xml; subtype=gml/3.1.1",
    "urn:ogc:def:crs:EPSG::4326",
)
V200 = Version(
    "2.0.0",
    NAMESPACES,
    f"{_SCHEMAS}/wfs/2.0/wfs.xsd",
    f"{_SCHEMAS}/gml/3.2.1/gml.xsd",
    GML,
    "urn:ogc:def:crs:EPSG::4326",
)
NUMBERS = [version.number for version in (V100, V110, V200)]
# With the other spellings that clients use.
VERSIONS = {
    **dict.fromkeys(["2.0.0", "2.0.2", "2.0"], V200),
    **dict.fromkeys(["1.1.0", "1.1"], V110),
    **dict.fromkeys(["1.0.0", "1.0"], V100),
}


def version_of(parameters: OwsParameters) -> Version:
    """The version that a request states, and by default the latest."""
    number = parameters.get("VERSION", V200.number)
    if number not in VERSIONS:
        raise ParameterError(f"VERSION must be one of {', '.join(NUMBERS)}.", "version")
    return VERSIONS[number]


def nearest_version(parameters: OwsParameters) -> Version:
    """For capabilities, which are sent whatever version is asked for."""
    return VERSIONS[negotiated(parameters.get("VERSION"), NUMBERS)]
