"""What a written page is made of. Every string is plain text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Heading:
    """Level 2 opens a section, which a long page lists under its title."""

    text: str
    level: Literal[2, 3] = 2


@dataclass(frozen=True)
class Paragraph:
    """`lead` comes before the text, in bold."""

    text: str
    lead: str = ""


@dataclass(frozen=True)
class Notice:
    """A caveat that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    """The frame's columns, under their own names; a missing value is a dash.

    `formats` gives a column's format specification, such as "+.1f" or "%Y-%m-%d". Otherwise
    integers are grouped in thousands, other numbers have one decimal, and times show minutes.
    `colours` gives, for a column, the colour of a dot beside each of its values.
    """

    frame: "pd.DataFrame"
    caption: str = ""
    formats: Mapping[str, str] = field(default_factory=dict)
    colours: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Plot:
    """One figure or several under one caption. `alt` stands in for them, for a screen reader."""

    figures: "Figure | Sequence[Figure]"
    caption: str
    alt: str


Block = Heading | Paragraph | Notice | Bullets | Table | Plot
