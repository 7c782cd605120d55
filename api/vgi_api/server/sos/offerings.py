"""Stations and their series in the terms of SOS.

A station is a feature of interest. Each of its series is one procedure and one offering, which
share an id such as `readings.aemet.8221`.
"""

from dataclasses import dataclass

import sqlalchemy as sa

from vgi_api.server.sos.request import PROPERTIES, SERIES, SosRequest
from vgi_api.server.wfs.names import gml_id
from vgi_solar.query import selection
from vgi_solar.query.availability import Period, periods_by_station
from vgi_solar.query.filters.tree import Property, call
from vgi_solar.query.selection import Feature, Query
from vgi_solar.store.layers.catalogue import COLLECTIONS, Collection

STATIONS = COLLECTIONS["stations"]


@dataclass(frozen=True)
class Station:
    feature: Feature

    @property
    def id(self) -> str:
        return gml_id(STATIONS, self.feature.id)

    @property
    def name(self) -> str:
        return self.feature.properties["name"] or self.feature.properties["station"]

    @property
    def position(self) -> str:
        """Latitude and longitude, as GML writes them in EPSG:4326."""
        return "{lat} {lon}".format_map(self.feature.properties)

    def __getitem__(self, field: str) -> object:
        return self.feature.properties[field]


@dataclass(frozen=True)
class Offering:
    series: Collection
    station: Station
    # By observed property.
    periods: dict[str, Period]

    @property
    def id(self) -> str:
        return gml_id(self.series, self.station.feature.id)

    @property
    def title(self) -> str:
        suffix = " (simulated)" if self.station["simulated"] else ""
        return f"{self.series.title} of {self.station.name}{suffix}"

    @property
    def period(self) -> Period:
        starts, ends = zip(*self.periods.values(), strict=True)
        return min(starts), max(ends)


def chosen_stations(request: SosRequest, connection: sa.Connection) -> list[Station]:
    """Those that `featureOfInterest` and `spatialFilter` select; all by default."""
    wanted = request.stations()
    if wanted is not None:
        known = {station.feature.id for station in _stations(request, connection, wanted)}
        request.refuse_unknown("featureOfInterest", set(wanted) - known)
    return _stations(request, connection, wanted, within_box=True)


def chosen_offerings(request: SosRequest, connection: sa.Connection) -> list[Offering]:
    """Those that every parameter but the temporal filter selects, with the properties asked for."""
    stations = {one.feature.id: one for one in chosen_stations(request, connection)}
    listed = {key: ids for key in ("offering", "procedure") if (ids := request.offerings(key))}
    # Looking only where it must keeps a request for one station quick in a large store.
    named = list({station for ids in listed.values() for _, station in ids}) or request.stations()
    periods = {
        (series, station): found
        for series in SERIES
        for station, found in periods_by_station(
            connection, series, PROPERTIES, request.site.withheld, named
        ).items()
    }
    for key, ids in listed.items():
        request.refuse_unknown(key, {gml_id(*one) for one in ids - periods.keys()})
    properties = request.properties()
    offerings = (
        Offering(
            series, stations[code], {name: found[name] for name in properties if name in found}
        )
        for (series, code), found in periods.items()
        if code in stations and all((series, code) in ids for ids in listed.values())
    )
    return sorted(
        (one for one in offerings if one.periods),
        key=lambda one: (SERIES.index(one.series), one.id),
    )


def _stations(
    request: SosRequest, connection: sa.Connection, ids: list[str] | None, within_box: bool = False
) -> list[Station]:
    query = Query(
        box=request.box() if within_box else None,
        filter=call("in", Property("station"), *ids) if ids else None,
        withheld=request.site.withheld,
    )
    return list(map(Station, selection.features(connection, STATIONS, query)))
