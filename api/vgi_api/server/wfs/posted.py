"""Turn an XML request into the equivalent key-value pairs."""

from collections.abc import Iterator

from lxml import etree

from vgi_api.server.parameters import OwsParameters, ParameterError, located
from vgi_api.server.wfs.markup import Element, children, name_of, parsed, text_of
from vgi_api.server.wfs.request import read_parameters, several_queries
from vgi_solar.settings import Limits

Pairs = Iterator[tuple[str, str]]

# For the tags and attributes of a request besides its filter.
_SPARE_MARKUP = 10_000
# The elements whose texts make a list, and the list's key.
_LISTS = {
    "TypeName": "typenames",
    "StoredQueryId": "storedquery_id",
    "Version": "acceptversions",
    "Section": "sections",
    "PropertyName": "propertyname",
}


def read_into(parameters: OwsParameters, body: bytes, limits: Limits) -> None:
    """Add what the body asks for. The version goes in first, so that a failure can be in it."""
    # A parsed tree takes many times the memory of its text, so check the size first.
    if body.count(b"<") + body.count(b"=") > limits.filter_bytes + _SPARE_MARKUP:
        raise ParameterError(
            f"The request has more markup than a filter of {limits.filter_bytes:,} bytes "
            "(limits.filter_bytes) can account for; shorten it.",
            "filter",
        )
    with located("request", "OperationParsingFailed"):
        root = parsed(body, "The request")
    parameters.update(read_parameters([("version", root.get("version", ""))]))
    pairs = [("request", name_of(root)), *root.attrib.items(), *_lists(root)]
    if name_of(root) == "GetCapabilities":
        pairs += [pair for group in children(root) for pair in _lists(group)]
    elif name_of(root) == "GetFeature":
        if len(children(root)) > 1:
            raise several_queries("Query")
        pairs += [pair for query in children(root) for pair in _query(query)]
    parameters.update(read_parameters(pair for pair in pairs if not pair[0].startswith("{")))


def _lists(parent: Element) -> Pairs:
    for tag, key in _LISTS.items():
        yield key, ",".join(text_of(item).strip() for item in children(parent, tag))


def _query(query: Element) -> Pairs:
    if name_of(query) == "StoredQuery":
        yield "storedquery_id", query.get("id", "")
        yield from ((one.get("name", ""), text_of(one)) for one in _only(query, "Parameter"))
        return
    if name_of(query) != "Query":
        raise _out_of_place(query)
    for name, value in query.attrib.items():
        yield name, ",".join(value.split()) if name in ("typeName", "typeNames") else value
    yield from _lists(query)
    for part in _only(query, "PropertyName", "Filter", "SortBy"):
        if name_of(part) == "Filter":
            yield "filter", etree.tostring(part, encoding="unicode", with_tail=False)
        elif name_of(part) == "SortBy":
            keys = (
                " ".join(text_of(one).strip() for one in children(key)) for key in children(part)
            )
            yield "sortby", ",".join(keys)


def _only(parent: Element, *names: str) -> list[Element]:
    """The children, which must have these names, so that a misplaced filter is not ignored."""
    for child in children(parent):
        if name_of(child) not in names:
            raise _out_of_place(child)
    return children(parent)


def _out_of_place(element: Element) -> ParameterError:
    name, parent = name_of(element), name_of(element.getparent())
    return ParameterError(f"{name} cannot stand in {parent}.", name, "OperationParsingFailed")
