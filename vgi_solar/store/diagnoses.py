"""Diagnose what a store holds, and replace its findings and grades in one transaction."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar import clock
from vgi_solar.clock import to_seconds
from vgi_solar.diagnosis.network import Diagnosis, diagnose_stations
from vgi_solar.errors import StoreError
from vgi_solar.settings import Method
from vgi_solar.store import records, schema
from vgi_solar.store.bulk import write_frame
from vgi_solar.store.database import Store
from vgi_solar.store.ingest import read_stations
from vgi_solar.store.layers import refresh_layers
from vgi_solar.validation.places import locate
from vgi_solar.validation.resample import Record


def diagnose_store(
    store: Store,
    product: str | None,
    method: Method,
    on_station: Callable[[int], None] = lambda total: None,
) -> Diagnosis:
    with store.reading() as connection:
        version = connection.execute(sa.select(schema.state.c.data_version)).scalar_one()
        stations = read_stations(connection)
        if stations.empty:
            raise StoreError(
                f"{store.name} has no stations; run `vgi-solar import stations` first."
            )
        result = diagnose_held(connection, stations, product, method, None, on_station)

    ids = result.stations.set_index("station")["id"]
    findings = result.findings.assign(
        # Numbered here, so that the same data gives the same feature ids.
        id=np.arange(1, len(result.findings) + 1),
        station_id=result.findings["station"].map(ids),
        **{bound: to_seconds(result.findings[bound]) for bound in ("start", "end")},
    )
    grades = result.stations.rename(columns={"id": "station_id"})
    with store.writing() as connection:
        for table, rows in ((schema.station_grades, grades), (schema.station_findings, findings)):
            connection.execute(table.delete())
            write_frame(connection, table.insert(), rows)
        done = {"diagnosed_version": version, "diagnosed_at": clock.now()}
        connection.execute(schema.state.update().values(**done))
        refresh_layers(connection)
    return result


def diagnose_held(
    connection: sa.Connection,
    stations: pd.DataFrame,
    product: str | None,
    method: Method,
    only: str | None,
    on_station: Callable[[int], None] = lambda total: None,
) -> Diagnosis:
    """Writes nothing. Every product is heard; `product` is the one believed first."""
    stations = stations.assign(position_issue=locate(stations, method)["position_issue"])
    ids = dict(zip(stations["station"], stations["id"].tolist(), strict=True))
    held = records.products_held(connection, product)

    def products_of(station: str) -> dict[str, Record]:
        own = held[held["station_id"] == ids[station]]
        return {
            name: records.estimates_of(connection, ids[station], key, method.min_reliability)[1]
            for name, key in zip(own["product"], own["product_id"].tolist(), strict=True)
        }

    def readings_of(station: str) -> Record:
        return records.readings_of(connection, ids[station])

    return diagnose_stations(stations, readings_of, products_of, only, on_station)
