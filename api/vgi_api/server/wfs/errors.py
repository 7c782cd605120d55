"""Failures as each version's exception report."""

from starlette.responses import Response

from vgi_api.server.ows import OWS_1_0, OWS_1_1, SCHEMA_LOCATION, failure_of
from vgi_api.server.replies import xml_reply
from vgi_api.server.wfs.versions import V100, V110, V200, Version

_SCHEMA_100 = "http://www.opengis.net/ogc http://schemas.opengis.net/wfs/1.0.0/OGC-exception.xsd"


def report(version: Version, error: Exception) -> Response:
    """The reply to an InputError, a StoreError or an HTTPException."""
    if version is V200:
        return OWS_1_1.report(error, V200.number)
    if version is V110:
        return OWS_1_0.report(error, "1.0.0")
    failure, ogc = failure_of(error), V100.maker("ogc")
    where = {} if failure.locator is None else {"locator": failure.locator}
    exception = ogc.ServiceException(failure.text, where, code=failure.code)
    # The schema fixes this number.
    root = ogc.ServiceExceptionReport(exception, {SCHEMA_LOCATION: _SCHEMA_100}, version="1.2.0")
    reply = xml_reply(root, failure.status, "text/xml")
    reply.headers.update(failure.headers or {})
    return reply
