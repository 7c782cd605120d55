"""The two kinds of entry in the registry of formats."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from vgi_solar.files.conventions import Conventions
from vgi_solar.files.formats.plain import read_plain
from vgi_solar.files.series import SeriesFile
from vgi_solar.files.tables.headings import Layout
from vgi_solar.files.tables.source import Source
from vgi_solar.files.tables.table import Table


@dataclass(frozen=True)
class TableFormat:
    """A format that the table reader finds by its header."""

    layout: Layout
    # Returns one row for each of the table's, as `read_plain` does.
    read: Callable[[Table], pd.DataFrame] = read_plain
    # The latitude and longitude, where `metadata` cannot give them.
    site: Callable[[Table], tuple[float, float] | None] = lambda table: table.stated.site
    # The name under which a satellite service's estimates are stored.
    product: str | None = None
    # Whether the sensor measures light; None if the format serves any sensor.
    from_lux: bool | None = None
    # Whether --column and the like can name other columns than the format's own.
    takes_columns: bool = True
    # What holds for every file of the format.
    conventions: Conventions = field(default_factory=Conventions)
    # Patterns for the file's first lines, with the groups that `metadata.stated_by` describes.
    metadata: Sequence[str] = ()
    # The network of the station that a file describes, if the format has one.
    network: str | None = None
    # What the user is told of the format.
    notes: Sequence[str] = ()

    @property
    def name(self) -> str:
        return self.layout.name


@dataclass(frozen=True)
class TextFormat:
    """A format with a parser of its own, found by a pattern in the file's first lines."""

    name: str
    mark: re.Pattern[str]
    read: Callable[[Source], SeriesFile]
    # The options that the format has no use for.
    ignores: Sequence[str] = ("tz", "unit", "step", "stamp", "where", "time_format")
