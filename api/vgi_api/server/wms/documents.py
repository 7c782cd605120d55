"""The XML replies: the capabilities and exception reports."""

from urllib.parse import urlencode

import sqlalchemy as sa
from lxml import etree
from lxml.builder import ElementMaker
from starlette.responses import Response

from vgi_api import source_status
from vgi_api.server.replies import xml_reply, xml_safe
from vgi_api.server.site import Site
from vgi_api.server.wms import drawing, feature_info
from vgi_api.server.wms.dimensions import Dimension, Holdings, dimensions_of, holdings_of
from vgi_api.server.wms.layers import BASE, LAYERS, MOST_LAYERS, Layer
from vgi_api.server.wms.viewport import SYSTEMS, WORLD, Bounds, bounds_in, in_axis_order
from vgi_gis.boundaries import CREDIT
from vgi_solar.store import overview
from vgi_solar.store.layers.catalogue import SIMULATED_LABEL

VERSION = "1.3.0"
_WMS, _OGC = "http://www.opengis.net/wms", "http://www.opengis.net/ogc"
_XLINK, _XSI = "http://www.w3.org/1999/xlink", "http://www.w3.org/2001/XMLSchema-instance"
_SCHEMAS = "http://schemas.opengis.net/wms/1.3.0"
_E = ElementMaker(namespace=_WMS, nsmap={None: _WMS, "xlink": _XLINK, "xsi": _XSI})
# Clients cut a layer off at its extent, which would halve the outermost symbols.
_MARGIN_DEG = 0.5


def capabilities(site: Site, url: str) -> Response:
    with site.store.reading() as connection:
        is_simulated = overview.state_of(connection).simulated
        held = holdings_of(connection)
        extents = {name: _extent(connection, layer) for name, layer in LAYERS.items()}
        credits = [
            f"{source.credit()}." for source in source_status.credited(connection, site.settings)
        ]
    credit = xml_safe(" ".join([*credits, CREDIT]))
    suffix, label = (" (simulated)", f"{SIMULATED_LABEL}. ") if is_simulated else ("", "")
    largest = str(site.settings.limits.image_pixels)
    service = _E.Service(
        _E.Name("WMS"),
        _E.Title(f"vgi-solar{suffix}"),
        _E.Abstract(f"{label}Ground irradiance compared with satellite estimates."),
        _resource(url),
        _E.AccessConstraints(credit),
        _E.LayerLimit(str(MOST_LAYERS)),
        _E.MaxWidth(largest),
        _E.MaxHeight(largest),
    )
    requests = _E.Request(
        _operation("GetCapabilities", ["text/xml"], url),
        _operation("GetMap", list(drawing.FORMATS), url),
        _operation("GetFeatureInfo", list(feature_info.FORMATS), url),
    )
    root = _E.Layer(
        _E.Title(f"vgi-solar{suffix}"),
        *map(_E.CRS, SYSTEMS),
        *_boxes(WORLD),
        _E.Attribution(_E.Title(credit)),
        # Clients list the first layer on top.
        *(
            _layer(layer, extents[name], held, url, "" if layer is BASE else suffix)
            for name, layer in reversed(LAYERS.items())
        ),
    )
    document = _E.WMS_Capabilities(
        {f"{{{_XSI}}}schemaLocation": f"{_WMS} {_SCHEMAS}/capabilities_1_3_0.xsd"},
        service,
        _E.Capability(requests, _E.Exception(_E.Format("XML")), root),
        version=VERSION,
    )
    return xml_reply(document, 200, "text/xml")


def exception(message: str, status: int, **attributes: str) -> Response:
    make = ElementMaker(namespace=_OGC, nsmap={None: _OGC, "xsi": _XSI})
    report = make.ServiceExceptionReport(
        {f"{{{_XSI}}}schemaLocation": f"{_OGC} {_SCHEMAS}/exceptions_1_3_0.xsd"},
        make.ServiceException(xml_safe(message), **attributes),
        version=VERSION,
    )
    return xml_reply(report, status, "text/xml")


def _layer(layer: Layer, extent: Bounds, held: Holdings, url: str, suffix: str) -> etree._Element:
    dimensions = [] if layer is BASE else dimensions_of(layer.name, held)
    return _E.Layer(
        _E.Name(layer.name),
        _E.Title(layer.title + suffix),
        _E.Abstract(layer.abstract),
        *_boxes(extent),
        *map(_dimension, dimensions),
        *(_style(layer, name, url) for name in layer.styles),
        queryable="0" if layer is BASE else "1",
    )


def _dimension(dimension: Dimension) -> etree._Element:
    return _E.Dimension(
        xml_safe(",".join(dimension.values)),
        name=dimension.name,
        units=dimension.units,
        default=xml_safe(dimension.default),
    )


def _style(layer: Layer, name: str, url: str) -> etree._Element:
    asked = {"SERVICE": "WMS", "VERSION": VERSION, "REQUEST": "GetLegendGraphic"}
    query = urlencode(asked | {"LAYER": layer.name, "STYLE": name, "FORMAT": "image/png"})
    return _E.Style(
        _E.Name(name),
        _E.Title(layer.styles[name].title),
        _E.LegendURL(_E.Format("image/png"), _resource(f"{url}?{query}")),
    )


def _extent(connection: sa.Connection, layer: Layer) -> Bounds:
    found = layer.collection and overview.spatial_extent(connection, layer.collection)
    if not found:
        return WORLD
    west, south, east, north = found
    return (
        max(west - _MARGIN_DEG, -180),
        max(south - _MARGIN_DEG, -90),
        min(east + _MARGIN_DEG, 180),
        min(north + _MARGIN_DEG, 90),
    )


def _boxes(extent: Bounds) -> list[etree._Element]:
    west, south, east, north = map(str, extent)
    boxes = [
        _E.EX_GeographicBoundingBox(
            _E.westBoundLongitude(west),
            _E.eastBoundLongitude(east),
            _E.southBoundLatitude(south),
            _E.northBoundLatitude(north),
        )
    ]
    for crs in SYSTEMS:
        if bounds := bounds_in(crs, extent):
            minx, miny, maxx, maxy = map(str, in_axis_order(crs, bounds))
            boxes.append(_E.BoundingBox(CRS=crs, minx=minx, miny=miny, maxx=maxx, maxy=maxy))
    return boxes


def _operation(name: str, formats: list[str], url: str) -> etree._Element:
    return _E(name, *map(_E.Format, formats), _E.DCPType(_E.HTTP(_E.Get(_resource(f"{url}?")))))


def _resource(url: str) -> etree._Element:
    return _E.OnlineResource({f"{{{_XLINK}}}type": "simple", f"{{{_XLINK}}}href": url})
