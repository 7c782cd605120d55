"""What the replies of several protocols have in common."""

import logging
import re
from collections.abc import Mapping
from typing import Any

from lxml import etree
from starlette.requests import Request
from starlette.responses import Response

from vgi_solar.errors import StoreError
from vgi_solar.store.layers.catalogue import SIMULATED_LABEL

# For a request that found every slot taken.
RETRY_AFTER = {"Retry-After": "5"}

_LOG = logging.getLogger(__name__)
# XML 1.0 cannot hold these, even as character references.
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_safe(text: str) -> str:
    """The text, with each character that XML forbids replaced by U+FFFD."""
    return _NOT_XML.sub("\N{REPLACEMENT CHARACTER}", text)


def xml_reply(
    root: Any, status: int = 200, media_type: str = "application/xml", doctype: str | None = None
) -> Response:
    """An lxml element as a UTF-8 document."""
    content = etree.tostring(
        root, xml_declaration=True, encoding="UTF-8", pretty_print=True, doctype=doctype
    )
    return Response(content, status, media_type=media_type)


def attachment(name: str) -> dict[str, str]:
    """The header that saves a reply as a file. Anything unsafe in the name becomes `_`."""
    safe = re.sub(r"[^A-Za-z0-9.-]+", "_", name)
    return {"Content-Disposition": f'attachment; filename="{safe}"'}


def is_from_browser(request: Request) -> bool:
    """Whether a person followed a link, and so may well open a CSV reply in Excel."""
    headers = request.headers
    return "text/html" in headers.get("accept", "") or headers.get("sec-fetch-mode") == "navigate"


def csv_reply(request: Request, text: str, name: str, headers: Mapping[str, str]) -> Response:
    """For a browser it starts with a BOM, without which Excel does not read UTF-8."""
    content = text.encode("utf-8-sig" if is_from_browser(request) else "utf-8")
    return Response(content, headers={**headers, **attachment(name)}, media_type="text/csv")


def labelled(title: str, abstract: str, is_simulated: bool) -> tuple[str, str]:
    """A title and an abstract, both marked if the data are simulated."""
    if is_simulated:
        return f"{title} (simulated)", f"{SIMULATED_LABEL}. {abstract}"
    return title, abstract


def log_store_failure(error: StoreError) -> str:
    """Log the error, which may name the store's location, and return a message for clients."""
    _LOG.error("%s", error)
    return "The store cannot be read; the server's log says why."
