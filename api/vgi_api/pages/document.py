"""Write blocks as one self-contained HTML file."""

from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from vgi_api.charts import figures
from vgi_api.output_files import replacing
from vgi_api.pages import tables
from vgi_api.pages.blocks import Block, Plot, Table
from vgi_api.translation import language, t
from vgi_solar.errors import InputError
from vgi_solar.store.layers.catalogue import SIMULATED_LABEL

SUFFIXES = (".html", ".htm")

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("vgi_api.pages", "."),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)


def write_page(
    path: Path,
    title: str,
    blocks: Iterable[Block],
    *,
    subtitle: str = "",
    simulated: bool = False,
    credits: Sequence[str] = (),
    inputs: Iterable[Path] = (),
) -> None:
    """Write the page. An existing file is replaced only by a complete one, and never an input.

    `simulated` puts a banner on it, and a label on every caption, since figures get cut out.
    `credits` are sentences for the foot of the page.
    """
    check_destination(path, inputs)
    page = _TEMPLATES.get_template("document.html").render(
        t=t,
        language=language(),
        title=title,
        subtitle=subtitle,
        parts=[_prepared(block) for block in blocks],
        simulated=t(SIMULATED_LABEL) if simulated else "",
        credits=credits,
        version=version("vgi-solar"),
    )
    write_html(path, page)


def write_html(path: Path, page: str) -> None:
    """Write finished HTML. An existing file is replaced only by a complete one."""
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="replace")


def check_destination(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Raise InputError unless `path` is a writable .html file that is none of the `inputs`."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the page is HTML; give it a name that ends in .html.")
    with replacing(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file for the page.")
        if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
            raise InputError(f"{path} is an input, which the page would destroy; name another.")


def _prepared(block: Block) -> dict[str, Any]:
    """A block as the template needs it. Figures become images, so that they can be freed."""
    if isinstance(block, Plot):
        panels = [block.figures] if isinstance(block.figures, Figure) else block.figures
        images = [_image(figure, t(block.alt), len(panels) > 1) for figure in panels]
        return {"kind": "Plot", "caption": t(block.caption), "images": images}
    if isinstance(block, Table):
        columns, length = tables.columns_of(block), len(block.frame)
        return {"kind": "Table", "caption": t(block.caption), "columns": columns, "length": length}
    texts = {name: t(text) for name, text in vars(block).items() if isinstance(text, str)}
    return {"kind": type(block).__name__, **vars(block), **texts}


def _image(figure: Figure, alt: str, is_one_of_many: bool) -> dict[str, Any]:
    width, height = figure.get_size_inches()
    name = t(figure.axes[0].get_title("left")) if is_one_of_many and figure.axes else ""
    return {
        "uri": figures.as_uri(figure),
        "alt": f"{name}. {alt}" if name else alt,
        "size": min(figures.SIZES, key=lambda size: abs(figures.SIZES[size][0] - width)),
        "width": round(width * 100),
        "height": round(height * 100),
    }
