"""The station panel as one file, which opens from a disk or an e-mail with no network."""

from base64 import b64encode

from vgi_api.server import pages
from vgi_api.server.webmap import assets, panel
from vgi_scrapers.catalogue import SourceInfo

_ENTRY = "standalone.js"


def page(details: panel.StationDetails, credited: list[SourceInfo]) -> str:
    """The page's HTML, with its scripts, styles and data inline."""
    modules = assets.modules(_ENTRY)
    response = pages.render(
        "station.html",
        config={"panel": panel.document(details), "scales": assets.SCALES},
        entry=_ENTRY,
        import_map={"imports": {name: _data_url(text) for name, text in modules.items()}},
        style="".join((assets.OWN / name).read_text("utf-8") for name in ("base.css", "panel.css")),
        plotly=assets.PLOTLY.read_text("utf-8"),
        sources=credited,
    )
    return bytes(response.body).decode()


def _data_url(source: str) -> str:
    # A module in a data URL cannot import by path, so use bare names, which the import map
    # resolves.
    encoded = b64encode(assets.IMPORT.sub(r"\1", source).encode()).decode()
    return f"data:text/javascript;base64,{encoded}"
