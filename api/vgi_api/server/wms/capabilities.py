"""GetCapabilities, in WMS 1.3.0 and 1.1.1."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from lxml.builder import ElementMaker
from starlette.responses import Response

from vgi_api.server.about import KEYWORDS, About, about
from vgi_api.server.replies import xml_reply, xml_safe
from vgi_api.server.wms import drawing, feature_info, maps
from vgi_api.server.wms.errors import EXCEPTION_TYPE_111
from vgi_api.server.wms.layers import LAYERS, MOST_LAYERS
from vgi_api.server.wms.projections import WORLD, Bounds, bounds_in
from vgi_api.server.wms.scene import Layer, Scene
from vgi_api.server.wms.versions import V111, Version
from vgi_api.server.wms.viewport import in_axis_order
from vgi_gis.boundaries import CREDIT
from vgi_gis.crs import CRS84, epsg_code

Element = Any

_WMS = "http://www.opengis.net/wms"
_XLINK, _XSI = "http://www.w3.org/1999/xlink", "http://www.w3.org/2001/XMLSchema-instance"
_SCHEMA = f"{_WMS} http://schemas.opengis.net/wms/1.3.0/capabilities_1_3_0.xsd"
_DOCTYPE = (
    "<!DOCTYPE WMT_MS_Capabilities SYSTEM "
    '"http://schemas.opengis.net/wms/1.1.1/WMS_MS_Capabilities.dtd">'
)
_TYPE_111 = "application/vnd.ogc.wms_xml"


def get_capabilities(scene: Scene, version: Version, url: str) -> Response:
    """`url` is the service's own address."""
    return _Writer(scene, version, xml_safe(url), about(scene.site, scene.connection)).reply()


@dataclass(frozen=True)
class _Writer:
    scene: Scene
    version: Version
    url: str
    about: About

    @property
    def is_111(self) -> bool:
        return self.version is V111

    @cached_property
    def make(self) -> Element:
        if self.is_111:
            return ElementMaker()
        return ElementMaker(namespace=_WMS, nsmap={None: _WMS, "xlink": _XLINK, "xsi": _XSI})

    @cached_property
    def systems(self) -> dict[str, str]:
        """The listed coordinate systems by their WMS names. CRS:84 came with 1.3.0."""
        names = {
            f"EPSG:{epsg_code(crs)}": crs for crs in self.scene.site.listed_crs if crs != CRS84
        }
        return {"EPSG:4326" if self.is_111 else "CRS:84": CRS84} | names

    @property
    def credit(self) -> str:
        return ". ".join(filter(None, [self.about.terms, CREDIT]))

    def reply(self) -> Response:
        make = self.make
        exceptions = make.Exception(make.Format(EXCEPTION_TYPE_111 if self.is_111 else "XML"))
        parts = self.service(), make.Capability(self.requests(), exceptions, self.root_layer())
        if self.is_111:
            root = make.WMT_MS_Capabilities(*parts, version=self.version.number)
            return xml_reply(root, media_type=_TYPE_111, doctype=_DOCTYPE)
        location = {f"{{{_XSI}}}schemaLocation": _SCHEMA}
        root = make.WMS_Capabilities(location, *parts, version=self.version.number)
        return xml_reply(root, media_type="text/xml")

    def service(self) -> Element:
        make, largest = self.make, str(self.scene.site.settings.limits.image_pixels)
        limits = make.LayerLimit(str(MOST_LAYERS)), make.MaxWidth(largest), make.MaxHeight(largest)
        return make.Service(
            make.Name("OGC:WMS" if self.is_111 else "WMS"),
            make.Title(self.about.title),
            make.Abstract(self.about.abstract),
            make.KeywordList(*map(make.Keyword, KEYWORDS)),
            self.resource(self.url),
            *self.contact(),
            make.AccessConstraints(self.credit),
            *(() if self.is_111 else limits),
        )

    def contact(self) -> list[Element]:
        make, server = self.make, self.scene.site.settings.server
        parts = []
        if server.contact_name or server.organisation:
            person = make.ContactPerson(xml_safe(server.contact_name or ""))
            organisation = make.ContactOrganization(xml_safe(server.organisation or ""))
            parts.append(make.ContactPersonPrimary(person, organisation))
        if server.contact_email:
            parts.append(make.ContactElectronicMailAddress(xml_safe(server.contact_email)))
        return [make.ContactInformation(*parts)] if parts else []

    def requests(self) -> Element:
        make = self.make
        formats = {
            "GetCapabilities": [_TYPE_111 if self.is_111 else "text/xml"],
            "GetMap": list(drawing.FORMATS),
            "GetFeatureInfo": list(feature_info.FORMATS),
        }
        return make.Request(
            *(
                make(
                    name,
                    *map(make.Format, offered),
                    make.DCPType(make.HTTP(make.Get(self.resource(f"{self.url}?")))),
                )
                for name, offered in formats.items()
            )
        )

    def root_layer(self) -> Element:
        make = self.make
        return make.Layer(
            make.Title(self.about.title),
            *(make(self.version.crs_key, name) for name in self.systems),
            *self.boxes(WORLD),
            make.Attribution(make.Title(self.credit)),
            # Clients list the first layer on top.
            *map(self.layer, reversed(LAYERS.values())),
        )

    def layer(self, layer: Layer) -> Element:
        make = self.make
        suffix = " (simulated)" if self.about.is_simulated and layer.has_data else ""
        return make.Layer(
            make.Name(layer.name),
            make.Title(layer.title + suffix),
            make.Abstract(layer.abstract),
            *self.boxes(layer.extent(self.scene)),
            *self.dimensions(layer),
            *(self.style(layer, name) for name in layer.styles),
            queryable="1" if layer.has_data else "0",
        )

    def dimensions(self, layer: Layer) -> list[Element]:
        """1.1.1 declares each dimension in one element, and lists its values in another."""
        make, declarations, values = self.make, [], []
        for one in layer.dimensions(self.scene):
            text, default = xml_safe(",".join(one.values)), xml_safe(one.default)
            if self.is_111:
                declarations.append(make.Dimension(name=one.name, units=one.units))
                values.append(make.Extent(text, name=one.name, default=default))
            else:
                values.append(make.Dimension(text, name=one.name, units=one.units, default=default))
        return declarations + values

    def style(self, layer: Layer, name: str) -> Element:
        make, scale = self.make, layer.styles[name]
        asked = {"SERVICE": "WMS", "VERSION": self.version.number, "REQUEST": "GetLegendGraphic"}
        query = urlencode(asked | {"LAYER": layer.name, "STYLE": name, "FORMAT": "image/png"})
        legend = make.LegendURL(make.Format("image/png"), self.resource(f"{self.url}?{query}"))
        if self.is_111:
            width, height = drawing.size_of(maps.legend(layer, scale, self.about.is_simulated))
            legend.attrib.update({"width": str(width), "height": str(height)})
        return make.Style(make.Name(name), make.Title(scale.title), legend)

    def boxes(self, extent: Bounds) -> list[Element]:
        make, (west, south, east, north) = self.make, map(str, extent)
        if self.is_111:
            boxes = [make.LatLonBoundingBox(_corners(extent))]
        else:
            sides = (
                make.westBoundLongitude(west),
                make.eastBoundLongitude(east),
                make.southBoundLatitude(south),
                make.northBoundLatitude(north),
            )
            boxes = [make.EX_GeographicBoundingBox(*sides)]
        for name, crs in self.systems.items():
            if bounds := bounds_in(crs, extent):
                corners = _corners(in_axis_order(self.version, crs, bounds))
                boxes.append(make.BoundingBox({self.version.crs_key: name}, corners))
        return boxes

    def resource(self, url: str) -> Element:
        # The DTD of 1.1.1 wants the prefix declared on this very element.
        make = ElementMaker(nsmap={"xlink": _XLINK}) if self.is_111 else self.make
        return make.OnlineResource({f"{{{_XLINK}}}type": "simple", f"{{{_XLINK}}}href": url})


def _corners(bounds: Bounds) -> dict[str, str]:
    return dict(zip(("minx", "miny", "maxx", "maxy"), map(str, bounds), strict=True))
