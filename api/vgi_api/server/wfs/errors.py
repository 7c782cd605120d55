"""Failures as OWS exception reports."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from starlette.exceptions import HTTPException
from starlette.responses import Response

from vgi_api.server.wfs.markup import OWS, VERSION, legal, reply
from vgi_solar.errors import InputError, StoreError

_LOG = logging.getLogger(__name__)


class WfsError(InputError):
    """`locator` names the parameter at fault."""

    def __init__(self, text: str, locator: str, code: str = "InvalidParameterValue") -> None:
        super().__init__(text)
        self.locator, self.code = locator, code


@contextmanager
def located(locator: str, code: str = "InvalidParameterValue") -> Iterator[None]:
    """Blame a parameter for whatever bad input is met within."""
    try:
        yield
    except WfsError:
        raise
    except InputError as error:
        raise WfsError(str(error), locator, code) from None


def report(error: Exception) -> Response:
    status, text, attributes = 400, str(error), {"exceptionCode": "InvalidParameterValue"}
    if isinstance(error, WfsError):
        status = 404 if error.code == "NotFound" else 400
        attributes = {"exceptionCode": error.code, "locator": legal(error.locator)}
    elif isinstance(error, HTTPException):
        status, text = error.status_code, error.detail
        attributes = {"exceptionCode": "OperationParsingFailed"}
    elif isinstance(error, StoreError):
        _LOG.error("%s", error)
        status, text = 503, "The store cannot be read; the server's log says why."
        attributes = {"exceptionCode": "NoApplicableCode"}
    exception = OWS.Exception(OWS.ExceptionText(legal(text)), attributes)
    return reply(OWS.ExceptionReport(exception, version=VERSION), status)
