"""What a command holds of one station, wherever it came from."""

from dataclasses import dataclass, field

import pandas as pd

from vgi_solar.diagnosis.network import Diagnosis
from vgi_solar.errors import InputError
from vgi_solar.jobs import references
from vgi_solar.series.timeseries import TimeSeries

Position = tuple[float, float, float | None]


@dataclass(frozen=True)
class Station:
    # `network.code`, the code in its file, or else the file's name.
    name: str
    # `start` and `end` as UTC date-times; `ghi`, `dni` and `dhi` in W/m², NaN where not measured.
    ground: pd.DataFrame
    lat: float
    lon: float
    elevation: float | None
    # By product, the preferred first: `start`, `end` and `ghi` of the reliable estimates.
    satellite: dict[str, pd.DataFrame] = field(default_factory=dict)
    neighbours: list[references.Neighbour] = field(default_factory=list)
    # Where in their intervals the input's own stamps lie.
    stamp: str = "end"
    simulated: bool = False
    from_lux: bool = False

    @property
    def site(self) -> Position:
        return self.lat, self.lon, self.elevation

    def times(self, rows: pd.DataFrame) -> pd.Series:
        """The stamps that the input would give to rows with a `start` and an `end`."""
        if self.stamp == "middle":
            return rows["start"] + (rows["end"] - rows["start"]) // 2
        return rows["start" if self.stamp == "start" else "end"]


@dataclass(frozen=True)
class Checked:
    # Its row of `Diagnosis.stations`, with `simulated` and `from_lux`.
    station: pd.Series
    findings: pd.DataFrame
    # Every reading, with GHI, DNI and DHI.
    components: TimeSeries
    # What its files held; None for a stored station.
    given: Station | None = None

    @property
    def readings(self) -> TimeSeries:
        """Those that have a GHI."""
        return self.components.known()

    @classmethod
    def of(cls, diagnosis: Diagnosis, components: TimeSeries, **facts: object) -> "Checked":
        return cls(diagnosis.stations.assign(**facts).iloc[0], diagnosis.findings, components)


def checked_site(lat: float | None, lon: float | None, elevation: float | None) -> Position:
    if lat is None or lon is None:
        raise InputError("The sun's path needs the station's position; add --lat and --lon.")
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InputError(
            f"--lat {lat:g} --lon {lon:g} is not on Earth; give degrees, with south and west "
            "negative."
        )
    return lat, lon, elevation
