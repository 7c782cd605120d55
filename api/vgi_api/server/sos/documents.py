"""Render the XML templates in templates/sos."""

from typing import Any

import jinja2
from lxml import etree
from markupsafe import Markup
from starlette.responses import Response

from vgi_api.server.ows import Element
from vgi_api.server.replies import xml_safe
from vgi_api.server.sos.request import DEFAULT_CRS, PROPERTIES, SERIES
from vgi_solar.query.encoding import time_text

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("vgi_api.server", "templates/sos"),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)
_TEMPLATES.filters["time"] = time_text
_TEMPLATES.globals |= {
    "crs": DEFAULT_CRS,
    "fields": {name: SERIES[0].fields[name] for name in PROPERTIES},
}


def render(template: str, **context: Any) -> Response:
    text = xml_safe(_TEMPLATES.get_template(template).render(**context))
    return Response(
        f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n', media_type="application/xml"
    )


def embedded(element: Element) -> Markup:
    """An lxml element, for a template to include as it is."""
    return Markup(etree.tostring(element, encoding="unicode", pretty_print=True))
