"""Lay out tables and paragraphs for a terminal."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    import pandas as pd


def print_table(
    out: TextIO, headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    """Print cells that are already text. The first `text_columns` are aligned to the left."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="left" if index < text_columns else "right")
    for row in rows:
        table.add_row(*row)
    # Wide enough never to cut a figure short; names are text, not markup.
    console = Console(file=out, width=500, markup=False, emoji=False, highlight=False)
    console.print(table, "", sep="")


def as_text(table: "pd.DataFrame", decimals: int = 2) -> str:
    """A frame as plain text, with words aligned to the left and numbers to the right."""
    import pandas as pd

    columns = []
    for name, values in table.items():
        style = {"f": f",.{decimals}f", "i": ","}.get(values.dtype.kind, "")
        cells = [name, *("-" if pd.isna(value) else format(value, style) for value in values)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if style else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def wrapped(text: str, indent: str = "") -> str:
    """Wrap to the terminal's width. Piped text stays on one line, so that grep finds it."""
    if not sys.stdout.isatty():
        return indent + text
    width = min(shutil.get_terminal_size().columns, 100)
    return textwrap.fill(text, width, initial_indent=indent, subsequent_indent=indent)
