"""Validate what a store holds, and replace its results in one transaction."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar import clock
from vgi_solar.clock import to_seconds
from vgi_solar.errors import StoreError
from vgi_solar.settings import Method
from vgi_solar.store import records, schema
from vgi_solar.store.bulk import write_frame
from vgi_solar.store.database import Store
from vgi_solar.store.ingest import read_stations, write_places
from vgi_solar.store.layers import refresh_layers, restyle_layers
from vgi_solar.validation.pairing import StationRecords
from vgi_solar.validation.pipeline import Validation, run


def validate_store(
    store: Store,
    alignment: str,
    product: str | None,
    method: Method,
    on_station: Callable[[int], None] = lambda total: None,
) -> Validation:
    """`on_station` is told of each station as it is read, with how many there are."""
    with store.reading() as connection:
        version = connection.execute(sa.select(schema.state.c.data_version)).scalar_one()
        stations = read_stations(connection)
        if stations.empty:
            raise StoreError(
                f"{store.name} has no stations; run `vgi-solar import stations` first."
            )
        stations = stations.rename(columns={"id": "station_id"})
        stations = stations.merge(_products(connection, product), "left", on="station_id")
        keys = stations.set_index("station")[["station_id", "product_id"]].fillna(-1).astype(int)

        def records_of(station: str) -> StationRecords:
            on_station(len(stations))
            station_id, product_id = keys.loc[station].tolist()
            estimates = records.estimates_of(
                connection, station_id, product_id, method.min_reliability
            )
            return StationRecords(records.readings_of(connection, station_id), *estimates)

        result = run(stations, records_of, alignment, method)

    with store.writing() as connection:
        _replace_results(connection, result)
        done = {"validated_version": version, "validated_at": clock.now()}
        connection.execute(schema.state.update().values(**done, alignment=alignment))
        refresh_layers(connection)
        restyle_layers(connection)
    return result


def _products(connection: sa.Connection, chosen: str | None) -> pd.DataFrame:
    """Each station's product: the chosen one, or the one that its network has most of."""
    held = records.products_held(connection, chosen)
    held = held if chosen is None else held[held["is_chosen"]]
    return held.drop_duplicates("station_id").drop(columns="is_chosen")


def _replace_results(connection: sa.Connection, result: Validation) -> None:
    ids = result.stations.set_index("station")["station_id"]

    def keyed(frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame.assign(station_id=frame["station"].map(ids).astype(int))
        return frame.sort_values("station_id", kind="stable")

    area_errors = pd.DataFrame(result.area_errors)
    area_errors["area_id"] = area_errors.groupby(["network", "group_by", "group_id"]).ngroup() + 1
    times = {bound: to_seconds(result.pairs[bound]) for bound in ("start", "end")}
    frames = {
        schema.station_results: result.stations,
        schema.pairs: keyed(result.pairs.assign(**times)),
        schema.station_scores: keyed(result.station_errors),
        schema.areas: area_errors.drop_duplicates("area_id").sort_values("area_id"),
        schema.area_scores: area_errors,
        schema.area_distances: result.group_distances,
        schema.network_fences: result.fences,
        schema.network_distributions: result.distributions,
        schema.network_coverage: pd.DataFrame(result.coverage),
    }
    for table in reversed(frames):
        connection.execute(table.delete())
    for table, frame in frames.items():
        # Numbered here, so that the same data gives the same feature ids.
        write_frame(connection, table.insert(), frame.assign(id=np.arange(1, len(frame) + 1)))
    write_places(connection, result.stations)
