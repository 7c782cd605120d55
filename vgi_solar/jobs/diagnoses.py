"""Diagnose what a store holds, and replace its findings and grades in one transaction."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import pandas as pd
import sqlalchemy as sa

from vgi_solar import clock
from vgi_solar.clock import to_seconds
from vgi_solar.diagnosis.network import Diagnosis, diagnose_stations
from vgi_solar.errors import StoreError
from vgi_solar.jobs.network import Scope, by_place, load_references, read_references
from vgi_solar.jobs.workers import ALL_CORES, Workers
from vgi_solar.network.places import with_position_issues
from vgi_solar.network.stations import Network
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.sky.site import site_of
from vgi_solar.store import changes, records, results, schema
from vgi_solar.store.database import Store
from vgi_solar.store.ingest import read_stations
from vgi_solar.store.layers.views import refresh_layers

_STATION_COST_S, _DAY_COST_S = 0.05, 0.001


class _Task(NamedTuple):
    stations: pd.DataFrame
    products: pd.DataFrame
    method: Method
    networks: list[Network]


def diagnose_store(
    store: Store,
    product: str | None,
    method: Method,
    on_station: Callable[[int], None] = lambda total: None,
    *,
    workers: Workers = ALL_CORES,
    only: Collection[int] | None = None,
) -> Diagnosis:
    """Diagnose every station against all its products, preferring `product`, and store the result.

    `on_station` is called with the number of stations each time one is done. Given `only`, some
    stations' ids, the others keep their findings and grades.
    """
    with store.reading() as connection:
        version = changes.data_version(connection)
        stations = read_stations(connection)
        if stations.empty:
            raise StoreError(
                f"{store.name} has no stations; run `vgi-solar import stations` first."
            )
        held, days = records.products_held(connection, product), records.days_held(connection)

    networks = load_references(store, method, workers=workers)
    stations, tasks = with_position_issues(stations, method), []
    stations = stations if only is None else stations[stations["id"].isin(only)]
    for part in by_place(stations):
        around = [network.around(part["station"].tolist()) for network in networks]
        tasks.append(_Task(part, held[held["station_id"].isin(part["id"])], method, around))
    cost_s = sum(_STATION_COST_S + days.get(key, 0) * _DAY_COST_S for key in stations["id"])
    parts = []
    for part in workers.map(store, _diagnose, tasks, cost_s):
        parts.append(part)
        for _ in range(len(part.stations)):
            on_station(len(stations))
    result = _joined(parts)

    ids = result.stations.set_index("station")["id"]
    findings = result.findings.assign(
        station_id=result.findings["station"].map(ids),
        **{bound: to_seconds(result.findings[bound]) for bound in ("start", "end")},
    )
    grades = result.stations.rename(columns={"id": "station_id"})
    with store.writing() as connection:
        results.replace_diagnoses(connection, grades, findings)
        changes.clear(connection, schema.diagnosis_changes, version, ids.tolist())
        done = {"diagnosed_version": version, "diagnosed_at": clock.now(), "filled_version": None}
        connection.execute(schema.state.update().values(**done))
        refresh_layers(connection)
    return result


def diagnose_held(
    connection: sa.Connection, stations: pd.DataFrame, method: Method, only: str
) -> Diagnosis:
    """One station, with the others as its neighbours. Writes nothing."""
    held = records.products_held(connection, None)
    own = with_position_issues(stations, method)[stations["station"] == only]
    networks = read_references(connection, method, Scope(near=site_of(own.iloc[0])))
    return _diagnose(connection, _Task(own, held, method, networks))


def _joined(parts: list[Diagnosis]) -> Diagnosis:
    """Concatenate diagnoses, in the order of the stations' ids."""
    stations = pd.concat(part.stations for part in parts).sort_values("id", ignore_index=True)
    ids = stations.set_index("station")["id"]
    findings = pd.concat(part.findings for part in parts).sort_values(
        "station", key=lambda names: names.map(ids), kind="stable", ignore_index=True
    )
    return Diagnosis(stations, findings)


def _diagnose(connection: sa.Connection, task: _Task) -> Diagnosis:
    stations, held, method, networks = task
    ids = dict(zip(stations["station"], stations["id"].tolist(), strict=True))

    def products_of(station: str) -> dict[str, TimeSeries]:
        own = held[held["station_id"] == ids[station]]
        return {
            name: records.estimates_of(connection, ids[station], key, method.min_reliability)[1]
            for name, key in zip(own["product"], own["product_id"].tolist(), strict=True)
        }

    def readings_of(station: str) -> TimeSeries:
        return records.components_of(connection, ids[station]).known()

    return diagnose_stations(stations, readings_of, products_of, networks)
