"""The regions that can be harvested with no key, and a first settings file for each."""

import textwrap
from dataclasses import dataclass

from vgi_scrapers.catalogue import CATALOGUE
from vgi_scrapers.settings import HISTORY_DAYS, Box

_SATELLITE = "open-meteo"


@dataclass(frozen=True)
class _Network:
    about: str
    # A station's code, to show how they are written.
    example: str
    has_history: bool = True


_NETWORKS = {
    "dwd": _Network("The German weather service's stations, every 10 minutes.", "01766"),
    "geosphere": _Network("GeoSphere Austria's TAWES stations, every 10 minutes.", "11035"),
    "meteocat": _Network("Catalonia's XEMA stations, every 30 minutes.", "X4"),
    "meteogalicia": _Network(
        "Galicia's stations, every 10 minutes. They come with three days of history at most, "
        "so keep `vgi-solar harvest` running: grades take some weeks.",
        "10053",
        has_history=False,
    ),
    "meteoswiss": _Network("SwissMetNet's stations, every 10 minutes.", "BER"),
    "ria": _Network(
        "Andalusia's agroclimatic stations. They give daily totals only, which show a wrong gain "
        "but not shade, tilt or a wrong clock.",
        "14-2",
    ),
}
REGIONS = {
    "andalusia": ("ria",),
    "austria": ("geosphere",),
    "catalonia": ("meteocat",),
    "galicia": ("meteogalicia",),
    "germany": ("dwd",),
    "spain": ("meteocat", "meteogalicia", "ria"),
    "switzerland": ("meteoswiss",),
}


def settings_text(region: str, bbox: Box | None = None) -> str:
    """A commented vgi-solar.toml for one of `REGIONS`, or for the part of it in `bbox`."""
    lines = [
        f"# vgi-solar's settings for {region.capitalize()}. None of these sources needs a key.",
        "# Only sources that have a table here are harvested. Settings after a # are optional.",
        "",
        "[harvest]",
        '# contact = "you@example.org"    # sent with each request, so a provider can reach you',
    ]
    for name in REGIONS[region]:
        network = _NETWORKS[name]
        lines += _table(name, network.about)
        if network.has_history:
            lines.append(f"# days = {HISTORY_DAYS}    # how far back the first harvest goes")
        box = f"bbox = {list(bbox)}" if bbox else "# bbox = [-10, 35, 20, 56]"
        lines.append(f"{box}    # only the stations within west, south, east, north")
        lines.append(f'# stations = ["{network.example}"]    # these, besides any in bbox')
    lines += _table(_SATELLITE, "Satellite estimates. The stations' positions are sent to it.")
    lines += [
        "",
        "# For commercial use, put CAMS in its place. It is free once your address is registered",
        "# at soda-pro.com, and serves 100 stations a day.",
        "# [sources.cams]",
        '# email = "you@example.org"',
    ]
    return "\n".join(lines) + "\n"


def _table(name: str, about: str) -> list[str]:
    comments = [about, f"Terms: {CATALOGUE[name].credit()}."]
    wrapped = [line for comment in comments for line in textwrap.wrap(comment, 96)]
    return ["", *(f"# {line}" for line in wrapped), f"[sources.{name}]"]
