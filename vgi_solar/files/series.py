"""What any file of irradiance becomes once it is read."""

from dataclasses import dataclass

import pandas as pd

from vgi_solar.files.report import Report


@dataclass(frozen=True)
class SeriesFile:
    """`rows` is indexed by line, and has `start` and `end` in Unix seconds and `ghi` in W/m².

    It has `station`, `dni`, `dhi` and `reliability` if the file does.
    """

    rows: pd.DataFrame
    report: Report
    product: str | None = None
    site: tuple[float, float] | None = None
    # The stations, in a format that describes its own.
    stations: pd.DataFrame | None = None
    # Whether the sensor measures light, from which W/m² is derived; None if the file cannot tell.
    from_lux: bool | None = None
    # Where in their intervals the file's times lie.
    stamp: str = "end"
    # The intervals, and stations, of the rows that have a time and no value.
    blanks: pd.DataFrame | None = None
    # In metres, where a table's header states it.
    elevation: float | None = None
    # The heading of the GHI, in a table.
    column: str | None = None
    # The name of its entry in the registry of formats.
    format_name: str = ""
