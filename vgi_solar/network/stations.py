"""A network's stations with their clear-sky indices, and the choice of a place's neighbours."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from vgi_solar.clock import DAY, Floats, Seconds
from vgi_solar.network.indices import Intervals
from vgi_solar.network.level import Level
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site
from vgi_solar.sky.sun import local_axes

EARTH_RADIUS_KM = 6371.0
# Beyond this, stations share the season and the haze but no longer the day's weather.
NEIGHBOUR_KM = 300.0
# With no value this near, the ground says little more of an hour's clouds than the climate does.
SUPPORT_KM = 150.0
# A climb of 1,000 m counts as 60 km of distance: a summit has other clouds than its valley.
_KM_PER_METRE_UP = 0.06
# Only so many stations are looked at for any place, which keeps the cost linear in stations.
_MOST_CANDIDATES = 64


@dataclass(frozen=True, eq=False)
class Network:
    """Stations of any number of operators' networks, by id.

    Attributes
    ----------
    indices
        Each station's `clear_sky_indices`, with its site.
    misplaced
        Stations whose listed position is doubtful. They get estimates, but give none.
    duplicates
        For a station, the other listings of the same sensor.
    gains
        A station's usual ratio to its neighbours in sunshine, before it was corrected.
    levels
        For each station with readings and neighbours, how well they tell its level.
    support_km
        How near a value must be for an estimate from the ground alone.
    follows_clouds
        Whether an hour's estimate uses the hours beside it.
    notes
        What the level of the estimates rests on, and any doubt about it.
    """

    intervals: Intervals
    indices: Mapping[str, TimeSeries]
    misplaced: Collection[str] = frozenset()
    duplicates: Mapping[str, Collection[str]] = field(default_factory=dict)
    gains: Mapping[str, float] = field(default_factory=dict)
    levels: Mapping[str, Level] = field(default_factory=dict)
    support_km: float = SUPPORT_KM
    follows_clouds: bool = True
    notes: Sequence[str] = ()

    def site(self, station: str) -> Site:
        site = self.indices[station].site
        assert site is not None
        return site

    def candidates(self, site: Site, without: str | None = None) -> dict[str, float]:
        """The distances [km] to the stations around a place, nearest first.

        The station `without` is left out, with its duplicates. So is any later listing of a
        sensor that is already there.
        """
        stations, tree = self._located
        if not stations:
            return {}
        _, rows = tree.query(_earth_fixed([site])[0], _MOST_CANDIDATES, 0, 2, NEIGHBOUR_KM)
        around = [stations[row] for row in rows if row < len(stations)]
        km = np.linalg.norm(local_km([self.site(one) for one in around], site), axis=1)
        skipped = {without, *self.duplicates.get(without or "", ())}
        found = {}
        for distance, station in sorted(zip(km.tolist(), around, strict=True)):
            if station not in skipped:
                found[station] = distance
                skipped.update(self.duplicates.get(station, ()))
        return found

    def having(
        self, name: str, stations: Iterable[str], first: int, last: int, count: int
    ) -> list[str]:
        """The first `count` of the stations that have the value `name` between two Unix times."""
        found: list[str] = []
        for station in stations:
            series = self.indices[station]
            rows = slice(*series.start.searchsorted([first, last]))
            if not np.isnan(series.values[name][rows]).all():
                found.append(station)
                if len(found) == count:
                    break
        return found

    def table(self, name: str, stations: Sequence[str], start: Seconds) -> Floats:
        """One value with a row for each station and a column for each interval's start."""
        table = np.full((len(stations), start.size), np.nan)
        for row, station in zip(table, stations, strict=True):
            series = self.indices[station]
            if len(series):
                at = series.start.searchsorted(start).clip(max=len(series) - 1)
                np.copyto(row, series.values[name][at], where=series.start[at] == start)
        return table

    def span(self) -> tuple[int, int] | None:
        """The Unix times that bound the days with a value; None if there is none."""
        held = [series for series in self.indices.values() if len(series)]
        if not held:
            return None
        first, last = min(one.start[0] for one in held), max(one.end[-1] for one in held)
        days = Intervals(DAY, self.intervals.offset).between(first, last)
        return int(days[0]), int(days[-1] + DAY)

    def around(self, stations: Collection[str]) -> Self:
        """The part that these stations' estimates need, to send to a worker."""
        needed = set(stations).union(*(self.candidates(self.site(one), one) for one in stations))
        indices = {station: self.indices[station] for station in sorted(needed)}
        levels = {one: self.levels[one] for one in stations if one in self.levels}
        gains = {one: self.gains[one] for one in indices if one in self.gains}
        return replace(self, indices=indices, levels=levels, gains=gains)

    def as_reference(self) -> Self:
        """For a diagnosis, which needs an opinion that owes nothing to the satellite.

        It compares only sunny times, for which all the neighbours are near enough and the
        motion of clouds does not matter.
        """
        indices = {
            station: series.with_values(satellite=np.full(len(series), np.nan, np.float32))
            for station, series in self.indices.items()
        }
        return replace(self, indices=indices, support_km=NEIGHBOUR_KM, follows_clouds=False)

    @cached_property
    def _located(self) -> tuple[list[str], KDTree]:
        stations = [
            station
            for station, series in self.indices.items()
            if len(series) and station not in self.misplaced
        ]
        return stations, KDTree(_earth_fixed([self.site(station) for station in stations]))


def local_km(sites: Sequence[Site], centre: Site) -> Floats:
    """A row for each site: its km east, north and up from a centre; height is stretched."""
    east_north = _earth_fixed(sites) @ np.array(local_axes(centre.lat, centre.lon)[:2]).T
    up = [(site.elevation_m - centre.elevation_m) * _KM_PER_METRE_UP for site in sites]
    return np.column_stack([east_north, up])


def _earth_fixed(sites: Sequence[Site]) -> Floats:
    lat, lon = np.radians([[site.lat for site in sites], [site.lon for site in sites]])
    unit = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return EARTH_RADIUS_KM * np.column_stack(unit)
