"""Failures as OWS exception reports."""

from starlette.exceptions import HTTPException
from starlette.responses import Response

from vgi_api.server.parameters import ParameterError
from vgi_api.server.replies import log_store_failure, xml_reply, xml_safe
from vgi_api.server.wfs.markup import OWS, VERSION
from vgi_solar.errors import StoreError


def report(error: Exception) -> Response:
    """The reply to an InputError, a StoreError or an HTTPException."""
    status, text, attributes = 400, str(error), {"exceptionCode": "InvalidParameterValue"}
    if isinstance(error, ParameterError):
        status = 404 if error.code == "NotFound" else 400
        attributes = {"exceptionCode": error.code, "locator": xml_safe(error.locator)}
    elif isinstance(error, HTTPException):
        status, text = error.status_code, error.detail
        attributes = {"exceptionCode": "OperationParsingFailed"}
    elif isinstance(error, StoreError):
        status, text = 503, log_store_failure(error)
        attributes = {"exceptionCode": "NoApplicableCode"}
    exception = OWS.Exception(OWS.ExceptionText(xml_safe(text)), attributes)
    return xml_reply(OWS.ExceptionReport(exception, version=VERSION), status)
