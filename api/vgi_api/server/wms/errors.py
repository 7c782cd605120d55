"""Failures as WMS service exception reports."""

from lxml.builder import E, ElementMaker
from starlette.responses import Response

from vgi_api.server.replies import xml_reply, xml_safe
from vgi_api.server.wms.versions import V111, Version

EXCEPTION_TYPE_111 = "application/vnd.ogc.se_xml"
_OGC, _XSI = "http://www.opengis.net/ogc", "http://www.w3.org/2001/XMLSchema-instance"
_SCHEMA = f"{_OGC} http://schemas.opengis.net/wms/1.3.0/exceptions_1_3_0.xsd"
_DOCTYPE = (
    "<!DOCTYPE ServiceExceptionReport SYSTEM "
    '"http://schemas.opengis.net/wms/1.1.1/exception_1_1_1.dtd">'
)


def report(
    version: Version, message: str, status: int, code: str = "", locator: str = ""
) -> Response:
    """`locator` names the parameter at fault; 1.1.1 has no place for it."""
    attributes = {"code": code} if code else {}
    if version is V111:
        exception = E.ServiceException(xml_safe(message), attributes)
        root = E.ServiceExceptionReport(exception, version=version.number)
        return xml_reply(root, status, EXCEPTION_TYPE_111, _DOCTYPE)
    make = ElementMaker(namespace=_OGC, nsmap={None: _OGC, "xsi": _XSI})
    root = make.ServiceExceptionReport(
        {f"{{{_XSI}}}schemaLocation": _SCHEMA},
        make.ServiceException(xml_safe(message), attributes, {"locator": locator} if code else {}),
        version=version.number,
    )
    return xml_reply(root, status, "text/xml")
