"""Decide which stations to fill anew, from when, and by which findings."""

import hashlib
from typing import NamedTuple

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_gis.geodesy import distance_km
from vgi_solar.clock import DAY, to_datetimes
from vgi_solar.network.stations import NEIGHBOUR_KM
from vgi_solar.query.withholding import Withheld
from vgi_solar.store import changes, overview, records, schema
from vgi_solar.store.ingest import read_stations
from vgi_solar.store.layers.catalogue import COLLECTIONS

# New readings close the gap before them, and show that the last values were stuck.
_REDONE_S = 2 * DAY
# A finding that ends this near to the last reading diagnosed is taken to go on.
ONGOING_S = 2 * DAY


class Job(NamedTuple):
    """One station to fill from the UTC midnight `since`, which is about `days` of data."""

    station: str
    network: str
    station_id: int
    findings: pd.DataFrame
    checksum: str
    since: int
    days: float


def plan(connection: sa.Connection, settings: str, is_full: bool) -> list[Job]:
    """The stations whose data, neighbours' data, findings or `settings` (a checksum) changed."""
    stations, findings = read_stations(connection), records.findings_of(connection)
    by_station = dict(list(findings.groupby("station_id")))
    read, stored = (
        overview.spans_by_station(connection, COLLECTIONS[name]) for name in ("readings", "filled")
    )
    checksums: dict[int, str] = dict(connection.execute(sa.select(schema.fill_inputs)).all())
    undiagnosed = changes.pending(connection, schema.diagnosis_changes)
    changed = changed_nearby(stations, changes.pending(connection, schema.fill_changes))

    jobs = []
    for row, changed_since in zip(stations.itertuples(), changed, strict=True):
        if row.station not in read and row.station not in stored:
            continue
        own = by_station.get(row.id, findings[:0]).drop(columns="id")
        checksum = hashlib.sha256((settings + own.to_csv(index=False)).encode()).hexdigest()[:16]
        first, last = read.get(row.station, (0, 0))
        if is_full or checksums.get(row.id) != checksum or row.station not in stored:
            since = records.ALWAYS
        elif changed_since <= (filled_until := stored[row.station][1]) or last > filled_until:
            since = (min(changed_since, filled_until) - _REDONE_S) // DAY * DAY
            since = since if since > first and row.station in read else records.ALWAYS
        else:
            continue
        if row.id in undiagnosed:
            own = _continued(own, undiagnosed[row.id], last)
        days = max(last - max(since, first), 0) / DAY
        jobs.append(Job(row.station, row.network, row.id, own, checksum, since, days))
    return jobs


def changed_nearby(stations: pd.DataFrame, changed: dict[int, int]) -> list[int]:
    """For each station, the earliest change at it or at any that may be its neighbour."""
    places = stations.set_index("id").loc[list(changed)]
    lat, lon, since = places["lat"].to_numpy(), places["lon"].to_numpy(), list(changed.values())
    is_near = (
        distance_km(lat, lon, *here) <= NEIGHBOUR_KM for here in stations[["lat", "lon"]].to_numpy()
    )
    times = np.array(since, np.int64)
    return [int(times[near].min(initial=-records.ALWAYS)) for near in is_near]


def _continued(findings: pd.DataFrame, undiagnosed_since: int, last: int) -> pd.DataFrame:
    """The findings, with those that were going on when the data changed lasting to its end."""
    if findings.empty or undiagnosed_since == records.ALWAYS:
        return findings
    since, until = to_datetimes(np.array([undiagnosed_since, last]))
    is_ongoing = (findings["end"] - since).abs() <= pd.Timedelta(seconds=ONGOING_S)
    is_ongoing &= findings["end"] == findings.groupby("kind")["end"].transform("max")
    return findings.assign(end=findings["end"].mask(is_ongoing & (findings["end"] < until), until))


def sources_held(connection: sa.Connection, product: str | None) -> dict[str, set[tuple[str, str]]]:
    """By station, its network and its products, as rows of `schema.fill_sources`."""
    stations = read_stations(connection).set_index("id")
    held = {row.station: {("network", row.network)} for row in stations.itertuples()}
    for row in records.products_held(connection, product).itertuples():
        if product is None or row.is_chosen:
            held[stations.at[row.station_id, "station"]].add(("product", row.product))
    return held


def sources_used(
    held: dict[str, set[tuple[str, str]]], stations: list[str], withheld: Withheld
) -> set[tuple[str, str]]:
    """The sources that an estimate from these stations may rest on."""
    unused = {"network": withheld.networks, "product": withheld.products}
    offered = (source for station in stations for source in held.get(station, ()))
    return {(kind, name) for kind, name in offered if name not in unused[kind]}
