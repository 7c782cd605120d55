"""HTML pages and their files. Scripts and styles come from installed packages, never a CDN."""

from typing import Any
from urllib.parse import urlsplit

import jinja2
from starlette.responses import HTMLResponse
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from swagger_ui_bundle import swagger_ui_path

from vgi_solar.store.layers.catalogue import SIMULATED_LABEL


def shown(value: object) -> str:
    """A field's value as text for a page."""
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value is None else f"{value:.8g}" if isinstance(value, float) else str(value)


_TEMPLATES = jinja2.Environment(
    # pygeoapi's own come last. Ours replace those that need a CDN or put data in scripts.
    loader=jinja2.ChoiceLoader(
        [
            jinja2.PackageLoader("vgi_api.server"),
            jinja2.PackageLoader("vgi_api.server", "templates/ogc"),
            jinja2.PackageLoader("pygeoapi"),
        ]
    ),
    autoescape=True,
    extensions=["jinja2.ext.i18n"],
)
_TEMPLATES.install_null_translations()  # type: ignore[attr-defined]
_TEMPLATES.filters["shown"] = shown
_TEMPLATES.globals["simulated_label"] = SIMULATED_LABEL


def render(template: str, url: str = "", **context: Any) -> HTMLResponse:
    """Render a template. The page may load files only from `url`, the site's own address."""
    own = "'self'" + (" {0.scheme}://{0.netloc}".format(urlsplit(url)) if url else "")
    policy = f"default-src {own}; img-src {own} data:; style-src {own} 'unsafe-inline'"
    page = _TEMPLATES.get_template(template).render(url=url, **context)
    return HTMLResponse(page, headers={"Content-Security-Policy": policy})


def static_routes() -> list[Mount]:
    """The routes of our own static files, and of Leaflet's and Swagger UI's."""
    return [
        Mount(
            "/static/leaflet", StaticFiles(packages=[("js_lib_leaflet", "static/js_lib_leaflet")])
        ),
        Mount("/static/swagger-ui", StaticFiles(directory=swagger_ui_path)),
        Mount("/static", StaticFiles(packages=[("vgi_api.server", "static")])),
    ]
