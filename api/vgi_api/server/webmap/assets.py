"""The browser's files, and the settings that both pages pass to their scripts."""

import re
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path

from vgi_solar.store.layers import themes

OWN = Path(__file__).parent / "static"
PLOTLY = Path(str(files("plotly") / "package_data" / "plotly.min.js"))

SCALES = {
    scale.field: asdict(scale) for scale in (*themes.SCALES["stations"], themes.MBE, themes.RMSE)
}
# The map blends these colours, and stretches them over each month's values.
RAMPS = {
    scale.field: [swatch.colour for swatch in scale.classes]
    for scale in themes.SURFACE_SCALES["1h"]
}

IMPORT = re.compile(r'(?<=from ")\./([\w-]+\.js)(?=")')


def modules(entry: str) -> dict[str, str]:
    """The source of a module and of all that it imports, by name."""
    found: dict[str, str] = {}
    wanted = [entry]
    while wanted:
        if (name := wanted.pop()) not in found:
            found[name] = (OWN / name).read_text("utf-8")
            wanted += IMPORT.findall(found[name])
    return found
