"""Text, HTML and XML from outside. XML is parsed with no entities and no network."""

from typing import Any

from bs4 import BeautifulSoup
from lxml import etree


def xml_root(content: bytes) -> Any:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    root = etree.fromstring(content.lstrip(), parser)
    if root.getroottree().docinfo.internalDTD is not None:
        raise ValueError("the XML has a document type, which is not accepted")
    return root


def soup(content: bytes) -> BeautifulSoup:
    return BeautifulSoup(decoded(content), "lxml")


def decoded(content: bytes) -> str:
    """The Spanish services send UTF-8 or ISO-8859-15; accents in the latter are not valid UTF-8."""
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("iso-8859-15")
