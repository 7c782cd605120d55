"""The links of a reply: only to what this server has, and always keeping the query."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

JSON = "application/json"
GEOJSON = "application/geo+json"
CSV = "text/csv"
HTML = "text/html"
COVERAGE = "application/vnd.cov+json"
OLDER_COVERAGE = "application/prs.coverage+json"
SCHEMA = "application/schema+json"
OPENAPI = "application/vnd.oai.openapi+json;version=3.0"

# pygeoapi links to these whether or not they are served.
_ABSENT_TYPES = ("application/ld+json",)
_ABSENT_RELATIONS = ("/job-list", "/tiling-schemes", "about")

Link = dict[str, str]


def link(rel: str, media_type: str, url: str, parameters: Mapping[str, Any] | None = None) -> Link:
    """An OGC API link to `url`, with the parameters as its query."""
    query = urlencode(parameters or {}, safe=",:/")
    return {"rel": rel, "type": media_type, "href": f"{url}?{query}" if query else url}


def as_header(links: list[Link]) -> str:
    """The value of an HTTP Link header (RFC 8288)."""
    return ", ".join(f'<{one["href"]}>; rel="{one["rel"]}"' for one in links)


def served(links: list[Link]) -> list[Link]:
    """pygeoapi's links, without those to things that this server does not offer."""
    return [
        # QGIS builds addresses on these, and so needs them plain.
        one | {"href": one["href"].removesuffix("?f=json")}
        for one in links
        if one["type"] not in _ABSENT_TYPES and not one["rel"].endswith(_ABSENT_RELATIONS)
    ]


def page_links(
    url: str,
    parameters: Mapping[str, str],
    media_type: str,
    limit: int,
    following: Mapping[str, Any] | None,
) -> list[Link]:
    """The links of a page of items.

    `following` holds the next page's parameters, if there is one.
    """
    other, other_type = ("json", GEOJSON) if media_type == CSV else ("csv", CSV)
    links = [
        link("self", media_type, url, parameters),
        link("alternate", other_type, url, {**parameters, "f": other}),
        link("alternate", HTML, url, {**parameters, "f": "html"}),
        link("collection", JSON, url.removesuffix("/items")),
    ]
    if offset := int(parameters.get("offset", 0)):
        links.append(
            link("prev", media_type, url, {**parameters, "offset": max(offset - limit, 0)})
        )
    if following:
        unpaged = {name: text for name, text in parameters.items() if name != "offset"}
        links.append(link("next", media_type, url, {**unpaged, **following}))
    return links
