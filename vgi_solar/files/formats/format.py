"""The two kinds of entry in the registry of formats."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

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
    # The latitude and longitude that the file states.
    site: Callable[[Table], tuple[float, float] | None] = lambda _: None
    # The name under which a satellite service's estimates are stored.
    product: str | None = None
    # Whether the sensor measures light; None if the format serves any sensor.
    from_lux: bool | None = None
    # Whether --column and the like can name other columns than the format's own.
    takes_columns: bool = True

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
    ignores: Sequence[str] = ("tz", "unit", "step", "stamp")
